//! Fragment shading rates.

use ash::khr::fragment_shading_rate;
use ash::vk::{self, FragmentShadingRateCombinerOpKHR as Combiner};
use harness::{Gpu, GraphicsInfo, ImageInfo, each_engine};

use super::canvas;

/// The rates, as shaders and attachments encode them.
const WIDE: u8 = 4;
const TALL: u8 = 1;

/// The first row of pixels, where each fragment writes `value` and the triangle has a rate.
fn first_row(
    gpu: &Gpu,
    ([width, height], primitive): ([u32; 2], u8),
    combiners: [Combiner; 2],
    attachment: Option<[u8; 2]>,
    value: &str,
) -> Vec<f32> {
    let vertex = format!(
        "#extension GL_EXT_fragment_shading_rate : require
        void main() {{
            gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1);
            gl_PrimitiveShadingRateEXT = {primitive};
        }}"
    );
    let fragment = format!(
        "#extension GL_EXT_fragment_shading_rate : require
        layout(location = 0) out float color;
        void main() {{ color = {value}; }}"
    );
    let (image, mut pass) = canvas(gpu, [16, 8], 1);
    pass.shading_rates = attachment.map(|rates| {
        use vk::ImageUsageFlags as Usage;
        let usage = Usage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR | Usage::TRANSFER_DST;
        let rates =
            gpu.image_with(ImageInfo::flat(vk::Format::R8_UINT, [2, 1]).usage(usage), &rates);
        (gpu.view(rates.whole()), 8)
    });

    let mut info = GraphicsInfo::new(&vertex, &fragment);
    info.dynamic.push(vk::DynamicState::FRAGMENT_SHADING_RATE_KHR);
    let pipeline = gpu.graphics(&info, &pass, &[]);
    let calls = fragment_shading_rate::Device::new(&gpu.instance, &gpu.device);
    let set_rate = calls.fp().cmd_set_fragment_shading_rate_khr;
    gpu.submit(|commands| {
        unsafe { set_rate(commands.handle, &vk::Extent2D { width, height }, &combiners) };
        commands.render(&pass, || commands.draw(pipeline, 3, 1));
    });
    gpu.download(image, 0)[..16].to_vec()
}

#[test]
fn a_coarse_fragment_is_shaded_at_its_centre() {
    each_engine(|gpu| {
        let row = |value| first_row(gpu, ([2, 2], 0), [Combiner::KEEP; 2], None, value);
        assert_eq!(row("gl_FragCoord.x")[..6], [1.0, 1.0, 3.0, 3.0, 5.0, 5.0]);
        assert_eq!(row("gl_FragCoord.y"), [1.0; 16]);
        assert_eq!(row("dFdx(gl_FragCoord.x) + 10 * dFdy(gl_FragCoord.y)"), [22.0; 16]);
        assert_eq!(row("gl_SampleMaskIn[0]"), [15.0; 16]);
    });
}

#[test]
fn the_three_rates_are_combined_in_turn() {
    use Combiner as C;
    let cases = [
        ([2, 1], TALL, [C::KEEP, C::KEEP], [WIDE, WIDE]),
        ([2, 1], TALL, [C::REPLACE, C::KEEP], [TALL, TALL]),
        ([2, 1], TALL, [C::MAX, C::KEEP], [WIDE | TALL; 2]),
        ([2, 2], WIDE, [C::MIN, C::MAX], [WIDE, WIDE | TALL]),
        ([1, 1], WIDE, [C::KEEP, C::REPLACE], [0, TALL]),
        ([1, 2], WIDE, [C::MUL, C::MUL], [WIDE | TALL; 2]),
    ];
    each_engine(|gpu| {
        for (size, primitive, combiners, expected) in cases {
            let row =
                first_row(gpu, (size, primitive), combiners, Some([0, TALL]), "gl_ShadingRateEXT");
            assert_eq!(row, expected.map(|rate| [f32::from(rate); 8]).concat(), "{combiners:?}");
        }
    });
}
