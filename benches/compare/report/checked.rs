//! What checked mode costs.

use workloads::Workload;

use super::{Report, geometric_mean};
use crate::table::{Table, number, ratio};

impl Report {
    /// Each workload with and without it. The two must have the same output.
    pub(super) fn checked(&mut self, title: &str, workloads: &[Workload]) {
        let mut table =
            Table::new(title, ["Plain, ms", "Checked, ms", "Time", "Plain, MB", "Checked, MB"]);
        let mut costs = Vec::new();
        for &Workload { name, .. } in workloads {
            let runs = self.alternate([(name, &[]), (name, &[("TUFF_CHECK", "1")])], 2);
            let [Some((plain, first)), Some((checked, second))] = runs else { continue };
            if first != second {
                self.faults.push(format!("{name} has another output in checked mode"));
            }
            let cost = checked.time / plain.time;
            let [times, peaks] = [[plain.time, checked.time], [plain.peak, checked.peak]];
            let times = times.map(|time| number(Some(time))).into_iter().chain([ratio(Some(cost))]);
            table.row(name, times.chain(peaks.map(|peak| peak.to_string())));
            costs.push((name, cost));
        }
        table.row("Geometric mean", [String::new(), String::new(), ratio(geometric_mean(&costs))]);
    }
}
