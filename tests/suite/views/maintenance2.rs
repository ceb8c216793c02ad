//! maintenance2 in drawing: input attachment aspects, point clipping, the tessellation domain
//! origin and the mixed depth/stencil layouts.

use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as Layout, ShaderStageFlags as Stage};
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, Image, ImageInfo, Pass, each_engine};

use super::{GENERAL, R32_UINT, nearest};

const DEPTH_STENCIL: vk::Format = vk::Format::D32_SFLOAT_S8_UINT;
const ONE: &str = "layout(location = 0) out uint color; void main() { color = 1; }";

/// A 4×4 image and a pass that clears it to 0.
fn target(gpu: &Gpu) -> (Image, Pass) {
    let image = gpu.image(ImageInfo::flat(R32_UINT, [4, 4]));
    (image, Pass::new().cleared(gpu.view(image.whole()), [0u32; 4]))
}

/// A 4×4 image of depth 0.25 and stencil 42.
fn depth_stencil(gpu: &Gpu) -> Image {
    let image = gpu.image(ImageInfo::flat(DEPTH_STENCIL, [4, 4]));
    let pass = Pass::new().depth_stencil(gpu.view(image.whole()), Some((0.25, 42)));
    gpu.submit(|commands| commands.render(&pass, || ()));
    image
}

/// What a subpass reads from one aspect of a depth/stencil input attachment: 100 times the depth,
/// or the stencil value. `named` goes into `VkRenderPassInputAttachmentAspectCreateInfo`.
pub fn read_input(gpu: &Gpu, aspect: Aspect, named: Option<Aspect>, layout: Layout) -> Vec<u32> {
    let (source, (image, pass)) = (depth_stencil(gpu), target(gpu));
    let attachments = [DEPTH_STENCIL, R32_UINT].map(|format| {
        let description = vk::AttachmentDescription::default().format(format);
        description
            .samples(vk::SampleCountFlags::TYPE_1)
            .initial_layout(GENERAL)
            .final_layout(GENERAL)
    });
    let inputs = [vk::AttachmentReference { attachment: 0, layout }];
    let colors = [vk::AttachmentReference { attachment: 1, layout: GENERAL }];
    let subpasses =
        [vk::SubpassDescription::default().input_attachments(&inputs).color_attachments(&colors)];
    let references =
        [vk::InputAttachmentAspectReference::default().aspect_mask(named.unwrap_or_default())];
    let mut aspects =
        vk::RenderPassInputAttachmentAspectCreateInfo::default().aspect_references(&references);
    let mut info =
        vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    if named.is_some() {
        info = info.push_next(&mut aspects);
    }
    let views = [source, image].map(|image| gpu.view(image.whole()).handle);
    let begin = gpu.render_pass(&info, &views, [4, 4, 1]);

    let (kind, factor) = if aspect == Aspect::DEPTH { ("", 100) } else { ("u", 1) };
    let fragment = format!(
        "layout(input_attachment_index = 0, binding = 0) uniform {kind}subpassInput source;
        layout(location = 0) out uint color;
        void main() {{ color = uint({factor} * subpassLoad(source).x); }}"
    );
    let subpass = Some((begin.render_pass, 0));
    let info = GraphicsInfo { subpass, ..GraphicsInfo::new(FULL_SCREEN, &fragment) };
    let input = gpu.view(source.whole().aspects(aspect)).input().in_layout(layout);
    let pipeline = gpu.graphics(&info, &pass, &[input]);
    gpu.submit(|commands| commands.render_pass(&begin, || commands.draw(pipeline, 3, 1)));
    gpu.download(image, 0)
}

#[test]
fn an_input_attachment_reads_the_aspect_that_is_named() {
    each_engine(|gpu| {
        assert_eq!(read_input(gpu, Aspect::DEPTH, Some(Aspect::DEPTH), GENERAL), [25; 16])
    });
}

#[test]
fn an_unlisted_input_attachment_allows_every_aspect() {
    each_engine(|gpu| {
        assert_eq!(read_input(gpu, Aspect::DEPTH, None, GENERAL), [25; 16]);
        assert_eq!(read_input(gpu, Aspect::STENCIL, None, GENERAL), [42; 16]);
    });
}

#[test]
fn the_read_only_aspect_of_a_mixed_layout_is_an_input_attachment() {
    each_engine(|gpu| {
        let read = |aspect, layout| read_input(gpu, aspect, Some(aspect), layout);
        assert_eq!(
            read(Aspect::DEPTH, Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL),
            [25; 16]
        );
        assert_eq!(
            read(Aspect::STENCIL, Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL),
            [42; 16]
        );
    });
}

/// Draws in a mixed layout while sampling its read-only aspect. Returns the attachment.
fn sample_while_drawing(
    gpu: &Gpu,
    info: &GraphicsInfo<'_>,
    aspect: Aspect,
    layout: Layout,
    expected: u32,
) -> Image {
    let (attachment, (image, pass)) = (depth_stencil(gpu), target(gpu));
    let mut pass = pass.depth_stencil(gpu.view(attachment.whole()), None);
    (pass.depth.image_layout, pass.stencil.image_layout) = (layout, layout);
    let sampled = gpu.view(attachment.whole().aspects(aspect)).sampled(nearest(gpu));
    let pipeline = gpu.graphics(info, &pass, &[sampled.in_layout(layout)]);
    gpu.submit(|commands| {
        commands.transition(attachment, GENERAL, layout);
        commands.render(&pass, || commands.draw(pipeline, 3, 1));
        commands.transition(attachment, layout, GENERAL);
    });
    assert_eq!(gpu.download::<u32>(image, 0), [expected; 16]);
    attachment
}

#[test]
fn depth_is_sampled_while_stencil_is_written() {
    each_engine(|gpu| {
        let fragment = "
            layout(binding = 0) uniform sampler2D depth;
            layout(location = 0) out uint color;
            void main() { color = uint(100 * texelFetch(depth, ivec2(gl_FragCoord), 0).x); }";
        let increment = vk::StencilOpState::default()
            .compare_op(vk::CompareOp::ALWAYS)
            .pass_op(vk::StencilOp::INCREMENT_AND_CLAMP)
            .write_mask(0xff);
        let info = GraphicsInfo::new(FULL_SCREEN, fragment).stencil(increment);
        let layout = Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL;
        let image = sample_while_drawing(gpu, &info, Aspect::DEPTH, layout, 25);
        assert_eq!(
            gpu.download_layers::<u8>(image, image.level(0).aspect_mask(Aspect::STENCIL)),
            [43; 16]
        );
    });
}

#[test]
fn stencil_is_sampled_while_depth_is_written() {
    each_engine(|gpu| {
        let fragment = "
            layout(binding = 0) uniform usampler2D stencil;
            layout(location = 0) out uint color;
            void main() { color = texelFetch(stencil, ivec2(gl_FragCoord), 0).x; }";
        let info = GraphicsInfo::new(FULL_SCREEN, fragment).depth(vk::CompareOp::LESS);
        let layout = Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL;
        let image = sample_while_drawing(gpu, &info, Aspect::STENCIL, layout, 42);
        assert_eq!(
            gpu.download_layers::<f32>(image, image.level(0).aspect_mask(Aspect::DEPTH)),
            [0.0; 16]
        );
    });
}

#[test]
fn the_point_clipping_property_describes_the_rasterizer() {
    each_engine(|gpu| {
        let mut clipping = vk::PhysicalDevicePointClippingProperties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut clipping);
        unsafe { gpu.instance.get_physical_device_properties2(gpu.physical, &mut properties) };
        // The vertex is one pixel right of the viewport, so the point would cover the last column.
        let vertex = "void main() { gl_Position = vec4(1.5, 0, 0, 1); gl_PointSize = 4; }";
        let (image, pass) = target(gpu);
        gpu.draw(
            &GraphicsInfo::new(vertex, ONE).topology(vk::PrimitiveTopology::POINT_LIST),
            &pass,
            &[],
            1,
        );
        let kept =
            clipping.point_clipping_behavior == vk::PointClippingBehavior::USER_CLIP_PLANES_ONLY;
        assert_eq!(gpu.download::<u32>(image, 0), [0, 0, 0, u32::from(kept)].repeat(4));
    });
}

/// Whether a tessellated quad with `ccw` order, whose v axis points down the picture, faces front.
fn faces_front(gpu: &Gpu, origin: Option<vk::TessellationDomainOrigin>) -> bool {
    let control = "
        layout(vertices = 1) out;
        void main() { gl_TessLevelOuter = float[](2, 2, 2, 2); gl_TessLevelInner = float[](2, 2); }";
    let evaluation = "
        layout(quads, ccw) in;
        void main() { gl_Position = vec4(2 * gl_TessCoord.xy - 1, 0, 1); }";
    let fragment =
        "layout(location = 0) out uint color; void main() { color = gl_FrontFacing ? 1 : 2; }";
    let mut state = vk::PipelineTessellationDomainOriginStateCreateInfo::default()
        .domain_origin(origin.unwrap_or_default());
    let mut info = GraphicsInfo::new("void main() {}", fragment)
        .stage(Stage::TESSELLATION_CONTROL, control)
        .stage(Stage::TESSELLATION_EVALUATION, evaluation)
        .patches(1);
    if origin.is_some() {
        info.tessellation = info.tessellation.push_next(&mut state);
    }
    let (image, pass) = target(gpu);
    gpu.draw(&info, &pass, &[], 1);
    let pixels = gpu.download::<u32>(image, 0);
    assert!(pixels == [1; 16] || pixels == [2; 16], "{pixels:?}");
    pixels[0] == 1
}

#[test]
fn a_lower_left_domain_origin_reverses_the_winding() {
    each_engine(|gpu| {
        assert!(faces_front(gpu, None));
        assert!(faces_front(gpu, Some(vk::TessellationDomainOrigin::UPPER_LEFT)));
        assert!(!faces_front(gpu, Some(vk::TessellationDomainOrigin::LOWER_LEFT)));
    });
}
