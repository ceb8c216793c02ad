//! Buffers.

use ash::vk;
use tuff_host::Span;

use crate::{DebugName, MemoryBinding, Object, Result, invalid};

/// A buffer.
#[derive(Debug)]
pub struct Buffer {
    /// Its size in bytes.
    pub size: u64,
    /// Its memory.
    pub memory: MemoryBinding,
    /// Its name in messages.
    pub name: DebugName,
}

impl Object for Buffer {
    fn destroy(&self) {
        self.memory.release();
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl Buffer {
    /// A buffer of `size` bytes, with no memory yet.
    pub fn new(size: u64) -> Result<Self> {
        Ok(Self { size, memory: MemoryBinding::default(), name: DebugName::default() })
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
