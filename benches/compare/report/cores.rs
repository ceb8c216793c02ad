//! The section on many cores: each workload's tasks are recorded, and replayed on simulated ones.

use std::fs;

use harness::scratch_folder;
use tuff_host::JournalEntry;
use tuff_workers::Record;
use workloads::Workload;

use super::{Report, TURNS, geometric_mean};
use crate::table::{Table, number, ratio};

const SIMULATED: [usize; 3] = [4, 16, 64];

impl Report {
    pub(super) fn cores(&mut self, workloads: &[Workload]) {
        let columns = [
            "2 threads, ms",
            "Replayed on 2",
            "Serial share",
            "Critical path, ms",
            "4 cores",
            "16 cores",
            "64 cores",
            "64 threads",
        ];
        let mut table = Table::new("Simulated cores", columns);
        let mut gains = Vec::new();
        for &Workload { name, .. } in workloads {
            if !self.selected("scaling", name) {
                continue;
            }
            let Some((few, many, record)) = self.best_turns(name) else { continue };
            let milliseconds = |nanoseconds: u64| nanoseconds as f64 / 1e6;
            let [alone, serial, path] =
                [record.replay(1), record.serial(), record.critical_path()].map(milliseconds);
            let gain = |cores| alone / milliseconds(record.replay(cores));
            let measured = [
                number(Some(few)),
                ratio(Some(milliseconds(record.replay(2)) / few)),
                format!("{:.1}%", 100.0 * serial / alone),
                number(Some(path)),
            ];
            let ratios = SIMULATED.map(gain).into_iter().chain([many / few]);
            table.row(name, measured.into_iter().chain(ratios.map(Some).map(ratio)));
            gains.push(SIMULATED.map(|cores| (name, gain(cores))));
        }
        if gains.len() > 1 {
            let mean = |column| {
                geometric_mean(&Vec::from_iter(gains.iter().map(|it: &[_; 3]| it[column])))
            };
            let blanks = std::iter::repeat_n(String::new(), 4);
            table.row("Geometric mean", blanks.chain([0, 1, 2].map(mean).map(ratio)));
        }
    }

    /// The best times on 2 and on 64 threads, and the shortest record. They take turns, since
    /// shared machines drift.
    fn best_turns(&mut self, name: &str) -> Option<(f64, f64, Record)> {
        let (mut times, mut records) = ([f64::INFINITY; 2], Vec::new());
        for _ in 0..TURNS {
            let [few, many] =
                ["2", "64"].map(|count| self.measure(0, name, &[("TUFF_THREADS", count)]));
            let ((few, first), (many, second)) = few.zip(many)?;
            if first != second {
                self.faults.push(format!("{name} depends on the number of threads"));
            }
            times = [times[0].min(few.time), times[1].min(many.time)];
            records.push(self.record(name)?);
        }
        Some((times[0], times[1], records.into_iter().min_by_key(|record| record.end)?))
    }

    /// The tasks of a workload's quickest run on two threads.
    fn record(&mut self, name: &str) -> Option<Record> {
        let path = scratch_folder("outputs").join(format!("{}-journal", std::process::id()));
        fs::write(&path, "").ok()?;
        let settings =
            [("TUFF_THREADS", "2"), ("TUFF_TASKS", "1"), ("TUFF_JOURNAL", path.to_str()?)];
        let (measurement, _) = self.measure(0, name, &settings)?;
        let journal = fs::read_to_string(&path).ok()?;
        fs::remove_file(path).ok()?;
        let record = |line| match JournalEntry::parse(line)? {
            JournalEntry::Ran(batch) => Record::parse(batch.record),
            _ => None,
        };
        let timed = journal.lines().rev().filter_map(record).take(measurement.rounds);
        timed.min_by_key(|record| record.end)
    }
}
