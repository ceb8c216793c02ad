//! Divides a queue's time among pipelines and other activities, for `tuff run --stats`.

use std::time::Instant;

use tuff_host::{JournalEntry, take_compile_time};

use super::Execution;
use crate::Result;

/// What a queue does when it neither draws, dispatches, presents nor waits.
pub(crate) const TRANSFERS: &str = "copies, clears and other commands";

/// What a queue is doing, and since when.
pub(crate) struct Lap {
    activity: String,
    start: Instant,
}

impl Execution<'_> {
    /// Charges the time from now on to `activity`, which is asked for only if times are wanted.
    /// Deferred drawing then completes at each change, so that its pipeline pays for it.
    #[inline]
    pub(crate) fn charge_to<S: Into<String>>(
        &mut self,
        activity: impl FnOnce(&Self) -> S,
    ) -> Result {
        let is_wanted = self.device.settings.stats && self.device.journal.is_open();
        if is_wanted { self.start_lap(activity(self).into()) } else { Ok(()) }
    }

    #[cold]
    fn start_lap(&mut self, activity: String) -> Result {
        if self.lap.as_ref().is_none_or(|lap| lap.activity != activity) {
            self.finish_drawing()?;
            self.end_lap();
            self.lap = Some(Lap { activity, start: Instant::now() });
        }
        Ok(())
    }

    /// Writes the current activity's time to the journal.
    pub(crate) fn end_lap(&mut self) {
        let Some(Lap { activity, start }) = self.lap.take() else { return };
        let (journal, compiling) = (&self.device.journal, take_compile_time());
        journal.note(JournalEntry::Spent(start.elapsed().saturating_sub(compiling), &activity));
        if !compiling.is_zero() {
            journal.note(JournalEntry::Spent(compiling, "compiling"));
        }
    }
}
