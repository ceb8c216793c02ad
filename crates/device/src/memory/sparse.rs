//! Sparse binding, done by the kernel's page tables.
//!
//! A sparse resource is bound for good to a range of addresses of its own. Binding memory to a part
//! of it maps that memory's pages there a second time, so shaders and copies need not know.

use std::sync::Arc;

use ash::vk;
use tuff_host::Span;

use super::{Memory, Storage};
use crate::{Device, Error, Result, invalid, require};

/// What one `VkSparseMemoryBind` does.
#[derive(Clone, Debug)]
pub struct SparseBind {
    /// The resource's range of addresses.
    pub range: Arc<Memory>,
    /// Where the bound part starts in the resource.
    pub offset: u64,
    /// The size of that part.
    pub size: u64,
    /// The memory, and the offset there. Without any, the part is unbound.
    pub source: Option<(Arc<Memory>, u64)>,
}

impl Memory {
    /// The granularity of sparse binding.
    pub const SPARSE_BLOCK_SIZE: u64 = 64 << 10;
    /// The memory type that sparse resources need. Its pages can be mapped twice, but are never huge.
    pub const SPARSE_TYPE: u32 = 1;

    /// What a resource needs if it is sparse, given what it would need otherwise.
    pub fn sparse_requirements(plain: vk::MemoryRequirements) -> vk::MemoryRequirements {
        vk::MemoryRequirements {
            size: plain.size.checked_next_multiple_of(Self::SPARSE_BLOCK_SIZE).unwrap_or(u64::MAX),
            alignment: Self::SPARSE_BLOCK_SIZE,
            memory_type_bits: 1 << Self::SPARSE_TYPE,
        }
    }

    /// Allocates `size` bytes of the [sparse type](Self::SPARSE_TYPE).
    pub fn allocate_for_sparse(device: &Device, size: u64) -> Result<Self> {
        Self::new(device, size, |size| Storage::aliasable(size).map_err(super::out_of_memory))
    }

    /// The addresses for a sparse resource of `size` bytes. They take nothing from the heap.
    pub fn sparse_range(device: &Device, size: u64) -> Result<Arc<Self>> {
        let size = Self::sparse_requirements(vk::MemoryRequirements::default().size(size)).size;
        let storage = Storage::range(size as usize).map_err(super::out_of_memory)?;
        Ok(Arc::new(Self::with_storage(storage, size, device.heap.reserve(0)?)))
    }

    fn blocks(&self, offset: u64, size: u64) -> Result<Span> {
        let is_aligned = (offset | size).is_multiple_of(Self::SPARSE_BLOCK_SIZE);
        self.span().get(offset, size).filter(|_| is_aligned).ok_or_else(|| {
            invalid!("{size} bytes at offset {offset} are not whole sparse blocks of {}", self.size)
        })
    }
}

impl SparseBind {
    /// Changes the mapping.
    pub fn apply(&self) -> Result {
        require!(matches!(self.range.storage, Storage::Range(_)), "the resource is not sparse");
        let target = self.range.blocks(self.offset, self.size)?;
        let (start, size) = (target.as_ptr().cast(), self.size as usize);
        let mapped = match &self.source {
            _ if size == 0 => return Ok(()),
            Some((memory, offset)) => {
                let is_aliasable = matches!(memory.storage, Storage::Shared(..));
                require!(is_aliasable, "sparse resources need memory type {}", Memory::SPARSE_TYPE);
                let source = memory.blocks(*offset, self.size)?.as_ptr().cast();
                let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
                // SAFETY: an old size of 0 copies a shared mapping, and the target is in the range.
                unsafe { libc::mremap(source, 0, size, flags, start) }
            }
            None => {
                let flags =
                    libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED;
                // SAFETY: the target is in the range, to which there are no references.
                unsafe { libc::mmap(start, size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) }
            }
        };
        if mapped == libc::MAP_FAILED {
            let cause = format!("cannot bind sparse memory: {}", std::io::Error::last_os_error());
            return Err(Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, cause));
        }
        Ok(())
    }
}
