//! Clears of images, and fills and updates of buffers.

use ash::vk;
use tuff_device::command::{ImageInLayout, Transfer};

use crate::abi::{Handle, bytes, entry_points, record, slice};

entry_points!(
    unsafe fn vkCmdFillBuffer(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        size: u64,
        word: u32,
    ) {
        record(commands, Transfer::FillBuffer { target: buffer.shared(), offset, size, word });
    }

    unsafe fn vkCmdUpdateBuffer(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        size: u64,
        data: *const u8,
    ) {
        let (target, bytes) = (buffer.shared(), bytes(data, size as usize).to_vec());
        record(commands, Transfer::UpdateBuffer { target, offset, bytes });
    }

    unsafe fn vkCmdClearColorImage(
        commands: vk::CommandBuffer,
        image: vk::Image,
        layout: vk::ImageLayout,
        color: &vk::ClearColorValue,
        count: u32,
        ranges: *const vk::ImageSubresourceRange,
    ) {
        for &range in slice(ranges, count) {
            let target = ImageInLayout { image: image.shared(), layout };
            record(commands, Transfer::ClearColorImage { target, range, color: color.uint32 });
        }
    }

    unsafe fn vkCmdClearDepthStencilImage(
        commands: vk::CommandBuffer,
        image: vk::Image,
        layout: vk::ImageLayout,
        value: &vk::ClearDepthStencilValue,
        count: u32,
        ranges: *const vk::ImageSubresourceRange,
    ) {
        for &range in slice(ranges, count) {
            let target = ImageInLayout { image: image.shared(), layout };
            record(commands, Transfer::ClearDepthStencilImage { target, range, value: *value });
        }
    }
);
