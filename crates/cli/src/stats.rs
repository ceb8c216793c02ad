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

fn table(events: &[JournalEntry<'_>]) -> String {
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
    let line = |(name, time): (String, Duration)| {
        let share = 100.0 * time.div_duration_f64(whole);
        format!("{:10.1} ms {share:5.1}%  {name}\n", 1e3 * time.as_secs_f64())
    };
    rows.into_iter().map(line).collect()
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
