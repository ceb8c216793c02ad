//! Fences.

use std::os::fd::OwnedFd;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;

use super::payload::Payloads;
use crate::{Device, Import, Object, Result, Sharing, SyncHandleType};

/// A flag that a queue sets for the host.
#[derive(Debug)]
pub struct Fence(Mutex<Payloads>);

impl Object for Fence {}

impl Fence {
    /// An unsignaled fence.
    pub fn new(device: &Device, sharing: Sharing) -> Result<Self> {
        Ok(Self(Mutex::new(Payloads::new(device, sharing, 0)?)))
    }

    /// Signals the fence, and wakes those who wait for it.
    pub fn signal(&self, device: &Device) {
        // Waiters take this lock inside the device's, so it must be free before they are woken.
        let payload = self.0.lock().current().clone();
        payload.raise(device, 1);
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

    /// Exports the payload. Only a kernel driver can make a sync file, so for that type this waits
    /// for the signal, resets the fence, and gives no descriptor.
    pub fn export(&self, device: &Device, handle_type: SyncHandleType) -> Result<Option<OwnedFd>> {
        if handle_type == SyncHandleType::Opaque {
            return self.0.lock().export().map(Some);
        }
        device.wait(u64::MAX, || self.is_signaled())?;
        self.reset();
        Ok(None)
    }
}
