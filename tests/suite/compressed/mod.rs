//! Compressed images: samplers see the blocks that were last written, however that happened.

mod without_copy;
mod writers;

use ash::vk::{self, Format as F, ImageCreateFlags as Flags, ImageUsageFlags as Usage};
use harness::{Gpu, ImageInfo, Setup, Shader, View, each_engine};

/// BC1 blocks of one colour.
const RED: u64 = 0xf800_f800;
const BLUE: u64 = 0x001f_001f;

/// Reads the texel at (4, 4) of binding 0 into binding 1.
const FETCH: &str = "
    layout(binding = 0) uniform sampler2D image;
    layout(binding = 1) buffer Result { vec4 result; };
    void main() { result = texelFetch(image, ivec2(4, 4), 0); }";

fn sampler(gpu: &Gpu) -> vk::Sampler {
    gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::CLAMP_TO_EDGE)
}

fn fetch(gpu: &Gpu, view: View) -> Vec<f32> {
    let result = gpu.zeroed_buffer(16);
    gpu.dispatch(FETCH, &[view.sampled(sampler(gpu)), result.storage()], [1; 3]);
    gpu.read(result)
}

#[test]
fn a_partial_block_in_the_corner_shows_each_upload() {
    each_engine(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::BC1_RGB_UNORM_BLOCK, [5, 5]));
        let view = gpu.view(image.whole());
        gpu.upload(image, 0, &[BLUE, BLUE, BLUE, RED]);
        assert_eq!(fetch(gpu, view), [1.0, 0.0, 0.0, 1.0]);
        gpu.upload(image, 0, &[BLUE; 4]);
        assert_eq!(fetch(gpu, view), [0.0, 0.0, 1.0, 1.0]);
    });
}

#[test]
fn a_store_through_a_block_texel_view_shows_after_a_barrier() {
    each_engine(|gpu| {
        let flags =
            Flags::MUTABLE_FORMAT | Flags::BLOCK_TEXEL_VIEW_COMPATIBLE | Flags::EXTENDED_USAGE;
        let info = ImageInfo::flat(F::BC1_RGB_UNORM_BLOCK, [8, 8]).flags(flags);
        let image = gpu.image_with(info.usage(Usage::SAMPLED | Usage::STORAGE), &[BLUE; 4]);
        let blocks = gpu.view(image.whole().format(F::R32G32_UINT));
        let texels = gpu.view(image.whole().usage(Usage::SAMPLED));
        let store = format!(
            "layout(binding = 0, rg32ui) uniform uimage2D blocks;
             void main() {{ imageStore(blocks, ivec2(1, 1), uvec4({RED}u, 0, 0, 0)); }}"
        );
        let result = gpu.zeroed_buffer(16);
        let store = gpu.compute(&Shader::compute(&store), &[blocks.storage()]);
        let load =
            gpu.compute(&Shader::compute(FETCH), &[texels.sampled(sampler(gpu)), result.storage()]);
        gpu.submit(|commands| {
            commands.dispatch(store, [1; 3]);
            commands.barrier();
            commands.dispatch(load, [1; 3]);
        });
        assert_eq!(gpu.read::<f32>(result), [1.0, 0.0, 0.0, 1.0]);
    });
}

#[test]
fn signed_and_unsigned_views_decode_the_same_blocks_differently() {
    each_engine(|gpu| {
        let info = ImageInfo::flat(F::BC4_UNORM_BLOCK, [8, 8]).flags(Flags::MUTABLE_FORMAT);
        let image = gpu.image_with(info, &[0x81_u64; 4]);
        let red = |format| fetch(gpu, gpu.view(image.whole().format(format)))[0];
        assert!((red(F::BC4_UNORM_BLOCK) - 129.0 / 255.0).abs() < 1e-6);
        assert_eq!(red(F::BC4_SNORM_BLOCK), -1.0);
    });
}

#[test]
fn a_blit_decodes_each_slice_of_a_compressed_volume() {
    Setup::new().once(|gpu| {
        let source =
            gpu.image_with(ImageInfo::volume(F::BC1_RGB_UNORM_BLOCK, [1, 1, 2]), &[RED, BLUE]);
        let target = gpu.image(ImageInfo::volume(F::B8G8R8A8_UNORM, [1, 1, 2]));
        gpu.submit(|commands| commands.blit((source, 0), (target, 0), vk::Filter::NEAREST));
        assert_eq!(gpu.download::<[u8; 4]>(target, 0), [[0, 0, 255, 255], [255, 0, 0, 255]]);
    });
}

#[test]
fn an_astc_void_extent_block_is_one_colour() {
    each_engine(|gpu| {
        let green = [0xffff_ffff_ffff_fdfc_u64, 0xffff_0000_ffff_0000];
        let image = gpu.image_with(ImageInfo::flat(F::ASTC_6X5_UNORM_BLOCK, [6, 5]), &green);
        assert_eq!(fetch(gpu, gpu.view(image.whole())), [0.0, 1.0, 0.0, 1.0]);
    });
}
