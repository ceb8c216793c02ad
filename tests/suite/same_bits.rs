//! Programs give the same bits on all engines, thread counts and platforms.
//!
//! The benchmark's workloads run in their small versions, or with `TEST_SCALE=full` as they are
//! timed. `tests/hashes` has the hashes of the small outputs, and `BLESS=1` rewrites them.

use std::path::Path;
use std::{env, fs};

use harness::{Driver, Gpu, Setup};
use workloads::rays::{BUILDS, TRACES};
use workloads::{COOPERATIVE_MATMUL, KERNELS, MESH_SCENES, SCENES, Scale, Workload};

/// FNV-1a, which unlike the standard library's hash is the same in every version of Rust.
fn hash(words: &[u32]) -> u64 {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn check(group: &str, workloads: &[Workload]) {
    let (setup, scale) = match env::var("TEST_SCALE").as_deref() {
        Ok("full") => (Setup::new().unvalidated(), Scale::Full),
        _ => (Setup::new(), Scale::Small),
    };
    let lines = setup.same_bits(|gpu| {
        let line = |workload: &Workload| {
            let job = (workload.prepare)(gpu, scale);
            gpu.execute(job.commands).unwrap();
            let output = job.output.words(gpu);
            assert!(output.iter().any(|&word| word != output[0]), "{} is blank", workload.name);
            format!("{:016x} {}", hash(&output), workload.name)
        };
        workloads.iter().map(|workload| gpu.scope(|| line(workload))).collect::<Vec<_>>()
    });
    if scale == Scale::Full || !Driver::under_test().is_tuff() {
        return;
    }
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("hashes/{group}.txt"));
    if env::var_os("BLESS").is_some() {
        fs::write(path, lines.join("\n") + "\n").unwrap();
    } else {
        assert_eq!(lines, Vec::from_iter(fs::read_to_string(path).unwrap().lines()));
    }
}

#[test]
fn kernels_give_the_same_bits_everywhere() {
    check("kernels", &[KERNELS, &[COOPERATIVE_MATMUL]].concat());
}

#[test]
fn scenes_give_the_same_bits_everywhere() {
    check("scenes", &[SCENES, MESH_SCENES].concat());
}

#[test]
fn traces_give_the_same_bits_everywhere() {
    check("traces", TRACES);
}

#[test]
fn builds_give_the_same_bits_everywhere() {
    check("builds", BUILDS);
}

/// Runs `action` while this thread, and so any that it starts, flushes denormals and rounds down.
#[cfg(target_arch = "x86_64")]
fn in_an_odd_float_mode<T>(action: impl FnOnce() -> T) -> T {
    const ODD: u32 = 0x1f80 | 0x8040 | 0x2000;
    const STATUS: u32 = 0x3f;
    let swap = |new: u32| {
        let mut old = 0u32;
        unsafe { std::arch::asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &mut old, in(reg) &new) };
        old
    };
    let (usual, result) = (swap(ODD), action());
    assert_eq!(swap(usual) & !STATUS, ODD, "the application's mode was changed");
    result
}

/// The same, and it also gives one NaN for all and takes the other format for halves.
#[cfg(target_arch = "aarch64")]
fn in_an_odd_float_mode<T>(action: impl FnOnce() -> T) -> T {
    const ODD: u64 = 0b1_1110 << 22;
    let swap = |new: u64| {
        let old: u64;
        unsafe { std::arch::asm!("mrs {}, fpcr", "msr fpcr, {}", out(reg) old, in(reg) new) };
        old
    };
    let (usual, result) = (swap(ODD), action());
    assert_eq!(swap(usual), ODD, "the application's mode was changed");
    result
}

#[test]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_float_mode_of_the_host_changes_no_bit() {
    use ash::vk;
    use harness::{FULL_SCREEN, GraphicsInfo, ImageInfo, Pass};

    let results = |gpu: &Gpu| {
        let numbers = gpu.buffer(&[3, 1f32.to_bits()]);
        let source = "
            layout(binding = 0) buffer Numbers { float tiny, one; };
            void main() { tiny *= 2; one /= 3; }";
        gpu.dispatch(source, &[numbers.storage()], [1, 1, 1]);
        let image = gpu.image(ImageInfo::flat(vk::Format::R32_SFLOAT, [67, 3]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]);
        let fragment = "
            layout(location = 0) in vec2 uv;
            layout(location = 0) out float color;
            void main() { color = sin(uv.x) * (uv.y < 0.5 ? 1 : 1e-38); }";
        gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &[], 3);
        let colors = gpu.image(ImageInfo::flat(vk::Format::R8G8B8A8_SRGB, [1, 1]));
        let pass = Pass::new().cleared(gpu.view(colors.whole()), [0.1f32, 0.2, 0.5, 0.5]);
        gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &[], 0);
        [gpu.read::<u32>(numbers), gpu.download(image, 0), gpu.download(colors, 0)]
    };
    let usual = Setup::new().same_bits(results);
    assert_eq!(usual[0], [6, (1f32 / 3.0).to_bits()]);
    assert_eq!(in_an_odd_float_mode(|| Setup::new().same_bits(results)), usual);
}

#[test]
fn unwritten_local_and_shared_arrays_hold_zeros() {
    let sums = Setup::new().unvalidated().same_bits(|gpu| {
        let sums = gpu.zeroed_buffer(4 * 1024);
        let source = "
            layout(local_size_x = 16) in;
            layout(binding = 0) buffer Sums { uint sums[]; };
            shared uint tile[16];
            void main() {
                uint own[16], i = gl_LocalInvocationIndex;
                own[i ^ gl_WorkGroupID.x & 1] += 1;
                tile[i] += 2;
                sums[gl_GlobalInvocationID.x] = own[i] + own[i ^ 1] + tile[i];
            }";
        gpu.dispatch(source, &[sums.storage()], [64, 1, 1]);
        gpu.read::<u32>(sums)
    });
    assert_eq!(sums, [3; 1024]);
}
