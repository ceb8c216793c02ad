//! What all objects with a handle have in common.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use tuff_host::ObjectName;

/// An object that a handle can name.
pub trait Object: Send + Sync + 'static {
    /// Called when the application destroys the handle. Commands and descriptors may still hold
    /// the object afterwards.
    fn destroy(&self) {}

    /// Where the object keeps its debug name, if messages mention it.
    fn debug_name(&self) -> Option<&DebugName> {
        None
    }
}

/// The name that the application gave an object through `VK_EXT_debug_utils`.
#[derive(Debug, Default)]
pub struct DebugName {
    text: Mutex<String>,
    /// The creation number of an image or a buffer.
    number: Option<u64>,
}

impl DebugName {
    /// The name of a new object, which takes the next number from its device's count of its kind.
    pub(crate) fn numbered(count: &AtomicU64) -> Self {
        Self { text: Mutex::default(), number: Some(count.fetch_add(1, Ordering::Relaxed) + 1) }
    }

    /// Replaces the name. The empty name removes it.
    pub fn set(&self, name: &str) {
        name.clone_into(&mut self.text.lock());
    }

    /// Whether a user means its object, which is of some kind and may have a number of its own.
    pub(crate) fn is(&self, wanted: &ObjectName, kind: &str, number: Option<u64>) -> bool {
        wanted.is(&self.text.lock(), kind, number.or(self.number).unwrap_or(0))
    }
}

impl fmt::Display for DebugName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.text.lock().as_str(), self.number) {
            ("", None) => f.write_str("(unnamed)"),
            ("", Some(number)) => write!(f, "(unnamed) #{number}"),
            (name, _) => write!(f, "\"{name}\""),
        }
    }
}
