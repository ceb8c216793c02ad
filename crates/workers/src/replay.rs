//! What a record says of other numbers of cores.
//!
//! Every task is taken to last as long as it did. That leaves out what cores share, the bandwidth
//! of memory above all, so a real machine gains less on work that streams.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::pool::FAN_OUT;
use crate::{Record, Stage};

/// The nanoseconds that a helper needs to start, if the record does not tell.
const WAKING: u64 = 20_000;

/// When the helper with some number starts. Number 0 is the queue's thread, and each wakes a few.
fn start_of(helper: usize, waking: u64) -> u64 {
    if helper == 0 { 0 } else { start_of((helper - 1) / FAN_OUT, waking) + waking }
}

fn length(time: &Range<u64>) -> u64 {
    time.end - time.start
}

impl Stage {
    /// Each task goes, in order, to the first core that is free.
    fn replay(&self, cores: usize) -> u64 {
        let first_helper = self.tasks.iter().find(|task| task.worker > 0);
        let waking =
            first_helper.map_or(WAKING, |it| it.time.start.saturating_sub(self.time.start));
        let starts = (0..cores.min(self.tasks.len())).map(|helper| start_of(helper, waking));
        let mut free_at = BinaryHeap::from_iter(starts.map(Reverse));
        let finish = |task: &crate::Task| {
            let end = free_at.pop().unwrap_or_default().0 + length(&task.time);
            free_at.push(Reverse(end));
            end
        };
        self.tasks.iter().map(finish).max().unwrap_or(0)
    }
}

impl Record {
    /// The nanoseconds for which the queue's thread worked or waited alone.
    pub fn serial(&self) -> u64 {
        self.end.saturating_sub(self.stages.iter().map(|stage| length(&stage.time)).sum())
    }

    /// The nanoseconds of the longest chain of work, which no number of cores would shorten.
    pub fn critical_path(&self) -> u64 {
        let longest = |stage: &Stage| stage.tasks.iter().map(|task| length(&task.time)).max();
        self.serial() + self.stages.iter().filter_map(longest).sum::<u64>()
    }

    /// The nanoseconds that it would take on some simulated cores.
    pub fn replay(&self, cores: usize) -> u64 {
        self.serial() + self.stages.iter().map(|stage| stage.replay(cores)).sum::<u64>()
    }
}

#[cfg(test)]
mod tests {
    use super::{Record, WAKING};

    #[test]
    fn tasks_go_to_the_first_free_core_and_serial_time_stays() {
        const MS: u64 = 1_000_000;
        let text = "8000000;a,1000000-7000000,0@0-3000000,0@0-1000000,0@0-2000000";
        let record = Record::parse(text).unwrap();
        assert_eq!([record.serial(), record.critical_path()], [2 * MS, 5 * MS]);
        assert_eq!(record.replay(1), 8 * MS);
        assert_eq!(record.replay(2), 5 * MS + WAKING);
        assert_eq!(record.replay(64), 5 * MS);
    }

    #[test]
    fn helpers_take_as_long_to_wake_as_the_recorded_one_did() {
        let record = Record::parse("1000;a,100-1000,0@100-600,1@130-1000").unwrap();
        assert_eq!(record.replay(2), 100 + 30 + 870);
    }
}
