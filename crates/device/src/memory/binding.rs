//! The tie between a buffer or an image and its memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use ash::vk;
use tuff_binding::{Lease, Subleases};
use tuff_host::Span;

use crate::{Memory, Result, invalid};

/// The memory of a resource. It keeps that memory accessible as long as it exists.
#[derive(Debug, Default)]
pub struct MemoryBinding {
    bound: OnceLock<(Arc<Memory>, Span)>,
    released: AtomicBool,
    views: Subleases,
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
        self.views.revoke();
    }

    /// A lease for a view of the resource, which [`release`](Self::release) revokes.
    pub fn lease(&self) -> Result<Lease> {
        Ok(self.views.issue().ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?)
    }

    /// The memory that it is bound to: for a sparse resource, its range of addresses.
    pub fn memory(&self) -> Option<&Arc<Memory>> {
        self.bound.get().map(|(memory, _)| memory)
    }

    /// The resource's bytes, unless it is unbound or destroyed.
    pub fn span(&self) -> Option<Span> {
        let (_, span) = self.bound.get()?;
        (!self.released.load(Ordering::Relaxed)).then_some(*span)
    }
}
