//! Starting threads, and waiting for them without a trip through the scheduler.

use std::io;
use std::mem::MaybeUninit;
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
        block_asynchronous_signals();
        body();
    })
}

fn block_asynchronous_signals() {
    // Faults and profiling concern the thread itself, so the application's handlers still run.
    let kept =
        [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGSYS, libc::SIGPROF];
    let mut signals = MaybeUninit::uninit();
    // SAFETY: `sigfillset` initializes the set, and the mask is this thread's own.
    unsafe {
        libc::sigfillset(signals.as_mut_ptr());
        for signal in kept {
            libc::sigdelset(signals.as_mut_ptr(), signal);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, signals.as_ptr(), std::ptr::null_mut());
    }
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
