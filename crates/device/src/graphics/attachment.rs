//! The attachments of a rendering.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_raster::{ClearValue, Load, RateAttachment, Store};

use crate::capability::newer::RESOLVE_MODE_CUSTOM;
use crate::image::ImageView;
use crate::{Result, invalid};

/// One aspect of an attachment, and what a rendering does to it at each end.
#[derive(Clone)]
pub struct RenderingAttachment {
    pub(crate) view: Arc<ImageView>,
    pub(crate) aspect: Aspects,
    pub(crate) load: Load,
    pub(crate) store: Store,
    /// The operations as they were given. `NONE` keeps the contents too, but accesses nothing.
    pub(crate) operations: (vk::AttachmentLoadOp, vk::AttachmentStoreOp),
    /// How its samples are resolved, if they are.
    pub resolve_mode: vk::ResolveModeFlags,
    /// Where they are resolved to.
    pub resolve_view: Option<Arc<ImageView>>,
}

/// The description of a rendering.
#[derive(Clone, Default)]
pub struct RenderingInfo {
    /// The render area.
    pub area: vk::Rect2D,
    /// The number of layers, if `view_mask` is zero.
    pub layers: u32,
    /// The views of multiview.
    pub view_mask: u32,
    /// The samples that single-sampled attachments have while the rendering lasts, if more.
    pub implicit_samples: Option<u32>,
    /// The colour attachments.
    pub colors: Vec<Option<RenderingAttachment>>,
    /// The depth attachment.
    pub depth: Option<RenderingAttachment>,
    /// The stencil attachment.
    pub stencil: Option<RenderingAttachment>,
    /// The fragment shading rate attachment, and the pixels under each of its texels.
    pub shading_rates: Option<(Arc<ImageView>, vk::Extent2D)>,
}

/// The part of a `VkClearValue` that is for one aspect.
pub(crate) fn aspect_value(value: ClearValue, aspect: Aspects) -> ClearValue {
    if aspect == Aspects::STENCIL { [value[1], 0, 0, 0] } else { value }
}

impl RenderingAttachment {
    /// An attachment that is not resolved. `clear_value` has the words of a `VkClearValue`.
    pub fn new(
        view: Arc<ImageView>,
        aspect: Aspects,
        operations: (vk::AttachmentLoadOp, vk::AttachmentStoreOp),
        clear_value: ClearValue,
    ) -> Self {
        let (load, store) = operations;
        let load = match load {
            vk::AttachmentLoadOp::CLEAR => Load::Clear(aspect_value(clear_value, aspect)),
            vk::AttachmentLoadOp::DONT_CARE => Load::DontCare,
            _ => Load::Keep,
        };
        let is_dropped = store == vk::AttachmentStoreOp::DONT_CARE;
        let store = if is_dropped { Store::DontCare } else { Store::Keep };
        let resolve_mode = vk::ResolveModeFlags::NONE;
        Self { view, aspect, load, store, operations, resolve_mode, resolve_view: None }
    }

    /// Its view, and the one that it is resolved to.
    pub fn views(&self) -> impl Iterator<Item = &Arc<ImageView>> {
        std::iter::once(&self.view).chain(&self.resolve_view)
    }
}

impl RenderingInfo {
    /// Takes out the resolves that shaders do, as the rendering that draws to their targets.
    pub fn split_custom_resolves(&mut self) -> Self {
        let split = |attachment: &mut Option<RenderingAttachment>| {
            let source = attachment.as_mut().filter(|it| it.resolve_mode == RESOLVE_MODE_CUSTOM)?;
            // The shader is yet to read the samples.
            source.store = Store::Keep;
            let view = source.resolve_view.take()?;
            let operations = (vk::AttachmentLoadOp::LOAD, vk::AttachmentStoreOp::STORE);
            Some(RenderingAttachment { view, load: Load::Keep, operations, ..source.clone() })
        };
        Self {
            colors: self.colors.iter_mut().map(split).collect(),
            depth: split(&mut self.depth),
            stencil: split(&mut self.stencil),
            shading_rates: self.shading_rates.clone(),
            ..*self
        }
    }

    /// The fragment shading rate attachment, as the rasterizer reads it.
    pub(crate) fn rates(&self) -> Result<Option<RateAttachment>> {
        let Some((view, texel_size)) = &self.shading_rates else { return Ok(None) };
        view.image.bound()?;
        let plane =
            view.view.attachment(Aspects::COLOR).filter(|_| !view.view.format.is_compressed());
        let rates = plane.and_then(|plane| RateAttachment::new(plane.into(), *texel_size));
        rates.map(Some).ok_or_else(|| invalid!("view {} cannot hold shading rates", view.name))
    }

    /// The colour, depth and stencil attachments.
    pub fn attachments(&self) -> impl Iterator<Item = &RenderingAttachment> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }
}
