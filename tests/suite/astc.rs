//! ASTC's decode modes, HDR colours and 3D blocks, against the Khronos Data Format Specification.

use ash::vk::{self, Format as F, ImageCreateFlags as Flags};
use harness::{Gpu, ImageInfo, Random, Setup, ViewInfo, each_engine, messages};

const FLOAT16: F = F::R16G16B16A16_SFLOAT;
const UNORM8: F = F::R8G8B8A8_UNORM;
const RGB9E5: F = F::E5B9G9R9_UFLOAT_PACK32;

/// The result of interpolation.
type Color = [u16; 4];

/// A void-extent block.
fn constant(color: Color) -> u128 {
    u128::from(bytemuck::cast::<_, u64>(color)) << 64 | 0xffff_ffff_ffff_fdfc
}

/// What a decode mode makes of a colour.
fn decoded(color: Color, mode: F) -> [f32; 4] {
    let whole = color.map(|it| if it == u16::MAX { 65536 } else { u32::from(it) });
    let truncate = |value: u32, leader: u32, bits: u32| {
        let dropped = (leader | 1).ilog2().saturating_sub(bits - 1);
        (value >> dropped << dropped) as f32 / 65536.0
    };
    let [red, green, blue, _] = whole;
    match mode {
        UNORM8 => color.map(|it| f32::from(it >> 8) / 255.0),
        RGB9E5 => {
            let [r, g, b] = [red, green, blue].map(|it| truncate(it, red | green | blue, 9));
            [r, g, b, 1.0]
        }
        _ => whole.map(|it| truncate(it, it, 11)),
    }
}

/// Evaluates `lookup` on `image` for each `i` below `count`.
fn read(gpu: &Gpu, view: ViewInfo, count: usize, lookup: &str) -> Vec<[f32; 4]> {
    let dimensions = if view.info.view_type == vk::ImageViewType::TYPE_3D { 3 } else { 2 };
    let source = format!(
        "layout(binding = 0) uniform sampler{dimensions}D image;
        layout(binding = 1) buffer Results {{ vec4 results[]; }};
        void main() {{ int i = int(gl_GlobalInvocationID.x); results[i] = {lookup}; }}"
    );
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let results = gpu.zeroed_buffer(16 * count);
    let bindings = [gpu.view(view).sampled(sampler), results.storage()];
    gpu.dispatch(&source, &bindings, [count as u32, 1, 1]);
    gpu.read(results)
}

const FIRST_ROW: &str = "texelFetch(image, ivec2(i, 0), 0)";

#[test]
fn each_mode_truncates_the_same_blocks_in_its_own_way() {
    let mut random = Random::new(1);
    let mut colors = vec![[0; 4], [0xffff, 0xfffe, 1, 0x00ff], [1, 2, 3, 0xffff]];
    let scaled = |index: u32| [(); 4].map(|()| random.below(0x10000) as u16 >> (index % 16));
    colors.extend((0..253).map(scaled));
    let blocks = Vec::from_iter(colors.iter().copied().map(constant));
    each_engine(|gpu| {
        let image = gpu.image_with(ImageInfo::flat(F::ASTC_4X4_UNORM_BLOCK, [1024, 4]), &blocks);
        let named = [FLOAT16, UNORM8, RGB9E5].map(|mode| (image.whole().decode_mode(mode), mode));
        for (view, mode) in named.into_iter().chain([(image.whole(), FLOAT16)]) {
            let texels = read(gpu, view, 256, "texelFetch(image, ivec2(4 * i, 3), 0)");
            for (texel, &color) in texels.into_iter().zip(&colors) {
                assert_eq!(texel, decoded(color, mode), "{color:x?} as {mode:?}");
            }
        }
    });
}

#[test]
fn interpolation_between_endpoints_keeps_more_than_eight_bits() {
    // A 4×4 grid of two-bit weights, of which each row is 0, 21, 43 and 64; and two luminances.
    let (grid, [low, high]) = (0x42, [3_u32, 10]);
    let block = 0xe4e4_e4e4_u128.reverse_bits() | u128::from(high << 25 | low << 17 | grid);
    let colors = [0, 21, 43, 64].map(|weight| {
        let gray = ((257 * low * (64 - weight) + 257 * high * weight + 32) / 64) as u16;
        [gray, gray, gray, 0xffff]
    });
    each_engine(|gpu| {
        let image = gpu.image_with(ImageInfo::flat(F::ASTC_4X4_UNORM_BLOCK, [4, 4]), &[block]);
        for mode in [FLOAT16, UNORM8, RGB9E5] {
            let texels = read(gpu, image.whole().decode_mode(mode), 4, FIRST_ROW);
            assert_eq!(texels, colors.map(|color| decoded(color, mode)), "{mode:?}");
        }
    });
}

#[test]
fn a_filter_mixes_the_slices_of_a_volume_after_they_are_narrowed() {
    each_engine(|gpu| {
        let blocks = [constant([0x00ff; 4]), constant([0xff00; 4])];
        let image =
            gpu.image_with(ImageInfo::volume(F::ASTC_12X12_UNORM_BLOCK, [12, 12, 2]), &blocks);
        let middle = |view| read(gpu, view, 1, "textureLod(image, vec3(0.5), 0)")[0];
        assert_eq!(middle(image.whole().decode_mode(UNORM8)), [0.5; 4]);
        assert_eq!(middle(image.whole()), [65535.0 / 131072.0; 4]);
    });
}

#[test]
fn linear_and_srgb_views_share_an_image_and_srgb_ignores_the_mode() {
    let formats @ [linear, srgb] = [F::ASTC_5X4_UNORM_BLOCK, F::ASTC_5X4_SRGB_BLOCK];
    let color = [0x00ff, 0xff00, 0x00ff, 0xff33];
    each_engine(|gpu| {
        for format in formats {
            let info = ImageInfo::flat(format, [10, 8]).flags(Flags::MUTABLE_FORMAT);
            let image = gpu.image_with(info, &[[0; 4], [0; 4], [0; 4], color].map(constant));
            let corner = |view| read(gpu, view, 1, "texelFetch(image, ivec2(9, 7), 0)")[0];
            assert_eq!(corner(image.whole().format(linear)), decoded(color, FLOAT16));
            assert_eq!(
                corner(image.whole().format(srgb).decode_mode(RGB9E5)),
                [0.0, 1.0, 0.0, 1.0]
            );
        }
    });
}

#[test]
fn a_blit_reads_half_floats_and_illegal_blocks_are_magenta() {
    Setup::new().once(|gpu| {
        let color = [0x00ff, 0x8001, 0xfffe, 0x4080];
        let (hdr, reserved_bit) = (constant(color) | 1 << 9, constant(color) & !(1 << 10));
        let info = ImageInfo::volume(F::ASTC_8X5_UNORM_BLOCK, [1, 1, 4]);
        let source = gpu.image_with(info, &[constant(color), hdr, reserved_bit, 0]);
        let target = gpu.image(ImageInfo::volume(F::R32G32B32A32_SFLOAT, [1, 1, 4]));
        gpu.submit(|commands| commands.blit((source, 0), (target, 0), vk::Filter::NEAREST));
        let magenta = [1.0, 0.0, 1.0, 1.0];
        let expected = [decoded(color, FLOAT16), magenta, magenta, magenta];
        assert_eq!(gpu.download::<[f32; 4]>(target, 0), expected);
    });
}

/// A 4×4 block of one partition with endpoints of eight bits, whose columns have the weights 0, 21,
/// 43 and 64.
fn ramp(endpoint_mode: u128, values: &[u8]) -> u128 {
    let endpoints = values.iter().rfold(0, |bits, &value| bits << 8 | u128::from(value));
    0xe4e4_e4e4_u128.reverse_bits() | endpoints << 17 | endpoint_mode << 13 | 0x42
}

#[test]
fn hdr_endpoints_are_logarithms_unless_the_format_is_ldr() {
    // In 12 bits, 0x780 is 1, each 0x80 doubles, and 0x40 adds 0.4375 of the way to that.
    let cases: [(u128, [[f32; 4]; 2]); 6] = [
        (ramp(2, &[0x70, 0x94]), [[0.5, 0.5, 0.5, 1.0], [11.5, 11.5, 11.5, 1.0]]),
        (ramp(3, &[0xe0, 0x90]), [[16.0, 16.0, 16.0, 1.0], [23.0, 23.0, 23.0, 1.0]]),
        // Bit mode 5: red 0x40, green 0x3c and blue 0x44, less a scale of 4, all times 32.
        (ramp(7, &[0xc0, 0xbc, 0xc4, 0x84]), [[1.0, 0.5, 2.0, 1.0], [2.0, 1.0, 4.0, 1.0]]),
        // Bit mode 0, with green as the major component: a 0x110, b 16 and 32, c 16, d -16 and 0.
        (
            ramp(11, &[0x10, 0x50, 0x10, 0x20, 0xf0, 0x00]),
            [[2.0, 2.0, 0.5, 1.0], [2.0, 4.0, 1.0, 1.0]],
        ),
        (
            ramp(14, &[0x78, 0x80, 0x88, 0xff, 0xbc, 0xb8, 0, 0xff]),
            [[1.0, 4.0, 1.0, 0.0], [2.0, 65504.0, 0.5, 1.0]],
        ),
        (
            ramp(15, &[0x78, 0x78, 0x78, 0x78, 0xbc, 0xbc, 0x00, 0x48]),
            [[1.0, 1.0, 1.0, 2.0], [1.0, 1.0, 1.0, 4.0]],
        ),
    ];
    let (blocks, ends) = (cases.map(|case| case.0), cases.map(|case| case.1));
    each_engine(|gpu| {
        let texels = |format| {
            let image = gpu.image_with(ImageInfo::flat(format, [24, 4]), &blocks);
            read(gpu, image.whole(), 12, "texelFetch(image, ivec2(i / 2 * 4 + i % 2 * 3, 0), 0)")
        };
        assert_eq!(texels(F::ASTC_4X4_SFLOAT_BLOCK), ends.as_flattened());
        assert_eq!(texels(F::ASTC_4X4_UNORM_BLOCK), [[1.0, 0.0, 1.0, 1.0]; 12]);
    });
}

#[test]
fn an_hdr_block_of_one_colour_holds_half_floats() {
    Setup::new().once(|gpu| {
        let block = constant([0x6401, 0xbc00, 0x4500, 0x3800]) | 1 << 9;
        let image = gpu.image_with(ImageInfo::flat(F::ASTC_6X5_SFLOAT_BLOCK, [6, 5]), &[block]);
        assert_eq!(read(gpu, image.whole(), 1, FIRST_ROW), [[1025.0, -1.0, 5.0, 0.5]]);
        assert_eq!(
            read(gpu, image.whole().decode_mode(RGB9E5), 1, FIRST_ROW),
            [[1024.0, 0.0, 4.0, 1.0]]
        );
    });
}

const ASTC_3X3X3_UNORM: F = F::from_raw(1_000_288_000);

/// The validation layer that the tests install is older than the extension.
fn with_3d_blocks() -> Setup {
    Setup::new().unvalidated().extension(c"VK_EXT_texture_compression_astc_3d")
}

#[test]
fn the_weights_of_a_3d_block_are_interpolated_on_a_simplex() {
    // A 2×2×2 grid of three-bit weights, of which only the last is 64; from black to white.
    let block = (7_u128 << 21).reverse_bits() | 0xff << 25 | 0x13;
    with_3d_blocks().run(|gpu| {
        let image = gpu.image_with(ImageInfo::volume(ASTC_3X3X3_UNORM, [3; 3]), &[block]);
        let texels =
            read(gpu, image.whole(), 27, "texelFetch(image, ivec3(i % 3, i / 3 % 3, i / 9), 0)");
        // The far corner's share is the least of the three fractions, and not their product.
        let least = |i: u32| (i % 3).min(i / 3 % 3).min(i / 9) as f32 / 2.0;
        assert_eq!(texels, Vec::from_iter((0..27).map(|i| [least(i), least(i), least(i), 1.0])));
    });
}

#[test]
fn views_and_blits_of_3d_blocks_count_slices_of_texels() {
    let blocks = [0x1000, 0x2000, 0x3000, 0x4000, 0x5000, 0x6000].map(|it| constant([it; 4]));
    let column = [2, 2, 2, 4, 4, 4, 6].map(|it| [it as f32 / 16.0; 4]);
    with_3d_blocks().run(|gpu| {
        // An image that may be aliased has no decoded copy.
        for flags in [Flags::empty(), Flags::ALIAS] {
            let info = ImageInfo::volume(ASTC_3X3X3_UNORM, [4, 2, 7]);
            let image =
                gpu.image_with(info.flags(flags | Flags::TYPE_2D_VIEW_COMPATIBLE_EXT), &blocks);
            assert_eq!(read(gpu, image.whole(), 7, "texelFetch(image, ivec3(3, 1, i), 0)"), column);
            assert_eq!(
                read(gpu, image.whole(), 1, "textureLod(image, vec3(1, 1, 3.0 / 7), 0)"),
                [[3.0 / 16.0; 4]]
            );
            for slice in [2, 3, 6] {
                assert_eq!(
                    read(gpu, image.whole().layer(slice), 4, FIRST_ROW)[3],
                    column[slice as usize]
                );
            }
            let target = gpu.image(ImageInfo::volume(F::R32G32B32A32_SFLOAT, [4, 2, 7]));
            gpu.submit(|commands| commands.blit((image, 0), (target, 0), vk::Filter::NEAREST));
            let texels = gpu.download::<[f32; 4]>(target, 0);
            assert!(texels.into_iter().skip(7).step_by(8).eq(column));
        }
    });
}

#[test]
fn a_format_that_is_no_decode_mode_is_refused() {
    Setup::new().unvalidated().once(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::ASTC_4X4_UNORM_BLOCK, [4, 4]));
        let (view, lines) = messages(|| gpu.try_view(image.whole().decode_mode(F::R8_UNORM)));
        assert_eq!(view.err(), Some(vk::Result::ERROR_VALIDATION_FAILED_EXT));
        assert!(lines[0].contains("R8_UNORM is no decode mode"), "{lines:?}");
    });
}
