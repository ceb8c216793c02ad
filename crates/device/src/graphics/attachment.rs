//! The attachments of a rendering, and the surfaces that the rasterizer gets for them.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_raster::{Attachment, ClearValue, Load, Rendering, Store, Surface};

use super::implicit_samples::ImplicitSamples;
use crate::capability::newer::RESOLVE_MODE_CUSTOM;
use crate::image::ImageView;
use crate::{Device, Result, invalid, require};

/// One aspect of an attachment, and what a rendering does to it at each end.
#[derive(Clone)]
pub struct RenderingAttachment {
    pub(super) view: Arc<ImageView>,
    pub(super) aspect: Aspects,
    pub(super) load: Load,
    pub(super) store: Store,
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
}

/// The part of a `VkClearValue` that is for one aspect.
pub(super) fn aspect_value(value: ClearValue, aspect: Aspects) -> ClearValue {
    if aspect == Aspects::STENCIL { [value[1], 0, 0, 0] } else { value }
}

impl RenderingAttachment {
    /// An attachment that is not resolved. `clear_value` has the words of a `VkClearValue`.
    pub fn new(
        view: Arc<ImageView>,
        aspect: Aspects,
        (load, store): (vk::AttachmentLoadOp, vk::AttachmentStoreOp),
        clear_value: ClearValue,
    ) -> Self {
        let load = match load {
            vk::AttachmentLoadOp::CLEAR => Load::Clear(aspect_value(clear_value, aspect)),
            vk::AttachmentLoadOp::DONT_CARE => Load::DontCare,
            _ => Load::Keep,
        };
        let is_dropped = store == vk::AttachmentStoreOp::DONT_CARE;
        let store = if is_dropped { Store::DontCare } else { Store::Keep };
        let resolve_mode = vk::ResolveModeFlags::NONE;
        Self { view, aspect, load, store, resolve_mode, resolve_view: None }
    }

    /// Its view, and the one that it is resolved to.
    pub fn views(&self) -> impl Iterator<Item = &Arc<ImageView>> {
        std::iter::once(&self.view).chain(&self.resolve_view)
    }

    fn surface(&self, view: &ImageView) -> Result<Surface> {
        view.image.bound()?;
        // The rasterizer relies on the padding that such images have.
        require!(
            view.image.layout.info().is_attachment(),
            "the image of attachment {} has no attachment usage",
            view.name
        );
        let plane = view.view.attachment(self.aspect).map(Surface::from);
        plane.ok_or_else(|| invalid!("attachment {} has no {:?} aspect", view.name, self.aspect))
    }

    fn prepare(&self, implicit: &mut ImplicitSamples<'_>) -> Result<Attachment> {
        let surface = self.surface(&self.view)?;
        let mode = match self.aspect {
            Aspects::COLOR if surface.format.is_integer() => vk::ResolveModeFlags::SAMPLE_ZERO,
            Aspects::COLOR => vk::ResolveModeFlags::AVERAGE,
            _ if self.resolve_mode.is_empty() => vk::ResolveModeFlags::SAMPLE_ZERO,
            _ => self.resolve_mode,
        };
        let resolve = self.resolve_view.as_ref().filter(|_| !self.resolve_mode.is_empty());
        let resolve = resolve.map(|view| self.surface(view)).transpose()?.map(|to| (to, mode));
        implicit
            .substitute(Attachment { surface, load: self.load, store: self.store, resolve }, mode)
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
            Some(RenderingAttachment { view, load: Load::Keep, ..source.clone() })
        };
        Self {
            colors: self.colors.iter_mut().map(split).collect(),
            depth: split(&mut self.depth),
            stencil: split(&mut self.stencil),
            ..*self
        }
    }

    /// The colour, depth and stencil attachments.
    pub fn attachments(&self) -> impl Iterator<Item = &RenderingAttachment> {
        self.colors.iter().chain([&self.depth, &self.stencil]).flatten()
    }

    /// Makes the contents of the chosen attachments undefined, for checked mode.
    pub(super) fn discard(
        &self,
        device: &Device,
        is_chosen: impl Fn(&RenderingAttachment) -> bool,
    ) -> Result {
        let layers = if self.view_mask == 0 { self.layers } else { self.view_mask.trailing_ones() };
        self.attachments()
            .filter(|it| is_chosen(it))
            .try_for_each(|it| it.view.discard(device, it.aspect, self.area, layers))
    }

    /// What the rasterizer is given. It may refer to memory that `implicit` holds.
    pub(super) fn prepare(&self, implicit: &mut ImplicitSamples<'_>) -> Result<Rendering> {
        let mut prepare = |from: &Option<RenderingAttachment>| {
            from.as_ref().map(|attachment| attachment.prepare(implicit)).transpose()
        };
        let Self { area, layers, view_mask, .. } = *self;
        let (depth, stencil) = (prepare(&self.depth)?, prepare(&self.stencil)?);
        let mut colors = <[Option<Attachment>; _]>::default();
        for (color, from) in colors.iter_mut().zip(&self.colors) {
            *color = prepare(from)?;
        }
        Ok(Rendering { area, layers, view_mask, colors, depth, stencil })
    }
}
