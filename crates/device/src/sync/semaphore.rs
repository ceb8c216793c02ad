//! Semaphores. A binary one is a timeline whose values are dealt out in submission order.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Device, Object};

/// A binary or timeline semaphore.
#[derive(Debug)]
pub struct Semaphore {
    value: AtomicU64,
    /// The number of signal operations submitted so far, if the semaphore is binary.
    submitted: Option<AtomicU64>,
}

impl Object for Semaphore {}

impl Semaphore {
    /// An unsignaled binary semaphore.
    pub fn binary() -> Self {
        Self { value: 0.into(), submitted: Some(0.into()) }
    }

    /// A timeline semaphore that starts at `value`.
    pub fn timeline(value: u64) -> Self {
        Self { value: value.into(), submitted: None }
    }

    /// The counter's value.
    pub fn value(&self) -> u64 {
        self.value.load(Ordering::Acquire)
    }

    /// The point that a wait submitted now waits for. A binary semaphore ignores `value`.
    pub fn wait_point(self: &Arc<Self>, value: u64) -> Point {
        let value = self.submitted.as_ref().map_or(value, |count| count.load(Ordering::Relaxed));
        Point { semaphore: Arc::clone(self), value }
    }

    /// The point that a signal submitted now will reach. A binary semaphore ignores `value`.
    pub fn signal_point(self: &Arc<Self>, value: u64) -> Point {
        let next = |count: &AtomicU64| count.fetch_add(1, Ordering::Relaxed) + 1;
        Point { semaphore: Arc::clone(self), value: self.submitted.as_ref().map_or(value, next) }
    }
}

/// A value on a semaphore's timeline.
#[derive(Clone, Debug)]
pub struct Point {
    semaphore: Arc<Semaphore>,
    value: u64,
}

impl Point {
    /// Whether the semaphore is at this point, or past it.
    pub fn is_reached(&self) -> bool {
        self.semaphore.value() >= self.value
    }

    /// Brings the semaphore to this point, and wakes those who wait for it.
    pub fn signal(&self, device: &Device) {
        self.semaphore.value.fetch_max(self.value, Ordering::Release);
        device.notify();
    }
}
