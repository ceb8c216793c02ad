//! The rules for views of 3D images and for maintenance2, a test for each. All but `refusals`
//! follow from the specification alone, so `TEST_DRIVER` may name any driver.

mod attachments;
mod block_texels;
mod descriptors;
mod maintenance2;
mod refusals;
mod shipped_mistakes;
mod single_slices;
mod sliced;
mod sparse;

use std::ops::Range;

use ash::vk;
use harness::{Binding, Gpu, Image, ImageInfo};

const R32_UINT: vk::Format = vk::Format::R32_UINT;
const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;
const AS_ATTACHMENT: vk::ImageCreateFlags = vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE;
const AS_DESCRIPTOR: vk::ImageCreateFlags = vk::ImageCreateFlags::TYPE_2D_VIEW_COMPATIBLE_EXT;

/// The value that [`labelled_volume`] gives a texel. It is never zero.
fn label(mip: u32, [x, y, z]: [u32; 3]) -> u32 {
    (mip + 1) << 24 | z << 16 | y << 8 | x
}

/// `value` of each texel of some slices of a mip level, x first.
fn texels<T>(image: Image, mip: u32, slices: Range<u32>, value: impl Fn([u32; 3]) -> T) -> Vec<T> {
    let [width, height, _] = image.extent(mip);
    let slice = move |z| (0..width * height).map(move |i| [i % width, i / width, z]);
    slices.flat_map(slice).map(value).collect()
}

/// The labels of some slices of a mip level.
fn labels(image: Image, mip: u32, slices: Range<u32>) -> Vec<u32> {
    texels(image, mip, slices, |texel| label(mip, texel))
}

/// A 12×6×16 volume with three mip levels, in which each texel tells where it is.
fn labelled_volume(gpu: &Gpu, flags: vk::ImageCreateFlags) -> Image {
    let image = gpu.image(ImageInfo::volume(R32_UINT, [12, 6, 16]).mips(3).flags(flags));
    (0..3).for_each(|mip| gpu.upload(image, mip, &labels(image, mip, 0..image.extent(mip)[2])));
    image
}

/// Checks every level of a labelled volume: some slices of one hold `value`, and the rest is as it
/// was. `value` gets coordinates that count from the first of those slices.
#[track_caller]
fn assert_only_changed(
    gpu: &Gpu,
    image: Image,
    (changed_mip, slices): (u32, Range<u32>),
    value: impl Fn([u32; 3]) -> u32,
) {
    for mip in 0..image.info.mip_levels {
        let expected = texels(image, mip, 0..image.extent(mip)[2], |[x, y, z]| {
            match mip == changed_mip && slices.contains(&z) {
                true => value([x, y, z - slices.start]),
                false => label(mip, [x, y, z]),
            }
        });
        assert_eq!(gpu.download::<u32>(image, mip), expected, "in mip level {mip}");
    }
}

/// A compute shader that evaluates a `uint` expression at each `ivec3 p` of a grid, x first. The
/// results are binding 0.
fn evaluator(declarations: &str, expression: &str) -> String {
    format!(
        "{declarations}
        layout(binding = 0) buffer Results {{ uint results[]; }};
        void main() {{
            ivec3 p = ivec3(gl_GlobalInvocationID), size = ivec3(gl_NumWorkGroups);
            results[(p.z * size.y + p.y) * size.x + p.x] = uint({expression});
        }}"
    )
}

/// Runs an [`evaluator`] whose declarations use binding 1.
fn evaluate(
    gpu: &Gpu,
    (declarations, binding): (&str, Binding),
    expression: &str,
    grid: [u32; 3],
) -> Vec<u32> {
    let results = gpu.zeroed_buffer(4 * grid.iter().product::<u32>() as usize);
    gpu.dispatch(&evaluator(declarations, expression), &[results.storage(), binding], grid);
    gpu.read(results)
}

const STORAGE_3D: &str = "layout(binding = 1, r32ui) uniform uimage3D image;";
const SAMPLED_3D: &str = "layout(binding = 1) uniform usampler3D image;";

fn nearest(gpu: &Gpu) -> vk::Sampler {
    gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::CLAMP_TO_EDGE)
}
