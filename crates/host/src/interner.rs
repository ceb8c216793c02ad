//! Values whose addresses generated code holds.

use std::hash::Hash;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

/// Keeps one copy of each value, at an address that does not change.
#[derive(Debug)]
pub struct Interner<T>(Mutex<FxHashSet<Arc<T>>>);

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Eq + Hash> Interner<T> {
    /// An address for `value` that lasts as long as `self`, and is the same for equal values.
    pub fn intern(&self, value: T) -> *const T {
        let mut all = self.0.lock();
        let value = all.get(&value).cloned().unwrap_or_else(|| Arc::new(value));
        all.insert(Arc::clone(&value));
        Arc::as_ptr(&value)
    }
}
