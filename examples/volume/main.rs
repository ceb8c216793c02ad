//! Builds a volcano in a 3D image, and writes a picture of it to `volume.png` or the file named.
//!
//! 1. A compute shader lays down each stratum of rock through a sliced view.
//! 2. Render passes draw the magma and the plume, each into a 2D view of one slice.
//! 3. A fragment shader ray-marches the whole volume.

#![allow(clippy::print_stdout, reason = "the example reports its steps")]

#[path = "../output.rs"]
mod output;

use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use ash::vk;
use harness::{ALPHA_BLEND, FULL_SCREEN, Gpu, GraphicsInfo, Image, ImageInfo, Pass, Setup, Shader};

use output::{save, step};

const SIDE: u32 = 256;
const ROCK: Range<u32> = 0..112;
const PLUME: Range<u32> = 112..208;
const PICTURE: [u32; 2] = [1200, 720];

/// The thickness in slices and the colour of each stratum, from the bottom.
const STRATA: [(u32, [f32; 3]); 12] = [
    (12, [0.07, 0.07, 0.09]),
    (8, [0.20, 0.15, 0.14]),
    (6, [0.62, 0.45, 0.28]),
    (10, [0.42, 0.15, 0.08]),
    (8, [0.72, 0.58, 0.40]),
    (12, [0.24, 0.20, 0.21]),
    (6, [0.76, 0.68, 0.56]),
    (10, [0.52, 0.22, 0.11]),
    (8, [0.66, 0.47, 0.30]),
    (10, [0.30, 0.24, 0.24]),
    (6, [0.70, 0.60, 0.50]),
    (16, [0.16, 0.13, 0.14]),
];

/// A shader's source, after the declarations that all of them share.
fn source(shader: &str) -> String {
    let constants =
        format!("const float SIDE = {SIDE}, ROCK_SLICES = {}, SLICES = {};", ROCK.end, PLUME.end);
    format!("{constants}\n{}\n{shader}", include_str!("noise.glsl"))
}

/// The shader sees only its stratum: z = 0 is its first slice, and the size query its thickness.
fn lay_strata(gpu: &Gpu, volume: Image) {
    let shader = Shader::compute(&source(include_str!("stratum.comp")));
    let pipeline = gpu.compute(&shader, &[gpu.view(volume.whole()).storage()]);
    let mut offset = 0;
    for (count, [red, green, blue]) in STRATA {
        let stratum = gpu.view(volume.whole().sliced(offset, count));
        gpu.update(pipeline.descriptors.set, &[stratum.storage()]);
        gpu.submit(|commands| {
            commands.push(pipeline, &[red, green, blue, offset as f32]);
            commands.dispatch(pipeline, [SIDE / 8, SIDE / 8, count]);
        });
        offset += count;
    }
}

fn draw_slices(gpu: &Gpu, volume: Image, slices: Range<u32>, info: &GraphicsInfo<'_>) {
    let pass = |slice| Pass::new().color(gpu.view(volume.whole().layer(slice)));
    let pipeline = gpu.graphics(info, &pass(slices.start), &[]);
    gpu.submit(|commands| {
        for slice in slices {
            commands.push(pipeline, &[slice as f32]);
            commands.render(&pass(slice), || commands.draw(pipeline, 3, 1));
        }
    });
}

fn draw_eruption(gpu: &Gpu, volume: Image) {
    // Alpha holds the distance to the rock's surface, which the magma must not change.
    let tint =
        ALPHA_BLEND.color_write_mask(vk::ColorComponentFlags::RGBA ^ vk::ColorComponentFlags::A);
    let magma = GraphicsInfo::new(FULL_SCREEN, &source(include_str!("magma.frag"))).blend(tint);
    draw_slices(gpu, volume, ROCK, &magma);
    let plume = GraphicsInfo::new(FULL_SCREEN, &source(include_str!("plume.frag")));
    draw_slices(gpu, volume, PLUME, &plume);
}

fn ray_march(gpu: &Gpu, volume: Image) -> Vec<[u8; 4]> {
    let picture = gpu.image(ImageInfo::flat(vk::Format::R8G8B8A8_SRGB, PICTURE));
    let pass = Pass::new().cleared(gpu.view(picture.whole()), [0.0f32; 4]);
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let info = GraphicsInfo::new(FULL_SCREEN, &source(include_str!("march.frag")));
    gpu.draw(&info, &pass, &[gpu.view(volume.whole()).sampled(sampler)], 3);
    gpu.download(picture, 0)
}

fn main() -> ExitCode {
    let path = PathBuf::from(std::env::args_os().nth(1).unwrap_or("volume.png".into()));
    let gpu = Setup::new().unvalidated().open();
    println!("Device: {:?}", gpu.properties().device_name_as_c_str().unwrap_or_default());

    let info = ImageInfo::volume(vk::Format::R16G16B16A16_SFLOAT, [SIDE, SIDE, PLUME.end]);
    let volume = gpu.image(info.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE));
    step("wrote each stratum through a sliced view", || lay_strata(&gpu, volume));
    step("drew into each slice through a 2D view", || draw_eruption(&gpu, volume));
    let pixels = step("ray-marched the volume", || ray_march(&gpu, volume));
    save(&path, PICTURE, &pixels)
}
