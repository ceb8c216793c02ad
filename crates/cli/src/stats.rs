//! The table of `tuff run --stats`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use tuff_host::{JournalEntry, log_listing};

const MAX_ROWS: usize = 25;

/// Prints where the time went, if the journal tells.
pub fn print(events: &[JournalEntry<'_>]) {
    let table = table(events);
    if !table.is_empty() {
        log_listing("where the device's time went", &table);
    }
}

/// The time that went to one activity.
pub struct Row {
    pub activity: String,
    pub milliseconds: f64,
    pub percent: f64,
}

/// The activities, from the longest down.
pub fn rows(events: &[JournalEntry<'_>]) -> Vec<Row> {
    let mut totals = BTreeMap::<&str, Duration>::new();
    for event in events {
        if let JournalEntry::Spent(time, activity) = *event {
            *totals.entry(activity).or_default() += time;
        }
    }
    let whole: Duration = totals.values().sum();
    let mut rows: Vec<_> = totals.into_iter().map(|(name, time)| (name.to_owned(), time)).collect();
    rows.sort_by_key(|&(_, time)| Reverse(time));
    if rows.len() > MAX_ROWS {
        let rest = rows.split_off(MAX_ROWS - 1);
        rows.push((format!("{} others", rest.len()), rest.iter().map(|(_, time)| time).sum()));
    }
    let row = |(activity, time): (String, Duration)| Row {
        activity,
        milliseconds: 1e3 * time.as_secs_f64(),
        percent: 100.0 * time.div_duration_f64(whole),
    };
    rows.into_iter().map(row).collect()
}

fn table(events: &[JournalEntry<'_>]) -> String {
    let line = |Row { activity, milliseconds, percent }| {
        format!("{milliseconds:10.1} ms {percent:5.1}%  {activity}\n")
    };
    rows(events).into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::{Duration, JournalEntry, table};

    #[test]
    fn times_add_up_and_the_longest_comes_first() {
        let spent = |milliseconds, activity| {
            JournalEntry::Spent(Duration::from_millis(milliseconds), activity)
        };
        let events = [JournalEntry::Opened, spent(1, "a"), spent(2, "b"), spent(1, "b")];
        assert_eq!(table(&events), "       3.0 ms  75.0%  b\n       1.0 ms  25.0%  a\n");
    }
}
