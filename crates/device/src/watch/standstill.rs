//! Finds waits that nothing will end (`TUFF_TIMEOUT`).
//!
//! Waits for semaphores and fences are not among them: another thread or process may rightly
//! signal one at any time.

use std::fmt;
use std::time::{Duration, Instant};

use super::{Activity, Watchdog};

/// A wait that only a mistake can make endless.
#[derive(Clone, Copy, Debug)]
pub enum Awaited {
    /// `vkGetQueryPoolResults`.
    QueriesOnHost,
    /// `vkCmdCopyQueryPoolResults`.
    QueriesOnQueue,
    /// `vkCmdWaitEvents`.
    Events,
}

impl fmt::Display for Awaited {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::QueriesOnHost => "vkGetQueryPoolResults waited for a query that nothing ends",
            Self::QueriesOnQueue => {
                "vkCmdCopyQueryPoolResults waited for a query that nothing ends"
            }
            Self::Events => "vkCmdWaitEvents waited for an event that nothing sets",
        })
    }
}

/// The number of commands that all queues had started when a wait became hopeless, and the time.
#[derive(Default)]
pub struct Standstill(Option<(u64, Instant)>);

impl Standstill {
    /// For how long no command has run, and nothing else has promised to end the wait.
    pub fn measure(
        &mut self,
        activity: &Activity,
        watchdog: &Watchdog,
        awaited: Awaited,
    ) -> Duration {
        let has_hope = match awaited {
            // The query may be in a batch that has yet to get its semaphore.
            Awaited::QueriesOnHost => activity.has_blocked_queue(),
            Awaited::QueriesOnQueue => false,
            // The application may set the event, unless it waits for ever itself.
            Awaited::Events => !watchdog.has_endless_wait(),
        };
        if has_hope || !activity.is_quiet() {
            self.0 = None;
            return Duration::ZERO;
        }
        let steps = activity.steps();
        self.0.take_if(|(earlier, _)| *earlier != steps);
        self.0.get_or_insert_with(|| (steps, Instant::now())).1.elapsed()
    }
}
