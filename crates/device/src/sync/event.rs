//! Events.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Device, Object};

/// A flag that the host or a queue sets, and that commands wait for.
#[derive(Debug, Default)]
pub struct Event(AtomicBool);

impl Object for Event {}

impl Event {
    /// Sets the event, and wakes those who wait for it.
    pub fn signal(&self, device: &Device) {
        self.0.store(true, Ordering::Release);
        device.notify();
    }

    /// Clears the event.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Release);
    }

    /// Whether the event is set.
    pub fn is_signaled(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}
