//! The journal (`TUFF_JOURNAL`): a file through which the driver tells `tuff run` what happened.
//!
//! Lines are appended as things happen, so a program that crashes or forks still leaves all of
//! them, and the driver needs no hook at exit.

use std::cell::Cell;
use std::fmt;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::time::{Duration, Instant};

use crate::{Printable, Settings};

/// One line of the journal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JournalEntry<'a> {
    /// An instance was created.
    Loaded,
    /// A device was created.
    Opened,
    /// Checked mode reported an error.
    Reported,
    /// A report with all that a page shows of it, as a JSON object (`TUFF_HTML`).
    Detailed(&'a str),
    /// Time went to an activity (`TUFF_STATS`).
    Spent(Duration, &'a str),
    /// A queue ran a batch (`TUFF_TASKS`).
    Ran(BatchTasks<'a>),
}

/// The tasks of one batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BatchTasks<'a> {
    /// The ID of its process.
    pub process: u32,
    /// The time of its start, from the Unix epoch.
    pub start: Duration,
    /// Their record, as the workers write it.
    pub record: &'a str,
}

impl<'a> BatchTasks<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let mut parts = text.splitn(3, ' ');
        let (process, start) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
        Some(Self { process, start: Duration::from_nanos(start), record: parts.next()? })
    }
}

impl<'a> JournalEntry<'a> {
    /// Reads a line.
    pub fn parse(line: &'a str) -> Option<Self> {
        if line.starts_with('{') {
            return Some(Self::Detailed(line));
        }
        if let Some(batch) = line.strip_prefix("ran ") {
            return BatchTasks::parse(batch).map(Self::Ran);
        }
        let Some((nanoseconds, activity)) = line.split_once(' ') else {
            let words = [Self::Loaded, Self::Opened, Self::Reported];
            return words.into_iter().find(|entry| entry.to_string() == line);
        };
        Some(Self::Spent(Duration::from_nanos(nanoseconds.parse().ok()?), activity))
    }
}

impl fmt::Display for JournalEntry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loaded => f.write_str("loaded"),
            Self::Opened => f.write_str("opened"),
            Self::Reported => f.write_str("reported"),
            Self::Detailed(json) => f.write_str(json),
            Self::Ran(BatchTasks { process, start, record }) => {
                write!(f, "ran {process} {} {record}", start.as_nanos())
            }
            Self::Spent(time, activity) => write!(f, "{} {}", time.as_nanos(), Printable(activity)),
        }
    }
}

/// The journal, which is closed unless `tuff run` listens.
#[derive(Debug)]
pub struct Journal {
    file: Option<File>,
}

impl Journal {
    /// The journal that the settings name.
    pub fn open(settings: &Settings) -> Self {
        let open = |path| OpenOptions::new().append(true).open(path).ok();
        Self { file: settings.journal.as_ref().and_then(open) }
    }

    /// Notes that a device was created, and stays open only if times are wanted.
    pub fn for_device(settings: &Settings) -> Self {
        let journal = Self::open(settings);
        journal.note(JournalEntry::Opened);
        Self { file: journal.file.filter(|_| settings.stats || settings.tasks) }
    }

    /// Whether anyone reads it.
    pub fn is_open(&self) -> bool {
        self.file.is_some()
    }

    /// Appends a line, in one piece.
    pub fn note(&self, entry: JournalEntry<'_>) {
        if let Some(mut file) = self.file.as_ref() {
            // A full disk is no reason to disturb the application.
            let _ = file.write_all(format!("{entry}\n").as_bytes());
        }
    }
}

thread_local! {
    static COMPILING: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Counts the time that `compile` takes towards [`take_compile_time`].
pub(crate) fn compiling<T>(compile: impl FnOnce() -> T) -> T {
    let (before, start) = (COMPILING.get(), Instant::now());
    let result = compile();
    COMPILING.set(before + start.elapsed());
    result
}

/// How long this thread has compiled variants since the last call.
pub fn take_compile_time() -> Duration {
    COMPILING.take()
}

#[cfg(test)]
mod tests {
    use super::{BatchTasks, Duration, JournalEntry};

    #[test]
    fn entries_survive_the_file() {
        let spent = JournalEntry::Spent(Duration::from_micros(3), "a \"b\" c");
        let ran =
            JournalEntry::Ran(BatchTasks { process: 7, start: Duration::ZERO, record: "a b" });
        for entry in
            [JournalEntry::Loaded, JournalEntry::Opened, JournalEntry::Reported, spent, ran]
        {
            assert_eq!(JournalEntry::parse(&entry.to_string()), Some(entry));
        }
    }
}
