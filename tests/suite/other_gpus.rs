//! `TUFF_SHUFFLE` and `TUFF_SUBGROUP_SIZE`: the choices that another GPU might make.

use std::collections::BTreeSet;
use std::fmt::Debug;

use ash::vk::{self, Format, ImageLayout};
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, Setup};

const SEEDS: [u64; 4] = [1, 2, 3, 4];

/// The usual result, and those of some seeds. Each seed gives one result on all engines.
fn results<T: Ord + Debug>(program: impl Fn(&Gpu) -> T) -> (T, BTreeSet<T>) {
    let setup = Setup::new().unvalidated();
    let shuffled = |seed| setup.clone().setting("TUFF_SHUFFLE", seed);
    let first = shuffled(SEEDS[0]).same_bits(&program);
    let others = SEEDS[1..].iter().map(|&seed| shuffled(seed).once(&program));
    (setup.once(&program), others.chain([first]).collect())
}

/// A wrong program gets a result that Tuff usually hides, and a right one does not.
#[track_caller]
fn assert_shows<T: Ord + Debug>(program: impl Fn(&Gpu, bool) -> T) {
    let (usual, shuffled) = results(|gpu| program(gpu, true));
    assert!(shuffled.iter().all(|result| *result == usual), "{usual:?} became {shuffled:?}");
    let (usual, shuffled) = results(|gpu| program(gpu, false));
    assert!(shuffled.iter().any(|result| *result != usual), "{usual:?} stayed");
}

/// The words after a dispatch of a `main` with 128 invocations in a workgroup.
fn words_after(gpu: &Gpu, words: &[u32], groups: u32, body: &str) -> Vec<u32> {
    let source = format!(
        "#extension GL_KHR_shader_subgroup_arithmetic : enable
        #extension GL_KHR_shader_subgroup_ballot : enable
        #extension GL_KHR_shader_subgroup_shuffle : enable
        layout(local_size_x = 128) in;
        layout(binding = 0) buffer Words {{ uint words[]; }};
        shared uint tile[128];
        #define F(index) uintBitsToFloat(words[index])
        void main() {{ uint g = gl_GlobalInvocationID.x, l = gl_LocalInvocationIndex; {body} }}"
    );
    let buffer = gpu.buffer(words);
    gpu.dispatch(&source, &[buffer.storage()], [groups, 1, 1]);
    gpu.read(buffer)
}

#[test]
fn workgroups_run_in_another_order() {
    assert_shows(|gpu, is_right| {
        let body = if is_right { "atomicMax(words[0], g);" } else { "if (l == 0) words[0] = g;" };
        words_after(gpu, &[0], 7, body)
    });
}

#[test]
fn invocations_do_not_keep_step_without_a_barrier() {
    assert_shows(|gpu, is_right| {
        let barrier = if is_right { "barrier();" } else { "" };
        let body = format!(
            "tile[l] = 0; barrier(); tile[l] = l + 1; {barrier} if (l == 127) words[0] = tile[3];"
        );
        words_after(gpu, &[0], 1, &body)
    });
}

#[test]
fn commands_change_places_unless_a_barrier_is_between_them() {
    assert_shows(|gpu, is_right| {
        let buffer = gpu.zeroed_buffer(4);
        gpu.submit(|it| {
            it.fill(buffer, 1);
            is_right.then(|| it.barrier());
            it.fill(buffer, 2);
        });
        gpu.read::<u32>(buffer)
    });
}

#[test]
fn a_pass_that_changes_places_keeps_the_state_that_was_bound_for_it() {
    let fragment = "layout(push_constant) uniform P { uint value; };
        layout(location = 0) out uint color; void main() { color = value; }";
    let (usual, shuffled) = results(|gpu| {
        let images = [(); 5].map(|()| gpu.image(ImageInfo::flat(Format::R32_UINT, [1, 1])));
        let passes = images.map(|image| Pass::new().cleared(gpu.view(image.whole()), [0_u32; 4]));
        let pipeline = gpu.graphics(&GraphicsInfo::new(FULL_SCREEN, fragment), &passes[0], &[]);
        gpu.submit(|it| {
            for (pass, value) in passes.iter().zip(1_u32..) {
                it.push(pipeline, &[value]);
                it.render(pass, || it.draw(pipeline, 3, 1));
            }
        });
        images.map(|image| gpu.download::<u32>(image, 0)[0])
    });
    assert_eq!((usual, Vec::from_iter(shuffled)), ([1, 2, 3, 4, 5], vec![[1, 2, 3, 4, 5]]));
}

#[test]
fn undefined_variables_hold_garbage() {
    for (right, wrong) in [
        ("tile[l] = 0; words[0] = tile[l];", "words[0] = tile[l];"),
        ("uint own = 0; words[0] = own;", "uint own; words[0] = own;"),
    ] {
        assert_shows(|gpu, is_right| {
            words_after(
                gpu,
                &[1],
                1,
                &format!("if (l == 0) {{ {} }}", if is_right { right } else { wrong }),
            )
        });
    }
}

#[test]
fn a_discarded_volume_holds_garbage() {
    assert_shows(|gpu, is_right| {
        let volume = gpu.image_with(ImageInfo::volume(Format::R32_UINT, [2, 2, 2]), &[5_u32; 8]);
        let old = if is_right { ImageLayout::GENERAL } else { ImageLayout::UNDEFINED };
        gpu.submit(|it| it.transition(volume, old, ImageLayout::GENERAL));
        gpu.download::<u32>(volume, 0)
    });
}

#[test]
fn new_memory_holds_garbage() {
    let is_zero = |gpu: &Gpu| gpu.read::<u32>(gpu.uninitialized_buffer(64)) == [0; 16];
    assert_eq!(results(is_zero), (true, BTreeSet::from([false])));
}

#[test]
fn floats_take_the_other_liberties_of_the_specification() {
    let of = |inputs: [f32; 3], expression: &str| {
        let body = format!("if (l == 0) {{ {expression}; words[0] = floatBitsToUint(result); }}");
        results(|gpu| words_after(gpu, &inputs.map(f32::to_bits), 1, &body)[0])
    };
    let bits = |values: &[f32]| BTreeSet::from_iter(values.iter().map(|it| it.to_bits()));
    let tiny = f32::MIN_POSITIVE;
    assert_eq!(
        of([tiny, 0.5, 0.0], "float result = F(0) * F(1)"),
        ((tiny / 2.0).to_bits(), bits(&[0.0]))
    );

    // The square of 1 + 2^-12 needs 25 bits.
    let (inputs, lost) = ([1.0 + 2_f32.powi(-12), 0.0, 1.0 + 2_f32.powi(-11)], 2_f32.powi(-24));
    assert_eq!(of(inputs, "float result = F(0) * F(0) - F(2)").1, bits(&[0.0, lost]));
    assert_eq!(of(inputs, "precise float result = F(0) * F(0) - F(2)").1, bits(&[0.0]));

    let sum = "mediump float a = F(0), b = F(1), result = a + b";
    assert_eq!(of([2048.0, 0.5, 0.0], sum), (2048.5_f32.to_bits(), bits(&[2048.0])));
}

#[test]
fn subgroups_have_the_size_that_is_asked_for() {
    let body = "uint size = gl_SubgroupSize, lane = gl_SubgroupInvocationID;
        uvec4 odd = subgroupBallot(l % 2 == 1);
        words[l] = size + 100 * subgroupBallotBitCount(odd) + 10000 * subgroupShuffleXor(lane, size / 2);
        words[128 + l] = subgroupInclusiveAdd(l);";
    for size in [8, 16, 32, 64] {
        Setup::new().setting("TUFF_SUBGROUP_SIZE", size).run(|gpu| {
            let mut subgroups = vk::PhysicalDeviceSubgroupProperties::default();
            let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut subgroups);
            unsafe { gpu.instance.get_physical_device_properties2(gpu.physical, &mut properties) };
            assert_eq!(subgroups.subgroup_size, size);

            let facts = (0..128).map(|l| size + 50 * size + 10_000 * ((l % size) ^ (size / 2)));
            let sums = (0..128).map(|l| (l - l % size..=l).sum());
            assert_eq!(words_after(gpu, &[0; 256], 1, body), Vec::from_iter(facts.chain(sums)));
        });
    }
}
