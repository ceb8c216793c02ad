//! The dependencies of a render pass instance, and the texels of its attachments.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_check::{Edge, Footprint, Scope};
use tuff_raster::DepthStencilState;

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

/// A render pass instance that is under way.
pub(super) struct Pass {
    instance: Arc<RenderPassInstance>,
    subpass: u32,
    /// The aspects that the tests of its draws may have written.
    tested: vk::ImageAspectFlags,
}

impl Audit {
    /// All subpasses count as starting and ending together.
    pub(super) fn begin_pass(&mut self, instance: &Arc<RenderPassInstance>) {
        self.add_subpass_dependencies(instance, |[first, _]| first == vk::SUBPASS_EXTERNAL);
        let tested = vk::ImageAspectFlags::empty();
        self.pass = Some(Pass { instance: Arc::clone(instance), subpass: 0, tested });
        self.passes += u64::from(!instance.resumes);
        self.judge_attachments(instance, |attachment, access| !may_only_read(attachment, access));
    }

    fn judge_attachments(
        &self,
        instance: &RenderPassInstance,
        is_chosen: impl Fn(&RenderingAttachment, &Access<'_>) -> bool,
    ) {
        let user = self.user("a render pass");
        for rendering in instance.subpasses.iter().flatten() {
            for attachment in rendering.attachments() {
                let accesses = attachment_accesses(attachment).into_iter();
                // One by one, since a texel's first access shields the later ones.
                for access in accesses.filter(|access| is_chosen(attachment, access)) {
                    self.judge(user.clone(), footprints(rendering, access));
                }
            }
        }
    }

    /// Notes the tests of a draw.
    pub(in crate::exec) fn note_tests(&mut self, state: &DepthStencilState) {
        let Some(Pass { tested, .. }) = &mut self.pass else { return };
        let writes = |face: vk::StencilOpState| {
            face.write_mask != 0
                && [face.pass_op, face.fail_op, face.depth_fail_op] != [vk::StencilOp::KEEP; 3]
        };
        if state.depth_test && state.depth_write {
            *tested |= vk::ImageAspectFlags::DEPTH;
        }
        if state.stencil_test && (writes(state.front) || writes(state.back)) {
            *tested |= vk::ImageAspectFlags::STENCIL;
        }
    }

    pub(super) fn next_subpass(&mut self) {
        let Some(pass) = &mut self.pass else { return };
        pass.subpass += 1;
        let (instance, subpass) = (Arc::clone(&pass.instance), pass.subpass);
        self.add_subpass_dependencies(&instance, |[first, second]| {
            first < subpass && second == subpass
        });
    }

    pub(super) fn end_pass(&mut self) {
        let Some(Pass { instance, tested, .. }) = &self.pass else { return };
        // With several subpasses, it is not known which one's attachment the draws have tested.
        let renderings = instance.subpasses.iter().flatten();
        if renderings.filter(|it| it.depth.is_some() || it.stencil.is_some()).count() == 1 {
            self.judge_attachments(instance, |it, access| {
                may_only_read(it, access) && tested.contains(it.aspect)
            });
        }
        // In the order of their first subpasses, so that they can form chains.
        for subpass in 0..instance.subpasses.len() as u32 {
            self.add_subpass_dependencies(instance, |[first, _]| first == subpass);
        }
        self.add_barriers(vec![Edge::global(IMPLICIT_END)]);
        self.pass = None;
    }

    fn add_subpass_dependencies(
        &self,
        instance: &RenderPassInstance,
        is_chosen: impl Fn([u32; 2]) -> bool,
    ) {
        let chosen = instance.dependencies.iter().filter(|it| is_chosen(it.subpasses));
        let edges = Vec::from_iter(chosen.map(|it| Edge::global(it.scopes)));
        if !edges.is_empty() {
            self.add_barriers(edges);
        }
    }
}

/// Whether an access is the store of depth or stencil that was loaded, and so may be read-only.
fn may_only_read(attachment: &RenderingAttachment, access: &Access<'_>) -> bool {
    let is_kept = matches!(
        attachment.operations.0,
        vk::AttachmentLoadOp::LOAD | vk::AttachmentLoadOp::NONE_KHR
    );
    is_kept && access.scope.access == Type::DEPTH_STENCIL_ATTACHMENT_WRITE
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
