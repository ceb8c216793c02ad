//! Copies whose regions are in device memory (VK_KHR_copy_memory_indirect).

use ash::vk;
use tuff_device::image::CommandRange;

use crate::abi::{Handle, entry_points, record, slice};

/// `VkCopyMemoryIndirectInfoKHR`.
#[repr(C)]
pub struct MemoryCopies {
    header: vk::BaseInStructure<'static>,
    flags: [u32; 2],
    count: u32,
    range: CommandRange,
}

/// `VkCopyMemoryToImageIndirectInfoKHR`.
#[repr(C)]
pub struct ImageCopies {
    header: vk::BaseInStructure<'static>,
    flags: u32,
    count: u32,
    range: CommandRange,
    image: vk::Image,
    layout: vk::ImageLayout,
    subresources: *const vk::ImageSubresourceLayers,
}

entry_points!(
    #[from(KHR_copy_memory_indirect)]
    unsafe fn vkCmdCopyMemoryIndirectKHR(commands: vk::CommandBuffer, info: &MemoryCopies) {
        let MemoryCopies { count, range, .. } = *info;
        record(commands, move |it| {
            (0..count).try_for_each(|index| range.copy_memory(it.device, index))
        });
    }

    #[from(KHR_copy_memory_indirect)]
    unsafe fn vkCmdCopyMemoryToImageIndirectKHR(commands: vk::CommandBuffer, info: &ImageCopies) {
        for (index, &subresource) in (0..).zip(slice(info.subresources, info.count)) {
            let (range, image, layout) = (info.range, info.image.shared(), info.layout);
            record(commands, move |it| {
                range.copy_to_image(it.device, index, (&image, layout), subresource)
            });
        }
    }
);
