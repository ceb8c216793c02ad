//! What the AVX-512 engine gains over the AVX2 one.

use workloads::Workload;

use super::{Report, geometric_mean};
use crate::table::{Table, number, ratio};

impl Report {
    /// Each workload on both engines. The two must have the same output.
    pub(super) fn engines(&mut self, title: &str, workloads: &[Workload]) {
        let mut table = Table::new(title, ["AVX2, ms", "AVX-512, ms", "Gain"]);
        let settings = ["avx2", "avx512"].map(|engine| [("TUFF_ENGINE", engine)]);
        let mut gains = Vec::new();
        for &Workload { name, .. } in workloads {
            let runs = self.alternate(settings.each_ref().map(|it| (name, &it[..])), 3);
            let [Some((narrow, first)), Some((wide, second))] = runs else { continue };
            if first != second {
                self.faults.push(format!("{name} has another output with AVX-512"));
            }
            let gain = narrow.time / wide.time;
            table
                .row(name, [number(Some(narrow.time)), number(Some(wide.time)), ratio(Some(gain))]);
            gains.push((name, gain));
        }
        table.row("Geometric mean", [String::new(), String::new(), ratio(geometric_mean(&gains))]);
    }
}
