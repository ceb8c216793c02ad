//! What is particular to cubic filters. `filters` compares them with the model in each address mode.

use ash::vk::{self, Filter, Format, SamplerAddressMode as Mode};
use harness::{ImageInfo, Random, Setup};

use super::model::Model;
use super::{Probe, Vec4, assert_near};

pub fn setup() -> Setup {
    Setup::new().extension(ash::ext::filter_cubic::NAME)
}

#[test]
fn a_cubic_filter_may_apply_to_magnification_alone() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, p.z)");
    setup().run(|gpu| {
        let image =
            gpu.image_with(ImageInfo::flat(Format::R32_SFLOAT, [4, 1]), &[16.0_f32, 0.0, 4.0, 0.0]);
        for (min_filter, minified) in [(Filter::LINEAR, 2.0), (Filter::NEAREST, 4.0)] {
            let sampler = gpu.sampler_with(Filter::CUBIC_EXT, Mode::CLAMP_TO_EDGE, |it| {
                it.min_filter(min_filter)
            });
            // Halfway between two texels, the weights are -1, 9, 9 and -1 sixteenths.
            let reds = probe.reds(
                gpu,
                gpu.view(image.whole()).sampled(sampler),
                &[[0.5, 0.5, 0.0, 0.0], [0.5, 0.5, 1.0, 0.0]],
            );
            assert_eq!(reds, [1.25, minified]);
        }
    });
}

#[test]
fn a_reduction_takes_the_texels_that_have_weight() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    setup().run(|gpu| {
        let texels = [99.0_f32, -99.0, 7.0, 2.0, 3.0, -5.0, 99.0, -99.0];
        let view =
            gpu.view(gpu.image_with(ImageInfo::flat(Format::R32_SFLOAT, [8, 1]), &texels).whole());
        for (mode, expected) in [
            (vk::SamplerReductionMode::MIN, [-5.0, 2.0]),
            (vk::SamplerReductionMode::MAX, [7.0, 2.0]),
        ] {
            let mut reduction = vk::SamplerReductionModeCreateInfo::default().reduction_mode(mode);
            let sampler = gpu.sampler_with(Filter::CUBIC_EXT, Mode::CLAMP_TO_EDGE, |it| {
                it.push_next(&mut reduction)
            });
            assert_eq!(
                probe.reds(
                    gpu,
                    view.sampled(sampler),
                    &[4.0, 3.5].map(|x| [x / 8.0, 0.5, 0.0, 0.0])
                ),
                expected
            );
        }
    });
}

#[test]
fn a_cubic_filter_reaches_two_texels_into_the_next_face() {
    let probe = Probe::new("samplerCube", "textureLod(t, p.xyz, 0)");
    setup().run(|gpu| {
        // The columns of +X hold 0 to 3, and those of +Z, which is to its left, their squares.
        let row = |face| if face == 4 { [0.0_f32, 1.0, 4.0, 9.0] } else { [0.0, 1.0, 2.0, 3.0] };
        let texels = Vec::from_iter((0..6).flat_map(|face| [row(face); 4]));
        let info = ImageInfo::flat(Format::R32_SFLOAT, [4, 4])
            .layers(6)
            .flags(vk::ImageCreateFlags::CUBE_COMPATIBLE);
        let view = gpu.view(gpu.image_with(info, &texels).whole().kind(vk::ImageViewType::CUBE));
        let texture = view.sampled(gpu.sampler(Filter::CUBIC_EXT, Mode::CLAMP_TO_EDGE));
        let on_the_edge = [[1.0, 0.0, 0.9999, 0.0], [0.9999, 0.0, 1.0, 0.0]];
        assert_eq!(probe.reds(gpu, texture, &on_the_edge), [(-4.0 + 9.0 * 9.0 - 1.0) / 16.0; 2]);
    });
}

#[test]
fn a_cubic_blit_samples_at_the_centres_of_its_target() {
    let mut random = Random::new(2);
    let texels: Vec<Vec4> =
        (0..6 * 4).map(|_| [(); 4].map(|()| random.below(256) as f32)).collect();
    let model = Model {
        texels: &texels,
        extent: &[6, 4],
        filter: Filter::CUBIC_EXT,
        mode: Mode::CLAMP_TO_EDGE,
        offset: [0; 3],
    };
    setup().run(|gpu| {
        let info = |extent| ImageInfo::flat(Format::R32G32B32A32_SFLOAT, extent);
        let (source, target) = (gpu.image_with(info([6, 4]), &texels), gpu.image(info([19, 2])));
        gpu.submit(|commands| commands.blit((source, 0), (target, 0), Filter::CUBIC_EXT));
        for (color, index) in gpu.download::<Vec4>(target, 0).iter().zip(0..) {
            let centre =
                [((index % 19) as f32 + 0.5) / 19.0, ((index / 19) as f32 + 0.5) / 2.0, 0.0, 0.0];
            assert_near(color, &model.sample(centre), 1.0 / 256.0, index);
        }
    });
}
