//! What all objects with a handle have in common.

use std::fmt;

use parking_lot::Mutex;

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
pub struct DebugName(Mutex<String>);

impl DebugName {
    /// Replaces the name. The empty name removes it.
    pub fn set(&self, name: &str) {
        name.clone_into(&mut self.0.lock());
    }
}

impl fmt::Display for DebugName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.lock().as_str() {
            "" => f.write_str("(unnamed)"),
            name => write!(f, "\"{name}\""),
        }
    }
}
