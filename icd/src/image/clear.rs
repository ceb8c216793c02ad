//! Clears of images, and fills and updates of buffers.

use ash::vk;
use tuff_device::image::transfer;

use super::layouts::record_check;
use crate::abi::{Handle, bytes, entry_points, record, slice};

entry_points!(
    unsafe fn vkCmdFillBuffer(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        size: u64,
        word: u32,
    ) {
        let buffer = buffer.shared();
        record(commands, move |it| transfer::fill_buffer(it.device, &buffer, offset, size, word));
    }

    unsafe fn vkCmdUpdateBuffer(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        size: u64,
        data: *const u8,
    ) {
        let (buffer, bytes) = (buffer.shared(), bytes(data, size as usize).to_vec());
        record(commands, move |_| transfer::update_buffer(&buffer, offset, &bytes));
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
            record_check(commands, image.object().tracked_by_clear(&range), layout, "the clear");
            let (image, color) = (image.shared(), color.uint32);
            record(commands, move |it| {
                transfer::clear_color_image(it.device, &image, color, &range)
            });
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
            record_check(commands, image.object().tracked_by_clear(&range), layout, "the clear");
            let (image, value) = (image.shared(), *value);
            record(commands, move |it| {
                transfer::clear_depth_stencil_image(it.device, &image, value, &range)
            });
        }
    }
);
