//! Runs each section of the benchmark, checks the outputs, and prints the tables.

mod checked;
mod cores;
mod engines;
mod rays;

use harness::has_avx512;
use workloads::latency::{TRIALS, Trial};
use workloads::{KERNELS, MESH_SCENES, SCENES, Tolerance, Workload};

use crate::chart::Section;
use crate::contender::{Contender, Run};
use crate::measure::Measurement;
use crate::table::{Table, number, ratio};

/// Pairs whose ratio is of interest: the second's time over the first's. Some have one result.
const PAIRS: [(&str, &str, Option<Tolerance>); 4] = [
    ("stencil-whole", "stencil-sliced", None),
    ("matmul", "matmul-cooperative", Some(Tolerance::Floats)),
    ("triangles-1m", "triangles-10m", None),
    ("shader-1x", "shader-10x", None),
];

/// How many more processes Tuff and the faster peer get for each workload.
const REMATCHES: usize = 2;

/// How many processes each side gets where Tuff's workloads are compared.
const TURNS: usize = 5;

/// One measurement for each contender, where it has one.
type Row = Vec<Option<Measurement>>;

pub struct Report {
    contenders: Vec<Contender>,
    filters: Vec<String>,
    faults: Vec<String>,
}

impl Report {
    pub fn new(contenders: Vec<Contender>, filters: Vec<String>) -> Self {
        Self { contenders, filters, faults: Vec::new() }
    }

    /// Prints every table, and returns the speed-ups and what went wrong.
    pub fn print(mut self, embree: Option<&Contender>) -> (Vec<Section>, Vec<String>) {
        let mut speed_ups = vec![
            self.throughput("Compute", KERNELS),
            self.throughput("Drawing", SCENES),
            self.throughput("Meshes", MESH_SCENES),
            self.latency("Latency", "latency", TRIALS),
        ];
        if self.contenders[0].name == "Tuff" && self.selected("scaling", "") {
            self.cores(&[KERNELS, SCENES].concat());
            self.pairs();
        }
        if self.contenders[0].name == "Tuff" && self.selected("checked", "") {
            self.checked("Checked mode: kernels", KERNELS);
            self.checked("Checked mode: scenes", SCENES);
        }
        if self.contenders[0].name == "Tuff" && self.selected("engines", "") && has_avx512() {
            self.engines("AVX-512: kernels", KERNELS);
            self.engines("AVX-512: scenes", SCENES);
        }
        speed_ups.extend(self.rays(embree));
        (speed_ups, self.faults)
    }

    fn selected(&self, section: &str, name: &str) -> bool {
        let matches =
            |filter: &String| filter.eq_ignore_ascii_case(section) || name.contains(filter);
        self.filters.is_empty() || self.filters.iter().any(matches)
    }

    fn columns(&self, unit: &str) -> Vec<String> {
        self.contenders.iter().map(|contender| format!("{}, {unit}", contender.name)).collect()
    }

    fn throughput(&mut self, section: &'static str, workloads: &[Workload]) -> Section {
        let cpu = format!("{}, CPU ms", self.contenders[0].name);
        let has_native =
            workloads.iter().any(|workload| Contender::native().supports(workload.name));
        let ceiling = Vec::from_iter(has_native.then(|| "Native, ms".to_owned()));
        let columns =
            [self.columns("ms"), vec!["Speed-up".to_owned(), cpu], self.columns("MB"), ceiling];
        let mut table = Table::new(section, columns.concat());
        // An unoptimized native kernel is no ceiling.
        let native = (self.contenders.len() > 1 && !cfg!(debug_assertions)).then(Contender::native);
        let mut speed_ups = Vec::new();
        for workload in workloads {
            if !self.selected(section, workload.name) {
                continue;
            }
            let (row, native) = self.run(workload, native.as_ref());
            let extra = [ratio(speed_up(&row)), number(row[0].map(|first| first.cpu_time))];
            let native = number(native.map(|native| native.time));
            table.row(workload.name, times(&row).chain(extra).chain(peaks(&row)).chain([native]));
            speed_ups.extend(speed_up(&row).map(|speed_up| (workload.name, speed_up)));
        }
        if speed_ups.len() > 1
            && let Some(mean) = geometric_mean(&speed_ups)
        {
            let blanks = self.contenders.iter().map(|_| String::new());
            table.row("Geometric mean", blanks.chain([ratio(Some(mean))]));
            speed_ups.push(("geometric mean", mean));
        }
        (section, speed_ups)
    }

    /// Runs a workload on the contenders and a yardstick, and compares each output with the first.
    fn run(
        &mut self,
        workload: &Workload,
        yardstick: Option<&Contender>,
    ) -> (Row, Option<Measurement>) {
        let all = || self.contenders.iter().chain(yardstick);
        let runs: Vec<_> =
            all().map(|it| measure(it, workload.name, &[], &mut self.faults)).collect();
        for (run, other) in runs.iter().zip(all()).skip(1) {
            if let (Some((_, ours)), Some((_, theirs))) = (&runs[0], run)
                && let Err(difference) = workload.tolerance.compare(ours, theirs)
            {
                self.faults.push(format!("{} against {}: {difference}", workload.name, other.name));
            }
        }
        let mut row: Row = runs.into_iter().map(|run| Some(run?.0)).collect();
        let yardstick = yardstick.and_then(|_| row.pop()?);
        self.rematch(workload.name, &mut row);
        (row, yardstick)
    }

    /// Lets the first contender and the fastest of the others take more turns, since machines drift.
    fn rematch(&mut self, name: &str, row: &mut Row) {
        let peers = (1..row.len()).filter_map(|index| Some((index, row[index]?.time)));
        let Some((rival, _)) = peers.min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        for index in [0, rival].repeat(REMATCHES) {
            let again = self.measure(index, name, &[]).map(|(measurement, _)| measurement);
            row[index] =
                row[index].into_iter().chain(again).min_by(|a, b| a.time.total_cmp(&b.time));
        }
    }

    fn measure(&mut self, contender: usize, name: &str, settings: &[(&str, &str)]) -> Option<Run> {
        measure(&self.contenders[contender], name, settings, &mut self.faults)
    }

    fn latency(&mut self, title: &'static str, section: &str, trials: &[Trial]) -> Section {
        let mut speed_ups = Vec::new();
        let mut table =
            Table::new(title, self.columns("ms").into_iter().chain(["Speed-up".into()]));
        for trial in trials {
            if !self.selected(section, trial.name) {
                continue;
            }
            // A process has only one first result, so that trial needs several.
            let processes = if trial.name == "first-result" { 5 } else { 1 };
            let contenders = 0..self.contenders.len();
            let best = |index| {
                let runs = (0..processes).filter_map(|_| self.measure(index, trial.name, &[]));
                runs.map(|(run, _)| run).min_by(|a, b| a.time.total_cmp(&b.time))
            };
            let mut row: Row = contenders.map(best).collect();
            self.rematch(trial.name, &mut row);
            table.row(trial.name, times(&row).chain([ratio(speed_up(&row))]));
            speed_ups.extend(speed_up(&row).map(|speed_up| (trial.name, speed_up)));
        }
        (title, speed_ups)
    }

    fn pairs(&mut self) {
        let columns = ["Compared with", "Time", "MB beyond the resources"];
        let mut table = Table::new("Relative costs", columns);
        for (base, name, tolerance) in PAIRS {
            if let [Some((first, ours)), Some((second, theirs))] =
                self.alternate([(base, &[]), (name, &[])], TURNS)
            {
                let difference = tolerance.and_then(|it| it.compare(&ours, &theirs).err());
                self.faults.extend(difference.map(|it| format!("{name} against {base}: {it}")));
                let growth = number((second.peak > 0.0).then_some(second.growth));
                table.row(name, [base.to_owned(), ratio(Some(second.time / first.time)), growth]);
            }
        }
    }

    /// The best runs of two workloads with their settings. They take turns, since machines drift.
    fn alternate(&mut self, sides: [(&str, &[(&str, &str)]); 2], turns: usize) -> [Option<Run>; 2] {
        let mut best = [None, None];
        for side in (0..2).cycle().take(2 * turns) {
            let runs =
                self.measure(0, sides[side].0, sides[side].1).into_iter().chain(best[side].take());
            best[side] = runs.min_by(|a: &Run, b| a.0.time.total_cmp(&b.0.time));
        }
        best
    }
}

fn measure(
    contender: &Contender,
    name: &str,
    settings: &[(&str, &str)],
    faults: &mut Vec<String>,
) -> Option<Run> {
    let run = contender.supports(name).then(|| contender.measure(name, settings))?;
    if run.is_none() {
        faults.push(format!("{name} did not run on {}", contender.name));
    }
    run
}

fn times(row: &Row) -> impl Iterator<Item = String> {
    row.iter().map(|cell| number(cell.map(|cell| cell.time)))
}

fn peaks(row: &Row) -> impl Iterator<Item = String> {
    row.iter().map(|cell| cell.map_or("-".into(), |cell| cell.peak.to_string()))
}

fn geometric_mean(ratios: &[(&str, f64)]) -> Option<f64> {
    let logarithms = ratios.iter().map(|(_, ratio)| ratio.ln());
    (!ratios.is_empty()).then(|| (logarithms.sum::<f64>() / ratios.len() as f64).exp())
}

/// How many times as fast the first contender is as the fastest of the others.
fn speed_up(row: &Row) -> Option<f64> {
    let fastest_peer = row[1..].iter().flatten().map(|peer| peer.time).reduce(f64::min)?;
    Some(fastest_peer / row[0]?.time)
}
