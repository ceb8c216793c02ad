//! State of which each worker has its own.

use crossbeam::utils::CachePadded;
use parking_lot::{Mutex, MutexGuard};

/// One value for each worker. No two share a cache line, which would pass between the cores with
/// every write.
#[derive(Debug)]
pub struct PerWorker<T>(Box<[CachePadded<Mutex<T>>]>);

impl<T> PerWorker<T> {
    /// Values for `count` workers.
    pub fn new(count: usize, make: impl Fn() -> T) -> Self {
        Self((0..count).map(|_| CachePadded::new(Mutex::new(make()))).collect())
    }

    /// A worker's value. No other thread of the same call wants it, so this never waits.
    pub fn of(&self, worker: usize) -> MutexGuard<'_, T> {
        self.0[worker].lock()
    }

    /// All values, between calls.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().map(|value| value.get_mut())
    }
}
