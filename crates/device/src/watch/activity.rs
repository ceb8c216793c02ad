//! What the queues of a device are doing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering, fence};

use parking_lot::Mutex;

/// What one queue is doing. Only its own thread changes it.
#[derive(Debug, Default)]
#[repr(align(64))]
pub struct Progress {
    pub(super) steps: AtomicU64,
    pub(super) is_busy: AtomicBool,
    pauses: AtomicU64,
    is_blocked: AtomicBool,
    pub(super) is_overdue: AtomicBool,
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
        // The commands read handles with plain loads, which could otherwise pass that store.
        fence(Ordering::SeqCst);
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

/// The progress of each queue that has started.
#[derive(Default)]
pub struct Activity(Mutex<Vec<Arc<Progress>>>);

impl Activity {
    /// Adds a queue, which is to keep the result up to date.
    pub fn add_queue(&self) -> Arc<Progress> {
        let progress = Arc::default();
        self.0.lock().push(Arc::clone(&progress));
        progress
    }

    /// Whether no queue runs a command.
    pub fn is_quiet(&self) -> bool {
        self.0.lock().iter().all(|progress| !progress.is_busy.load(Ordering::SeqCst))
    }

    /// A test of whether each queue that runs commands now has since ended its batch or blocked.
    pub fn pause_test(&self) -> impl Fn() -> bool + use<> {
        let note = |progress: &Arc<Progress>| {
            let pauses = progress.pauses.load(Ordering::Acquire);
            progress.is_busy.load(Ordering::SeqCst).then(|| (Arc::clone(progress), pauses))
        };
        let busy: Vec<_> = self.0.lock().iter().filter_map(note).collect();
        move || {
            busy.iter().all(|(progress, pauses)| {
                progress.pauses.load(Ordering::Acquire) != *pauses
                    || !progress.is_busy.load(Ordering::SeqCst)
            })
        }
    }

    /// Whether a queue waits for a semaphore, an event or a query.
    pub fn has_blocked_queue(&self) -> bool {
        self.0.lock().iter().any(|progress| progress.is_blocked.load(Ordering::Relaxed))
    }

    /// How many commands all queues have started.
    pub fn steps(&self) -> u64 {
        self.0.lock().iter().map(|progress| progress.steps.load(Ordering::Relaxed)).sum()
    }
}
