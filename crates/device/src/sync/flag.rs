//! Fences and events: flags that the host or a queue sets.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Device, Object};

/// A flag that can be waited for with [`Device::wait`].
#[derive(Debug, Default)]
pub struct Flag(AtomicBool);

/// A fence, which a queue signals for the host.
pub type Fence = Flag;
/// An event, which commands wait for.
pub type Event = Flag;

impl Object for Flag {}

impl Flag {
    /// Sets the flag, and wakes those who wait for it.
    pub fn signal(&self, device: &Device) {
        self.0.store(true, Ordering::Release);
        device.notify();
    }

    /// Clears the flag.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Release);
    }

    /// Whether the flag is set.
    pub fn is_signaled(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}
