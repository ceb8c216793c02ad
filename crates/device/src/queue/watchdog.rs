//! Finds commands that never end (`TUFF_TIMEOUT`).
//!
//! It has no thread, and queues never read the clock for it: each only counts its commands, and
//! whoever waits for the device notices a count that stands still.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// What one queue is doing. Only its own thread changes it.
#[derive(Debug, Default)]
#[repr(align(64))]
pub struct Progress {
    steps: AtomicU64,
    is_busy: AtomicBool,
    is_overdue: AtomicBool,
}

impl Progress {
    /// Notes that a command starts.
    pub fn step(&self) {
        self.steps.store(self.steps.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
    }

    /// Notes that the queue starts to run commands.
    pub fn resume(&self) {
        self.step();
        self.is_busy.store(true, Ordering::SeqCst);
    }

    /// Notes that the queue is idle or waits, which may rightly take any time.
    pub fn pause(&self) {
        self.is_busy.store(false, Ordering::SeqCst);
    }

    /// Whether the watchdog has given up on the current command.
    pub fn is_overdue(&self) -> bool {
        self.is_overdue.load(Ordering::Acquire)
    }
}

struct Watch {
    progress: Arc<Progress>,
    steps: u64,
    since: Instant,
}

/// Watches the queues of a device.
pub struct Watchdog {
    timeout: Option<Duration>,
    watches: Mutex<Vec<Watch>>,
}

impl Watchdog {
    /// A watchdog that allows each command `timeout`.
    pub fn new(timeout: Option<Duration>) -> Self {
        Self { timeout, watches: Mutex::default() }
    }

    /// Starts to watch a new queue.
    pub fn watch(&self) -> Arc<Progress> {
        let progress = Arc::<Progress>::default();
        let watch = Watch { progress: Arc::clone(&progress), steps: 0, since: Instant::now() };
        self.watches.lock().push(watch);
        progress
    }

    /// Whether no queue runs a command.
    pub fn is_quiet(&self) -> bool {
        self.watches.lock().iter().all(|watch| !watch.progress.is_busy.load(Ordering::SeqCst))
    }

    /// Whether a queue has been in one command for too long. That queue is marked.
    pub fn finds_overdue_command(&self) -> bool {
        let Some(timeout) = self.timeout else { return false };
        let now = Instant::now();
        self.watches.lock().iter_mut().any(|Watch { progress, steps, since }| {
            let is_busy = progress.is_busy.load(Ordering::SeqCst);
            let current = progress.steps.load(Ordering::Relaxed);
            if !is_busy || current != *steps {
                (*steps, *since) = (current, now);
            }
            let is_overdue = now.saturating_duration_since(*since) > timeout;
            progress.is_overdue.fetch_or(is_overdue, Ordering::Release);
            is_overdue
        })
    }
}
