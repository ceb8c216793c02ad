//! Runs each section of the benchmark, checks the outputs, and prints the tables.

use std::collections::HashMap;

use workloads::latency::TRIALS;
use workloads::{KERNELS, SCENES, TEN_MILLION_TRIANGLES, Workload};

use crate::contender::Contender;
use crate::measure::Measurement;
use crate::table::{Table, number, ratio};

/// Workloads whose time goes to arithmetic, so that a second core should halve it.
const COMPUTE_BOUND: [&str; 6] =
    ["hash", "mandelbrot", "nbody", "matmul", "heavy-fragment", "lit-meshes"];

/// Pairs whose ratio is of interest: the second's time over the first's.
const PAIRS: [(&str, &str); 3] = [
    ("stencil-whole", "stencil-sliced"),
    ("triangles-1m", "triangles-10m"),
    ("shader-1x", "shader-10x"),
];

/// One measurement for each contender, where it has one.
type Row = Vec<Option<Measurement>>;

pub struct Report {
    contenders: Vec<Contender>,
    filters: Vec<String>,
    /// The results of the first contender.
    results: HashMap<&'static str, Measurement>,
    faults: Vec<String>,
}

impl Report {
    pub fn new(contenders: Vec<Contender>, filters: Vec<String>) -> Self {
        Self { contenders, filters, results: HashMap::new(), faults: Vec::new() }
    }

    /// Prints every table, and returns what went wrong.
    pub fn print(mut self) -> Vec<String> {
        self.throughput("Compute", KERNELS);
        self.throughput("Drawing", SCENES);
        self.latency();
        self.threads();
        self.ten_million_triangles();
        self.pairs();
        self.faults
    }

    fn selected(&self, section: &str, name: &str) -> bool {
        let matches =
            |filter: &String| filter.eq_ignore_ascii_case(section) || name.contains(filter);
        self.filters.is_empty() || self.filters.iter().any(matches)
    }

    fn columns(&self, unit: &str) -> Vec<String> {
        self.contenders.iter().map(|contender| format!("{}, {unit}", contender.name)).collect()
    }

    fn throughput(&mut self, section: &str, workloads: &[Workload]) {
        let extra = ["Speed-up".to_owned(), format!("{}, CPU ms", self.contenders[0].name)];
        let columns = [self.columns("ms"), extra.to_vec(), self.columns("MB")];
        let mut table = Table::new(section, columns.concat());
        let mut speed_ups = Vec::new();
        for workload in workloads {
            if !self.selected(section, workload.name) {
                continue;
            }
            let row = self.run(workload);
            let extra = [ratio(speed_up(&row)), number(row[0].map(|first| first.cpu_time))];
            let peaks = row.iter().map(|cell| number(cell.map(|cell| cell.peak)));
            table.row(workload.name, times(&row).chain(extra).chain(peaks));
            speed_ups.extend(speed_up(&row));
        }
        if speed_ups.len() > 1 {
            let logarithms = speed_ups.iter().map(|speed_up| speed_up.ln());
            let mean = (logarithms.sum::<f64>() / speed_ups.len() as f64).exp();
            let blanks = self.contenders.iter().map(|_| String::new());
            table.row("Geometric mean", blanks.chain([ratio(Some(mean))]));
        }
    }

    /// Runs a workload on every contender, and compares each output with the first's.
    fn run(&mut self, workload: &Workload) -> Row {
        let runs = (0..self.contenders.len()).map(|index| self.measure(index, workload.name, &[]));
        let runs: Vec<_> = runs.collect();
        for (run, peer) in runs.iter().zip(&self.contenders).skip(1) {
            if let (Some((_, ours)), Some((_, theirs))) = (&runs[0], run)
                && let Err(difference) = workload.tolerance.compare(ours, theirs)
            {
                self.faults.push(format!("{} against {}: {difference}", workload.name, peer.name));
            }
        }
        let row: Row = runs.into_iter().map(|run| Some(run?.0)).collect();
        self.results.extend(row[0].map(|first| (workload.name, first)));
        row
    }

    fn measure(
        &mut self,
        contender: usize,
        name: &str,
        settings: &[(&str, &str)],
    ) -> Option<(Measurement, Vec<u32>)> {
        let contender = Some(&self.contenders[contender]).filter(|it| it.supports(name))?;
        let run = contender.measure(name, settings);
        if run.is_none() {
            self.faults.push(format!("{name} did not run on {}", contender.name));
        }
        run
    }

    fn latency(&mut self) {
        let mut table =
            Table::new("Latency", self.columns("ms").into_iter().chain(["Speed-up".into()]));
        for trial in TRIALS {
            if !self.selected("latency", trial.name) {
                continue;
            }
            // A process has only one first result, so that trial needs several.
            let processes = if trial.name == "first-result" { 5 } else { 1 };
            let contenders = 0..self.contenders.len();
            let best = |index| {
                let runs = (0..processes).filter_map(|_| self.measure(index, trial.name, &[]));
                runs.map(|(run, _)| run).min_by(|a, b| a.time.total_cmp(&b.time))
            };
            let row: Row = contenders.map(best).collect();
            table.row(trial.name, times(&row).chain([ratio(speed_up(&row))]));
            self.results.extend(row[0].map(|first| (trial.name, first)));
        }
    }

    /// One thread against two, and the serial share that Amdahl's law makes of it.
    fn threads(&mut self) {
        if self.contenders[0].name != "Tuff" || !self.selected("scaling", "") {
            return;
        }
        let columns =
            ["1 thread, ms", "2 threads, ms", "Speed-up", "Serial share", "16 cores", "64 cores"];
        let mut table = Table::new("Threads (the last two columns are projections)", columns);
        for name in COMPUTE_BOUND {
            let runs = ["1", "2"].map(|count| self.measure(0, name, &[("TUFF_THREADS", count)]));
            let [Some((one, first)), Some((two, second))] = runs else { continue };
            if first != second {
                self.faults.push(format!("{name} depends on the number of threads"));
            }
            let serial = (2.0 * two.time / one.time - 1.0).clamp(0.0, 1.0);
            let projected = |cores: f64| ratio(Some(1.0 / (serial + (1.0 - serial) / cores)));
            let measured =
                [number(Some(one.time)), number(Some(two.time)), ratio(Some(one.time / two.time))];
            let implied = [format!("{:.1}%", 100.0 * serial), projected(16.0), projected(64.0)];
            table.row(name, measured.into_iter().chain(implied));
        }
    }

    fn ten_million_triangles(&mut self) {
        let name = TEN_MILLION_TRIANGLES.name;
        if self.selected("scaling", name)
            && let Some((run, _)) = self.measure(0, name, &[])
        {
            let mut table = Table::new("A large pass", ["ms", "MB beyond the resources"]);
            table.row(name, [number(Some(run.time)), run.growth.to_string()]);
            self.results.insert(name, run);
        }
    }

    fn pairs(&self) {
        let mut table = Table::new("Relative costs", ["Compared with", "Time"]);
        for (base, name) in PAIRS {
            if let (Some(first), Some(second)) = (self.results.get(base), self.results.get(name)) {
                table.row(name, [base.to_owned(), ratio(Some(second.time / first.time))]);
            }
        }
    }
}

fn times(row: &Row) -> impl Iterator<Item = String> {
    row.iter().map(|cell| number(cell.map(|cell| cell.time)))
}

/// How many times as fast the first contender is as the fastest of the others.
fn speed_up(row: &Row) -> Option<f64> {
    let fastest_peer = row[1..].iter().flatten().map(|peer| peer.time).reduce(f64::min)?;
    Some(fastest_peer / row[0]?.time)
}
