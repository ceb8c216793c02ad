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
    /// Stops all work, and tells whether the device was still working.
    pub fn cancel(&self) -> bool {
        self.flag.swap(1, Ordering::AcqRel) == 0
    }

    /// Tells the user why the device is lost. The application can ask for the first cause.
    pub fn explain(&self, cause: impl Display) {
        log!("the device is lost: {cause}");
        self.cause.get_or_init(|| cause.to_string());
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
        if self.cancel() {
            self.explain(format_args!("cannot {what}: {cause}"));
        }
        None
    }
}
