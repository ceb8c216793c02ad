//! Which compressed images have decoded copies.
//!
//! A copy only makes sampling faster: without one, samplers decode the blocks as they read them.
//! Transfers update a copy as they write, so an image has one only if nothing else can change its
//! blocks, and if there is room to spare.

use std::sync::Arc;

use ash::vk::{self, ImageCreateFlags as Flags, ImageUsageFlags as Usage};
use tuff_format::{Format, Numeric};
use tuff_image::{ImageInfo, ImageLayout};
use tuff_memory::Allocation;
use tuff_transfer::DecodedCopy;

use super::ImageOptions;
use crate::{Device, Reservation};

/// An image's decoded copies, its own format's first, and the memory that holds them.
#[derive(Debug, Default)]
pub(super) struct Decoded {
    pub copies: Vec<DecodedCopy>,
    memory: Vec<(Arc<Allocation>, Reservation)>,
}

impl Decoded {
    /// One copy for each way in which the blocks may be decoded, unless the image can have none.
    pub fn new(device: &Device, layout: &ImageLayout, options: &ImageOptions<'_>) -> Option<Self> {
        let (info, mut decoded) = (layout.info(), Self::default());
        let is_sampled = info.format.is_compressed() && info.usage.contains(Usage::SAMPLED);
        if !is_sampled || !only_transfers_write(info, options) {
            return None;
        }
        // Few programs view LDR blocks as HDR, so only one that says so pays for a third copy.
        let is_likely =
            |format: &Format| !(format.has_decode_modes() && format.numeric == Numeric::Sfloat);
        let is_viewable = |format: &&Format| {
            info.flags.contains(Flags::MUTABLE_FORMAT)
                && (options.view_formats.is_empty() && is_likely(format)
                    || options.view_formats.contains(&format.id))
                && info.format.is_compatible(format)
        };
        let others = Format::all().filter(is_viewable).filter(|it| !it.decodes_like(info.format));
        for format in std::iter::once(info.format).chain(others) {
            let layout = layout.decoded(format).ok()?;
            let reservation = device.heap.reserve_hidden(layout.size())?;
            let allocation = device.share(Allocation::private(layout.size()).ok()?);
            decoded.copies.push(DecodedCopy::new(format, layout, Arc::clone(&allocation).into()));
            decoded.memory.push((allocation, reservation));
        }
        Some(decoded)
    }

    /// Gives the pages back, once the image is destroyed. Their addresses stay valid.
    pub fn discard(&self) {
        for (allocation, reservation) in &self.memory {
            allocation.discard();
            reservation.release();
        }
    }
}

/// The host and buffers can write a linear image, other images an aliased one, binds change a
/// sparse one, and shaders can write through views of blocks.
fn only_transfers_write(info: &ImageInfo, options: &ImageOptions<'_>) -> bool {
    let has_writable_views = info.flags.contains(Flags::BLOCK_TEXEL_VIEW_COMPATIBLE)
        && info.usage.intersects(Usage::STORAGE | Usage::COLOR_ATTACHMENT);
    info.tiling == vk::ImageTiling::OPTIMAL
        && !has_writable_views
        && !options.allows_aliases(info)
        && !info.is_sparse()
}
