//! Subpasses, multiview, and suspended renderings.

use ash::vk::{self, AttachmentLoadOp as LoadOp, ImageLayout};
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, Image, ImageInfo, Pass, each_engine};

const FORMAT: vk::Format = vk::Format::R32_UINT;

/// An image of one texel in each layer, all of them 1.
fn ones(gpu: &Gpu, layers: u32) -> Image {
    gpu.image_with(ImageInfo::flat(FORMAT, [1, 1]).layers(layers), &vec![1u32; layers as usize])
}

fn attachment(load_op: LoadOp) -> vk::AttachmentDescription {
    let description = vk::AttachmentDescription::default().format(FORMAT).load_op(load_op);
    let description = description.samples(vk::SampleCountFlags::TYPE_1);
    description.initial_layout(ImageLayout::GENERAL).final_layout(ImageLayout::GENERAL)
}

fn reference(attachment: u32) -> [vk::AttachmentReference; 1] {
    [vk::AttachmentReference { attachment, layout: ImageLayout::GENERAL }]
}

fn clear_value(value: u32) -> vk::ClearValue {
    vk::ClearValue { color: vk::ClearColorValue { uint32: [value; 4] } }
}

fn writing(declarations: &str, value: &str) -> GraphicsInfo<'static> {
    let fragment = format!(
        "{declarations}
         layout(location = 0) out uint color;
         void main() {{ color = {value}; }}"
    );
    GraphicsInfo::new(FULL_SCREEN, &fragment)
}

#[test]
fn a_later_subpass_reads_what_is_never_stored_and_an_unused_attachment_is_not_cleared() {
    each_engine(|gpu| {
        let images = [(); 3].map(|()| ones(gpu, 1));
        let views = images.map(|image| gpu.view(image.whole()));
        let transient = attachment(LoadOp::CLEAR).store_op(vk::AttachmentStoreOp::DONT_CARE);
        let attachments = [transient, attachment(LoadOp::DONT_CARE), attachment(LoadOp::CLEAR)];
        let (first, second, subpass) =
            (reference(0), reference(1), vk::SubpassDescription::default());
        let subpasses = [
            subpass.color_attachments(&first),
            subpass.input_attachments(&first).color_attachments(&second),
        ];
        let dependencies = [vk::SubpassDependency::default()
            .dst_subpass(1)
            .src_stage_mask(vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT)
            .src_access_mask(vk::AccessFlags::COLOR_ATTACHMENT_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags::FRAGMENT_SHADER)
            .dst_access_mask(vk::AccessFlags::INPUT_ATTACHMENT_READ)];
        let info =
            vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
        let begin = gpu.render_pass(
            &info.dependencies(&dependencies),
            &views.map(|view| view.handle),
            [1; 3],
        );
        let input =
            "layout(binding = 0, input_attachment_index = 0) uniform usubpassInput earlier;";
        let mut info = writing(input, "subpassLoad(earlier).x + 1");
        info.subpass = Some((begin.render_pass, 1));
        let pipeline = gpu.graphics(&info, &Pass::new().color(views[1]), &[views[0].input()]);
        gpu.submit(|commands| {
            commands.render_pass(&begin.clear_values(&[clear_value(40); 3]), || {
                unsafe {
                    gpu.device.cmd_next_subpass(commands.handle, vk::SubpassContents::INLINE)
                };
                commands.draw(pipeline, 3, 1);
            });
        });
        assert_eq!([1, 2].map(|index| gpu.download::<u32>(images[index], 0)[0]), [41, 1]);
    });
}

#[test]
fn each_view_is_cleared_by_the_first_subpass_that_draws_it() {
    each_engine(|gpu| {
        let image = ones(gpu, 4);
        let (view, attachments, color) =
            (gpu.view(image.whole()), [attachment(LoadOp::CLEAR)], reference(0));
        let subpasses = [vk::SubpassDescription::default().color_attachments(&color); 2];
        let mut masks = vk::RenderPassMultiviewCreateInfo::default().view_masks(&[0b0011, 0b1010]);
        let info =
            vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
        let begin = gpu.render_pass(&info.push_next(&mut masks), &[view.handle], [1; 3]);
        let mut info = writing("#extension GL_EXT_multiview : enable", "10 + gl_ViewIndex");
        info.subpass = Some((begin.render_pass, 0));
        let pipeline = gpu.graphics(&info, &Pass::new().color(view), &[]);
        gpu.submit(|commands| {
            commands.render_pass(&begin.clear_values(&[clear_value(7)]), || {
                commands.draw(pipeline, 3, 1);
                unsafe {
                    gpu.device.cmd_next_subpass(commands.handle, vk::SubpassContents::INLINE)
                };
            });
        });
        assert_eq!(gpu.download::<u32>(image, 0), [10, 11, 1, 7]);
    });
}

#[test]
fn a_resumed_rendering_does_not_clear_again() {
    each_engine(|gpu| {
        let image = ones(gpu, 1);
        let pass = Pass::new().cleared(gpu.view(image.whole()), [7u32; 4]);
        let pipeline = gpu.graphics(&writing("", "5"), &pass, &[]);
        let info = vk::RenderingInfo::default().render_area(pass.area).layer_count(1);
        let info = info.color_attachments(&pass.colors);
        gpu.submit(|commands| unsafe {
            gpu.device
                .cmd_begin_rendering(commands.handle, &info.flags(vk::RenderingFlags::SUSPENDING));
            commands.viewport(pass.area);
            commands.draw(pipeline, 3, 1);
            gpu.device.cmd_end_rendering(commands.handle);
            gpu.device
                .cmd_begin_rendering(commands.handle, &info.flags(vk::RenderingFlags::RESUMING));
            gpu.device.cmd_end_rendering(commands.handle);
        });
        assert_eq!(gpu.download::<u32>(image, 0), [5]);
    });
}

#[test]
fn implicit_samples_start_as_the_attachment_and_are_resolved_into_it() {
    let fragment = "
        layout(location = 0) out float color;
        void main() { color = 8; gl_SampleMask[0] = 1; }";
    each_engine(|gpu| {
        let info = ImageInfo::flat(vk::Format::R32_SFLOAT, [2, 1]);
        let flags = vk::ImageCreateFlags::MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXT;
        let image = gpu.image_with(
            info.flags(flags).usage(vk::ImageUsageFlags::COLOR_ATTACHMENT),
            &[0.0f32, 4.0],
        );
        let pass = Pass::new().color(gpu.view(image.whole()));
        let four_samples = Pass::new().color(gpu.view(gpu.image(info.samples(4)).whole()));
        let pipeline = gpu.graphics(&GraphicsInfo::new(FULL_SCREEN, fragment), &four_samples, &[]);
        let mut implicit = vk::MultisampledRenderToSingleSampledInfoEXT::default()
            .multisampled_render_to_single_sampled_enable(true)
            .rasterization_samples(vk::SampleCountFlags::TYPE_4);
        let colors = [pass.colors[0].resolve_mode(vk::ResolveModeFlags::AVERAGE)];
        let info = vk::RenderingInfo::default().render_area(pass.area).layer_count(1);
        let info = info.color_attachments(&colors).push_next(&mut implicit);
        gpu.submit(|commands| unsafe {
            gpu.device.cmd_begin_rendering(commands.handle, &info);
            commands.viewport(pass.area);
            commands.draw(pipeline, 3, 1);
            gpu.device.cmd_end_rendering(commands.handle);
        });
        assert_eq!(gpu.download::<f32>(image, 0), [2.0, 5.0]);
    });
}
