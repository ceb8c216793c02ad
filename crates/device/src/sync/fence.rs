//! Fences.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;
use tuff_os::Descriptor;

use super::payload::Payloads;
use crate::{Device, Import, Object, Point, Result, Sharing, SyncHandleType};

/// The value of a signaled payload.
const SIGNALED: u64 = 1;

/// A flag that a queue sets for the host.
#[derive(Debug)]
pub struct Fence(Mutex<Payloads>);

impl Object for Fence {}

impl Fence {
    /// An unsignaled fence.
    pub fn new(device: &Device, sharing: Sharing) -> Result<Self> {
        Ok(Self(Mutex::new(Payloads::new(device, sharing, 0)?)))
    }

    /// The point that a signal submitted now will reach.
    pub fn signal_point(&self) -> Point {
        Point { payload: Arc::clone(self.0.lock().current()), value: SIGNALED }
    }

    /// Restores the permanent payload, and makes it unsignaled.
    pub fn reset(&self) {
        let mut payloads = self.0.lock();
        payloads.temporary = None;
        payloads.permanent.counters().value.store(0, Ordering::Release);
    }

    /// Whether the fence is signaled.
    pub fn is_signaled(&self) -> bool {
        self.0.lock().current().value() != 0
    }

    /// Replaces the payload.
    pub fn import(&self, device: &Device, import: Import<'_>) -> Result {
        self.0.lock().import(device, import)
    }

    /// Exports the payload. For a sync file, that resets the fence, and gives no descriptor if it
    /// was signaled already.
    pub fn export(
        &self,
        device: &Arc<Device>,
        handle_type: SyncHandleType,
    ) -> Result<Option<Descriptor>> {
        if handle_type == SyncHandleType::Opaque {
            return self.0.lock().export().map(Some);
        }
        let descriptor = self.0.lock().export_signal(device, SIGNALED)?;
        self.reset();
        Ok(descriptor)
    }
}
