//! Thread-local values that still work while the application exits.

use std::cell::Cell;
use std::mem::ManuallyDrop;

/// A thread's place for a value that is there only during a call into the driver.
///
/// It has no destructor. A thread-local variable with one is gone before exit handlers run, and
/// those may still call Vulkan.
pub struct Transient<T>(Cell<ManuallyDrop<Option<T>>>);

impl<T> Transient<T> {
    /// A place with no value.
    pub const fn empty() -> Self {
        Self(Cell::new(ManuallyDrop::new(None)))
    }

    /// Puts a value there, or none, and gives the one that was.
    pub fn replace(&self, value: Option<T>) -> Option<T> {
        ManuallyDrop::into_inner(self.0.replace(ManuallyDrop::new(value)))
    }

    /// Puts a value there, which the same call must take out again.
    pub fn put(&self, value: T) {
        self.replace(Some(value));
    }

    /// Takes the value out.
    pub fn take(&self) -> Option<T> {
        self.replace(None)
    }
}
