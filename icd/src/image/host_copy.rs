//! Copies that the host makes at once (VK_EXT_host_image_copy).
//!
//! `VK_HOST_IMAGE_COPY_MEMCPY` needs no case: its opaque layout is the tightly packed one.

use std::ffi::c_void;

use ash::vk;
use tuff_device::Result;
use tuff_device::image::transfer;
use tuff_host::Span;

use super::region::Region;
use crate::abi::{Handle, entry_points, slice};

entry_points!(
    #[from(V1_4, EXT_host_image_copy)]
    unsafe fn vkCopyMemoryToImage(
        device: vk::Device,
        info: &vk::CopyMemoryToImageInfoEXT<'_>,
    ) -> Result {
        let (workers, image) = (&device.object().workers, info.dst_image.object().bound()?);
        for (start, copy) in slice(info.p_regions, info.region_count).iter().map(Region::region) {
            let memory = Span::new(start, copy.buffer_size(&image)?);
            tuff_transfer::copy_buffer_to_image(workers, memory, &image, &copy)?;
        }
        Ok(())
    }

    #[from(V1_4, EXT_host_image_copy)]
    unsafe fn vkCopyImageToMemory(
        device: vk::Device,
        info: &vk::CopyImageToMemoryInfoEXT<'_>,
    ) -> Result {
        let (workers, image) = (&device.object().workers, info.src_image.object().bound()?);
        for (start, copy) in slice(info.p_regions, info.region_count).iter().map(Region::region) {
            let memory = Span::new(start, copy.buffer_size(&image)?);
            tuff_transfer::copy_image_to_buffer(workers, &image, memory, &copy)?;
        }
        Ok(())
    }

    #[from(V1_4, EXT_host_image_copy)]
    unsafe fn vkCopyImageToImage(
        device: vk::Device,
        info: &vk::CopyImageToImageInfoEXT<'_>,
    ) -> Result {
        let (source, target) = (info.src_image.object(), info.dst_image.object());
        let mut regions = slice(info.p_regions, info.region_count).iter().map(Region::region);
        regions.try_for_each(|copy| transfer::copy_image(device.object(), source, target, &copy))
    }

    /// An image's memory is the same in every layout.
    #[from(V1_4, EXT_host_image_copy)]
    unsafe fn vkTransitionImageLayout(
        _device: vk::Device,
        _count: u32,
        _transitions: *const c_void,
    ) -> Result {
        Ok(())
    }
);
