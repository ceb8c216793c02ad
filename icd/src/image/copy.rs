//! Copies, blits and resolves. Each region is a command of its own.

use ash::vk;
use tuff_device::image::{Image, transfer};
use tuff_device::{Device, Result};

use super::region::{Region, Side, Touches};
use crate::abi::{entry_points, record, slice};

entry_points!(
    unsafe fn vkCmdCopyBuffer(
        commands: vk::CommandBuffer,
        source: vk::Buffer,
        target: vk::Buffer,
        count: u32,
        regions: *const vk::BufferCopy,
    ) {
        let sides = (source, target);
        record_each(commands, sides, slice(regions, count), transfer::copy_buffer);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyBuffer2(commands: vk::CommandBuffer, info: &vk::CopyBufferInfo2<'_>) {
        let sides = (info.src_buffer, info.dst_buffer);
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, transfer::copy_buffer);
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
        record_each(commands, sides, slice(regions, count), transfer::copy_image);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyImage2(commands: vk::CommandBuffer, info: &vk::CopyImageInfo2<'_>) {
        let sides =
            ((info.src_image, info.src_image_layout), (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, transfer::copy_image);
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
        record_each(commands, sides, slice(regions, count), transfer::copy_buffer_to_image);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyBufferToImage2(
        commands: vk::CommandBuffer,
        info: &vk::CopyBufferToImageInfo2<'_>,
    ) {
        let sides = (info.src_buffer, (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, transfer::copy_buffer_to_image);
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
        record_each(commands, sides, slice(regions, count), transfer::copy_image_to_buffer);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdCopyImageToBuffer2(
        commands: vk::CommandBuffer,
        info: &vk::CopyImageToBufferInfo2<'_>,
    ) {
        let sides = ((info.src_image, info.src_image_layout), info.dst_buffer);
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, transfer::copy_image_to_buffer);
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
        record_each(commands, sides, slice(regions, count), blit(filter));
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdBlitImage2(commands: vk::CommandBuffer, info: &vk::BlitImageInfo2<'_>) {
        let sides =
            ((info.src_image, info.src_image_layout), (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, blit(info.filter));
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
        record_each(commands, sides, slice(regions, count), transfer::resolve_image);
    }

    #[from(V1_3, KHR_copy_commands2)]
    unsafe fn vkCmdResolveImage2(commands: vk::CommandBuffer, info: &vk::ResolveImageInfo2<'_>) {
        let sides =
            ((info.src_image, info.src_image_layout), (info.dst_image, info.dst_image_layout));
        let regions = slice(info.p_regions, info.region_count);
        record_each(commands, sides, regions, transfer::resolve_image);
    }
);

unsafe fn record_each<S: Side, T: Side, R: Touches + Send + Sync + 'static>(
    commands: vk::CommandBuffer,
    (source, target): (S, T),
    regions: &[impl Region<R>],
    run: impl Fn(&Device, &S::Object, &T::Object, &R) -> Result + Copy + Send + Sync + 'static,
) {
    for region in regions.iter().map(Region::region) {
        let [read, written] = region.subresources();
        let (source, target) = (source.prepare(commands, read), target.prepare(commands, written));
        record(commands, move |execution| run(execution.device, &source, &target, &region));
    }
}

fn blit(filter: vk::Filter) -> impl Fn(&Device, &Image, &Image, &vk::ImageBlit) -> Result + Copy {
    move |device, source, target, region| {
        transfer::blit_image(device, source, target, region, filter)
    }
}
