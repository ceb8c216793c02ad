//! Filters, address modes, borders, gathers and comparisons, within one level.

use ash::vk::{self, Filter, Format, SamplerAddressMode as Mode};
use harness::{Gpu, ImageInfo, Random, Setup, View, each_engine};

use super::model::Model;
use super::{Probe, Vec4, assert_near};

const MODES: [Mode; 5] = [
    Mode::REPEAT,
    Mode::MIRRORED_REPEAT,
    Mode::CLAMP_TO_EDGE,
    Mode::CLAMP_TO_BORDER,
    Mode::MIRROR_CLAMP_TO_EDGE,
];

/// Compares every filter and address mode with the model, on bytes and on floats.
fn agrees_with_the_model(probe: &Probe, extent: &[i32], offset: [i32; 3]) {
    let mut random = Random::new(7);
    let words = random.words(extent.iter().product::<i32>() as usize);
    let texels: Vec<Vec4> =
        words.iter().map(|word| word.to_le_bytes().map(|byte| f32::from(byte) / 255.0)).collect();
    // Odd sixteenths of a texel are exact weights, and are never on a boundary.
    let mut coordinate = |size: i32| (random.below(320) as f32 * 2.0 - 319.0) / 16.0 / size as f32;
    let point =
        |_| std::array::from_fn(|axis| extent.get(axis).copied().map_or(0.0, &mut coordinate));
    let points: Vec<Vec4> = (0..61).map(point).collect();
    let info = |format| match *extent {
        [width, height] => ImageInfo::flat(format, [width, height].map(|size| size as u32)),
        _ => ImageInfo::volume(format, [0, 1, 2].map(|axis| extent[axis] as u32)),
    };
    super::cubic::setup().run(|gpu| {
        let bytes = gpu.image_with(info(Format::R8G8B8A8_UNORM), &words);
        let floats = gpu.image_with(info(Format::R32G32B32A32_SFLOAT), &texels);
        let samplers = MODES.into_iter().flat_map(|mode| {
            [Filter::NEAREST, Filter::LINEAR, Filter::CUBIC_EXT].map(|filter| (filter, mode))
        });
        for (filter, mode) in samplers {
            let model = Model { texels: &texels, extent, filter, mode, offset };
            for image in [bytes, floats] {
                let texture = gpu.view(image.whole()).sampled(gpu.sampler(filter, mode));
                for (color, &point) in probe.run(gpu, texture, &points).iter().zip(&points) {
                    let context = (image.info.format, filter, mode, point);
                    assert_near(color, &model.sample(point), 1.0 / 1024.0, context);
                }
            }
        }
    });
}

#[test]
fn flat_images_are_filtered_and_wrapped() {
    agrees_with_the_model(&Probe::new("sampler2D", "textureLod(t, p.xy, 0)"), &[7, 4], [0; 3]);
}

#[test]
fn volumes_are_filtered_and_wrapped() {
    agrees_with_the_model(&Probe::new("sampler3D", "textureLod(t, p.xyz, 0)"), &[5, 1, 6], [0; 3]);
}

#[test]
fn offsets_wrap_even_when_they_exceed_the_image() {
    let probe = Probe::new("sampler2D", "textureLodOffset(t, p.xy, 0, ivec2(7, -8))");
    agrees_with_the_model(&probe, &[3, 5], [7, -8, 0]);
}

/// A 2×2 image with the rows 1, 2 and 3, 4.
fn square(gpu: &Gpu, format: Format) -> View {
    let info = ImageInfo::flat(format, [2, 2]);
    gpu.view(gpu.image_with(info, &[0.1_f32, 0.2, 0.3, 0.4]).whole())
}

const CENTRE: Vec4 = [0.5, 0.5, 0.0, 0.0];

#[test]
fn a_gather_goes_round_from_the_lower_left() {
    let probe = Probe::new("sampler2D", "textureGather(t, p.xy)");
    each_engine(|gpu| {
        let sampler = gpu.sampler(Filter::NEAREST, Mode::REPEAT);
        let texels =
            probe.run(gpu, square(gpu, Format::R32_SFLOAT).sampled(sampler), &[CENTRE, [0.0; 4]]);
        assert_eq!(texels, [[0.3, 0.4, 0.2, 0.1], [0.2, 0.1, 0.3, 0.4]]);
    });
}

#[test]
fn depths_are_compared_before_they_are_filtered() {
    let probe = Probe::new("sampler2DShadow", "textureLod(t, p.xyz, 0)");
    each_engine(|gpu| {
        let sampler = gpu.sampler_with(Filter::LINEAR, Mode::CLAMP_TO_EDGE, |info| {
            info.compare_enable(true).compare_op(vk::CompareOp::LESS)
        });
        let inputs = [0.05, 0.25, 0.35, 0.4].map(|reference| [0.5, 0.5, reference, 0.0]);
        let shares = probe.reds(gpu, square(gpu, Format::D32_SFLOAT).sampled(sampler), &inputs);
        assert_eq!(shares, [1.0, 0.5, 0.25, 0.0]);
    });
}

#[test]
fn a_reduction_ignores_texels_without_weight() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    each_engine(|gpu| {
        let mut reduction = vk::SamplerReductionModeCreateInfo::default()
            .reduction_mode(vk::SamplerReductionMode::MAX);
        let sampler =
            gpu.sampler_with(Filter::LINEAR, Mode::REPEAT, |info| info.push_next(&mut reduction));
        let inputs = [CENTRE, [0.5, 0.25, 0.0, 0.0], [0.25, 0.25, 0.0, 0.0]];
        let largest = probe.reds(gpu, square(gpu, Format::R32_SFLOAT).sampled(sampler), &inputs);
        assert_eq!(largest, [0.4, 0.2, 0.1]);
    });
}

#[test]
fn a_custom_border_loses_the_components_that_the_format_lacks_and_is_then_swizzled() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    each_engine(|gpu| {
        let mut border = vk::SamplerCustomBorderColorCreateInfoEXT::default()
            .custom_border_color(vk::ClearColorValue { float32: [5.0, 6.0, 7.0, 8.0] });
        let sampler = gpu.sampler_with(Filter::NEAREST, Mode::CLAMP_TO_BORDER, |info| {
            info.border_color(vk::BorderColor::FLOAT_CUSTOM_EXT).push_next(&mut border)
        });
        let mut view =
            gpu.image_with(ImageInfo::flat(Format::R32_SFLOAT, [1, 1]), &[0.0_f32]).whole();
        view.info.components.g = vk::ComponentSwizzle::R;
        let view = gpu.view(view.usage(vk::ImageUsageFlags::SAMPLED));
        assert_eq!(probe.run(gpu, view.sampled(sampler), &[[-1.0; 4]]), [[5.0, 5.0, 0.0, 1.0]]);
    });
}

#[test]
fn srgb_texels_are_decoded_before_they_are_filtered() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    let decode = |encoded: f32| match encoded <= 0.04045 {
        true => encoded / 12.92,
        false => ((encoded + 0.055) / 1.055).powf(2.4),
    };
    each_engine(|gpu| {
        let ramp: Vec<_> = (0..=255_u8).map(|byte| [byte, 255 * (byte & 1), 0, byte]).collect();
        let image = gpu.image_with(ImageInfo::flat(Format::R8G8B8A8_SRGB, [256, 1]), &ramp);
        let texture = gpu.view(image.whole()).sampled(gpu.sampler(Filter::LINEAR, Mode::REPEAT));
        let between: Vec<_> = (1..256).map(|x| [x as f32 / 256.0, 0.5, 0.0, 0.0]).collect();
        for (color, x) in probe.run(gpu, texture, &between).iter().zip(1..) {
            let [left, right] = [x - 1, x].map(|x: u16| f32::from(x) / 255.0);
            let expected = [(decode(left) + decode(right)) / 2.0, 0.5, 0.0, (left + right) / 2.0];
            assert_near(color, &expected, 1e-4, x);
        }
    });
}

#[test]
fn wild_coordinates_read_some_texel_of_the_image() {
    let probe = Probe::new("sampler3D", "textureLod(t, p.xyz, p.w)");
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 3e38, -3e38, 4e9, -1e-40];
    let inputs: Vec<_> = wild.iter().flat_map(|&a| wild.map(|b| [a, b, a, b])).collect();
    Setup::new().run(|gpu| {
        let image = gpu.image(ImageInfo::volume(Format::R8G8B8A8_UNORM, [5, 3, 2]).mips(3));
        gpu.submit(|commands| commands.clear(image, [1.0_f32; 4]));
        for mode in MODES.into_iter().filter(|&mode| mode != Mode::CLAMP_TO_BORDER) {
            for filter in [Filter::NEAREST, Filter::LINEAR] {
                let texture = gpu.view(image.whole()).sampled(gpu.sampler(filter, mode));
                assert!(probe.run(gpu, texture, &inputs).iter().all(|&color| color == [1.0; 4]));
            }
        }
    });
}

/// Clamping leaves one texel under the filter, whatever lies next to that in memory.
#[test]
fn a_clamped_corner_takes_nothing_from_infinities_nearby() {
    let probe = Probe::new("sampler2D", "textureLod(t, p.xy, 0)");
    let (one, two, infinity) = (0x3c00_u16, 0x4000, 0x7c00);
    let texels = [[one, two], [infinity, one], [one, infinity], [one, two]];
    let corners = [[2.0, -1.0, 0.0, 0.0], [2.0, 2.0, 0.0, 0.0]];
    each_engine(|gpu| {
        let info = ImageInfo::flat(Format::R16G16B16A16_SFLOAT, [2, 4]);
        let info = info.usage(vk::ImageUsageFlags::SAMPLED);
        let image = gpu.image_with(info, &texels.map(|row| row.map(|half| [half; 4])));
        let sampler = gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_EDGE);
        let texture = gpu.view(image.whole()).sampled(sampler);
        assert_eq!(probe.run(gpu, texture, &corners), [[2.0; 4]; 2]);
    });
}
