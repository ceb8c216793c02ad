//! Fences, semaphores and events, and the waiting that they share.

mod event;
mod fence;
mod monitor;
mod payload;
mod semaphore;

pub use event::Event;
pub use fence::Fence;
pub(crate) use monitor::Monitor;
pub use payload::{Import, Permanence, Sharing, SyncHandleType};
pub use semaphore::{Point, Semaphore};
