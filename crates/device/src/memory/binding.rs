//! The tie between a buffer or an image and its memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use ash::vk;
use tuff_check::{Usage, User};
use tuff_memory::{Dependents, GenerationalHandle, SharedSpan, Span};

use crate::{Memory, Result, invalid};

/// The memory of a resource. It keeps that memory accessible as long as it exists.
#[derive(Debug, Default)]
pub struct MemoryBinding {
    bound: OnceLock<(Arc<Memory>, SharedSpan)>,
    released: AtomicBool,
    handles: Dependents,
    pub(crate) usage: Usage,
}

impl MemoryBinding {
    /// Binds `size` bytes of `memory`, from `offset` on.
    pub fn bind(&self, memory: &Arc<Memory>, offset: u64, size: u64) -> Result {
        let whole = memory.span();
        whole.get(offset, size).ok_or_else(|| {
            invalid!("{size} bytes at offset {offset} do not fit in memory of {}", whole.size())
        })?;
        let bound = self.bound.set((Arc::clone(memory), memory.shared_span().clamp(offset, size)));
        bound.map_err(|_| invalid!("the resource is already bound to memory"))
    }

    /// Makes the resource act as a null one from now on. Call it when the resource is destroyed.
    pub fn release(&self) {
        self.released.store(true, Ordering::Relaxed);
        self.handles.revoke();
    }

    /// Revokes `handle` when the resource is destroyed, or its host memory is taken back.
    pub fn add_dependent(&self, handle: &GenerationalHandle) {
        self.handles.add(handle);
        if let Some(loan) = self.memory().and_then(|memory| memory.loan.as_ref()) {
            loan.handles.add(handle);
        }
        if self.bytes().is_none() {
            handle.revoke();
        }
    }

    /// A [dependent](Self::add_dependent) handle for a view of the resource.
    pub fn view_handle(&self) -> Result<GenerationalHandle> {
        let handle = GenerationalHandle::new().ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
        self.add_dependent(&handle);
        Ok(handle)
    }

    /// The memory that it is bound to: for a sparse resource, its range of addresses or its page table.
    pub fn memory(&self) -> Option<&Arc<Memory>> {
        self.bound.get().map(|(memory, _)| memory)
    }

    /// Whether the application has freed the memory that it is bound to.
    pub fn is_freed(&self) -> bool {
        self.memory().is_some_and(|memory| memory.is_freed.load(Ordering::Relaxed))
    }

    /// In checked mode, notes that a command uses the resource and its memory.
    pub(crate) fn note_use(&self, user: &User) {
        self.usage.note(user);
        self.memory().inspect(|memory| memory.usage.note(user));
    }

    /// Whether the resource has been destroyed.
    pub fn is_released(&self) -> bool {
        self.released.load(Ordering::Relaxed)
    }

    /// The resource's bytes, unless it is unbound or destroyed.
    pub fn bytes(&self) -> Option<&SharedSpan> {
        let (memory, bytes) = self.bound.get()?;
        let is_gone = self.is_released() || memory.allocation.is_withdrawn();
        (!is_gone).then_some(bytes)
    }

    /// The same bytes, for use at once.
    pub fn span(&self) -> Option<Span<'_>> {
        self.bytes().map(SharedSpan::span)
    }
}
