//! The memory of sparse resources. `tuff-memory` does the binding.

use std::sync::Arc;

use ash::vk;
use tuff_memory::{Allocation, SPARSE_BLOCK_SIZE, SparseError};

use super::{Memory, out_of_memory};
use crate::{Device, Error, Result};

impl Memory {
    /// The memory type that sparse resources need. Its pages can be mapped twice, but are never huge.
    pub const SPARSE_TYPE: u32 = 1;

    /// What a resource needs if it is sparse, given what it would need otherwise.
    pub fn sparse_requirements(plain: vk::MemoryRequirements) -> vk::MemoryRequirements {
        vk::MemoryRequirements {
            size: plain.size.checked_next_multiple_of(SPARSE_BLOCK_SIZE).unwrap_or(u64::MAX),
            alignment: SPARSE_BLOCK_SIZE,
            memory_type_bits: 1 << Self::SPARSE_TYPE,
        }
    }

    /// Allocates `size` bytes of the [sparse type](Self::SPARSE_TYPE).
    pub fn allocate_for_sparse(device: &Device, size: u64) -> Result<Self> {
        Self::new(device, size, |size| Allocation::aliasable(size).map_err(out_of_memory))
    }

    /// The addresses for a sparse resource of `size` bytes. They take nothing from the heap.
    pub fn sparse_range(device: &Device, size: u64) -> Result<Arc<Self>> {
        let size = Self::sparse_requirements(vk::MemoryRequirements::default().size(size)).size;
        let addresses = Allocation::sparse(size).map_err(out_of_memory)?;
        Ok(Arc::new(Self::with_allocation(addresses, device.heap.reserve(0)?)))
    }
}

impl From<SparseError> for Error {
    fn from(error: SparseError) -> Self {
        match error {
            SparseError::System(_) => Self::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, error),
            _ => Self::invalid(error),
        }
    }
}
