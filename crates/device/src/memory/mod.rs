//! Device memory, and the binding of resources to it.

mod binding;

use std::sync::Arc;

use ash::vk;
use tuff_host::Span;

pub use binding::MemoryBinding;

use crate::{Device, Object, Result};

/// An allocation of device memory. It starts out as zeros.
#[derive(Debug)]
pub struct Memory {
    map: memmap2::MmapRaw,
    size: u64,
}

impl Object for Memory {}

impl Memory {
    /// The alignment of every allocation, and the one that resources ask for: a cache line.
    pub const ALIGNMENT: u64 = 64;
    /// The `memoryTypeBits` of every resource.
    pub const TYPE_BITS: u32 = 1;

    /// Allocates `size` bytes.
    pub fn allocate(_device: &Arc<Device>, size: u64) -> Result<Self> {
        let map = memmap2::MmapMut::map_anon(size as usize);
        Ok(Self { map: map.map_err(|_| vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?.into(), size })
    }

    /// All its bytes. They stay accessible as long as this object exists.
    pub fn span(&self) -> Span {
        // SAFETY: the mapping has this size, and lives as long as `self`.
        unsafe { Span::new(self.map.as_mut_ptr(), self.size) }
    }
}
