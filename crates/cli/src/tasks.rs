//! The tasks of `tuff run --stats=FILE`: a trace for Perfetto, and what more cores would gain.

use std::time::Duration;

use serde_json::{Value, json};
use tuff_host::{BatchTasks, JournalEntry, log_listing};
use tuff_workers::Record;

/// The batches that the journal tells of.
pub struct Batches(Vec<(u32, Duration, Record)>);

impl Batches {
    pub fn of(events: &[JournalEntry<'_>]) -> Self {
        let batch = |event: &JournalEntry<'_>| match *event {
            JournalEntry::Ran(BatchTasks { process, start, record }) => {
                Some((process, start, Record::parse(record)?))
            }
            _ => None,
        };
        Self(events.iter().filter_map(batch).collect())
    }

    /// Prints their times, as measured and as replayed one after another.
    pub fn print(&self) {
        let line = |label: &str, time: &dyn Fn(&Record) -> u64| {
            let nanoseconds: u64 = self.0.iter().map(|(.., record)| time(record)).sum();
            format!("{:10.1} ms  {label}\n", nanoseconds as f64 / 1e6)
        };
        let mut table = line("measured", &|record| record.end)
            + &line("on a queue's thread alone", &Record::serial)
            + &line("critical path", &Record::critical_path);
        for cores in [1, 4, 16, 64] {
            table +=
                &line(&format!("replayed on {cores} simulated core(s)"), &|it| it.replay(cores));
        }
        log_listing("what more cores would gain", &table);
    }

    /// The trace, in Chrome's JSON format. Each worker is a thread, and the queues are worker 0.
    pub fn trace(&self) -> String {
        let origin = self.0.iter().map(|&(_, start, _)| start).min().unwrap_or_default();
        let mut events = Vec::new();
        for (process, start, Record { end, stages }) in &self.0 {
            let offset = (*start - origin).as_nanos() as u64;
            let mut add = |name: &str, worker: usize, from: u64, to: u64| {
                let [at, length] = [offset + from, to - from].map(|time| time as f64 / 1e3);
                events.push(
                    json!({"name": name, "ph": "X", "pid": process, "tid": worker + 1, "ts": at, "dur": length}),
                );
            };
            add("batch", 0, 0, *end);
            for stage in stages {
                add(&format!("all {}", stage.name), 0, stage.time.start, stage.time.end);
                for task in &stage.tasks {
                    add(&stage.name, task.worker, task.time.start, task.time.end);
                }
            }
        }
        json!({ "traceEvents": Value::Array(events) }).to_string()
    }
}
