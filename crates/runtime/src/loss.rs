//! The loss of a device, which stops all its work.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use tuff_host::{describe_panic, log};

/// Whether a device is lost, and why.
#[derive(Debug, Default)]
pub struct Loss {
    /// The flag that loops poll. It is nonzero once the device is lost.
    pub flag: Arc<AtomicU32>,
    cause: OnceLock<String>,
}

impl Loss {
    /// Stops all work.
    pub fn cancel(&self) {
        self.flag.store(1, Ordering::Release);
    }

    /// Stops all work, and gives the reason unless it has stopped already. The reason comes first,
    /// since the application may ask for it, or exit, as soon as it sees the loss.
    pub fn lose(&self, cause: impl Display) {
        if self.flag.load(Ordering::Relaxed) == 0 {
            self.cause.get_or_init(|| announce(cause));
        }
        self.cancel();
    }

    /// Tells the user why the device is lost. The application can ask for the first cause.
    pub fn explain(&self, cause: impl Display) {
        _ = self.cause.set(announce(cause));
    }

    /// The first cause that was given.
    pub fn cause(&self) -> Option<&str> {
        self.cause.get().map(String::as_str)
    }

    /// Does `work` on behalf of generated code, which can neither fail nor unwind. If it does
    /// either, the device is lost, and the user reads what it cannot do.
    pub fn contain<T, E: Display>(
        &self,
        what: &str,
        work: impl FnOnce() -> Result<T, E>,
    ) -> Option<T> {
        let cause = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(result)) => return Some(result),
            Ok(Err(error)) => error.to_string(),
            Err(payload) => describe_panic(&*payload),
        };
        self.lose(format_args!("cannot {what}: {cause}"));
        None
    }
}

fn announce(cause: impl Display) -> String {
    log!("the device is lost: {cause}");
    cause.to_string()
}
