//! The attachments of a rendering, as tiles see them.

use std::sync::Arc;

use ash::vk;
use tuff_format::{Format, Texel};
use tuff_transfer::{Resolver, TransferError, Transfers};

use crate::rect::Rect;
use crate::{Attachment, Load, MAX_COLOR_ATTACHMENTS, Rendering, Slot, Store, Surface};

/// The index of the depth target. Colour targets have their attachments' indices.
pub(crate) const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
/// The index of the stencil target.
pub(crate) const STENCIL: usize = DEPTH + 1;
/// The number of targets.
pub(crate) const TARGETS: usize = STENCIL + 1;

/// The most layers that a rendering has.
pub const MAX_LAYERS: u32 = 2048;

impl Slot {
    pub(crate) fn index(self) -> Option<usize> {
        match self {
            Self::Color(index) => (index < DEPTH).then_some(index),
            Self::Depth => Some(DEPTH),
            Self::Stencil => Some(STENCIL),
        }
    }
}

/// An attachment with its operations prepared.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub surface: Surface,
    /// The texel that the load operation clears to.
    pub clear: Option<Texel>,
    pub resolve: Option<(Surface, Arc<Resolver>)>,
    /// Whether the contents matter only during the rendering.
    pub is_transient: bool,
}

impl Target {
    fn new(attachment: &Attachment, transfers: &Transfers) -> Result<Self, TransferError> {
        let Attachment { surface, load, store, resolve } = *attachment;
        let resolves = |(to, mode): &(Surface, vk::ResolveModeFlags)| {
            !mode.is_empty() && to.format.block_size == surface.format.block_size
        };
        let resolve = match resolve.filter(resolves) {
            Some((to, mode)) => {
                Some((to, transfers.resolver(surface.format, surface.samples, mode)?))
            }
            None => None,
        };
        Ok(Self {
            surface,
            clear: match load {
                Load::Clear(value) => Some(surface.format.pack(value)),
                Load::Keep | Load::DontCare => None,
            },
            resolve,
            is_transient: !matches!(load, Load::Keep) && store == Store::DontCare,
        })
    }
}

/// The targets of a rendering, and the part of them that it covers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Targets {
    pub slots: [Option<Target>; TARGETS],
    /// The render area, cut to what all surfaces have.
    pub area: Rect,
    /// The number of layers, cut likewise.
    pub layers: u32,
    pub view_mask: u32,
    /// Whether some target is partially resident.
    pub has_sparse: bool,
}

impl Targets {
    pub fn new(rendering: &Rendering, transfers: &Transfers) -> Result<Self, TransferError> {
        let mut slots: [Option<Target>; TARGETS] = Default::default();
        let attachments = rendering.colors.iter().chain([&rendering.depth, &rendering.stencil]);
        for (slot, attachment) in slots.iter_mut().zip(attachments) {
            *slot = attachment
                .as_ref()
                .map(|attachment| Target::new(attachment, transfers))
                .transpose()?;
        }
        let mut area = Rect::from(rendering.area);
        let mut layers = match rendering.view_mask {
            0 => rendering.layers.min(MAX_LAYERS),
            mask => mask.ilog2() + 1,
        };
        for target in slots.iter().flatten() {
            for Surface { level, .. } in
                target.resolve.iter().map(|(to, _)| to).chain([&target.surface])
            {
                let extent = vk::Extent2D { width: level.width, height: level.height };
                area = area.intersect(vk::Rect2D::from(extent).into());
                layers = layers.min(level.depth);
            }
        }
        let has_sparse = slots.iter().flatten().any(|target| target.surface.is_sparse());
        Ok(Self { slots, area, layers, view_mask: rendering.view_mask, has_sparse })
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Target)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| Some((index, slot.as_ref()?)))
    }

    pub fn format(&self, index: usize) -> Option<&'static Format> {
        self.slots[index].as_ref().map(|target| target.surface.format)
    }

    /// Whether the rendering touches a layer: with multiview, only those of its views.
    pub fn renders_to(&self, layer: u32) -> bool {
        layer < self.layers && (self.view_mask == 0 || self.view_mask >> layer & 1 != 0)
    }
}
