//! Render passes and framebuffers, and how an instance of them becomes dynamic renderings.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_raster::{ClearValue, Load, Store};

use super::{RenderingAttachment, RenderingInfo};
use crate::command::SubpassDependency;
use crate::image::ImageView;
use crate::{Object, Result, require};

/// The load and store operations of an attachment, and its layouts.
#[derive(Clone, Copy, Debug)]
pub struct AttachmentDescription {
    /// The aspects of its format.
    pub aspects: Aspects,
    /// The operations on colour or depth.
    pub operations: (vk::AttachmentLoadOp, vk::AttachmentStoreOp),
    /// The operations on stencil.
    pub stencil_operations: (vk::AttachmentLoadOp, vk::AttachmentStoreOp),
    /// The initial and final layout of colour or depth.
    pub layouts: [vk::ImageLayout; 2],
    /// The initial and final layout of stencil.
    pub stencil_layouts: [vk::ImageLayout; 2],
}

/// An attachment that a subpass draws to, and the one that it is resolved to.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The attachment's index.
    pub attachment: usize,
    /// How it is resolved, if it is. For a colour, any mode stands for that of its format.
    pub resolve_mode: vk::ResolveModeFlags,
    /// The resolve attachment's index.
    pub resolve: Option<usize>,
}

/// A subpass. Shaders read input attachments through their descriptors.
#[derive(Clone, Debug, Default)]
pub struct Subpass {
    /// The views that it draws, or zero.
    pub view_mask: u32,
    /// The samples that single-sampled attachments have during the subpass, if more.
    pub implicit_samples: Option<u32>,
    /// The indices of all attachments that it reads, writes or resolves to.
    pub used: Vec<usize>,
    /// The colour attachments.
    pub colors: Vec<Option<Target>>,
    /// The depth attachment.
    pub depth: Option<Target>,
    /// The stencil attachment.
    pub stencil: Option<Target>,
    /// The index of the fragment shading rate attachment, and the pixels under each of its texels.
    pub shading_rates: Option<(usize, vk::Extent2D)>,
}

/// A render pass.
#[derive(Debug)]
pub struct RenderPass {
    attachments: Vec<AttachmentDescription>,
    subpasses: Vec<Subpass>,
    dependencies: Vec<SubpassDependency>,
}

impl Object for RenderPass {}

/// A render pass instance of either kind.
pub struct RenderPassInstance {
    /// The renderings of each subpass. The last is the subpass itself; any before it only clear.
    pub subpasses: Vec<Vec<RenderingInfo>>,
    /// The dependencies of its render pass object, if it has one.
    pub dependencies: Vec<SubpassDependency>,
    /// Whether it goes on with one that was suspended.
    pub resumes: bool,
}

/// A framebuffer.
pub struct Framebuffer {
    /// Its attachments; none if it is imageless.
    pub attachments: Vec<Arc<ImageView>>,
    /// The number of layers that are drawn.
    pub layers: u32,
}

impl Object for Framebuffer {}

/// What `vkCmdBeginRenderPass` gives a render pass.
pub struct RenderPassBegin<'a> {
    /// The view for each attachment.
    pub views: &'a [Arc<ImageView>],
    /// The colour or depth, and the stencil, that each attachment may be cleared to.
    pub clear_values: &'a [ClearValue],
    /// The render area.
    pub area: vk::Rect2D,
    /// The framebuffer's layers.
    pub layers: u32,
}

impl RenderPass {
    /// A render pass whose subpasses name only attachments that it has.
    pub fn new(
        attachments: Vec<AttachmentDescription>,
        subpasses: Vec<Subpass>,
        dependencies: Vec<SubpassDependency>,
    ) -> Result<Self> {
        let count = attachments.len();
        for &index in subpasses.iter().flat_map(|subpass| &subpass.used) {
            require!(index < count, "a subpass uses attachment {index} of {count}");
        }
        Ok(Self { attachments, subpasses, dependencies })
    }

    /// The attachments.
    pub fn attachments(&self) -> &[AttachmentDescription] {
        &self.attachments
    }

    /// The subpass with this index.
    pub fn subpass(&self, index: u32) -> Option<&Subpass> {
        self.subpasses.get(index as usize)
    }

    /// An instance of it, as dynamic renderings.
    pub fn instance(&self, begin: &RenderPassBegin<'_>) -> Result<RenderPassInstance> {
        let (given, needed) = (begin.views.len(), self.attachments.len());
        require!(given >= needed, "the render pass needs {needed} attachments, not {given}");
        let loaded_views = vec![0; needed];
        let mut walk = SubpassWalk { pass: self, begin, loaded_views };
        let subpasses = (0..self.subpasses.len()).map(|index| walk.subpass(index)).collect();
        Ok(RenderPassInstance {
            subpasses,
            dependencies: self.dependencies.clone(),
            resumes: false,
        })
    }
}

/// Walks the subpasses of one render pass instance.
struct SubpassWalk<'a> {
    pass: &'a RenderPass,
    begin: &'a RenderPassBegin<'a>,
    /// For each attachment, the views whose load operation is behind. Without multiview, bit 0.
    loaded_views: Vec<u32>,
}

impl SubpassWalk<'_> {
    fn subpass(&mut self, index: usize) -> Vec<RenderingInfo> {
        let subpass = &self.pass.subpasses[index];
        let views = subpass.view_mask.max(1);
        let mut renderings = Vec::new();
        for &attachment in &subpass.used {
            // A load operation is part of the subpass's own rendering only if that draws to the
            // attachment, and is the first to do so in every one of its views.
            let fresh = views & !self.loaded_views[attachment];
            if fresh != 0 && (fresh != views || !subpass.draws_to(attachment)) {
                renderings.extend(self.clearing(attachment, fresh & subpass.view_mask));
                self.loaded_views[attachment] |= views;
            }
        }
        let target = |target: Option<Target>, aspect| Some(self.target(target?, aspect, index));
        renderings.push(RenderingInfo {
            implicit_samples: subpass.implicit_samples,
            colors: subpass.colors.iter().map(|&color| target(color, Aspects::COLOR)).collect(),
            depth: target(subpass.depth, Aspects::DEPTH),
            stencil: target(subpass.stencil, Aspects::STENCIL),
            shading_rates: (subpass.shading_rates)
                .and_then(|(index, size)| Some((Arc::clone(self.begin.views.get(index)?), size))),
            ..self.empty_rendering(subpass.view_mask)
        });
        subpass.used.iter().for_each(|&attachment| self.loaded_views[attachment] |= views);
        renderings
    }

    fn empty_rendering(&self, view_mask: u32) -> RenderingInfo {
        let RenderPassBegin { area, layers, .. } = *self.begin;
        RenderingInfo { area, layers, view_mask, ..RenderingInfo::default() }
    }

    /// An aspect of an attachment, with the operations that begin and end the whole render pass.
    fn attachment(&self, index: usize, aspect: Aspects) -> RenderingAttachment {
        let description = &self.pass.attachments[index];
        let operations = match aspect {
            Aspects::STENCIL => description.stencil_operations,
            _ => description.operations,
        };
        let clear_value = self.begin.clear_values.get(index).copied().unwrap_or_default();
        let view = Arc::clone(&self.begin.views[index]);
        RenderingAttachment::new(view, aspect, operations, clear_value)
    }

    fn target(&self, target: Target, aspect: Aspects, subpass: usize) -> RenderingAttachment {
        let mut attachment = self.attachment(target.attachment, aspect);
        let (current, later) = (&self.pass.subpasses[subpass], &self.pass.subpasses[subpass + 1..]);
        if self.loaded_views[target.attachment] & current.view_mask.max(1) != 0 {
            attachment.load = Load::Keep;
        }
        if later.iter().any(|subpass| subpass.used.contains(&target.attachment)) {
            attachment.store = Store::Keep;
        }
        let resolve_view = target.resolve.map(|index| Arc::clone(&self.begin.views[index]));
        RenderingAttachment { resolve_mode: target.resolve_mode, resolve_view, ..attachment }
    }

    /// A rendering that does nothing but an attachment's clears, if it has any.
    fn clearing(&self, index: usize, view_mask: u32) -> Option<RenderingInfo> {
        let [color, depth, stencil] =
            [Aspects::COLOR, Aspects::DEPTH, Aspects::STENCIL].map(|aspect| {
                let attachment = self.attachment(index, aspect);
                let is_present = self.pass.attachments[index].aspects.contains(aspect);
                let is_cleared = is_present && matches!(attachment.load, Load::Clear(_));
                is_cleared.then(|| RenderingAttachment { store: Store::Keep, ..attachment })
            });
        let any = color.is_some() || depth.is_some() || stencil.is_some();
        let empty = self.empty_rendering(view_mask);
        any.then(|| RenderingInfo { colors: vec![color], depth, stencil, ..empty })
    }
}

impl Subpass {
    fn draws_to(&self, attachment: usize) -> bool {
        let targets = self.colors.iter().chain([&self.depth, &self.stencil]).flatten();
        targets.into_iter().any(|target| target.attachment == attachment)
    }
}
