//! Settings, messages and worker threads: Tuff as a guest in another process.

mod interner;
mod journal;
mod log;
mod memory;
mod per_worker;
mod report;
mod settings;
mod variants;
mod workers;

pub use interner::Interner;
pub use journal::{Event, Journal, take_compile_time};
pub use log::{Printable, describe_panic, log_line, log_listing};
pub use memory::{OutOfMemory, filled, make_room};
pub use per_worker::PerWorker;
pub use report::{Listener, POISON, Report, ReportKind, Reports};
pub use settings::{DebugFlags, DeviceType, EngineChoice, Settings};
pub use variants::Variants;
pub use workers::Workers;
