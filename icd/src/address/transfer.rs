//! Copies, fills and other writes of memory, by address.

use ash::vk;
use tuff_device::command::{Command, ImageInLayout, Transfer, TransferRegion};
use tuff_device::{QueryResults, structures};
use tuff_transfer::BufferImageCopy;

use super::{AddressRange, StridedRange, record_traced};
use crate::abi::{Handle, bytes, entry_points, slice};

structures! {
    DeviceMemoryCopyKHR = 1_000_318_000 {
        AddressRange: source;
        u32: source_flags;
        AddressRange: target;
        u32: target_flags;
    }
    CopyDeviceMemoryInfoKHR = 1_000_318_001 { u32: count; *const DeviceMemoryCopyKHR: regions; }
    DeviceMemoryImageCopyKHR = 1_000_318_002 {
        AddressRange: range;
        u32: flags, row_length, image_height;
        vk::ImageSubresourceLayers: subresource;
        vk::ImageLayout: layout;
        vk::Offset3D: offset;
        vk::Extent3D: extent;
    }
    CopyDeviceMemoryImageInfoKHR = 1_000_318_003 {
        vk::Image: image;
        u32: count;
        *const DeviceMemoryImageCopyKHR: regions;
    }
    MemoryMarkerInfoAMD = 1_000_318_014 {
        vk::PipelineStageFlags2: stages;
        AddressRange: target;
        u32: flags, marker;
    }
}

impl CopyDeviceMemoryImageInfoKHR {
    /// The memory, the image and the texels of each region.
    unsafe fn regions(
        &self,
    ) -> impl Iterator<Item = (AddressRange, ImageInLayout, BufferImageCopy)> {
        slice(self.regions, self.count).iter().map(|region| {
            let DeviceMemoryImageCopyKHR {
                row_length,
                image_height,
                subresource,
                offset,
                extent,
                ..
            } = *region;
            let copy = BufferImageCopy { row_length, image_height, subresource, offset, extent };
            (
                region.range,
                ImageInLayout { image: self.image.shared(), layout: region.layout },
                copy,
            )
        })
    }
}

entry_points!(
    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdCopyMemoryKHR(commands: vk::CommandBuffer, info: &CopyDeviceMemoryInfoKHR) {
        for copy in slice(info.regions, info.count) {
            record_traced(commands, |device| {
                let (source, src_offset) = copy.source.place(device)?;
                let (target, dst_offset) = copy.target.place(device)?;
                let region = vk::BufferCopy { src_offset, dst_offset, size: copy.source.size };
                Ok(Transfer::CopyBuffer(TransferRegion { source, target, region }))
            });
        }
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdCopyMemoryToImageKHR(
        commands: vk::CommandBuffer,
        info: &CopyDeviceMemoryImageInfoKHR,
    ) {
        for (memory, target, copy) in info.regions() {
            record_traced(commands, |device| {
                let (source, offset) = memory.place(device)?;
                Ok(Transfer::CopyBufferToImage(TransferRegion {
                    source,
                    target,
                    region: (offset, copy),
                }))
            });
        }
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdCopyImageToMemoryKHR(
        commands: vk::CommandBuffer,
        info: &CopyDeviceMemoryImageInfoKHR,
    ) {
        for (memory, source, copy) in info.regions() {
            record_traced(commands, |device| {
                let (target, offset) = memory.place(device)?;
                Ok(Transfer::CopyImageToBuffer(TransferRegion {
                    source,
                    target,
                    region: (offset, copy),
                }))
            });
        }
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdUpdateMemoryKHR(
        commands: vk::CommandBuffer,
        range: &AddressRange,
        _flags: u32,
        size: u64,
        data: *const u8,
    ) {
        record_traced(commands, |device| {
            let (target, offset) = range.place(device)?;
            Ok(Transfer::UpdateBuffer {
                target,
                offset,
                bytes: bytes(data, size as usize).to_vec(),
            })
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdFillMemoryKHR(
        commands: vk::CommandBuffer,
        range: &AddressRange,
        _flags: u32,
        word: u32,
    ) {
        record_traced(commands, |device| {
            let (target, offset) = range.place(device)?;
            Ok(Transfer::FillBuffer { target, offset, size: range.size, word })
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdCopyQueryPoolResultsToMemoryKHR(
        commands: vk::CommandBuffer,
        pool: vk::QueryPool,
        first: u32,
        count: u32,
        target: &StridedRange,
        _address_flags: u32,
        flags: vk::QueryResultFlags,
    ) {
        let results = QueryResults { first, count, stride: target.stride, flags };
        record_traced(commands, |device| {
            let (buffer, offset) = target.range.place(device)?;
            Ok(Command::CopyQueryResults { pool: pool.shared(), results, buffer, offset })
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdWriteMarkerToMemoryAMD(commands: vk::CommandBuffer, info: &MemoryMarkerInfoAMD) {
        record_traced(commands, |device| {
            let (buffer, offset) = info.target.place(device)?;
            Ok(Command::WriteBufferMarker {
                stages: info.stages,
                buffer,
                offset,
                marker: info.marker,
            })
        });
    }
);
