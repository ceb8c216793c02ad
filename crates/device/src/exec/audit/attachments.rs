//! The dependencies of a render pass instance, and the texels of its attachments.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_check::{Checker, Edge, Footprint, Scope};

use super::Audit;
use super::transfers::texel_box;
use crate::command::{Access, Resource, attachment_accesses};
use crate::graphics::{RenderPassInstance, RenderingAttachment, RenderingInfo};

/// The dependency that a render pass has on what follows, unless it states one.
const IMPLICIT_END: [Scope; 2] = [
    Scope::new(
        Stage::ALL_COMMANDS,
        Type::from_raw(
            Type::COLOR_ATTACHMENT_WRITE.as_raw() | Type::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw(),
        ),
    ),
    Scope::new(Stage::NONE, Type::NONE),
];

impl Audit {
    /// All subpasses count as starting and ending together.
    pub(super) fn begin_pass(&mut self, checker: &Checker, instance: &Arc<RenderPassInstance>) {
        self.add_subpass_dependencies(instance, |[first, _]| first == vk::SUBPASS_EXTERNAL);
        self.pass = Some(Arc::clone(instance));
        self.passes += 1;
        for rendering in instance.subpasses.iter().flatten() {
            for attachment in rendering.attachments() {
                let accesses = attachment_accesses(attachment).into_iter();
                // One by one, since a texel's first access shields the later ones.
                for access in accesses.filter(|access| is_sure(attachment, access)) {
                    self.footprints = footprints(rendering, access);
                    self.judge(checker, "a render pass");
                }
            }
        }
    }

    pub(super) fn end_pass(&mut self) {
        let Some(instance) = self.pass.take() else { return };
        // In the order of their first subpasses, so that they can form chains.
        for subpass in 0..instance.subpasses.len() as u32 {
            self.add_subpass_dependencies(&instance, |[first, _]| first == subpass);
        }
        self.hazards.add_barriers(vec![Edge::global(IMPLICIT_END)]);
    }

    fn add_subpass_dependencies(
        &mut self,
        instance: &RenderPassInstance,
        is_chosen: impl Fn([u32; 2]) -> bool,
    ) {
        let chosen = instance.dependencies.iter().filter(|it| is_chosen(it.subpasses));
        self.hazards.add_barriers(chosen.map(|it| Edge::global(it.scopes)).collect());
    }
}

/// Whether an access surely happens. Depth and stencil that are loaded may be read-only.
fn is_sure(attachment: &RenderingAttachment, access: &Access<'_>) -> bool {
    let is_kept = matches!(
        attachment.operations.0,
        vk::AttachmentLoadOp::LOAD | vk::AttachmentLoadOp::NONE_KHR
    );
    !(is_kept && access.scope.access == Type::DEPTH_STENCIL_ATTACHMENT_WRITE)
}

/// The render area in each layer that is drawn.
fn footprints(rendering: &RenderingInfo, Access { resource, scope }: Access<'_>) -> Vec<Footprint> {
    let Resource::Attachment { view, aspect } = resource else { return Vec::new() };
    let Some(table) = view.view.attachment(aspect).map(|plane| &plane.table) else {
        return Vec::new();
    };
    let aspect_mask =
        if aspect == vk::ImageAspectFlags::COLOR { view.view.aspects } else { aspect };
    let vk::Rect2D { offset, extent } = rendering.area;
    let layers = match rendering.view_mask {
        0 => vec![(0, rendering.layers)],
        mask => (0..u32::BITS).filter(|view| mask >> view & 1 != 0).map(|view| (view, 1)).collect(),
    };
    let boxes = layers.into_iter().map(|(first, layer_count)| {
        let z = table.levels[0].first_slice + first;
        let subresource = vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: table.first_level,
            base_array_layer: z,
            layer_count,
        };
        let start = vk::Offset3D { x: offset.x, y: offset.y, z: z as i32 };
        texel_box(
            scope,
            &view.image,
            (&subresource, start),
            [extent.width, extent.height, layer_count],
        )
    });
    boxes.flatten().collect()
}
