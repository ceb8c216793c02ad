//! Buffers.

use ash::vk;
use bytemuck::Pod;
use tuff_binding::Lease;
use tuff_host::Span;

use crate::capability::limits::MAX_ALLOCATION_SIZE;
use crate::{DebugName, Device, Memory, MemoryBinding, Object, Result, invalid};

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
    pub lease: Lease,
    /// Its name in messages.
    pub name: DebugName,
}

impl Object for Buffer {
    fn destroy(&self) {
        self.lease.revoke();
        self.memory.release();
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl Buffer {
    /// A buffer of `size` bytes, with no memory yet.
    pub fn new(device: &Device, size: u64, flags: vk::BufferCreateFlags) -> Result<Self> {
        if size > MAX_ALLOCATION_SIZE {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.into());
        }
        let lease = Lease::new().ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
        let memory = MemoryBinding::default();
        if flags.contains(vk::BufferCreateFlags::SPARSE_BINDING) {
            memory.bind(&Memory::sparse_range(device, size)?, 0, size)?;
        }
        Ok(Self { size, flags, memory, lease, name: DebugName::default() })
    }

    /// The memory that a buffer of `size` bytes needs.
    pub fn requirements(size: u64, flags: vk::BufferCreateFlags) -> vk::MemoryRequirements {
        let (alignment, memory_type_bits) = (Memory::ALIGNMENT, Memory::TYPE_BITS);
        let plain = vk::MemoryRequirements { size, alignment, memory_type_bits };
        let is_sparse = flags.contains(vk::BufferCreateFlags::SPARSE_BINDING);
        if is_sparse { Memory::sparse_requirements(plain) } else { plain }
    }

    /// The address through which shaders reach it.
    pub fn device_address(&self) -> u64 {
        self.lease.device_address(self.span())
    }

    /// The value at `offset`.
    pub fn read<T: Pod>(&self, offset: u64) -> Result<T> {
        Ok(self.range(offset, size_of::<T>() as u64)?.read(0).unwrap_or_else(T::zeroed))
    }

    /// Its bytes: none if it is destroyed or has no memory.
    pub fn span(&self) -> Span {
        self.memory.span().unwrap_or_default()
    }

    /// The `size` bytes at `offset`, or an error that says why they are not all there.
    /// `size` may be `VK_WHOLE_SIZE`.
    pub fn range(&self, offset: u64, size: u64) -> Result<Span> {
        let Self { name, size: limit, .. } = self;
        let span = self.memory.span();
        let span = span.ok_or_else(|| invalid!("buffer {name} is destroyed or has no memory"))?;
        let size = if size == vk::WHOLE_SIZE { limit.saturating_sub(offset) } else { size };
        span.get(offset, size).ok_or_else(|| {
            invalid!("{size} bytes at offset {offset} are outside buffer {name} of {limit} bytes")
        })
    }
}
