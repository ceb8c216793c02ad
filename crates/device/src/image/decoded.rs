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
use crate::{Execution, Result};

/// One copy for each format that may decode the image's blocks, its own first.
pub(super) fn allocate(
    layout: &ImageLayout,
    view_formats: &[vk::Format],
) -> Result<Vec<DecodedCopy>> {
    let info = layout.info();
    let readers = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_SRC;
    if !info.format.is_compressed() || !info.usage.intersects(readers) {
        return Ok(Vec::new());
    }
    let is_viewable = |format: &&Format| {
        let is_listed = view_formats.is_empty() || view_formats.contains(&format.id);
        info.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT)
            && is_listed
            && info.format.is_compatible(format)
    };
    let others = Format::all().filter(is_viewable).filter(|it| !it.decodes_like(info.format));
    let copy = |format| {
        let copy = DecodedCopy::new(format, layout.decoded()?);
        Ok(copy.map_err(|_| vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?)
    };
    std::iter::once(info.format).chain(others).map(copy).collect()
}

/// The compressed images whose blocks may change without a transfer command.
#[derive(Debug, Default)]
pub(crate) struct WatchedImages(Mutex<Vec<Weak<Image>>>);

impl WatchedImages {
    /// Watches an image for the rest of its life, if it has a decoded copy.
    pub(super) fn watch(&self, image: &Arc<Image>) {
        if !image.decoded.is_empty() {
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
