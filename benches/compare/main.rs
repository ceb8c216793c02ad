//! Times Tuff beside each peer that is installed, and prints Markdown tables.
//! `docs/benchmarks.md` describes the method.

#![allow(clippy::print_stdout, reason = "the tables are this program's output")]

mod chart;
mod contender;
mod measure;
mod report;
mod table;

use std::process::ExitCode;

use contender::Contender;
use harness::Driver;
use report::Report;
use workloads::Scale;

const USAGE: &str = "\
Usage: cargo bench -- [OPTIONS] [FILTER...]

A filter is a part of a workload's name, or one of the sections: compute, drawing, meshes, latency,
scaling, checked, engines, rays. The last has the parts tracing and building.

  --tuff PATH    Measure this build of libtuff.so, and do not build one
  --lavapipe MANIFEST
                 Measure this lavapipe, beside the system's; rays need version 26
  --embree PATH  Take this libembree4.so as the yardstick for rays, and not the system's
  --chart FILE   Draw the speed-ups in an SVG file
  --only NAME    Measure one driver: tuff, lavapipe or swiftshader
  --measure WORKLOAD DRIVER
                 Run one workload in this process, for a profiler; DRIVER is a library, a
                 manifest, Embree's library or `native`
  --once WORKLOAD DRIVER
                 The same, but only once and untimed, for counting instructions
  --describe DRIVER
                 Print a driver's version, and whether it has meshes and rays
  --small        With --once, take the size that the tests use";

#[derive(Default)]
struct Options {
    tuff: Option<String>,
    lavapipe: Option<String>,
    embree: Option<String>,
    only: Option<String>,
    chart: Option<String>,
    measure: Option<(String, String)>,
    once: Option<(String, String)>,
    describe: Option<String>,
    is_small: bool,
    filters: Vec<String>,
}

fn parse(mut arguments: impl Iterator<Item = String>) -> Option<Options> {
    let mut options = Options::default();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => {}
            "--tuff" => options.tuff = Some(arguments.next()?),
            "--lavapipe" => options.lavapipe = Some(arguments.next()?),
            "--embree" => options.embree = Some(arguments.next()?),
            "--only" => options.only = Some(arguments.next()?),
            "--chart" => options.chart = Some(arguments.next()?),
            "--measure" => options.measure = Some((arguments.next()?, arguments.next()?)),
            "--once" => options.once = Some((arguments.next()?, arguments.next()?)),
            "--describe" => options.describe = Some(arguments.next()?),
            "--small" => options.is_small = true,
            option if option.starts_with('-') => return None,
            _ => options.filters.push(argument),
        }
    }
    Some(options)
}

fn main() -> ExitCode {
    // Cargo starts a benchmark in its package's folder; users think from the workspace's.
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).unwrap();
    let Some(options) = parse(std::env::args().skip(1)) else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    if let Some((workload, driver)) = options.measure {
        println!("{}", measure::in_this_process(&workload, driver.as_ref()));
        return ExitCode::SUCCESS;
    }
    if let Some((workload, driver)) = options.once {
        let scale = if options.is_small { Scale::Small } else { Scale::Full };
        measure::run_once(&workload, scale, driver.as_ref());
        return ExitCode::SUCCESS;
    }
    if let Some(driver) = options.describe {
        println!("{}", contender::describe(&Driver::at(driver.as_ref())));
        return ExitCode::SUCCESS;
    }
    let [tuff, lavapipe, only] =
        [&options.tuff, &options.lavapipe, &options.only].map(Option::as_deref);
    let contenders = Contender::installed(tuff, lavapipe, only);
    if contenders.is_empty() {
        eprintln!("That driver is not installed.\n\n{USAGE}");
        return ExitCode::from(2);
    }
    let embree = match options.embree.as_deref().map(Contender::embree) {
        Some(Ok(embree)) => Some(embree),
        Some(Err(error)) => {
            eprintln!("Cannot load Embree: {error}");
            return ExitCode::from(2);
        }
        None if only.is_some() => None,
        None => Contender::embree("libembree4.so.4").ok(),
    };
    let (speed_ups, mut faults) = Report::new(contenders, options.filters).print(embree.as_ref());
    if let Some(path) = options.chart
        && let Err(error) = std::fs::write(&path, chart::svg(&speed_ups))
    {
        faults.push(format!("cannot write {path}: {error}"));
    }
    faults.iter().for_each(|fault| eprintln!("FAILED: {fault}"));
    ExitCode::from(u8::from(!faults.is_empty()))
}
