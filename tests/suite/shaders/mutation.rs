//! Damaged copies of our own shaders, alone or in pipeline-cache data, are refused or run, and
//! never panic or crash.
//!
//! `MUTATION_SECONDS` turns the test into a fuzzer that goes on with further seeds for that long.

use std::time::{Duration, Instant};

use ash::vk;
use harness::{Gpu, ImageInfo, Random, Setup, Shader};
use tuff_spirv::{Module, ShaderStage};

use super::{arithmetic, control_flow, memory, program, subgroups};

const HEADER_WORDS: usize = 5;

const IMAGES: &str = "
    layout(binding = 1, r32ui) uniform uimage3D volume;
    uint test(uint i) {
        imageStore(volume, ivec3(i, 0, 1), imageLoad(volume, imageSize(volume) - int(i)));
        return imageAtomicAdd(volume, ivec3(1), i);
    }";

const FRAGMENT: &str = "
    layout(binding = 2) uniform sampler2DArray pictures[2];
    layout(binding = 3) uniform Light { mat3 turn; vec4 colors[3]; };
    layout(location = 0) in Surface { centroid vec3 normal; flat int layer; vec2 uv[2]; };
    layout(location = 0) out vec4 color;
    void main() {
        vec3 at = vec3(interpolateAtOffset(uv[layer], vec2(0.25)), layer);
        color = texture(pictures[layer], at) * colors[layer] + textureGather(pictures[0], at, 1);
        if (color.a < fwidth(at.x)) discard;
        color.rgb = pow(reflect(turn * normalize(normal), color.rgb), vec3(2.2));
    }";

const TESSELLATION_CONTROL: &str = "
    layout(vertices = 3) out;
    layout(location = 0) in dvec3 wide[];
    layout(location = 0) patch out mat2 common_part;
    void main() {
        gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
        barrier();
        gl_TessLevelOuter[gl_InvocationID] = gl_out[0].gl_Position.x;
        common_part[gl_PrimitiveID] = vec2(wide[1]);
    }";

fn corpus() -> Vec<(ShaderStage, Shader)> {
    let sources = [
        control_flow::TANGLED,
        control_flow::REGISTER_TILE,
        arithmetic::MATRICES,
        memory::LOCAL_ARRAYS,
        memory::SHARED_ATOMICS,
        subgroups::DIVERGENT_SCAN,
        IMAGES,
    ];
    let compute = sources.into_iter().map(program).chain([control_flow::swapping_loop()]);
    let control = Shader::glsl(vk::ShaderStageFlags::TESSELLATION_CONTROL, TESSELLATION_CONTROL);
    let graphics = [
        (ShaderStage::Fragment, Shader::glsl(vk::ShaderStageFlags::FRAGMENT, FRAGMENT)),
        (ShaderStage::TessellationControl, control),
    ];
    compute.map(|shader| (ShaderStage::Compute, shader)).chain(graphics).collect()
}

/// Changes a few words, mostly in ways that keep the instructions apart.
fn mutate(words: &mut [u32], random: &mut Random) {
    let mut starts = vec![HEADER_WORDS];
    while let Some(&start) = starts.last().filter(|&&start| start < words.len()) {
        starts.push(start + (words[start] >> 16) as usize);
    }
    let bound = words[3];
    for _ in 0..=random.below(2) {
        let index = random.below(starts.len() as u32 - 1) as usize;
        let (start, end) = (starts[index], starts[index + 1]);
        let operand = (start + 1 + random.below((end - start - 1) as u32) as usize).min(end - 1);
        match random.below(8) {
            0 => words[start] = words[start] & !0xffff | random.below(420),
            1 => words[start] = words[start].wrapping_add(random.below(7)).wrapping_sub(3),
            2 => words[start] &= !0xffff,
            3 => words[operand] ^= 1 << random.below(32),
            4 | 5 => words[operand] = words[operand].wrapping_add(random.below(7)).wrapping_sub(3),
            _ => words[operand] = random.below(bound),
        }
    }
}

/// The mutant of a seed, with its reflection's verdict on loops if the front end accepts it.
fn mutant(corpus: &[(ShaderStage, Shader)], seed: u64) -> (Shader, Option<bool>) {
    let (stage, mut shader) = corpus[seed as usize % corpus.len()].clone();
    mutate(&mut shader.words, &mut Random::new(seed));
    let check = || tuff_spirv::Shader::new(&Module::new(&shader.words)?, stage, "main", &[]);
    let checked = std::panic::catch_unwind(check).unwrap_or_else(|_| panic!("seed {seed} panics"));
    let has_loops = checked.ok().map(|checked| checked.reflection().uses.loops);
    (shader, has_loops)
}

/// `count` seeds, and then more for as long as the environment asks.
fn seeds(count: u64) -> impl Iterator<Item = u64> {
    let seconds = std::env::var("MUTATION_SECONDS").map_or(0, |text| text.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    (0..).take_while(move |&seed| seed < count || Instant::now() < end)
}

#[test]
fn the_front_end_accepts_or_refuses_every_mutant() {
    let corpus = corpus();
    let (mut accepted, mut refused) = (0u64, 0u64);
    for seed in seeds(3000) {
        *if mutant(&corpus, seed).1.is_some() { &mut accepted } else { &mut refused } += 1;
    }
    eprintln!("{accepted} mutants were accepted, and {refused} refused");
    assert!(accepted > refused / 20 && refused > accepted / 20, "{accepted} to {refused}");
}

#[test]
fn accepted_mutants_run_without_losing_the_device() {
    let corpus = corpus();
    Setup::new().unvalidated().run(|gpu| {
        let volume = gpu.image(ImageInfo::volume(vk::Format::R32_UINT, [4, 4, 4]));
        let bindings = [gpu.zeroed_buffer(64).storage(), gpu.view(volume.whole()).storage()];
        let descriptors = gpu.descriptors(&bindings);
        for seed in seeds(300) {
            let (shader, Some(has_loops)) = mutant(&corpus, seed) else { continue };
            // A damaged loop may never end.
            if shader.stage == vk::ShaderStageFlags::COMPUTE && !has_loops {
                gpu.scope(|| {
                    let Ok(pipeline) = gpu.try_compute(&shader, descriptors) else { return };
                    let ran = gpu.try_submit(|commands| commands.dispatch(pipeline, [1, 1, 1]));
                    assert_eq!(ran, Ok(()), "seed {seed}");
                });
            }
        }
    });
}

/// The data that a cache saves after it has loaded `data`.
fn reloaded(gpu: &Gpu, data: &[u8]) -> Vec<u8> {
    gpu.scope(|| unsafe {
        let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
        let cache = gpu.own(gpu.device.create_pipeline_cache(&info, None).unwrap());
        gpu.device.get_pipeline_cache_data(cache).unwrap()
    })
}

/// Cuts, repeats, shifts or overwrites some bytes.
fn damage(data: &mut Vec<u8>, random: &mut Random) {
    let [start, length] = [data.len() as u32, 64].map(|limit| random.below(limit) as usize);
    let (start, end) = (start >> random.below(12), data.len().min(start + length));
    match random.below(5) {
        0 => data.truncate(end),
        1 => data.extend_from_within(start..end),
        2 => drop(data.drain(start..end)),
        3 => data[start..end].iter_mut().take(4).for_each(|byte| *byte = u8::MAX),
        _ => data[start..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.below(8)),
    }
}

#[test]
fn damaged_cache_data_loads_as_what_is_sound_in_it() {
    let corpus = corpus();
    Setup::new().unvalidated().once(|gpu| {
        let header = reloaded(gpu, &[]);
        let (mut total, mut kept) = (0u64, 0u64);
        for seed in seeds(1000) {
            let (mut data, random) = (header.clone(), &mut Random::new(seed));
            for _ in 0..=random.below(3) {
                let mut words = corpus[random.below(corpus.len() as u32) as usize].1.words.clone();
                if random.below(2) == 0 {
                    mutate(&mut words, random);
                }
                data.extend(
                    [words.len() as u32].iter().chain(&words).flat_map(|it| it.to_le_bytes()),
                );
            }
            (0..random.below(3)).for_each(|_| damage(&mut data, random));
            let saved = reloaded(gpu, &data);
            assert!(saved.starts_with(&header) && saved.len() <= data.len().max(header.len()));
            assert_eq!(reloaded(gpu, &saved), saved, "seed {seed}");
            (total, kept) = (total + 1, kept + u64::from(saved != header));
        }
        eprintln!("{kept} of {total} caches kept a module");
        assert!((total / 20..total - total / 20).contains(&kept));
    });
}
