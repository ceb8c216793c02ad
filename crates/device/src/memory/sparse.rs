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
            size: whole_blocks(plain.size),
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
        let allocation = make(whole_blocks(size)).map_err(out_of_memory)?;
        Ok(Arc::new(Self::with_allocation(device, allocation, device.heap.reserve(0)?)))
    }

    /// The pages that sparse resources are bound to.
    ///
    /// Zink binds memory of type 0, whatever `memoryTypeBits` says. That gets a second set of pages,
    /// which sparse resources share with each other, but not with the host or with other resources.
    fn sparse_source(&self) -> Result<Arc<Allocation>> {
        if self.allocation.is_aliasable() || self.is_imported {
            return Ok(Arc::clone(&self.allocation));
        }
        let stand_in = match self.stand_in.get() {
            Some(stand_in) => stand_in,
            None => {
                let pages = Allocation::aliasable(whole_blocks(self.span().size()))
                    .map_err(out_of_memory)?;
                self.stand_in.get_or_init(|| Arc::new(pages))
            }
        };
        Ok(Arc::clone(stand_in))
    }
}

impl MemoryBinding {
    /// The bind of `size` bytes at `offset` in a sparse resource to an offset in some memory, or to none.
    /// One that ends inside a block, as Zink's do at the end of a buffer, binds all of that block.
    pub fn sparse_bind(
        &self,
        offset: u64,
        size: u64,
        source: Option<(&Memory, u64)>,
    ) -> Result<SparseBind> {
        let target = Arc::clone(self.memory().ok_or(SparseError::NotSparse)?.allocation());
        let source = source
            .map(|(memory, offset)| memory.sparse_source().map(|pages| (pages, offset)))
            .transpose()?;
        Ok(SparseBind { target, offset, size: whole_blocks(size), source })
    }

    /// Whether the resource is sparse and must be bound completely, but is not.
    pub fn lacks_memory(&self) -> bool {
        self.memory().is_some_and(|memory| memory.allocation().lacks_memory())
    }
}

fn whole_blocks(size: u64) -> u64 {
    size.checked_next_multiple_of(SPARSE_BLOCK_SIZE).unwrap_or(u64::MAX)
}

impl From<SparseError> for Error {
    fn from(error: SparseError) -> Self {
        match error {
            SparseError::System(_) => Self::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, error),
            _ => Self::invalid(error),
        }
    }
}
