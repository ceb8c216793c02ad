//! Buffers.

use ash::vk;
use tuff_device::command::Command;
use tuff_device::{Buffer, Result};

use crate::abi::{Allocator, Chain, ChainMut, Handle, Out, entry_points, record, slice};
use crate::memory::bind_each;

fn requirements(buffer: &Buffer) -> vk::MemoryRequirements {
    Buffer::requirements(buffer.size, buffer.flags)
}

unsafe fn answer(requirements: vk::MemoryRequirements, out: &mut vk::MemoryRequirements2<'_>) {
    out.memory_requirements = requirements;
    out.answer(vk::MemoryDedicatedRequirements::default());
}

entry_points!(
    unsafe fn vkCreateBuffer(
        device: vk::Device,
        info: &vk::BufferCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Buffer>,
    ) -> Result {
        let replay = info.find::<vk::BufferOpaqueCaptureAddressCreateInfo<'_>>();
        let replayed = replay.map_or(0, |replay| replay.opaque_capture_address);
        let buffer = Buffer::new(device.object(), info.size, info.flags, replayed)?;
        device.object().note_address(&buffer);
        out.write(Handle::create(buffer, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyBuffer(_device: vk::Device, buffer: vk::Buffer, _allocator: Allocator<'_>) {
        buffer.destroy();
    }

    #[from(V1_2, KHR_buffer_device_address)]
    unsafe fn vkGetBufferDeviceAddress(
        _device: vk::Device,
        info: &vk::BufferDeviceAddressInfo<'_>,
    ) -> u64 {
        info.buffer.object().device_address()
    }

    #[from(V1_2, KHR_buffer_device_address)]
    unsafe fn vkGetBufferOpaqueCaptureAddress(
        device: vk::Device,
        info: &vk::BufferDeviceAddressInfo<'_>,
    ) -> u64 {
        vkGetBufferDeviceAddress(device, info)
    }

    unsafe fn vkGetBufferMemoryRequirements(
        _device: vk::Device,
        buffer: vk::Buffer,
        out: Out<'_, vk::MemoryRequirements>,
    ) {
        out.write(requirements(buffer.object()));
    }

    #[from(V1_1, KHR_get_memory_requirements2)]
    unsafe fn vkGetBufferMemoryRequirements2(
        _device: vk::Device,
        info: &vk::BufferMemoryRequirementsInfo2<'_>,
        out: &mut vk::MemoryRequirements2<'_>,
    ) {
        answer(requirements(info.buffer.object()), out);
    }

    #[from(V1_3, KHR_maintenance4)]
    unsafe fn vkGetDeviceBufferMemoryRequirements(
        _device: vk::Device,
        info: &vk::DeviceBufferMemoryRequirements<'_>,
        out: &mut vk::MemoryRequirements2<'_>,
    ) {
        let info = &*info.p_create_info;
        answer(Buffer::requirements(info.size, info.flags), out);
    }

    unsafe fn vkBindBufferMemory(
        _device: vk::Device,
        buffer: vk::Buffer,
        memory: vk::DeviceMemory,
        offset: u64,
    ) -> Result {
        buffer.object().bind(memory.object(), offset)
    }

    #[from(V1_1, KHR_bind_memory2)]
    unsafe fn vkBindBufferMemory2(
        device: vk::Device,
        count: u32,
        infos: *const vk::BindBufferMemoryInfo<'_>,
    ) -> Result {
        bind_each(slice(infos, count), |info| {
            vkBindBufferMemory(device, info.buffer, info.memory, info.memory_offset)
        })
    }

    #[from(AMD_buffer_marker)]
    unsafe fn vkCmdWriteBufferMarkerAMD(
        command_buffer: vk::CommandBuffer,
        stage: vk::PipelineStageFlags,
        buffer: vk::Buffer,
        offset: u64,
        marker: u32,
    ) {
        let stage = vk::PipelineStageFlags2::from_raw(stage.as_raw().into());
        vkCmdWriteBufferMarker2AMD(command_buffer, stage, buffer, offset, marker);
    }

    #[from(AMD_buffer_marker)]
    unsafe fn vkCmdWriteBufferMarker2AMD(
        command_buffer: vk::CommandBuffer,
        stages: vk::PipelineStageFlags2,
        buffer: vk::Buffer,
        offset: u64,
        marker: u32,
    ) {
        let buffer = buffer.shared();
        record(command_buffer, Command::WriteBufferMarker { stages, buffer, offset, marker });
    }
);
