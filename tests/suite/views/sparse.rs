//! Each kind of view, of a partially resident volume. The views start and end inside sparse blocks.

use ash::vk::{Format as F, ImageCreateFlags as Flags, ImageUsageFlags as Usage};
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, Setup, each_engine};

use super::{AS_ATTACHMENT, AS_DESCRIPTOR, R32_UINT, STORAGE_3D, evaluate, label, labels, nearest};
use crate::sparse::{Chequered, assert_same};

/// A labelled volume whose mip 1 has 2×1×2 blocks.
fn volume(gpu: &Gpu, flags: Flags) -> Chequered {
    let volume =
        Chequered::new(gpu, ImageInfo::volume(R32_UINT, [80, 64, 48]).mips(2).flags(flags));
    gpu.upload(volume.image, 1, &labels(volume.image, 1, 0..24));
    volume
}

/// What the first row of some slices of mip 1 reads as.
fn first_rows(volume: &Chequered, slices: std::ops::Range<usize>) -> Vec<u32> {
    let contents = volume.contents(1, |texel| label(1, texel));
    slices.flat_map(|z| contents[z * 40 * 32..][..40].to_vec()).collect()
}

#[test]
fn a_sliced_view_loads_and_stores_across_the_border_of_two_blocks() {
    each_engine(|gpu| {
        let volume = volume(gpu, Flags::empty());
        let view = || (STORAGE_3D, gpu.view(volume.image.mip(1).sliced(14, 4)).storage());
        assert_eq!(evaluate(gpu, view(), "imageSize(image).z", [1; 3]), [4]);
        assert_eq!(
            evaluate(gpu, view(), "imageAtomicExchange(image, p, 7)", [40, 1, 4]),
            first_rows(&volume, 14..18)
        );
        let value =
            |texel: [u32; 3]| if matches!(texel, [_, 0, 14..18]) { 7 } else { label(1, texel) };
        assert_same(&gpu.download(volume.image, 1), &volume.contents(1, value));
    });
}

#[test]
fn a_2d_view_shows_one_slice_of_each_block() {
    Setup::new().extension(c"VK_KHR_maintenance9").run(|gpu| {
        let volume = volume(gpu, AS_DESCRIPTOR);
        for slice in [15, 21] {
            let (view, expected) = (
                gpu.view(volume.image.mip(1).layer(slice as u32)),
                first_rows(&volume, slice..slice + 1),
            );
            let storage = ("layout(binding = 1, r32ui) uniform uimage2D image;", view.storage());
            assert_eq!(evaluate(gpu, storage, "imageLoad(image, p.xy).x", [40, 1, 1]), expected);
            let sampled =
                ("layout(binding = 1) uniform usampler2D image;", view.sampled(nearest(gpu)));
            assert_eq!(
                evaluate(
                    gpu,
                    sampled,
                    "textureLod(image, (p.xy + 0.5) / vec2(40, 32), 0).x",
                    [40, 1, 1]
                ),
                expected
            );
        }
    });
}

#[test]
fn slices_as_attachments_are_cleared_and_drawn_where_they_have_memory() {
    let fragment =
        "layout(location = 0) out uint color; void main() { color = 1 + uint(gl_FragCoord.x); }";
    // Vulkan does not let a sparse volume have this flag (VUID-VkImageCreateInfo-flags-09403), but
    // Direct3D 12 renders to the slices of reserved resources.
    Setup::new().unvalidated().run(|gpu| {
        let volume = volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().cleared(gpu.view(volume.image.mip(1).layers(15, 3)), [99_u32; 4]);
        gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass.layers(2).size([37, 30]), &[], 3);
        let value = |texel: [u32; 3]| match texel {
            [x @ ..37, ..30, 15] => 1 + x,
            [..37, ..30, 16] => 99,
            _ => label(1, texel),
        };
        assert_same(&gpu.download(volume.image, 1), &volume.contents(1, value));
    });
}

#[test]
fn a_sliced_block_texel_view_writes_the_blocks_that_a_sampler_decodes() {
    each_engine(|gpu| {
        let flags =
            Flags::MUTABLE_FORMAT | Flags::BLOCK_TEXEL_VIEW_COMPATIBLE | Flags::EXTENDED_USAGE;
        let info = ImageInfo::volume(F::BC1_RGB_UNORM_BLOCK, [256, 64, 32]).flags(flags);
        let image = Chequered::new(gpu, info.usage(Usage::STORAGE | Usage::SAMPLED)).image;
        let blocks = image.whole().format(F::R32G32_UINT).usage(Usage::STORAGE).sliced(15, 2);
        let make_red = "
            layout(binding = 0, rg32ui) uniform uimage3D blocks;
            void main() { imageStore(blocks, ivec3(gl_GlobalInvocationID) + ivec3(31, 0, 0), uvec4(0xf800, 0, 0, 0)); }";
        gpu.dispatch(make_red, &[gpu.view(blocks).storage()], [2, 1, 2]);
        let texture = gpu.view(image.whole().usage(Usage::SAMPLED)).sampled(nearest(gpu));
        let sampled = ("layout(binding = 1) uniform sampler3D image;", texture);
        assert_eq!(
            evaluate(gpu, sampled, "texelFetch(image, p + ivec3(127, 3, 15), 0).r", [2, 1, 2]),
            [1, 0, 0, 1]
        );
    });
}
