//! Copies whose regions are in device memory (VK_KHR_copy_memory_indirect).

use ash::vk;
use tuff_device::command::{ImageInLayout, IndirectCopies, Transfer};

use crate::abi::{Handle, entry_points, record, slice};

/// `VkCopyMemoryIndirectInfoKHR`.
#[repr(C)]
pub struct MemoryCopies {
    header: vk::BaseInStructure<'static>,
    flags: [u32; 2],
    count: u32,
    range: IndirectCopies,
}

/// `VkCopyMemoryToImageIndirectInfoKHR`.
#[repr(C)]
pub struct ImageCopies {
    header: vk::BaseInStructure<'static>,
    flags: u32,
    count: u32,
    range: IndirectCopies,
    image: vk::Image,
    layout: vk::ImageLayout,
    subresources: *const vk::ImageSubresourceLayers,
}

entry_points!(
    #[from(KHR_copy_memory_indirect)]
    unsafe fn vkCmdCopyMemoryIndirectKHR(commands: vk::CommandBuffer, info: &MemoryCopies) {
        record(commands, Transfer::CopyMemoryIndirect { copies: info.range, count: info.count });
    }

    #[from(KHR_copy_memory_indirect)]
    unsafe fn vkCmdCopyMemoryToImageIndirectKHR(commands: vk::CommandBuffer, info: &ImageCopies) {
        for (index, &subresource) in (0..).zip(slice(info.subresources, info.count)) {
            let target = ImageInLayout { image: info.image.shared(), layout: info.layout };
            let copies = info.range;
            record(
                commands,
                Transfer::CopyMemoryToImageIndirect { copies, index, target, subresource },
            );
        }
    }
);
