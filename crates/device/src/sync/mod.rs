//! Fences, semaphores and events, and the waiting that they share.

mod event;
mod fence;
mod monitor;
mod payload;
mod semaphore;
mod sync_file;

pub use event::Event;
pub use fence::Fence;
pub(crate) use monitor::Monitor;
pub use payload::{Import, Permanence, Point, Sharing, SyncHandleType};
pub use semaphore::Semaphore;
pub(crate) use sync_file::SyncFiles;
