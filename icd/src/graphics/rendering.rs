//! The commands that begin, divide and end render pass instances.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_device::command::Command;
use tuff_device::graphics::{
    RenderPassBegin, RenderPassInstance, RenderingAttachment, RenderingInfo,
};

use crate::abi::{Chain, Handle, entry_points, record, slice};
use crate::image::layouts;

entry_points!(
    #[from(V1_3, KHR_dynamic_rendering)]
    unsafe fn vkCmdBeginRendering(commands: vk::CommandBuffer, info: &vk::RenderingInfo<'_>) {
        let convert = |from: Option<_>, aspect| attachment(from?, aspect, info.flags);
        let colors = slice(info.p_color_attachments, info.color_attachment_count);
        let rates = info.find::<vk::RenderingFragmentShadingRateAttachmentInfoKHR<'_>>();
        let mut rendering = RenderingInfo {
            area: info.render_area,
            layers: info.layer_count,
            view_mask: info.view_mask,
            implicit_samples: implicit_samples(info),
            colors: colors.iter().map(|color| convert(Some(color), Aspects::COLOR)).collect(),
            depth: convert(info.p_depth_attachment.as_ref(), Aspects::DEPTH),
            stencil: convert(info.p_stencil_attachment.as_ref(), Aspects::STENCIL),
            shading_rates: rates.and_then(|it| {
                Some((it.image_view.optional()?.clone(), it.shading_rate_attachment_texel_size))
            }),
        };
        layouts::record_rendering(commands, info);
        let resolves = rendering.split_custom_resolves();
        let subpasses = vec![vec![rendering], vec![resolves]];
        let resumes = info.flags.contains(vk::RenderingFlags::RESUMING);
        let instance = RenderPassInstance { subpasses, dependencies: Vec::new(), resumes };
        record(commands, Command::BeginRenderPass(Arc::new(instance)));
    }

    #[from(EXT_custom_resolve)]
    unsafe fn vkCmdBeginCustomResolveEXT(commands: vk::CommandBuffer, _info: *const c_void) {
        record(commands, Command::BeginCustomResolve);
    }

    #[from(V1_3, KHR_dynamic_rendering)]
    unsafe fn vkCmdEndRendering(commands: vk::CommandBuffer) {
        record(commands, Command::EndRenderPass);
    }

    #[from(KHR_maintenance10)]
    unsafe fn vkCmdEndRendering2KHR(commands: vk::CommandBuffer, _info: *const c_void) {
        vkCmdEndRendering(commands);
    }

    unsafe fn vkCmdBeginRenderPass(
        commands: vk::CommandBuffer,
        info: &vk::RenderPassBeginInfo<'_>,
        _contents: vk::SubpassContents,
    ) {
        let framebuffer = info.framebuffer.object();
        let imageless = info.find::<vk::RenderPassAttachmentBeginInfo<'_>>();
        let given = imageless.map(|info| slice(info.p_attachments, info.attachment_count));
        let given: Vec<_> = given.into_iter().flatten().map(|view| view.shared()).collect();
        let views = if given.is_empty() { &framebuffer.attachments } else { &given };
        layouts::record_render_pass(commands, info.render_pass.object(), views);
        let instance = info.render_pass.object().instance(&RenderPassBegin {
            views,
            clear_values: slice(info.p_clear_values.cast(), info.clear_value_count),
            area: info.render_area,
            layers: framebuffer.layers,
        });
        record(
            commands,
            instance.map(Arc::new).map_or_else(Command::Invalid, Command::BeginRenderPass),
        );
    }

    unsafe fn vkCmdNextSubpass(commands: vk::CommandBuffer, _contents: vk::SubpassContents) {
        record(commands, Command::NextSubpass);
    }

    unsafe fn vkCmdEndRenderPass(commands: vk::CommandBuffer) {
        vkCmdEndRendering(commands);
    }

    #[from(V1_2, KHR_create_renderpass2)]
    unsafe fn vkCmdBeginRenderPass2(
        commands: vk::CommandBuffer,
        info: &vk::RenderPassBeginInfo<'_>,
        begin: &vk::SubpassBeginInfo<'_>,
    ) {
        vkCmdBeginRenderPass(commands, info, begin.contents);
    }

    #[from(V1_2, KHR_create_renderpass2)]
    unsafe fn vkCmdNextSubpass2(
        commands: vk::CommandBuffer,
        begin: &vk::SubpassBeginInfo<'_>,
        _end: &vk::SubpassEndInfo<'_>,
    ) {
        vkCmdNextSubpass(commands, begin.contents);
    }

    #[from(V1_2, KHR_create_renderpass2)]
    unsafe fn vkCmdEndRenderPass2(commands: vk::CommandBuffer, _end: &vk::SubpassEndInfo<'_>) {
        vkCmdEndRendering(commands);
    }

    #[from(V1_4, KHR_dynamic_rendering_local_read)]
    unsafe fn vkCmdSetRenderingAttachmentLocations(
        commands: vk::CommandBuffer,
        info: &vk::RenderingAttachmentLocationInfoKHR<'_>,
    ) {
        let locations = slice(info.p_color_attachment_locations, info.color_attachment_count);
        record(commands, Command::SetAttachmentLocations(locations.to_vec()));
    }

    /// Shaders read input attachments through their descriptors, so the indices do not matter.
    #[from(V1_4, KHR_dynamic_rendering_local_read)]
    unsafe fn vkCmdSetRenderingInputAttachmentIndices(
        _commands: vk::CommandBuffer,
        _info: &vk::RenderingInputAttachmentIndexInfoKHR<'_>,
    ) {
    }

    unsafe fn vkCmdClearAttachments(
        commands: vk::CommandBuffer,
        attachment_count: u32,
        attachments: *const vk::ClearAttachment,
        rect_count: u32,
        rects: *const vk::ClearRect,
    ) {
        let rects: Arc<[_]> = slice(rects, rect_count).into();
        for clear in slice(attachments, attachment_count) {
            let vk::ClearAttachment { aspect_mask: aspects, color_attachment, .. } = *clear;
            let (value, regions) = (clear.clear_value.color.uint32, Arc::clone(&rects));
            record(
                commands,
                Command::ClearAttachment { aspects, color_attachment, value, regions },
            );
        }
    }
);

/// The samples that a subpass or a rendering gives its single-sampled attachments, if more.
pub unsafe fn implicit_samples(info: &impl Chain) -> Option<u32> {
    let info = info.find::<vk::MultisampledRenderToSingleSampledInfoEXT<'_>>()?;
    let is_enabled = info.multisampled_render_to_single_sampled_enable != 0;
    is_enabled.then_some(info.rasterization_samples.as_raw())
}

/// A suspended render pass instance is one rendering that keeps its contents for the next.
unsafe fn attachment(
    info: &vk::RenderingAttachmentInfo<'_>,
    aspect: Aspects,
    flags: vk::RenderingFlags,
) -> Option<RenderingAttachment> {
    let resumes = flags.contains(vk::RenderingFlags::RESUMING);
    let suspends = flags.contains(vk::RenderingFlags::SUSPENDING);
    let load = if resumes { vk::AttachmentLoadOp::LOAD } else { info.load_op };
    let store = if suspends { vk::AttachmentStoreOp::STORE } else { info.store_op };
    let (view, clear_value) = (info.image_view.optional()?, info.clear_value.color.uint32);
    let mut attachment = RenderingAttachment::new(view.clone(), aspect, (load, store), clear_value);
    attachment.resolve_mode = info.resolve_mode;
    if !suspends && !info.resolve_mode.is_empty() {
        attachment.resolve_view = info.resolve_image_view.optional().cloned();
    }
    Some(attachment)
}
