//! Fences, semaphores and events, and the waiting that they share.

mod flag;
mod monitor;
mod semaphore;

pub use flag::{Event, Fence};
pub(crate) use monitor::Monitor;
pub use semaphore::{Point, Semaphore};
