//! A record of the tasks of one batch: when each ran, and what it had to wait for.
//!
//! The queue's thread works alone, and now and then shares out a *stage* of independent tasks. A
//! stage waits for all that comes before it, and all that comes after waits for its last task.

use std::fmt;
use std::ops::Range;
use std::time::{Duration, Instant};

use tuff_host::Transient;

use crate::PerWorker;

/// Recorded work is timed in the pieces that this many cores would claim. They are short enough to
/// keep twice as many busy in a replay, and timing shorter ones would distort them.
pub(crate) const RECORDED_CORES: usize = 32;

/// The work of one batch. Its times are nanoseconds from its start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Record {
    /// When it ended.
    pub end: u64,
    /// What was shared, in order.
    pub stages: Vec<Stage>,
}

/// Tasks that may run at the same time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    /// What they do.
    pub name: String,
    /// From the invitation of helpers until the last has left.
    pub time: Range<u64>,
    /// In the order in which they began.
    pub tasks: Vec<Task>,
}

/// What a worker claimed at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    /// The worker's index. The queue's thread is 0.
    pub worker: usize,
    /// When it ran.
    pub time: Range<u64>,
}

thread_local! {
    /// This thread's record, with its start. A stage takes it away, so tasks record no stages.
    static CURRENT: Transient<(Instant, Record)> = const { Transient::empty() };
}

fn since(start: Instant) -> u64 {
    start.elapsed().as_nanos() as u64
}

impl Record {
    /// Runs `work` on this thread, and records what it shares out.
    pub fn of<T>(work: impl FnOnce() -> T) -> (T, Self) {
        let start = Instant::now();
        CURRENT.with(|it| it.put((start, Self::default())));
        let result = work();
        let (start, record) = CURRENT.with(Transient::take).unwrap_or((start, Self::default()));
        (result, Self { end: since(start), ..record })
    }

    /// Reads what [`fmt::Display`] wrote.
    pub fn parse(text: &str) -> Option<Self> {
        let time = |text: &str| {
            let (start, end) = text.split_once('-')?;
            Some(start.parse().ok()?..end.parse().ok()?)
                .filter(|it: &Range<u64>| it.start <= it.end)
        };
        let task = |text: &str| {
            let (worker, rest) = text.split_once('@')?;
            Some(Task { worker: worker.parse().ok()?, time: time(rest)? })
        };
        let stage = |text: &str| {
            let mut parts = text.split(',');
            let (name, time) = (parts.next()?.to_owned(), time(parts.next()?)?);
            Some(Stage { name, time, tasks: parts.map(task).collect::<Option<_>>()? })
        };
        let mut parts = text.split(';');
        let end = parts.next()?.parse().ok()?;
        Some(Self { end, stages: parts.map(stage).collect::<Option<_>>()? })
    }
}

/// One line: `END;NAME,START-END,WORKER@START-END,…;…`.
impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.end)?;
        for Stage { name, time, tasks } in &self.stages {
            write!(f, ";{name},{}-{}", time.start, time.end)?;
            for Task { worker, time } in tasks {
                write!(f, ",{worker}@{}-{}", time.start, time.end)?;
            }
        }
        Ok(())
    }
}

/// Times the tasks of one stage, if this thread keeps a record.
pub(crate) struct Timer(Option<(Instant, PerWorker<Vec<Task>>)>);

impl Timer {
    /// Runs a stage for some number of workers, which is to pass each of its tasks to [`Self::task`].
    pub fn stage(name: &str, workers: usize, run: impl FnOnce(&Self)) {
        let Some((origin, mut record)) = CURRENT.with(Transient::take) else {
            return run(&Self(None));
        };
        let (mut timer, start) =
            (Self(Some((origin, PerWorker::new(workers, Vec::new)))), since(origin));
        run(&timer);
        let end = since(origin);
        let lists = timer.0.iter_mut().flat_map(|(_, lists)| lists.iter_mut());
        let mut tasks = Vec::from_iter(lists.flat_map(std::mem::take));
        tasks.sort_by_key(|task| task.time.start);
        record.stages.push(Stage { name: name.to_owned(), time: start..end, tasks });
        // The clock stands still while the record is sorted.
        CURRENT.with(|it| it.put((origin + Duration::from_nanos(since(origin) - end), record)));
    }

    pub fn is_recording(&self) -> bool {
        self.0.is_some()
    }

    pub fn task(&self, worker: usize, run: impl FnOnce()) {
        let start = self.0.as_ref().map(|(origin, _)| since(*origin));
        run();
        if let Some(((origin, tasks), start)) = self.0.as_ref().zip(start) {
            let task = Task { worker, time: start..since(*origin) };
            tasks.of(worker).push(task);
        }
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::Record;
    use crate::Workers;

    #[test]
    fn a_record_has_each_outer_task_and_survives_its_text() {
        let workers = Workers::new(2);
        let ((), record) = Record::of(|| {
            workers.for_each("outer tasks", 5, |_, _| workers.for_each("inner", 2, |_, _| ()));
            workers.for_each_range("ranges", 3, 8, |_, _| ());
        });
        let stages = Vec::from_iter(record.stages.iter().map(|it| (&*it.name, it.tasks.len())));
        assert_eq!(stages, [("outer tasks", 5), ("ranges", 1)]);
        assert_eq!(Record::parse(&record.to_string()), Some(record));
        assert_eq!(Record::parse("9;backwards,5-3"), None);
    }
}
