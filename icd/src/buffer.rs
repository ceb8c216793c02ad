//! Buffers.

use ash::vk;
use tuff_device::{Buffer, Result};

use crate::abi::{Allocator, Handle, Out, entry_points};

entry_points!(
    unsafe fn vkCreateBuffer(
        _device: vk::Device,
        info: &vk::BufferCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Buffer>,
    ) -> Result {
        out.write(Handle::create(Buffer::new(info.size)?, allocator)?);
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
        info.buffer.object().memory.span().map_or(0, |span| span.address())
    }
);
