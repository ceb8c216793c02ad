//! One-time work of the JIT compiler, done while the application is still setting up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use tuff_host::Settings;
use tuff_os::spawn_thread;

/// A short-lived thread that prepares the compiler. Dropping this waits for it.
#[derive(Debug)]
pub struct Preparation(Option<JoinHandle<()>>);

impl Preparation {
    /// Starts the thread, once in a process, if the JIT will be used and there is a core to spare.
    pub fn start(settings: &Settings) -> Self {
        static HAS_STARTED: AtomicBool = AtomicBool::new(false);
        let isa = crate::instruction_set(settings.engine)
            .filter(|_| settings.threads > 1 && !HAS_STARTED.swap(true, Ordering::Relaxed));
        Self(
            isa.and_then(|isa| spawn_thread("tuff-prepare".to_owned(), move || isa.prepare()).ok()),
        )
    }
}

impl Drop for Preparation {
    fn drop(&mut self) {
        // If it failed, the first compilation does the work itself.
        let _ = self.0.take().map(JoinHandle::join);
    }
}
