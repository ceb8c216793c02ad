//! Sample positions, sample shading, masks and resolves.

use harness::{GraphicsInfo, each_engine};

use super::{at, picture, shading, sheet, with_fragment};

/// The left half of a viewport of one pixel.
fn left_half() -> [super::Vertex; 3] {
    [[0.5, -9.0], [0.5, 9.0], [-9.0, 0.0]].map(|[x, y]| [at([1, 1], x, y)[0], [x; 4]])
}

#[test]
fn samples_are_at_the_standard_locations() {
    each_engine(|gpu| {
        let info = shading("color = vec4(gl_SampleMaskIn[0]);");
        for (samples, mask) in [(2, 0b10), (4, 0b0101), (8, 0b0011_1010)] {
            assert_eq!(picture(gpu, &info, [1, 1], samples, &left_half()), [mask as f32 / 2.0]);
        }
    });
}

#[test]
fn each_sample_is_shaded_at_its_own_position() {
    each_engine(|gpu| {
        let info = shading(
            "color = vec4(gl_SampleID == 1 ? 4 * (gl_SamplePosition.x + gl_FragCoord.y) : 0);",
        );
        assert_eq!(picture(gpu, &info, [1, 1], 4, &sheet(0.0, [0.0; 4])), [0.875 + 0.375]);
    });
}

#[test]
fn the_centroid_is_inside_the_primitive() {
    each_engine(|gpu| {
        let fragment = "
            layout(location = 0) centroid in vec4 value;
            layout(location = 0) out vec4 color;
            void main() { color = vec4(value.x < 0.45 && abs(interpolateAtOffset(value, vec2(0.25)).x - 0.75) < 1e-4); }";
        assert_eq!(picture(gpu, &with_fragment(fragment), [1, 1], 4, &left_half()), [0.5]);
    });
}

#[test]
fn masks_and_alpha_take_samples_away() {
    each_engine(|gpu| {
        let covered =
            |info: &GraphicsInfo<'_>| picture(gpu, info, [1, 1], 8, &sheet(0.0, [0.0; 4]))[0] * 8.0;
        let info = shading("color = vec4(1); gl_SampleMask[0] = 0x3e;");
        assert_eq!(covered(&info), 5.0);
        assert_eq!(
            covered(&GraphicsInfo { multisample: info.multisample.sample_mask(&[0x0f]), ..info }),
            3.0
        );
        let info = shading("color = vec4(1, 0, 0, 0.25);");
        let multisample = info.multisample.alpha_to_coverage_enable(true);
        assert_eq!(covered(&GraphicsInfo { multisample, ..info }), 2.0);
    });
}

#[test]
fn alpha_to_coverage_is_proportional_over_four_by_four_pixels() {
    each_engine(|gpu| {
        let info = shading("color = vec4(1, 0, 0, value.x);");
        let multisample = info.multisample.alpha_to_coverage_enable(true);
        let info = GraphicsInfo { multisample, ..info };
        for (samples, alpha) in [(1, 0.3125), (4, 0.0), (4, 0.078125), (4, 1.0), (8, 0.9765625)] {
            let pixels = picture(gpu, &info, [4, 4], samples, &sheet(0.0, [alpha; 4]));
            assert_eq!(pixels.iter().sum::<f32>() / 16.0, alpha);
            assert!(pixels.iter().all(|pixel| (pixel - alpha).abs() < 1.0 / samples as f32));
        }
    });
}

#[test]
fn a_single_sample_is_shaded_at_its_custom_location() {
    use ash::vk;
    harness::Setup::new().extension(ash::ext::sample_locations::NAME).run(|gpu| {
        let (locations, one) =
            ([vk::SampleLocationEXT { x: 0.125, y: 0.75 }], vk::SampleCountFlags::TYPE_1);
        let grid = vk::SampleLocationsInfoEXT::default().sample_locations_per_pixel(one);
        let grid = grid.sample_location_grid_size(vk::Extent2D { width: 1, height: 1 });
        for (qualifier, expected) in [("sample", 0.125), ("", 0.5)] {
            let mut custom = vk::PipelineSampleLocationsStateCreateInfoEXT::default()
                .sample_locations_enable(true)
                .sample_locations_info(grid.sample_locations(&locations));
            let mut info = with_fragment(&format!(
                "layout(location = 0) {qualifier} in vec4 value;
                layout(location = 0) out vec4 color;
                void main() {{ color = value; }}"
            ));
            info.multisample = info.multisample.push_next(&mut custom);
            let pixel = picture(gpu, &info, [1, 1], 1, &left_half())[0];
            assert!((pixel - expected).abs() < 1e-4, "{qualifier}: {pixel}");
        }
    });
}
