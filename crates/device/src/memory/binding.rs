//! The tie between a buffer or an image and its memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use tuff_host::Span;

use crate::{Memory, Result, invalid};

/// The memory of a resource. It keeps that memory accessible as long as it exists.
#[derive(Debug, Default)]
pub struct MemoryBinding {
    bound: OnceLock<(Arc<Memory>, Span)>,
    released: AtomicBool,
}

impl MemoryBinding {
    /// Binds `size` bytes of `memory`, from `offset` on.
    pub fn bind(&self, memory: &Arc<Memory>, offset: u64, size: u64) -> Result {
        let whole = memory.span();
        let span = whole.get(offset, size).ok_or_else(|| {
            invalid!("{size} bytes at offset {offset} do not fit in memory of {}", whole.size())
        })?;
        let bound = self.bound.set((Arc::clone(memory), span));
        bound.map_err(|_| invalid!("the resource is already bound to memory"))
    }

    /// Makes the resource act as a null one from now on. Call it when the resource is destroyed.
    pub fn release(&self) {
        self.released.store(true, Ordering::Relaxed);
    }

    /// The resource's bytes, unless it is unbound or destroyed.
    pub fn span(&self) -> Option<Span> {
        let (_, span) = self.bound.get()?;
        (!self.released.load(Ordering::Relaxed)).then_some(*span)
    }
}
