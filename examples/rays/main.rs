//! Path-traces a still life, and writes it to `rays.png` or the file named. A second argument sets
//! the number of samples for each pixel.
//!
//! 1. Each shape becomes a bottom-level acceleration structure, and each object an instance of one.
//! 2. Each material is a closest-hit shader. An object's record in the shader binding table selects
//!    one, and holds its colour.
//! 3. Each launch follows one path for each pixel, and adds its light to a sum.

#![allow(clippy::print_stdout, reason = "the example reports its steps")]

#[path = "../output.rs"]
mod output;
mod scene;
mod shapes;

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::process::ExitCode;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use harness::{
    Binding, Gpu, HitGroup, ImageInfo, Instance, RayPipeline, RayPipelineInfo, Setup, Shader,
    Structure,
};

use output::{save, step};
use scene::{Material, Object};

const PICTURE: [u32; 2] = [1200, 720];
const SAMPLES: u32 = 64;

/// The shaders with a group of their own. The hit groups follow them.
const GENERAL: [&str; 3] = ["paths.rgen", "sky.rmiss", "shadow.rmiss"];

/// As in `surface.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Record {
    color: [f32; 3],
    roughness: f32,
    normals: u64,
}

fn shader(file: &str) -> Shader {
    Shader::file(format!("{}/../examples/rays/{file}", env!("CARGO_MANIFEST_DIR")))
}

fn build_scene(gpu: &Gpu, objects: &[Object]) -> Structure {
    let instance = |(object, index): (&Object, u32)| {
        Instance::of(object.shape.structure).transform(object.rows()).hit_offset(index)
    };
    gpu.top_level(&objects.iter().zip(0..).map(instance).collect::<Vec<_>>())
}

fn create_pipeline(gpu: &Gpu, objects: &[Object], bindings: &[Binding]) -> RayPipeline {
    let groups = Material::SHADERS.map(|file| HitGroup::of([shader(file)]));
    let info =
        groups.into_iter().fold(RayPipelineInfo::of(GENERAL.map(shader)), RayPipelineInfo::hit);
    let mut pipeline = gpu.ray_pipeline(&info, bindings);
    let handles = gpu.group_handles(pipeline.pipeline, info.groups.len());
    let record = |&Object { shape, material, color, roughness, .. }: &Object| {
        let record = Record { color, roughness, normals: gpu.address(shape.normals) };
        [&handles[GENERAL.len() + material as usize], bytemuck::bytes_of(&record)].concat()
    };
    pipeline.table.hit = gpu.table_region(&objects.iter().map(record).collect::<Vec<_>>());
    pipeline
}

fn accumulate(gpu: &Gpu, pipeline: RayPipeline, samples: u32) {
    for sample in 0..samples {
        gpu.submit(|commands| {
            commands.push(pipeline.pipeline, &[sample]);
            gpu.record_trace(commands, pipeline, [PICTURE[0], PICTURE[1], 1]);
        });
    }
}

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let path = PathBuf::from(arguments.next().unwrap_or("rays.png".into()));
    let count = |text: std::ffi::OsString| text.to_str()?.parse().map(NonZeroU32::get).ok();
    let Some(samples) = arguments.next().map_or(Some(SAMPLES), count) else {
        eprintln!("Usage: scripts/example rays [FILE [SAMPLES]]");
        return ExitCode::from(2);
    };
    let gpu = Setup::new().unvalidated().open();
    println!("Device: {:?}", gpu.properties().device_name_as_c_str().unwrap_or_default());
    if !gpu.has(ash::khr::ray_tracing_pipeline::NAME) {
        eprintln!("This device has no ray tracing pipelines.");
        return ExitCode::FAILURE;
    }

    let objects = step("built a bottom level for each shape", || scene::still_life(&gpu));
    let scene = step("built the top level", || build_scene(&gpu, &objects));
    let formats = [vk::Format::R32G32B32A32_SFLOAT, vk::Format::R8G8B8A8_UNORM];
    let [sums, picture] = formats.map(|format| gpu.image(ImageInfo::flat(format, PICTURE)));
    let bindings = [
        scene.binding(),
        gpu.buffer(&scene::lamp_uniform()).uniform(),
        gpu.view(sums.whole()).storage(),
        gpu.view(picture.whole()).storage(),
    ];
    let pipeline = step("created the pipeline", || create_pipeline(&gpu, &objects, &bindings));
    step(&format!("traced {samples} paths for each pixel"), || accumulate(&gpu, pipeline, samples));
    save(&path, PICTURE, &gpu.download(picture, 0))
}
