//! maintenance2: uncompressed views of compressed images, and extended usage.

use ash::vk::{self, ImageCreateFlags as Flags, ImageUsageFlags as Usage};
use harness::{Gpu, Image, ImageInfo, View, ViewInfo, each_engine};

use super::{evaluate, nearest};

pub const BC1: vk::Format = vk::Format::BC1_RGBA_UNORM_BLOCK;
pub const BLOCK_VIEWS: Flags = Flags::from_raw(
    Flags::MUTABLE_FORMAT.as_raw()
        | Flags::EXTENDED_USAGE.as_raw()
        | Flags::BLOCK_TEXEL_VIEW_COMPATIBLE.as_raw(),
);
pub const BLOCKS_3D: &str = "layout(binding = 1, rg32ui) uniform uimage3D image;";

/// A BC1 image with three mip levels, for storage and sampling.
pub fn compressed(gpu: &Gpu, info: ImageInfo) -> Image {
    gpu.image(info.mips(3).flags(BLOCK_VIEWS).usage(Usage::STORAGE | Usage::SAMPLED))
}

pub fn blocks(gpu: &Gpu, view: ViewInfo) -> View {
    gpu.view(view.format(vk::Format::R32G32_UINT))
}

fn numbered_blocks(count: u32) -> Vec<[u32; 2]> {
    (0..count).map(|index| [index, !index]).collect()
}

#[test]
fn the_extent_is_that_of_the_mip_level_in_blocks_rounded_up() {
    each_engine(|gpu| {
        let image = compressed(gpu, ImageInfo::flat(BC1, [22, 22]));
        // Level 2 has 5×5 texels. Shifting the 6×6 blocks of level 0 would give 1×1.
        gpu.upload(image, 2, &numbered_blocks(4));
        let view = blocks(gpu, image.mip(2));
        let stored = ("layout(binding = 1, rg32ui) uniform uimage2D image;", view.storage());
        assert_eq!(evaluate(gpu, stored.clone(), "imageSize(image)[p.x]", [2, 1, 1]), [2, 2]);
        assert_eq!(evaluate(gpu, stored, "imageLoad(image, p.xy).x", [2, 2, 1]), [0, 1, 2, 3]);
        let sampled = ("layout(binding = 1) uniform usampler2D image;", view.sampled(nearest(gpu)));
        let sample = "~textureLod(image, (p.xy + 0.5) / 2, 0).y";
        assert_eq!(evaluate(gpu, sampled, sample, [2, 2, 1]), [0, 1, 2, 3]);
    });
}

#[test]
fn a_view_of_blocks_may_be_3d_and_sliced() {
    each_engine(|gpu| {
        let image = compressed(gpu, ImageInfo::volume(BC1, [22, 10, 12]));
        gpu.upload(image, 1, &numbered_blocks(3 * 2 * 6));
        let stored = (BLOCKS_3D, blocks(gpu, image.mip(1).sliced(4, 2)).storage());
        let numbers = evaluate(gpu, stored, "imageLoad(image, p).x", [3, 2, 2]);
        assert_eq!(numbers, Vec::from_iter(24..36));
    });
}

#[test]
fn blocks_that_a_shader_stores_are_decoded_by_a_sampler() {
    each_engine(|gpu| {
        let image = compressed(gpu, ImageInfo::volume(BC1, [8, 4, 4]));
        gpu.upload(image, 0, &[[0u32; 2]; 8]);
        // A block whose first colour is pure red, and all of whose texels select it.
        let source = "
            layout(binding = 0, rg32ui) uniform uimage3D image;
            void main() { imageStore(image, ivec3(1, 0, 0), uvec4(0xf800, 0, 0, 0)); }";
        gpu.dispatch(source, &[blocks(gpu, image.mip(0).sliced(2, 1)).storage()], [1; 3]);
        let decoded = gpu.view(image.mip(0).usage(Usage::SAMPLED)).sampled(nearest(gpu));
        let sampled = ("layout(binding = 1) uniform sampler3D image;", decoded);
        let reds = evaluate(gpu, sampled, "texelFetch(image, p * ivec3(5, 1, 1), 0).r", [2, 1, 4]);
        assert_eq!(reds, [0, 0, 0, 0, 0, 1, 0, 0]);
    });
}

#[test]
fn extended_usage_lets_an_srgb_image_be_stored_through_a_linear_view() {
    each_engine(|gpu| {
        let info = ImageInfo::flat(vk::Format::R8G8B8A8_SRGB, [1, 1])
            .usage(Usage::STORAGE | Usage::SAMPLED);
        let image = gpu.image(info.flags(Flags::MUTABLE_FORMAT | Flags::EXTENDED_USAGE));
        let source = "
            layout(binding = 0, rgba8) uniform image2D image;
            void main() { imageStore(image, ivec2(0), vec4(188 / 255.0)); }";
        let linear = gpu.view(image.whole().format(vk::Format::R8G8B8A8_UNORM));
        gpu.dispatch(source, &[linear.storage()], [1; 3]);
        // The sRGB view is valid only because its usage is narrowed. 188 decodes to 0.503.
        let srgb = gpu.view(image.whole().usage(Usage::SAMPLED)).sampled(nearest(gpu));
        let sampled = ("layout(binding = 1) uniform sampler2D image;", srgb);
        assert_eq!(
            evaluate(gpu, sampled, "round(100 * texelFetch(image, p.xy, 0).r)", [1; 3]),
            [50]
        );
    });
}
