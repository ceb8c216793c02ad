//! Copies, blits and resolves. Each region is a command of its own.

use ash::vk;
use tuff_device::capability::newer::ResolveImageModeInfoKHR;
use tuff_device::command::{Transfer, TransferRegion};
use tuff_transfer::ResolveModes;

use super::region::{Region, Side};
use crate::abi::{Chain, entry_points, record, slice};

entry_points!(
    unsafe fn vkCmdCopyBuffer(
        commands: vk::CommandBuffer,
        source: vk::Buffer,
        target: vk::Buffer,
        count: u32,
        regions: *const vk::BufferCopy,
    ) {
        let sides = (source, target);
        record_each(commands, sides, slice(regions, count), Transfer::CopyBuffer);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyBuffer2(commands: vk::CommandBuffer, info: &vk::CopyBufferInfo2<'_>) {
        let sides = (info.src_buffer, info.dst_buffer);
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, Transfer::CopyBuffer);
    }

    unsafe fn vkCmdCopyImage(
        commands: vk::CommandBuffer,
        source: vk::Image,
        source_layout: vk::ImageLayout,
        target: vk::Image,
        target_layout: vk::ImageLayout,
        count: u32,
        regions: *const vk::ImageCopy,
    ) {
        let sides = ((source, source_layout), (target, target_layout));
        record_each(commands, sides, slice(regions, count), Transfer::CopyImage);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyImage2(commands: vk::CommandBuffer, info: &vk::CopyImageInfo2<'_>) {
        let sides =
            ((info.src_image, info.src_image_layout), (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, Transfer::CopyImage);
    }

    unsafe fn vkCmdCopyBufferToImage(
        commands: vk::CommandBuffer,
        source: vk::Buffer,
        target: vk::Image,
        target_layout: vk::ImageLayout,
        count: u32,
        regions: *const vk::BufferImageCopy,
    ) {
        let sides = (source, (target, target_layout));
        record_each(commands, sides, slice(regions, count), Transfer::CopyBufferToImage);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyBufferToImage2(
        commands: vk::CommandBuffer,
        info: &vk::CopyBufferToImageInfo2<'_>,
    ) {
        let sides = (info.src_buffer, (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, Transfer::CopyBufferToImage);
    }

    unsafe fn vkCmdCopyImageToBuffer(
        commands: vk::CommandBuffer,
        source: vk::Image,
        source_layout: vk::ImageLayout,
        target: vk::Buffer,
        count: u32,
        regions: *const vk::BufferImageCopy,
    ) {
        let sides = ((source, source_layout), target);
        record_each(commands, sides, slice(regions, count), Transfer::CopyImageToBuffer);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyImageToBuffer2(
        commands: vk::CommandBuffer,
        info: &vk::CopyImageToBufferInfo2<'_>,
    ) {
        let sides = ((info.src_image, info.src_image_layout), info.dst_buffer);
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, Transfer::CopyImageToBuffer);
    }

    unsafe fn vkCmdBlitImage(
        commands: vk::CommandBuffer,
        source: vk::Image,
        source_layout: vk::ImageLayout,
        target: vk::Image,
        target_layout: vk::ImageLayout,
        count: u32,
        regions: *const vk::ImageBlit,
        filter: vk::Filter,
    ) {
        let sides = ((source, source_layout), (target, target_layout));
        record_each(commands, sides, slice(regions, count), |it| Transfer::BlitImage(it, filter));
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdBlitImage2(commands: vk::CommandBuffer, info: &vk::BlitImageInfo2<'_>) {
        let sides =
            ((info.src_image, info.src_image_layout), (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, |it| Transfer::BlitImage(it, info.filter));
    }

    unsafe fn vkCmdResolveImage(
        commands: vk::CommandBuffer,
        source: vk::Image,
        source_layout: vk::ImageLayout,
        target: vk::Image,
        target_layout: vk::ImageLayout,
        count: u32,
        regions: *const vk::ImageResolve,
    ) {
        let sides = ((source, source_layout), (target, target_layout));
        record_each(commands, sides, slice(regions, count), |it| {
            Transfer::ResolveImage(it, ResolveModes::DEFAULT)
        });
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdResolveImage2(commands: vk::CommandBuffer, info: &vk::ResolveImageInfo2<'_>) {
        let sides =
            ((info.src_image, info.src_image_layout), (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        let modes = info.find::<ResolveImageModeInfoKHR>().map_or(ResolveModes::DEFAULT, |it| {
            ResolveModes { mode: it.resolve_mode, stencil_mode: it.stencil_resolve_mode }
        });
        record_each(commands, sides, regions, |it| Transfer::ResolveImage(it, modes));
    }
);

unsafe fn record_each<S: Side, T: Side, R>(
    commands: vk::CommandBuffer,
    (source, target): (S, T),
    regions: &[impl Region<R>],
    transfer: impl Fn(TransferRegion<S::Resource, T::Resource, R>) -> Transfer,
) {
    for region in regions.iter().map(Region::region) {
        let (source, target) = (source.resource(), target.resource());
        record(commands, transfer(TransferRegion { source, target, region }));
    }
}
