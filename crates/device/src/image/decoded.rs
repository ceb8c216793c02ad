//! Which compressed images have decoded copies, and how those stay true.
//!
//! Transfers update a copy as they write. Blocks can also change through a block-texel view, an
//! alias or the host; an image where that can happen is watched, and compared at each barrier.

use std::sync::{Arc, Weak};

use ash::vk;
use parking_lot::Mutex;
use tuff_format::Format;
use tuff_image::ImageLayout;
use tuff_transfer::DecodedCopy;

use super::Image;
use crate::exec::Execution;
use crate::{Device, Memory, Result};

/// An image's decoded copies, its own format's first, and the memory that holds them.
#[derive(Debug, Default)]
pub(super) struct Decoded {
    pub copies: Vec<DecodedCopy>,
    pub memory: Vec<Memory>,
}

impl Decoded {
    /// One copy for each way in which the image's blocks may be decoded.
    pub fn new(device: &Device, layout: &ImageLayout, view_formats: &[vk::Format]) -> Result<Self> {
        let (info, mut decoded) = (layout.info(), Self::default());
        let readers = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_SRC;
        if !info.format.is_compressed() || !info.usage.intersects(readers) {
            return Ok(decoded);
        }
        let is_viewable = |format: &&Format| {
            info.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT)
                && (view_formats.is_empty() || view_formats.contains(&format.id))
                && info.format.is_compatible(format)
        };
        let others = Format::all().filter(is_viewable).filter(|it| !it.decodes_like(info.format));
        for format in std::iter::once(info.format).chain(others) {
            let layout = layout.decoded(format)?;
            let memory = Memory::allocate(device, layout.size())?;
            decoded.copies.push(DecodedCopy::new(format, layout, memory.shared_span()));
            decoded.memory.push(memory);
        }
        Ok(decoded)
    }
}

/// The compressed images whose blocks may change without a transfer command.
#[derive(Debug, Default)]
pub(crate) struct WatchedImages(Mutex<Vec<Weak<Image>>>);

impl WatchedImages {
    /// Watches an image for the rest of its life, if it has a decoded copy.
    pub(super) fn watch(&self, image: &Arc<Image>) {
        if !image.decoded.copies.is_empty() {
            let (mut images, image) = (self.0.lock(), Arc::downgrade(image));
            images.retain(|other| other.strong_count() > 0 && !other.ptr_eq(&image));
            images.push(image);
        }
    }
}

impl Execution<'_> {
    /// Makes all writes so far visible to samplers. Call it wherever a memory dependency can end.
    pub fn refresh_images(&mut self) -> Result {
        let watched = &self.device.watched_images.0;
        let images: Vec<_> = watched.lock().iter().filter_map(Weak::upgrade).collect();
        for image in images.iter().filter_map(|image| image.bound().ok()) {
            self.finish_drawing()?;
            image.decoded.iter().try_for_each(|copy| copy.refresh(&self.device.workers, &image))?;
        }
        Ok(())
    }
}
