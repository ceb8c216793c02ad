//! Buffers.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;

use tuff_memory::{Allocation, GenerationalHandle, SharedSpan, Span};

use crate::capability::limits::MAX_ALLOCATION_SIZE;
use crate::{DebugName, Device, Error, Memory, MemoryBinding, Object, Result, invalid};

/// A buffer.
#[derive(Debug)]
pub struct Buffer {
    /// Its size in bytes.
    pub size: u64,
    /// The flags that it was created with.
    pub flags: vk::BufferCreateFlags,
    /// Its memory.
    pub memory: MemoryBinding,
    /// Keeps its descriptors and device addresses live.
    pub handle: GenerationalHandle,
    /// Its name in messages.
    pub name: DebugName,
}

impl Object for Buffer {
    fn destroy(&self) {
        self.memory.usage.end(|| format!("buffer {}", self.name));
        self.handle.revoke();
        self.memory.release();
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl Buffer {
    /// A buffer of `size` bytes, with no memory yet. Unless `replayed` is 0, that is its address.
    pub fn new(
        device: &Device,
        size: u64,
        flags: vk::BufferCreateFlags,
        replayed: u64,
    ) -> Result<Arc<Self>> {
        if size > MAX_ALLOCATION_SIZE {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.into());
        }
        let is_captured = flags.contains(vk::BufferCreateFlags::DEVICE_ADDRESS_CAPTURE_REPLAY);
        let handle = match (replayed, is_captured) {
            (0, false) => GenerationalHandle::new().ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?,
            (0, true) => {
                GenerationalHandle::capture(size).ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?
            }
            _ => GenerationalHandle::replay(replayed, size)
                .ok_or_else(|| Error::unavailable_address(replayed))?,
        };
        let (memory, name) = (MemoryBinding::default(), DebugName::numbered(&device.buffer_count));
        let buffer = Self { size, flags, memory, handle, name };
        if flags.contains(vk::BufferCreateFlags::SPARSE_BINDING) {
            let has_holes = flags.contains(vk::BufferCreateFlags::SPARSE_RESIDENCY);
            let make = if has_holes { Allocation::with_holes } else { Allocation::sparse };
            buffer.bind(&Memory::of_sparse_resource(device, size, make)?, 0)?;
        }
        let buffer = device.introduce(buffer);
        device.catalog.iter().for_each(|catalog| catalog.add_buffer(&buffer));
        Ok(buffer)
    }

    /// Binds the buffer to `memory`, from `offset` on.
    pub fn bind(&self, memory: &Arc<Memory>, offset: u64) -> Result {
        self.memory.bind(memory, offset, self.size)?;
        self.handle.own_bytes(self.shared_span(0, vk::WHOLE_SIZE));
        self.memory.add_dependent(&self.handle);
        // A replay knows the address already, and may use it without asking.
        if self.flags.contains(vk::BufferCreateFlags::DEVICE_ADDRESS_CAPTURE_REPLAY) {
            self.handle.device_address();
        }
        Ok(())
    }

    /// The memory that a buffer of `size` bytes needs.
    pub fn requirements(size: u64, flags: vk::BufferCreateFlags) -> vk::MemoryRequirements {
        let (alignment, memory_type_bits) = (Memory::ALIGNMENT, Memory::TYPE_BITS);
        let plain = vk::MemoryRequirements { size, alignment, memory_type_bits };
        let is_sparse = flags.contains(vk::BufferCreateFlags::SPARSE_BINDING);
        if is_sparse { Memory::sparse_requirements(plain) } else { plain }
    }

    /// The address through which shaders reach it. It is its opaque capture address too.
    pub fn device_address(&self) -> u64 {
        self.handle.device_address()
    }

    /// The value at `offset`.
    pub fn read<T: Pod>(&self, offset: u64) -> Result<T> {
        Ok(self.range(offset, size_of::<T>() as u64)?.read(0).unwrap_or_else(T::zeroed))
    }

    /// Its bytes: none if it is destroyed or has no memory.
    pub fn span(&self) -> Span<'_> {
        self.memory.span().unwrap_or_default()
    }

    /// As many of the `size` bytes at `offset` as it has, to be kept.
    pub fn shared_span(&self, offset: u64, size: u64) -> SharedSpan {
        self.memory.bytes().map(|bytes| bytes.clamp(offset, size)).unwrap_or_default()
    }

    /// The `size` bytes at `offset`, or an error that says why they are not all there.
    /// `size` may be `VK_WHOLE_SIZE`.
    pub fn range(&self, offset: u64, size: u64) -> Result<Span<'_>> {
        let Self { name, size: limit, .. } = self;
        let span = self.memory.span();
        let span = span.ok_or_else(|| invalid!("buffer {name} is destroyed or has no memory"))?;
        let size = if size == vk::WHOLE_SIZE { limit.saturating_sub(offset) } else { size };
        span.get(offset, size).ok_or_else(|| {
            invalid!("{size} bytes at offset {offset} are outside buffer {name} of {limit} bytes")
        })
    }
}
