//! Formats whose texels are out of the ordinary.

use ash::vk::{self, Filter, Format, SamplerAddressMode as Mode};
use harness::{ImageInfo, Setup, each_engine};

use super::Probe;

#[test]
fn padded_components_count_only_their_own_steps_and_never_pass_one() {
    let probe = Probe::new("sampler2D", "round(4095 * texelFetch(t, ivec2(p.xy), 0) * 16) / 16");
    each_engine(|gpu| {
        let words = [0_u16, 0x0010, 0x8000, 0xfff0, 0xffff];
        let image = gpu.image_with(ImageInfo::flat(Format::R12X4_UNORM_PACK16, [5, 1]), &words);
        let texture = gpu.view(image.whole()).sampled(gpu.sampler(Filter::NEAREST, Mode::REPEAT));
        let points = [0.0, 1.0, 2.0, 3.0, 4.0].map(|x| [x, 0.0, 0.0, 0.0]);
        assert_eq!(probe.reds(gpu, texture, &points), [0.0, 1.0, 2048.0, 4095.0, 4095.0]);
    });
}

#[test]
fn a_storage_image_may_have_four_components_of_64_bits() {
    // GLSL has no qualifier for such a format, and the layer knows of no shader that suits it.
    let source = "#extension GL_EXT_shader_image_int64 : require
        #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
        #extension GL_EXT_shader_image_load_formatted : require
        layout(binding = 0) uniform u64image2D image;
        void main() { imageStore(image, ivec2(1, 0), imageLoad(image, ivec2(0)).wzyx + 1); }";
    Setup::new().unvalidated().run(|gpu| {
        let texel = [1_u64, 2 << 32, u32::MAX.into(), 4 << 60];
        let image = gpu.image_with(ImageInfo::flat(Format::R64G64B64A64_UINT, [2, 1]), &[texel; 2]);
        gpu.dispatch(source, &[gpu.view(image.whole()).storage()], [1; 3]);
        assert_eq!(
            gpu.download::<[u64; 4]>(image, 0),
            [texel, [4 << 60 | 1, 1 << 32, 2 << 32 | 1, 2]]
        );
    });
}

#[test]
fn the_largest_cube_has_sixteen_levels() {
    let probe = Probe::new("samplerCube", "textureLod(t, p.xyz, p.w)");
    Setup::new().once(|gpu| {
        let size = gpu.properties().limits.max_image_dimension_cube;
        let info = ImageInfo::flat(Format::R8_UNORM, [size; 2])
            .mips(16)
            .layers(6)
            .usage(vk::ImageUsageFlags::SAMPLED);
        let image = gpu.image(info.flags(vk::ImageCreateFlags::CUBE_COMPATIBLE).sparse());
        gpu.bind_blocks(image, |mip, _| mip >= 7);
        gpu.upload(image, 15, &[0_u8, 0, 0, 0, 0, 255]);
        let view = gpu.view(image.whole().kind(vk::ImageViewType::CUBE));
        let points = [[0.0, 0.0, -1.0, 15.0], [0.0, 0.0, 1.0, 15.0], [1.0, 1.0, -1.0, 0.0]];
        assert_eq!(
            probe.reds(gpu, view.sampled(gpu.sampler(Filter::NEAREST, Mode::REPEAT)), &points),
            [1.0, 0.0, 0.0]
        );
    });
}
