//! Levels of detail: explicit, from gradients, biased, clamped and anisotropic.

use ash::vk::{self, Filter, Format, SamplerAddressMode as Mode};
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, Image, ImageInfo, Pass, each_engine};

use super::{Probe, Vec4, assert_near};

/// A 16×16 image in which each level holds 50 times its own number.
fn pyramid(gpu: &Gpu) -> Image {
    let image = gpu.image(ImageInfo::flat(Format::R8G8B8A8_UNORM, [16, 16]).mips(5));
    for level in 0..5 {
        gpu.upload(image, level, &vec![[50 * level as u8; 4]; 256 >> (2 * level)]);
    }
    image
}

fn level_probe(expression: &str) -> Probe {
    Probe::new("sampler2D", &format!("{expression} * 255 / 50"))
}

fn at_lods<const N: usize>(lods: [f32; N]) -> [Vec4; N] {
    lods.map(|lod| [0.3, 0.6, lod, 0.0])
}

#[test]
fn each_lane_blends_its_own_two_levels() {
    let probe = level_probe("textureLod(t, p.xy, p.z)");
    each_engine(|gpu| {
        let texture =
            gpu.view(pyramid(gpu).whole()).sampled(gpu.sampler(Filter::LINEAR, Mode::REPEAT));
        let levels =
            probe.reds(gpu, texture, &at_lods([3.5, -2.0, 0.25, 9.0, 1.0, 2.75, 0.0, 4.0]));
        assert_near(&levels, &[3.5, 0.0, 0.25, 4.0, 1.0, 2.75, 0.0, 4.0], 1e-3, ());
    });
}

#[test]
fn the_nearest_level_is_the_finer_one_at_a_tie() {
    let probe = level_probe("textureLod(t, p.xy, p.z)");
    each_engine(|gpu| {
        let texture =
            gpu.view(pyramid(gpu).whole()).sampled(gpu.sampler(Filter::NEAREST, Mode::REPEAT));
        let levels = probe.reds(gpu, texture, &at_lods([0.5, 0.51, 2.5, 3.9]));
        assert_near(&levels, &[0.0, 1.0, 2.0, 4.0], 1e-3, ());
    });
}

#[test]
fn the_sampler_biases_and_then_clamps_from_the_first_level_of_the_view() {
    let probe = level_probe("textureLod(t, p.xy, p.z)");
    each_engine(|gpu| {
        let sampler = gpu.sampler_with(Filter::LINEAR, Mode::REPEAT, |info| {
            info.mip_lod_bias(-1.0).min_lod(0.5).max_lod(2.25)
        });
        let texture = gpu.view(pyramid(gpu).whole().mips(1, 4)).sampled(sampler);
        assert_near(
            &probe.reds(gpu, texture, &at_lods([0.0, 2.5, 7.0])),
            &[1.5, 2.5, 3.25],
            1e-3,
            (),
        );
    });
}

#[test]
fn gradients_select_by_the_longer_axis_unless_the_sampler_is_anisotropic() {
    let probe = level_probe("textureGrad(t, vec2(0.5), p.xy / 16, p.zw / 16)");
    let gradients =
        [[1.0, 0.0, 0.0, 1.0], [0.0, 8.0, 2.0, 0.0], [3.0, 4.0, -4.0, 3.0], [16.0, 0.0, 0.0, 1.0]];
    each_engine(|gpu| {
        let view = gpu.view(pyramid(gpu).whole());
        let plain = gpu.sampler(Filter::LINEAR, Mode::REPEAT);
        let levels = probe.reds(gpu, view.sampled(plain), &gradients);
        assert_near(&levels, &[0.0, 3.0, 5.0_f32.log2(), 4.0], 0.01, "isotropic");
        let fourfold = gpu.sampler_with(Filter::LINEAR, Mode::REPEAT, |info| {
            info.anisotropy_enable(true).max_anisotropy(4.0)
        });
        let levels = probe.reds(gpu, view.sampled(fourfold), &gradients);
        assert_near(&levels, &[0.0, 1.0, 5.0_f32.log2(), 2.0], 0.01, "anisotropic");
    });
}

#[test]
fn the_level_of_detail_chooses_between_the_two_filters() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, p.z)");
    each_engine(|gpu| {
        let image = gpu.image_with(ImageInfo::flat(Format::R8_UNORM, [2, 1]), &[0_u8, 255]);
        let sampler = gpu.sampler_with(Filter::LINEAR, Mode::CLAMP_TO_EDGE, |info| {
            info.min_filter(vk::Filter::NEAREST)
        });
        let inputs = [[0.625, 0.5, 0.0, 0.0], [0.625, 0.5, 0.1, 0.0]];
        let reds = probe.reds(gpu, gpu.view(image.whole()).sampled(sampler), &inputs);
        assert_near(&reds, &[0.75, 1.0], 1e-4, ());
    });
}

#[test]
fn a_fragment_shader_finds_its_level_from_its_neighbours_and_its_bias() {
    let fragment = "
        layout(binding = 0) uniform sampler2D t;
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        void main() {
            color = vec4(vec2(texture(t, uv).r, texture(t, uv, -0.5).r) * 255 / 50, textureQueryLod(t, 16 * uv));
        }";
    each_engine(|gpu| {
        let texture =
            gpu.view(pyramid(gpu).whole()).sampled(gpu.sampler(Filter::LINEAR, Mode::REPEAT));
        let target = gpu.image(ImageInfo::flat(Format::R32G32B32A32_SFLOAT, [8, 4]));
        let pass = Pass::new().cleared(gpu.view(target.whole()), [0.0_f32; 4]);
        gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &[texture], 3);
        for pixel in gpu.download::<Vec4>(target, 0) {
            assert_near(&pixel, &[2.0, 1.5, 4.0, 6.0], 0.01, ());
        }
    });
}
