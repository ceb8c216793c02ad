//! The surfaces that the rasterizer gets for a rendering's attachments.

use ash::vk::{self, ImageAspectFlags as Aspects};
use tuff_raster::{Attachment, Rendering, Surface};

use super::implicit_samples::ImplicitSamples;
use crate::graphics::{RenderingAttachment, RenderingInfo};
use crate::image::ImageView;
use crate::{Device, Result, invalid, require};

impl RenderingAttachment {
    fn surface(&self, view: &ImageView) -> Result<Surface> {
        view.image.bound()?;
        // The rasterizer relies on the padding that such images have.
        require!(
            view.image.layout.info().is_attachment(),
            "the image of attachment {} has no attachment usage",
            view.name
        );
        require!(!view.view.format.is_compressed(), "attachment {} is compressed", view.name);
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
