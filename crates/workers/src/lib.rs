//! The threads that share the work of a command, and the state that each keeps.

mod job;
mod per_worker;
mod pool;
mod record;
mod replay;

pub use per_worker::PerWorker;
pub use pool::Workers;
pub use record::{Record, Stage, Task};
