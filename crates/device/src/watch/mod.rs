//! What the queues are doing, and whether that will ever end.

mod activity;
mod standstill;
mod watchdog;

pub(crate) use activity::{Activity, Progress};
pub(crate) use standstill::{Awaited, Standstill};
pub(crate) use watchdog::{WATCHDOG_PERIOD, Watchdog};
