//! Semaphores. A binary one is a timeline whose values are dealt out in submission order.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk;
use parking_lot::Mutex;
use tuff_os::Descriptor;

use super::payload::Payloads;
use crate::{Device, Import, Object, Point, Result, Sharing, SyncHandleType, require};

/// A binary or timeline semaphore.
#[derive(Debug)]
pub struct Semaphore {
    is_binary: bool,
    payloads: Mutex<Payloads>,
}

impl Object for Semaphore {}

impl Semaphore {
    /// An unsignaled binary semaphore, or a timeline that starts at `value`.
    pub fn new(
        device: &Device,
        kind: vk::SemaphoreType,
        value: u64,
        sharing: Sharing,
    ) -> Result<Self> {
        let is_binary = kind == vk::SemaphoreType::BINARY;
        let payloads = Payloads::new(device, sharing, if is_binary { 0 } else { value })?;
        Ok(Self { is_binary, payloads: Mutex::new(payloads) })
    }

    /// The counter's value.
    pub fn value(&self) -> u64 {
        self.payloads.lock().current().value()
    }

    /// The point that a wait submitted now waits for. A binary semaphore ignores `value`.
    pub fn wait_point(&self, value: u64) -> Point {
        let mut payloads = self.payloads.lock();
        let payload = payloads.temporary.take().unwrap_or_else(|| Arc::clone(&payloads.permanent));
        let latest = || payload.counters().submitted.load(Ordering::Relaxed);
        Point { value: if self.is_binary { latest() } else { value }, payload }
    }

    /// The point that a signal submitted now will reach. A binary semaphore ignores `value`.
    pub fn signal_point(&self, value: u64) -> Point {
        let payload = Arc::clone(self.payloads.lock().current());
        let next = || payload.counters().submitted.fetch_add(1, Ordering::Relaxed).wrapping_add(1);
        Point { value: if self.is_binary { next() } else { value }, payload }
    }

    /// Replaces the payload.
    pub fn import(&self, device: &Device, import: Import<'_>) -> Result {
        self.payloads.lock().import(device, import)
    }

    /// Exports the payload. For a sync file, that acts as a wait, and gives no descriptor if the
    /// semaphore is signaled already.
    pub fn export(
        &self,
        device: &Arc<Device>,
        handle_type: SyncHandleType,
    ) -> Result<Option<Descriptor>> {
        let mut payloads = self.payloads.lock();
        if handle_type == SyncHandleType::Opaque {
            return payloads.export().map(Some);
        }
        require!(self.is_binary, "a timeline semaphore cannot be exported as a sync file");
        let latest = payloads.current().counters().submitted.load(Ordering::Relaxed);
        payloads.export_signal(device, latest)
    }
}
