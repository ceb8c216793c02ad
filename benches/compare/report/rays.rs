//! The ray tracing section. It has its own peers, and Embree as its yardstick.

use workloads::Workload;
use workloads::latency::RAY_TRIALS;
use workloads::rays::{BUILDS, TRACES};

use super::{Report, geometric_mean, measure, peaks, speed_up, times};
use crate::chart::Section;
use crate::contender::Contender;
use crate::measure::STRUCTURE_SIZE;
use crate::table::{Table, number, ratio};

const SECTION: &str = "rays";

impl Report {
    /// Leaves out the contenders that do not belong here, so this section comes last.
    pub(super) fn rays(&mut self, embree: Option<&Contender>) -> Vec<Section> {
        let traces = TRACES.iter().map(|it| ("tracing", it.name));
        let builds = BUILDS.iter().map(|it| ("building", it.name));
        let trials = RAY_TRIALS.iter().map(|it| (SECTION, it.name));
        let mut all = traces.chain(builds).chain(trials).chain([("building", STRUCTURE_SIZE)]);
        if !all.any(|(part, name)| self.selected_ray(part, name)) {
            return Vec::new();
        }
        self.contenders.retain(Contender::competes_in_rays);
        if self.contenders.is_empty() {
            return Vec::new();
        }
        let tracing = self.ray_table("Tracing", TRACES, embree);
        let building = self.ray_table("Building", BUILDS, embree);
        self.structure_size(embree);
        vec![tracing, building, self.latency("Ray latency", SECTION, RAY_TRIALS)]
    }

    fn selected_ray(&self, part: &str, name: &str) -> bool {
        self.selected(SECTION, name) || self.selected(part, name)
    }

    fn ray_table(
        &mut self,
        part: &'static str,
        workloads: &[Workload],
        embree: Option<&Contender>,
    ) -> Section {
        let cpu = format!("{}, CPU ms", self.contenders[0].name);
        let own = ["Speed-up", "Embree, ms", "Of Embree's speed", &cpu].map(str::to_owned);
        let mut table =
            Table::new(part, [self.columns("ms"), own.into(), self.columns("MB")].concat());
        let (mut speed_ups, mut shares) = (Vec::new(), Vec::new());
        for workload in workloads {
            if !self.selected_ray(part, workload.name) {
                continue;
            }
            let (row, yardstick) = self.run(workload, embree);
            let share = speed_up(&vec![row[0], yardstick]);
            let own = [
                ratio(speed_up(&row)),
                number(yardstick.map(|it| it.time)),
                ratio(share),
                number(row[0].map(|first| first.cpu_time)),
            ];
            table.row(workload.name, times(&row).chain(own).chain(peaks(&row)));
            speed_ups.extend(speed_up(&row).map(|speed_up| (workload.name, speed_up)));
            shares.extend(share.map(|share| (workload.name, share)));
        }
        if speed_ups.len().max(shares.len()) > 1 {
            let mut summary = |name, of: fn(&[(&str, f64)]) -> Option<f64>| {
                let blanks = self.contenders.iter().map(|_| String::new());
                table.row(
                    name,
                    blanks.chain([ratio(of(&speed_ups)), String::new(), ratio(of(&shares))]),
                );
            };
            summary("Geometric mean", geometric_mean);
            summary("Minimum", |ratios| ratios.iter().map(|(_, it)| *it).reduce(f64::min));
            speed_ups.extend(geometric_mean(&speed_ups).map(|mean| ("geometric mean", mean)));
        }
        (part, speed_ups)
    }

    fn structure_size(&mut self, embree: Option<&Contender>) {
        if !self.selected_ray("building", STRUCTURE_SIZE) {
            return;
        }
        let all = || self.contenders.iter().chain(embree);
        let sizes = all().map(|contender| {
            let run = measure(contender, STRUCTURE_SIZE, &[], &mut self.faults);
            number(run.map(|(_, output)| f32::from_bits(output[0]).into()))
        });
        let mut table = Table::new("Bytes for each triangle", all().map(|it| it.name));
        table.row(STRUCTURE_SIZE, sizes);
    }
}
