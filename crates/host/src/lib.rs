//! Settings and messages: Tuff as a guest in another process.

#![forbid(unsafe_code)]

mod details;
mod interner;
mod journal;
mod log;
mod out_of_memory;
mod report;
mod settings;
mod shuffle;
mod suppressions;
mod targets;
mod transient;
mod variants;

pub use details::{Picture, SourceLine};
pub use interner::Interner;
pub use journal::{BatchTasks, Journal, JournalEntry, take_compile_time};
pub use log::{Printable, describe_panic, log_line, log_listing};
pub use out_of_memory::{OutOfMemory, filled, make_room};
pub use report::{Listener, POISON, Report, ReportKind, Reports};
pub use settings::{Checking, DebugFlags, DeviceType, EngineChoice, Settings};
pub use shuffle::Shuffle;
pub use suppressions::Suppressions;
pub use targets::{ObjectName, TraceTarget, WatchTarget};
pub use transient::Transient;
pub use variants::Variants;
