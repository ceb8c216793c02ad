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
    pauses: AtomicU64,
    is_blocked: AtomicBool,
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

    /// Notes that the queue runs no command.
    pub fn pause(&self) {
        self.pauses.store(self.pauses.load(Ordering::Relaxed) + 1, Ordering::Release);
        self.is_busy.store(false, Ordering::SeqCst);
    }

    /// Notes that the queue has work, which it cannot do until `wait` returns.
    pub fn blocked<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.is_blocked.store(true, Ordering::Relaxed);
        let result = wait();
        self.is_blocked.store(false, Ordering::Relaxed);
        result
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

    /// A test of whether each queue that runs commands now has since ended its batch or blocked.
    pub fn pause_test(&self) -> impl Fn() -> bool + use<> {
        let note = |Watch { progress, .. }: &Watch| {
            let pauses = progress.pauses.load(Ordering::Acquire);
            progress.is_busy.load(Ordering::SeqCst).then(|| (Arc::clone(progress), pauses))
        };
        let busy: Vec<_> = self.watches.lock().iter().filter_map(note).collect();
        move || {
            busy.iter().all(|(progress, pauses)| {
                progress.pauses.load(Ordering::Acquire) != *pauses
                    || !progress.is_busy.load(Ordering::SeqCst)
            })
        }
    }

    /// Whether a queue waits for a semaphore, an event or a query.
    pub fn has_blocked_queue(&self) -> bool {
        self.watches.lock().iter().any(|watch| watch.progress.is_blocked.load(Ordering::Relaxed))
    }

    /// How many commands all queues have started.
    pub fn steps(&self) -> u64 {
        self.watches.lock().iter().map(|watch| watch.progress.steps.load(Ordering::Relaxed)).sum()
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
