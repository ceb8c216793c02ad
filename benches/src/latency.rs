//! Trials of how long an application waits for a first result.

use std::time::{Duration, Instant};

use ash::vk;
use harness::{
    Binding, Buffer, Gpu, GraphicsInfo, ImageInfo, Pass, RayPipeline, RayPipelineInfo, Setup,
    Shader,
};

use crate::Scale;
use crate::assets::{self, RGBA8};
use crate::rays::{Resources, Scene, path_tracer};

/// A measurement that opens its own device, and checks its own results.
#[derive(Clone, Copy)]
pub struct Trial {
    /// Its name in tables and filters.
    pub name: &'static str,
    /// Returns the typical time.
    pub run: fn(&Setup) -> Duration,
}

/// The trials for any driver.
pub const TRIALS: &[Trial] = &[
    Trial { name: "compute-pipeline", run: |setup| compute_pipeline(setup, &filter(), 15) },
    Trial { name: "graphics-pipeline", run: graphics_pipeline },
    Trial { name: "shader-1x", run: |setup| compute_pipeline(setup, &long_shader(20), 5) },
    Trial { name: "shader-10x", run: |setup| compute_pipeline(setup, &long_shader(200), 3) },
    Trial { name: "first-result", run: first_result },
    Trial { name: "submit-and-wait", run: submit_and_wait },
];

/// The trials for a driver that traces rays.
pub const RAY_TRIALS: &[Trial] = &[Trial { name: "ray-pipeline", run: ray_pipeline }];

/// The constant that the shaders here call `SEED`.
const SEED: u32 = 0x5eed_0000;

/// A module that no cache has seen.
fn reseeded(shader: &Shader, round: u32) -> Shader {
    let words = shader.words.iter().map(|&word| if word == SEED { SEED + round } else { word });
    Shader { words: words.collect(), ..shader.clone() }
}

fn median(rounds: u32, round: impl FnMut(u32) -> Duration) -> Duration {
    let mut times: Vec<_> = (1..=rounds).map(round).collect();
    times.sort();
    times[times.len() / 2]
}

fn timed(action: impl FnOnce()) -> Duration {
    let start = Instant::now();
    action();
    start.elapsed()
}

fn filter() -> Shader {
    Shader::compute(shader!("latency/filter.comp"))
}

/// The filter, followed by `steps` blocks of arithmetic, each with a load and a branch.
fn long_shader(steps: u32) -> Shader {
    let step = |i| {
        let scale = 1.0 + f64::from(i) / 512.0;
        format!(
            "color = color.yzx * {scale:?} + imageLoad(source, (pixel + {i}) & last).rgb;
             if (color.x > color.y) color = fract(color * color.z); else color -= 0.25 * color.zxy;\n"
        )
    };
    let store = "results[gl_LocalInvocationIndex]";
    let steps: String = (0..steps).map(step).collect();
    Shader::compute(&shader!("latency/filter.comp").replace(store, &(steps + store)))
}

fn filter_resources(gpu: &Gpu) -> (Buffer, [Binding; 2]) {
    let results = gpu.zeroed_buffer(4 * 65);
    let source = gpu.view(assets::picture(gpu, [8, 8], 1).whole());
    (results, [source.storage(), results.storage()])
}

fn compute_pipeline(setup: &Setup, shader: &Shader, rounds: u32) -> Duration {
    let gpu = setup.open();
    let (results, bindings) = filter_resources(&gpu);
    let descriptors = gpu.descriptors(&bindings);
    median(rounds, |round| {
        let shader = reseeded(shader, round);
        let time = timed(|| gpu.run(gpu.try_compute(&shader, descriptors).unwrap(), [1; 3]));
        assert_eq!(gpu.read::<u32>(results)[64], SEED + round);
        time
    })
}

fn graphics_pipeline(setup: &Setup) -> Duration {
    let gpu = setup.open();
    let [color, depth] =
        [RGBA8, vk::Format::D32_SFLOAT].map(|format| gpu.image(ImageInfo::flat(format, [16, 16])));
    let pass = Pass::new().cleared(gpu.view(color.whole()), [0.0f32; 4]);
    let pass = pass.depth_stencil(gpu.view(depth.whole()), Some((1.0, 0)));
    let identity: [f32; 16] = std::array::from_fn(|i| f32::from(i % 5 == 0));
    let descriptors =
        gpu.descriptors(&[gpu.buffer(&identity).uniform(), assets::texture(&gpu, 16)]);
    let triangle = gpu.buffer(&[[-1.0f32, -1.0, 0.5], [3.0, -1.0, 0.5], [-1.0, 3.0, 0.5]]);
    let original = GraphicsInfo::new(shader!("latency/lit.vert"), shader!("latency/lit.frag"))
        .vertices(12, &[(vk::Format::R32G32B32_SFLOAT, 0)])
        .depth(vk::CompareOp::LESS);
    median(15, |round| {
        let shaders = original.shaders.iter().map(|shader| reseeded(shader, round)).collect();
        let info = GraphicsInfo { shaders, ..original.clone() };
        let time = timed(|| {
            let pipeline = gpu.try_graphics(&info, &pass, descriptors).unwrap();
            gpu.submit(|commands| {
                commands.vertices(triangle);
                commands.render(&pass, || commands.draw(pipeline, 3, 1));
            });
        });
        assert!(gpu.download::<[u8; 4]>(color, 0).iter().all(|pixel| pixel[3] == 255));
        time
    })
}

/// The path tracer, with its two miss shaders and four hit groups, on 8×8 pixels.
fn ray_pipeline(setup: &Setup) -> Duration {
    let gpu = setup.open();
    let resources = Resources::new(&gpu, &Scene::materials(Scale::Small), [8, 8]);
    let (descriptors, original) = (gpu.descriptors(&resources.bindings), path_tracer());
    median(7, |round| {
        let shaders = original.shaders.iter().map(|shader| reseeded(shader, round)).collect();
        let info = RayPipelineInfo { shaders, ..original.clone() };
        gpu.submit(|commands| commands.clear(resources.picture, [0.0f32; 4]));
        let time = timed(|| {
            let pipeline = gpu.try_ray_pipeline(&info, descriptors).unwrap();
            let pipeline = RayPipeline { pipeline, table: gpu.binding_table(pipeline, &info) };
            gpu.submit(|commands| resources.trace(&gpu, commands, pipeline));
        });
        let pixels = gpu.download::<[u8; 4]>(resources.picture, 0);
        assert!(
            pixels.iter().all(|pixel| pixel[3] == 255) && pixels.iter().any(|it| *it != pixels[0])
        );
        time
    })
}

/// From `vkCreateInstance`, which loads the driver, to the result of a first dispatch.
fn first_result(setup: &Setup) -> Duration {
    let shader = filter();
    Gpu::loader();
    let start = Instant::now();
    let gpu = setup.open();
    let (results, bindings) = filter_resources(&gpu);
    gpu.run(gpu.compute(&shader, &bindings), [1; 3]);
    assert_eq!(gpu.read::<u32>(results)[64], SEED);
    start.elapsed()
}

fn submit_and_wait(setup: &Setup) -> Duration {
    const ROUNDS: u32 = 2001;
    let gpu = setup.open();
    let counter = gpu.buffer(&[0u32]);
    let source = "layout(binding = 0) buffer Counter { uint count; }; void main() { count++; }";
    let pipeline = gpu.compute(&Shader::compute(source), &[counter.storage()]);
    let commands = gpu.record(|commands| commands.dispatch(pipeline, [1; 3]));
    let time = median(ROUNDS, |_| timed(|| gpu.execute(commands).unwrap()));
    assert_eq!(gpu.read::<u32>(counter), [ROUNDS]);
    time
}
