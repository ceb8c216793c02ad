//! Finds commands that never end (`TUFF_TIMEOUT`).
//!
//! It has no thread, and queues never read the clock for it: each only counts its commands, and
//! whoever waits for the device notices a count that stands still.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Progress;

/// How often a sleeping thread looks for commands that never end.
pub const WATCHDOG_PERIOD: Duration = Duration::from_millis(100);

struct Watch {
    progress: Arc<Progress>,
    steps: u64,
    since: Instant,
}

/// Watches the queues of a device.
pub struct Watchdog {
    timeout: Option<Duration>,
    watches: Mutex<Vec<Watch>>,
    endless_waits: AtomicU64,
}

/// Lasts while one of the application's threads waits without a timeout.
pub struct EndlessWait<'a>(&'a Watchdog);

impl Drop for EndlessWait<'_> {
    fn drop(&mut self) {
        self.0.endless_waits.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Watchdog {
    /// A watchdog that allows each command `timeout`.
    pub fn new(timeout: Option<Duration>) -> Self {
        Self { timeout, watches: Mutex::default(), endless_waits: AtomicU64::new(0) }
    }

    /// Starts to watch a new queue.
    pub fn watch(&self, progress: &Arc<Progress>) {
        let watch = Watch { progress: Arc::clone(progress), steps: 0, since: Instant::now() };
        self.watches.lock().push(watch);
    }

    /// Notes that the application starts to wait without a timeout.
    pub fn note_endless_wait(&self) -> EndlessWait<'_> {
        self.endless_waits.fetch_add(1, Ordering::Relaxed);
        EndlessWait(self)
    }

    /// Whether the application waits without a timeout.
    pub fn has_endless_wait(&self) -> bool {
        self.endless_waits.load(Ordering::Relaxed) > 0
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
