//! The layouts of attachments. They record something only for images in checked mode.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects, ImageLayout as Layout};
use tuff_device::command::Command;
use tuff_device::graphics::RenderPass;
use tuff_device::image::{ImageView, Subresources};

use crate::abi::{Handle, record, slice};

/// Records a check that a command finds subresources in the layout that it names.
unsafe fn record_check(
    commands: vk::CommandBuffer,
    subresources: Option<Subresources>,
    layout: Layout,
    user: &'static str,
) {
    if let Some(subresources) = subresources {
        record(commands, Command::ExpectLayout { subresources, layout, user });
    }
}

/// Records checks of the attachments of a dynamic rendering.
pub unsafe fn record_rendering(commands: vk::CommandBuffer, info: &vk::RenderingInfo<'_>) {
    let lists = [
        (slice(info.p_color_attachments, info.color_attachment_count), Aspects::COLOR),
        (slice(info.p_depth_attachment, 1), Aspects::DEPTH),
        (slice(info.p_stencil_attachment, 1), Aspects::STENCIL),
    ];
    for (attachments, aspect) in lists {
        for attachment in attachments {
            let tracked = |view: vk::ImageView| view.optional()?.tracked(aspect);
            let (view, layout) = (attachment.image_view, attachment.image_layout);
            record_check(commands, tracked(view), layout, "the attachment");
            // Otherwise the resolve view is ignored, and its handle may be wild.
            if view != vk::ImageView::null() && !attachment.resolve_mode.is_empty() {
                let (view, layout) =
                    (attachment.resolve_image_view, attachment.resolve_image_layout);
                record_check(commands, tracked(view), layout, "the resolve attachment");
            }
        }
    }
}

/// Records the start of a render pass's transitions. Its end completes them.
pub unsafe fn record_render_pass(
    commands: vk::CommandBuffer,
    pass: &RenderPass,
    views: &[Arc<ImageView>],
) {
    let layouts = pass.attachments().iter().zip(views).flat_map(|(description, view)| {
        let aspects = [
            (description.aspects & !Aspects::STENCIL, description.layouts),
            (description.aspects & Aspects::STENCIL, description.stencil_layouts),
        ];
        let present = aspects.into_iter().filter(|(aspect, _)| !aspect.is_empty());
        present.filter_map(|(aspect, layouts)| Some((view.tracked(aspect)?, layouts)))
    });
    let layouts: Vec<_> = layouts.collect();
    if !layouts.is_empty() {
        record(commands, Command::EnterLayouts(layouts));
    }
}
