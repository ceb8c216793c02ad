//! Settings, messages and worker threads: Tuff as a guest in another process.

mod journal;
mod log;
mod report;
mod settings;
mod span;
mod thread;
mod variants;
mod workers;

pub use journal::{Event, Journal, take_compile_time};
pub use log::{Printable, log_line, log_listing, panic_message};
pub use report::{Listener, POISON, Report, ReportKind, Reports};
pub use settings::{DebugFlags, DeviceType, EngineChoice, Settings};
pub use span::Span;
pub use thread::{spawn_thread, spin_until};
pub use variants::Variants;
pub use workers::Workers;
