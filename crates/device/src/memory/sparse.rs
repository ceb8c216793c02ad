//! The memory of sparse resources. `tuff-memory` does the binding.

use std::io;
use std::sync::Arc;

use ash::vk;
use tuff_memory::{Allocation, SPARSE_BLOCK_SIZE, SparseBind, SparseError};

use super::{Memory, MemoryBinding, out_of_memory};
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

    /// What a sparse resource of `size` bytes is bound to for good: the addresses or the page table
    /// that `make` gives. That takes nothing from the heap.
    pub fn of_sparse_resource(
        device: &Device,
        size: u64,
        make: fn(u64) -> io::Result<Allocation>,
    ) -> Result<Arc<Self>> {
        let size = Self::sparse_requirements(vk::MemoryRequirements::default().size(size)).size;
        let allocation = make(size).map_err(out_of_memory)?;
        Ok(Arc::new(Self::with_allocation(allocation, device.heap.reserve(0)?)))
    }
}

impl MemoryBinding {
    /// The bind of `size` bytes at `offset` in a sparse resource to an offset in some memory, or to none.
    pub fn sparse_bind(
        &self,
        offset: u64,
        size: u64,
        source: Option<(&Memory, u64)>,
    ) -> Result<SparseBind> {
        let target = Arc::clone(self.memory().ok_or(SparseError::NotSparse)?.allocation());
        let source = source.map(|(memory, offset)| (Arc::clone(memory.allocation()), offset));
        Ok(SparseBind { target, offset, size, source })
    }

    /// Whether the resource is sparse and must be bound completely, but is not.
    pub fn lacks_memory(&self) -> bool {
        self.memory().is_some_and(|memory| memory.allocation().lacks_memory())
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
