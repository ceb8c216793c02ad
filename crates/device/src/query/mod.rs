//! Queries.

mod clock;
mod commands;
mod pool;

pub use clock::{TIME_DOMAINS, calibrated_timestamps};
pub(crate) use commands::ActiveQuery;
pub use pool::{QueryKind, QueryPool, QueryResults};
