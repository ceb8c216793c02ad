//! Deferred reclamation: what generated code may have found outlasts the work that was running.
//!
//! This is a scheme of epochs. crossbeam's frees at a time of its own choosing, but a device must
//! leave nothing behind, so here the last piece of work to end frees at once.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use crate::Span;
use crate::handle::look_up;

/// It is the process's, as the table of handles is.
static EPOCHS: Mutex<Epochs> =
    Mutex::new(Epochs { next: 0, running: Vec::new(), retired: VecDeque::new() });

/// The first epoch that cannot have seen anything that was retired. It is read without the lock.
static FIRST_CLEAN: AtomicU64 = AtomicU64::new(0);

struct Epochs {
    next: u64,
    /// The epoch of each piece of work in flight, oldest first.
    running: Vec<u64>,
    /// What waits to be dropped, each with the first epoch that cannot have seen it.
    retired: VecDeque<(u64, Box<dyn Send>)>,
}

/// Work that follows descriptors and device addresses. Whatever it finds behind a live handle
/// stays mapped until this is dropped.
#[derive(Debug)]
pub struct InFlight(u64);

impl InFlight {
    /// Call it before the work reads its first descriptor.
    pub fn begin() -> Self {
        let mut epochs = EPOCHS.lock();
        let epoch = epochs.next;
        epochs.next += 1;
        epochs.running.push(epoch);
        Self(epoch)
    }

    /// The bytes from a device address to the end of its buffer, unless the address is wild.
    #[inline]
    pub fn reach(&self, address: u64) -> Option<Span<'_>> {
        let target = look_up(address)?;
        let start = std::ptr::with_exposed_provenance_mut(target.address as usize);
        // SAFETY: the handle was live after this work began, so its bytes outlast the work.
        Some(unsafe { Span::new(start, target.size) })
    }

    /// Whether something has been retired since it began, which now waits for its end.
    #[inline]
    pub fn delays_reclamation(&self) -> bool {
        self.0 < FIRST_CLEAN.load(Ordering::Relaxed)
    }
}

impl Drop for InFlight {
    fn drop(&mut self) {
        let mut epochs = EPOCHS.lock();
        epochs.running.retain(|&epoch| epoch != self.0);
        let oldest = epochs.running.first().copied().unwrap_or(u64::MAX);
        let count = epochs.retired.partition_point(|&(unseen_from, _)| unseen_from <= oldest);
        let unreachable: Vec<_> = epochs.retired.drain(..count).collect();
        // Dropping one may retire another.
        drop(epochs);
        drop(unreachable);
    }
}

/// Drops `owner` once all work that is in flight now has ended. Later work must not find it.
pub(crate) fn retire(owner: impl Send + 'static) {
    let mut epochs = EPOCHS.lock();
    if epochs.running.is_empty() {
        drop(epochs);
        drop(owner);
    } else {
        let unseen_from = epochs.next;
        FIRST_CLEAN.store(unseen_from, Ordering::Relaxed);
        epochs.retired.push_back((unseen_from, Box::new(owner)));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::{InFlight, retire};

    #[test]
    fn what_is_retired_waits_for_earlier_work_alone() {
        let (owner, earlier) = (Arc::new(()), InFlight::begin());
        retire(Arc::clone(&owner));
        assert!(earlier.delays_reclamation());
        let _later = InFlight::begin();
        assert_eq!(Arc::strong_count(&owner), 2);
        drop(earlier);
        assert_eq!(Arc::strong_count(&owner), 1);
    }
}
