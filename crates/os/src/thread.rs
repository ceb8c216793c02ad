//! Starting threads, and waiting for them without a trip through the scheduler.

use std::io;
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// Routines keep their private memory on the stack. Untouched pages cost nothing.
const STACK_SIZE: usize = 16 << 20;

/// About the cost of putting a thread to sleep and waking it again.
const SPIN_TIME: Duration = Duration::from_micros(60);

/// Starts a thread that never takes a signal meant for the application.
pub fn spawn_thread(
    name: String,
    body: impl FnOnce() + Send + 'static,
) -> io::Result<JoinHandle<()>> {
    Builder::new().name(name).stack_size(STACK_SIZE).spawn(|| {
        crate::system::prepare_thread();
        body();
    })
}

/// Polls `is_ready` for a few microseconds, and tells whether it came true. Call it before sleeping.
pub fn spin_until(mut is_ready: impl FnMut() -> bool) -> bool {
    if is_ready() {
        return true;
    }
    let start = Instant::now();
    while start.elapsed() < SPIN_TIME {
        // The thread that we wait for may need this very core.
        std::thread::yield_now();
        if is_ready() {
            return true;
        }
    }
    false
}
