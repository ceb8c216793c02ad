//! Queries.

mod clock;
mod counters;
mod pool;

pub use clock::{TIME_DOMAINS, calibrated_timestamps};
pub use counters::{Counters, Statistic};
pub(crate) use pool::Values;
pub use pool::{QueryKind, QueryPool, QueryResults};
