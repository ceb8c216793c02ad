//! Buffers, and their contents as the host sees them.

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Pod;

use crate::Gpu;

/// A buffer with every usage, in memory of its own.
#[derive(Clone, Copy, Debug)]
pub struct Buffer {
    /// The handle.
    pub handle: vk::Buffer,
    /// Its memory, which is not mapped.
    pub memory: vk::DeviceMemory,
    /// Its size in bytes.
    pub size: usize,
}

impl Gpu {
    /// A buffer that holds `data`.
    pub fn buffer<T: Pod>(&self, data: &[T]) -> Buffer {
        let buffer = self.uninitialized_buffer(size_of_val(data));
        self.write(buffer, data);
        buffer
    }

    /// A buffer of `size` zero bytes.
    pub fn zeroed_buffer(&self, size: usize) -> Buffer {
        let buffer = self.uninitialized_buffer(size);
        self.mapped(buffer, |bytes| unsafe { bytes.as_mut_ptr().write_bytes(0, size) });
        buffer
    }

    /// A buffer of `size` bytes that nothing has written.
    pub fn uninitialized_buffer(&self, size: usize) -> Buffer {
        let handle = self.unbound_buffer(size, vk::BufferCreateFlags::empty());
        let memory = self.memory(unsafe { self.device.get_buffer_memory_requirements(handle) });
        unsafe { self.device.bind_buffer_memory(handle, memory, 0) }.unwrap();
        Buffer { handle, memory, size }
    }

    /// A buffer of `size` bytes with every usage, and no memory.
    pub fn unbound_buffer(&self, size: usize, flags: vk::BufferCreateFlags) -> vk::Buffer {
        let mut usage = Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::SHADER_DEVICE_ADDRESS;
        usage |= Usage::UNIFORM_TEXEL_BUFFER | Usage::STORAGE_TEXEL_BUFFER;
        usage |= Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER;
        usage |= Usage::INDEX_BUFFER | Usage::VERTEX_BUFFER | Usage::INDIRECT_BUFFER;
        if self.has(ash::ext::transform_feedback::NAME) {
            usage |= Usage::TRANSFORM_FEEDBACK_BUFFER_EXT;
            usage |= Usage::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT;
        }
        if self.has(ash::ext::conditional_rendering::NAME) {
            usage |= Usage::CONDITIONAL_RENDERING_EXT;
        }
        if self.has(ash::ext::descriptor_buffer::NAME) {
            usage |= Usage::RESOURCE_DESCRIPTOR_BUFFER_EXT;
        }
        if self.has(ash::khr::acceleration_structure::NAME) {
            usage |= Usage::ACCELERATION_STRUCTURE_STORAGE_KHR;
            usage |= Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR;
        }
        if self.has(ash::khr::ray_tracing_pipeline::NAME) {
            usage |= Usage::SHADER_BINDING_TABLE_KHR;
        }
        let info = vk::BufferCreateInfo::default().size(size as u64).usage(usage);
        self.own(unsafe { self.device.create_buffer(&info.flags(flags), None) }.unwrap())
    }

    /// A view of a whole buffer as texels.
    pub fn buffer_view(&self, buffer: Buffer, format: vk::Format) -> vk::BufferView {
        let info = vk::BufferViewCreateInfo::default().buffer(buffer.handle).format(format);
        let info = info.range(vk::WHOLE_SIZE);
        self.own(unsafe { self.device.create_buffer_view(&info, None) }.unwrap())
    }

    /// The buffer's device address.
    pub fn address(&self, buffer: Buffer) -> u64 {
        let info = vk::BufferDeviceAddressInfo::default().buffer(buffer.handle);
        unsafe { self.device.get_buffer_device_address(&info) }
    }

    /// Overwrites the start of a buffer.
    pub fn write<T: Pod>(&self, buffer: Buffer, data: &[T]) {
        let data: &[u8] = bytemuck::cast_slice(data);
        self.mapped(buffer, |bytes| bytes[..data.len()].copy_from_slice(data));
    }

    /// The contents of a buffer.
    pub fn read<T: Pod>(&self, buffer: Buffer) -> Vec<T> {
        self.mapped(buffer, |bytes| bytemuck::cast_slice(bytes).to_vec())
    }

    /// Lends the buffer's bytes to `access`.
    pub fn mapped<T>(&self, buffer: Buffer, access: impl FnOnce(&mut [u8]) -> T) -> T {
        let flags = vk::MemoryMapFlags::empty();
        let start = unsafe { self.device.map_memory(buffer.memory, 0, vk::WHOLE_SIZE, flags) };
        // SAFETY: the buffer starts at offset 0 of the mapping, and the device is idle.
        let bytes = unsafe { std::slice::from_raw_parts_mut(start.unwrap().cast(), buffer.size) };
        let result = access(bytes);
        unsafe { self.device.unmap_memory(buffer.memory) };
        result
    }
}
