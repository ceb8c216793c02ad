//! Copies that the host makes at once (VK_EXT_host_image_copy).
//!
//! `VK_HOST_IMAGE_COPY_MEMCPY` needs no case: its opaque layout is the tightly packed one.

use ash::vk::{self, ImageLayout as Layout};
use tuff_device::Result;
use tuff_device::capability::newer::PhysicalDeviceVulkan14Properties;
use tuff_device::image::Touched;
use tuff_memory::Span;
use tuff_transfer::BufferImageCopy;

use super::region::Region;
use crate::abi::{ChainMut, Handle, entry_points, enumerate, slice};

/// The layouts in which the host can copy: all of them.
const LAYOUTS: [Layout; 20] = [
    Layout::GENERAL,
    Layout::COLOR_ATTACHMENT_OPTIMAL,
    Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    Layout::SHADER_READ_ONLY_OPTIMAL,
    Layout::TRANSFER_SRC_OPTIMAL,
    Layout::TRANSFER_DST_OPTIMAL,
    Layout::PREINITIALIZED,
    Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    Layout::DEPTH_ATTACHMENT_OPTIMAL,
    Layout::DEPTH_READ_ONLY_OPTIMAL,
    Layout::STENCIL_ATTACHMENT_OPTIMAL,
    Layout::STENCIL_READ_ONLY_OPTIMAL,
    Layout::READ_ONLY_OPTIMAL,
    Layout::ATTACHMENT_OPTIMAL,
    Layout::PRESENT_SRC_KHR,
    Layout::FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR,
    Layout::RENDERING_LOCAL_READ_KHR,
    Layout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
];

/// Calls `answer`, which overwrites whole structures of the chain, and then fills the two arrays
/// of layouts that the application had put in those about host copies.
pub unsafe fn answer_host_copy_properties<'a>(
    out: &mut vk::PhysicalDeviceProperties2<'a>,
    answer: impl FnOnce(&mut vk::PhysicalDeviceProperties2<'a>),
) {
    macro_rules! lists {
        ($structure:ty) => {
            out.find_mut::<$structure>().map(|it| {
                [
                    (&raw mut it.copy_src_layout_count, &raw mut it.p_copy_src_layouts),
                    (&raw mut it.copy_dst_layout_count, &raw mut it.p_copy_dst_layouts),
                ]
            })
        };
    }
    let lists = [
        lists!(vk::PhysicalDeviceHostImageCopyPropertiesEXT<'_>),
        lists!(PhysicalDeviceVulkan14Properties),
    ];
    let lists = lists.into_iter().flatten().flatten();
    let given: Vec<_> = lists.map(|(count, array)| (count, array, *count, *array)).collect();
    answer(out);
    for (count, array, capacity, start) in given {
        (*count, *array) = (capacity, start);
        let _ = enumerate(&LAYOUTS, &mut *count, start);
    }
}

const READ: vk::AccessFlags2 = vk::AccessFlags2::HOST_READ;
const WRITE: vk::AccessFlags2 = vk::AccessFlags2::HOST_WRITE;

unsafe fn audit(
    device: vk::Device,
    image: vk::Image,
    access: vk::AccessFlags2,
    copy: &BufferImageCopy,
) -> Result {
    let blocks = image.object().bound()?.blocks(&copy.subresource, copy.extent);
    image.object().audit_host_copy(
        device.object(),
        access,
        (&copy.subresource, copy.offset),
        blocks,
    );
    Ok(())
}

entry_points!(
    #[from(V1_4, EXT_host_image_copy)]
    unsafe fn vkCopyMemoryToImage(
        device: vk::Device,
        info: &vk::CopyMemoryToImageInfoEXT<'_>,
    ) -> Result {
        let (workers, image) = (&device.object().workers, info.dst_image.object().bound()?);
        for (start, copy) in slice(info.p_regions, info.region_count).iter().map(Region::region) {
            info.dst_image.object().expect_layout((&copy).into(), info.dst_image_layout);
            audit(device, info.dst_image, WRITE, &copy)?;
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
            info.src_image.object().expect_layout((&copy).into(), info.src_image_layout);
            audit(device, info.src_image, READ, &copy)?;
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
        for copy in slice(info.p_regions, info.region_count).iter().map(Region::region) {
            let [read, written] = Touched::by_copy(&copy);
            source.expect_layout(read, info.src_image_layout);
            target.expect_layout(written, info.dst_image_layout);
            let (device, blocks) =
                (device.object(), source.bound()?.blocks(&copy.src_subresource, copy.extent));
            source.audit_host_copy(device, READ, (&copy.src_subresource, copy.src_offset), blocks);
            target.audit_host_copy(device, WRITE, (&copy.dst_subresource, copy.dst_offset), blocks);
            let workers = &device.workers;
            tuff_transfer::copy_image(workers, &source.bound()?, &target.bound()?, &copy)?;
        }
        Ok(())
    }

    /// An image's memory is the same in every layout, so this matters only in checked mode.
    #[from(V1_4, EXT_host_image_copy)]
    unsafe fn vkTransitionImageLayout(
        device: vk::Device,
        count: u32,
        transitions: *const vk::HostImageLayoutTransitionInfoEXT<'_>,
    ) -> Result {
        for it in slice(transitions, count) {
            if let Some(subresources) = it.image.object().tracked(&it.subresource_range) {
                subresources.transition(
                    device.object(),
                    it.old_layout,
                    Some(it.new_layout),
                    "oldLayout",
                )?;
            }
        }
        Ok(())
    }
);
