//! Waiting for a condition on atomics. It takes no lock and no system call unless someone sleeps.

use std::sync::atomic::{AtomicUsize, Ordering, fence};
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

/// A place where threads wait until another changes some state and calls [`Monitor::notify`].
#[derive(Debug, Default)]
pub struct Monitor {
    sleepers: AtomicUsize,
    lock: Mutex<()>,
    changed: Condvar,
}

impl Monitor {
    /// Makes all waiting threads look at their conditions again.
    pub fn notify(&self) {
        // Pairs with the fence in `sleep`: we see the sleeper, or it sees the change.
        fence(Ordering::SeqCst);
        if self.sleepers.load(Ordering::Relaxed) > 0 {
            drop(self.lock.lock());
            self.changed.notify_all();
        }
    }

    /// Sleeps until `is_ready` or the `deadline`, and tells which came first.
    pub fn sleep(&self, deadline: Option<Instant>, is_ready: impl Fn() -> bool) -> bool {
        let mut lock = self.lock.lock();
        self.sleepers.fetch_add(1, Ordering::Relaxed);
        fence(Ordering::SeqCst);
        match deadline {
            Some(time) => _ = self.changed.wait_while_until(&mut lock, |()| !is_ready(), time),
            None => self.changed.wait_while(&mut lock, |()| !is_ready()),
        }
        self.sleepers.fetch_sub(1, Ordering::Relaxed);
        is_ready()
    }
}
