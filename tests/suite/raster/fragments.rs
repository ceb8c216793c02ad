//! Interpolation, the depth and stencil tests, and blending.

use ash::vk::{self, CompareOp, Format};
use harness::{Gpu, GraphicsInfo, Image, ImageInfo, Pass, Setup, each_engine};

use super::{ADD, at, canvas, counting, draw, picture, shading, sheet, with_fragment};

/// A canvas of one pixel, with a depth and stencil image that is cleared to 0.5 and 3.
fn with_depth(gpu: &Gpu, format: Format) -> (Image, Image, Pass) {
    let (color, pass) = canvas(gpu, [1, 1], 1);
    let depth = gpu.image(ImageInfo::flat(format, [1, 1]));
    (color, depth, pass.depth_stencil(gpu.view(depth.whole()), Some((0.5, 3))))
}

#[test]
fn inputs_are_interpolated_as_they_are_decorated() {
    each_engine(|gpu| {
        // The pixel is halfway between a vertex with w = 1 and value 0, and two with 3 and 4.
        let vertices = [
            [[-1.0, 0.0, 0.0, 1.0], [0.0; 4]],
            [[3.0, -3.0, 0.0, 3.0], [4.0; 4]],
            [[3.0, 3.0, 0.0, 3.0], [4.0; 4]],
        ];
        for (decoration, expected) in [("smooth", 1.0), ("noperspective", 2.0), ("flat", 0.0)] {
            let fragment = format!(
                "layout(location = 0) {decoration} in vec4 value;
                 layout(location = 0) out vec4 color;
                 void main() {{ color = value; }}"
            );
            let pixel = picture(gpu, &with_fragment(&fragment), [1, 1], 1, &vertices)[0];
            assert!((pixel - expected).abs() < 1e-5, "{decoration} gave {pixel}");
        }
    });
}

#[test]
fn helper_invocations_give_derivatives_to_a_lone_pixel() {
    each_engine(|gpu| {
        let corners = [[3.0, 1.0], [4.5, 1.0], [3.0, 2.5]]
            .map(|[x, y]| [at([8, 4], x, y)[0], [3.0 * x + 5.0 * y; 4]]);
        let pixels =
            picture(gpu, &shading("color = dFdx(value) * 10 + dFdy(value);"), [8, 4], 1, &corners);
        assert!((pixels[8 + 3] - 35.0).abs() < 1e-3);
        assert_eq!(pixels.iter().filter(|&&pixel| pixel != 0.0).count(), 1);
    });
}

#[test]
fn each_depth_comparison_passes_what_its_name_says() {
    each_engine(|gpu| {
        let sheets =
            [(0.25, 1.0), (0.5, 2.0), (0.75, 4.0)].map(|(depth, bit)| sheet(depth, [bit; 4]));
        for format in [Format::D16_UNORM, Format::X8_D24_UNORM_PACK32, Format::D32_SFLOAT] {
            let (color, _, pass) = with_depth(gpu, format);
            // An operation's number has a bit each for less, equal and greater.
            for op in 0..8 {
                let mut info = shading("color = value;").blend(ADD).depth(CompareOp::from_raw(op));
                info.depth_stencil.depth_write_enable = vk::FALSE;
                draw(gpu, &info, &pass, sheets.as_flattened());
                assert_eq!(gpu.download::<f32>(color, 0), [op as f32], "{format:?}");
            }
        }
    });
}

#[test]
fn a_discarded_fragment_writes_depth_only_with_early_tests() {
    each_engine(|gpu| {
        for (layout, expected) in [("", 0.5), ("layout(early_fragment_tests) in;", 0.25)] {
            let (_, depth, pass) = with_depth(gpu, Format::D32_SFLOAT);
            let info = with_fragment(&format!(
                "{layout} void main() {{ if (gl_FragCoord.x < 9) discard; }}"
            ));
            draw(gpu, &info.depth(CompareOp::LESS), &pass, &sheet(0.25, [0.0; 4]));
            assert_eq!(gpu.download::<f32>(depth, 0), [expected]);
        }
    });
}

#[test]
fn a_hidden_fragment_still_has_its_side_effects() {
    each_engine(|gpu| {
        let (_, _, pass) = with_depth(gpu, Format::D32_SFLOAT);
        let info = with_fragment(
            "layout(binding = 0) buffer B { uint n; }; void main() { atomicAdd(n, 1); }",
        );
        let (count, vertices) = (gpu.buffer(&[0u32]), gpu.buffer(&sheet(0.75, [0.0; 4])));
        let pipeline = gpu.graphics(&info.depth(CompareOp::LESS), &pass, &[count.storage()]);
        gpu.submit(|commands| {
            commands.vertices(vertices);
            commands.render(&pass, || commands.draw(pipeline, 3, 1));
        });
        assert_eq!(gpu.read::<u32>(count), [1]);
    });
}

#[test]
fn depth_is_biased_then_clamped() {
    each_engine(|gpu| {
        let (_, depth, pass) = with_depth(gpu, Format::D32_SFLOAT);
        let mut info = counting().depth(CompareOp::ALWAYS);
        let biased = info.rasterization.depth_bias_enable(true).depth_bias_constant_factor(1024.0);
        info.rasterization = biased.depth_clamp_enable(true);
        for (z, expected) in [(0.5, 0.5 + 1.0 / 16384.0), (-3.0, 0.0), (3.0, 1.0)] {
            draw(gpu, &info, &pass, &sheet(z, [0.0; 4]));
            assert_eq!(gpu.download::<f32>(depth, 0), [expected]);
        }
    });
}

#[test]
fn stencil_takes_the_operation_of_the_test_that_failed() {
    each_engine(|gpu| {
        let (_, image, pass) = with_depth(gpu, Format::D32_SFLOAT_S8_UINT);
        let state = vk::StencilOpState::default()
            .compare_op(CompareOp::EQUAL)
            .compare_mask(0x0f)
            .write_mask(0x3f);
        let state =
            state.fail_op(vk::StencilOp::INVERT).depth_fail_op(vk::StencilOp::DECREMENT_AND_WRAP);
        for (reference, depth, expected) in [(4, 0.25, 0x3c), (3, 0.75, 2), (0xf3, 0.25, 0x33)] {
            let state = state.pass_op(vk::StencilOp::REPLACE).reference(reference);
            draw(
                gpu,
                &counting().depth(CompareOp::LESS).stencil(state),
                &pass,
                &sheet(depth, [0.0; 4]),
            );
            let stencil = image.level(0).aspect_mask(vk::ImageAspectFlags::STENCIL);
            assert_eq!(gpu.download_layers::<u8>(image, stencil), [expected]);
        }
    });
}

/// The one texel of an RGBA8 image of 40, 80, 120 and 160 after a draw.
fn blended(gpu: &Gpu, info: &GraphicsInfo<'_>, source: [f32; 4]) -> [u8; 4] {
    let image =
        gpu.image_with(ImageInfo::flat(Format::R8G8B8A8_UNORM, [1, 1]), &[40u8, 80, 120, 160]);
    draw(gpu, info, &Pass::new().color(gpu.view(image.whole())), &sheet(0.0, source));
    gpu.download(image, 0)[0]
}

#[test]
fn blending_clamps_its_source_and_obeys_the_write_mask() {
    each_engine(|gpu| {
        let mask = vk::ColorComponentFlags::RGBA & !vk::ColorComponentFlags::B;
        let info = shading("color = value;").blend(harness::ALPHA_BLEND.color_write_mask(mask));
        assert_eq!(blended(gpu, &info, [9.0, -9.0, 1.0, 0.2]), [83, 64, 120, 179]);
    });
}

#[test]
fn the_second_source_is_a_blend_factor() {
    each_engine(|gpu| {
        let fragment = "
            layout(location = 0, index = 0) out vec4 color;
            layout(location = 0, index = 1) out vec4 factor;
            void main() { color = vec4(0); factor = vec4(0.5, 0.25, 0, 1); }";
        let blend = ADD.dst_color_blend_factor(vk::BlendFactor::SRC1_COLOR);
        assert_eq!(blended(gpu, &with_fragment(fragment).blend(blend), [0.0; 4]), [20, 20, 0, 160]);
    });
}

#[test]
fn a_logic_operation_combines_the_bits() {
    each_engine(|gpu| {
        let mut info = shading("color = value;");
        info.color = info.color.logic_op_enable(true).logic_op(vk::LogicOp::AND_REVERSE);
        assert_eq!(blended(gpu, &info, [1.0, 0.0, 0.2, 1.0]), [!40, 0, 51 & !120, !160]);
    });
}

#[test]
fn texels_of_every_size_land_in_their_own_pixels() {
    each_engine(|gpu| {
        fn check<T: bytemuck::Pod + Into<u32>, const N: usize>(
            gpu: &Gpu,
            format: Format,
            extra: &str,
        ) where
            [T; N]: bytemuck::Pod,
        {
            let image = gpu.image(ImageInfo::flat(format, [7, 5]));
            let fragment = format!(
                "layout(location = 0) out uvec4 color;
                 void main() {{ color = uint(gl_FragCoord.y) * 28 + uint(gl_FragCoord.x {extra}) * 4 + uvec4(0, 1, 2, 3); }}"
            );
            let pass = Pass::new().color(gpu.view(image.whole()));
            draw(gpu, &with_fragment(&fragment), &pass, &sheet(0.0, [0.0; 4]));
            for (texel, first) in gpu.download::<[T; N]>(image, 0).into_iter().zip((0..).step_by(4))
            {
                assert_eq!(
                    texel.map(Into::into),
                    std::array::from_fn(|index| first + index as u32),
                    "{format:?}"
                );
            }
        }
        // A derivative puts the lanes in the order of quads.
        for extra in ["", "* dFdx(gl_FragCoord.x)"] {
            check::<u8, 1>(gpu, Format::R8_UINT, extra);
            check::<u8, 2>(gpu, Format::R8G8_UINT, extra);
            check::<u16, 4>(gpu, Format::R16G16B16A16_UINT, extra);
            check::<u32, 4>(gpu, Format::R32G32B32A32_UINT, extra);
        }
    });
}

#[test]
fn a_bias_of_one_keeps_fixed_point_depths_distinct() {
    each_engine(|gpu| {
        let slope = [[-1.0, -1.0, 0.3], [3.0, -1.0, 0.45], [-1.0, 3.0, 0.37]]
            .map(|[x, y, z]| [[x, y, z, 1.0], [0.0; 4]]);
        for format in [Format::D16_UNORM, Format::X8_D24_UNORM_PACK32] {
            let (color, pass) = canvas(gpu, [64, 16], 1);
            let depth = gpu.view(gpu.image(ImageInfo::flat(format, [64, 16])).whole());
            let first = counting().depth(CompareOp::LESS);
            draw(gpu, &first, &pass.clone().depth_stencil(depth, Some((1.0, 0))), &slope);
            let mut second = counting().depth(CompareOp::GREATER);
            second.rasterization =
                second.rasterization.depth_bias_enable(true).depth_bias_constant_factor(1.0);
            draw(gpu, &second, &pass.depth_stencil(depth, None), &slope);
            assert!(gpu.download::<f32>(color, 0).iter().all(|&count| count == 1.0), "{format:?}");
        }
    });
}

#[test]
fn an_advanced_blend_mixes_where_both_colours_cover() {
    Setup::new().extension(ash::ext::blend_operation_advanced::NAME).run(|gpu| {
        let multiply =
            ADD.color_blend_op(vk::BlendOp::MULTIPLY_EXT).alpha_blend_op(vk::BlendOp::MULTIPLY_EXT);
        // An opaque source gives source * (destination + 1 - its alpha), and 255 - 160 is 95.
        let info = shading("color = value;").blend(multiply);
        assert_eq!(blended(gpu, &info, [1.0, 0.2, 0.0, 1.0]), [135, 35, 0, 255]);
    });
}

#[test]
fn a_hard_mix_compares_at_the_attachment_s_precision() {
    Setup::new().extension(ash::ext::blend_operation_advanced::NAME).run(|gpu| {
        let op = vk::BlendOp::HARDMIX_EXT;
        let info = shading("color = value;").blend(ADD.color_blend_op(op).alpha_blend_op(op));
        // The destination's red is a quarter, so the sum is within half a step of 1.
        assert_eq!(blended(gpu, &info, [0.7495, 0.0, 0.0, 1.0]), [231, 0, 0, 255]);
    });
}
