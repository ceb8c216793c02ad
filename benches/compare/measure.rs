//! Measures one workload or trial on one driver.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fmt, fs};

use harness::{Driver, Setup};
use workloads::latency::{RAY_TRIALS, TRIALS};
use workloads::rays::{self, BUILDS, TRACES, embree};
use workloads::{
    COOPERATIVE_MATMUL, KERNELS, MESH_SCENES, Native, SCENES, Scale, TEN_MILLION_TRIANGLES,
    Workload, native,
};

/// Names the file that receives the workload's output.
pub const OUTPUT_VARIABLE: &str = "BENCH_OUTPUT";

/// Stands for the native kernels, in place of a driver.
pub const NATIVE: &str = "native";

/// Stands for a workload whose output is the bytes for each triangle of a compacted structure.
pub const STRUCTURE_SIZE: &str = "compacted-250k";

/// A workload is repeated until this much time has passed, and at least twice.
const BUDGET: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, Default)]
pub struct Measurement {
    /// The best time from submission to the fence, in ms.
    pub time: f64,
    /// The least CPU time of all threads together for one submission, in ms.
    pub cpu_time: f64,
    /// The process's peak resident memory while the workload ran, in MB.
    pub peak: f64,
    /// How much of that came after the application had made its resources, in MB.
    pub growth: f64,
    /// The number of timed submissions.
    pub rounds: usize,
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, cpu_time, peak, growth, rounds } = self;
        write!(
            f,
            "{time} ms, {cpu_time} ms of CPU, {peak} MB at the peak, {growth} MB of growth, "
        )?;
        write!(f, "{rounds} rounds")
    }
}

impl Measurement {
    pub fn parse(line: &str) -> Option<Self> {
        let mut numbers = line.split(' ').filter_map(|word| word.parse().ok());
        let mut next = || numbers.next();
        Some(Self {
            time: next()?,
            cpu_time: next()?,
            peak: next()?,
            growth: next()?,
            rounds: next()? as usize,
        })
    }
}

pub fn in_this_process(name: &str, driver: &Path) -> Measurement {
    if driver == Path::new(NATIVE) {
        return measure_native(native(name).expect("no such native kernel")());
    }
    if driver.file_name().is_some_and(|file| file.to_string_lossy().starts_with("libembree")) {
        return measure_embree(name, driver);
    }
    let setup = Setup::on(&Driver::at(driver)).unvalidated();
    if name == STRUCTURE_SIZE {
        return untimed(rays::compacted_bytes_per_triangle(&setup.open()));
    }
    if let Some(trial) = TRIALS.iter().chain(RAY_TRIALS).find(|trial| trial.name == name) {
        return Measurement { time: milliseconds((trial.run)(&setup)), ..Measurement::default() };
    }
    measure(workload(name), &setup)
}

pub fn run_once(name: &str, scale: Scale, driver: &Path) {
    let gpu = Setup::on(&Driver::at(driver)).unvalidated().open();
    let job = (workload(name).prepare)(&gpu, scale);
    gpu.execute(job.commands).expect("the commands ran");
    if env::var_os(OUTPUT_VARIABLE).is_some() {
        save_output(&job.output.words(&gpu));
    }
}

fn workload(name: &str) -> &'static Workload {
    let mut workloads = [
        KERNELS,
        SCENES,
        MESH_SCENES,
        &[TEN_MILLION_TRIANGLES, COOPERATIVE_MATMUL],
        TRACES,
        BUILDS,
    ]
    .into_iter()
    .flatten();
    workloads.find(|workload| workload.name == name).expect("no such workload")
}

fn measure(workload: &Workload, setup: &Setup) -> Measurement {
    let gpu = setup.open();
    let job = (workload.prepare)(&gpu, Scale::Full);
    let run = || gpu.execute(job.commands).expect("the commands ran");
    // This resets the peak, so that the data that was staged for uploads does not count.
    let _ = fs::write("/proc/self/clear_refs", "5");
    let before = peak_memory();
    run();
    let peak = peak_memory();
    save_output(&job.output.words(&gpu));
    Measurement { peak, growth: peak - before, ..best_times(run) }
}

fn measure_native(Native { mut output, run }: Native) -> Measurement {
    run(&mut output);
    save_output(&output);
    best_times(|| run(&mut output))
}

fn measure_embree(name: &str, library: &Path) -> Measurement {
    if name == STRUCTURE_SIZE {
        return untimed(embree::bytes_per_triangle(library));
    }
    let mut task = embree::Task::new(library, name).expect("no such workload for Embree");
    let measurement = best_times(|| task.run());
    save_output(&task.output());
    measurement
}

fn untimed(output: f32) -> Measurement {
    save_output(&[output.to_bits()]);
    Measurement::default()
}

fn save_output(words: &[u32]) {
    if let Some(path) = env::var_os(OUTPUT_VARIABLE) {
        fs::write(path, bytemuck::cast_slice(words)).unwrap();
    }
}

fn best_times(mut run: impl FnMut()) -> Measurement {
    let (mut time, mut cpu) = (Duration::MAX, Duration::MAX);
    let (began, mut rounds) = (Instant::now(), 0);
    while rounds < 2 || began.elapsed() < BUDGET {
        let (cpu_start, start) = (cpu_time(), Instant::now());
        run();
        (time, cpu) = (time.min(start.elapsed()), cpu.min(cpu_time() - cpu_start));
        rounds += 1;
    }
    Measurement {
        time: milliseconds(time),
        cpu_time: milliseconds(cpu),
        rounds,
        ..Measurement::default()
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// The benchmark's peers are Linux programs, and only there does it know the processor's time.
#[cfg(not(unix))]
fn cpu_time() -> Duration {
    Duration::ZERO
}

#[cfg(unix)]
fn cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn peak_memory() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let value = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    let kibibytes = value.and_then(|value| value.trim().parse().ok()).unwrap_or(0.0);
    (kibibytes * 1024.0 / 1e6f64).round()
}
