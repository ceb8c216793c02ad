//! Linux.

pub mod cgroup;
pub mod clock;
pub mod code;
pub mod file;
pub mod mapping;
pub mod perf_map;
pub mod process;

use std::mem::MaybeUninit;

/// The file name of the Vulkan loader.
pub const VULKAN_LOADER: &str = "libvulkan.so.1";

/// The linker has seen to it that the library stays loaded.
pub fn keep_library_loaded() {}

/// Keeps a new thread from taking signals that are meant for the application.
pub fn prepare_thread() {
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
