//! `tuff run`: runs a program on Tuff, and then tells what the driver saw of it.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{self, PathBuf};
use std::process::{Command, ExitCode};

use tuff_host::{Journal, JournalEntry, Settings, log};
use tuff_os::process;

use crate::failure::{Context, Failure, Result};
use crate::options::{Options, inherited_settings};
use crate::tasks::Batches;
use crate::{environment, page, stats};

const EXIT_STATUS: &str = "\
The exit status is the program's. It is 1 if --check reported an error in a program that
succeeded, 126 if the program cannot be run, and 127 if it is not found.";

/// The settings that get Tuff past a program's choice of devices, and when to use each.
const DISGUISES: [(&str, &str); 2] = [
    (
        "TUFF_CONFORMANCE_VERSION",
        "If it hides uncertified drivers, as wgpu does unless it reads \
         WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER, try --conformance-version 1.4.0.0.",
    ),
    ("TUFF_DEVICE_TYPE", "If it skips CPU devices, try --device-type discrete."),
];

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Args {
    #[command(flatten)]
    options: Options,
    /// At the end, print where the device's time went. With a file, also write a Perfetto trace of
    /// its tasks, and print what more cores would gain
    #[arg(long, value_name = "FILE", require_equals = true)]
    stats: Option<Option<PathBuf>>,
    /// At the end, write a page with the reports, their pictures, and where the time went
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // The driver would ignore a misspelt one, and the run would not be the one that was asked for.
    inherited_settings()?;
    let folder = tempfile::tempdir().context("cannot make a temporary folder; set TMPDIR")?;
    let journal = path::absolute(folder.path().join("journal")).context("TMPDIR")?;
    File::create(&journal).context(journal.display())?;

    let inherited = Settings::from_environment();
    let page_file = args.html.as_ref().or(inherited.html.as_ref());
    let trace_file = args.stats.as_ref().and_then(Option::as_ref);
    let write = |file: &PathBuf, text: &str| {
        fs::write(file, text).context(format_args!("cannot write to {}", file.display()))
    };
    // A bad path then fails before the program starts.
    page_file.into_iter().chain(trace_file).try_for_each(|file| write(file, ""))?;

    let program = &args.command[0];
    let mut command = Command::new(program);
    command.args(&args.command[1..]).envs(environment::variables(&args.options)?);
    command.env("TUFF_JOURNAL", &journal).envs(page_file.map(|file| ("TUFF_HTML", file)));
    command.envs((args.stats.is_some() || page_file.is_some()).then_some(("TUFF_STATS", "1")));
    command.envs(trace_file.map(|_| ("TUFF_TASKS", "1")));
    let status = process::run(&mut command).map_err(|error| not_started(program, &error))?;

    let journal = fs::read_to_string(journal).unwrap_or_default();
    let events: Vec<_> = journal.lines().filter_map(JournalEntry::parse).collect();
    // This command may itself run under another, which then wants to know too.
    let outer = Journal::open(&inherited);
    events.iter().for_each(|&event| outer.note(event));
    if !events.contains(&JournalEntry::Opened) {
        let advice = advice(&command, events.contains(&JournalEntry::Loaded));
        log!("warning: {} never opened Tuff's device{advice}", program.display());
    }
    if args.stats.is_some() || inherited.stats {
        stats::print(&events);
    }
    if trace_file.is_some() || inherited.tasks {
        let batches = Batches::of(&events);
        batches.print();
        trace_file.map_or(Ok(()), |file| write(file, &batches.trace()))?;
    }
    if let Some(file) = page_file {
        write(file, &page::render(&args.command, status, &events))?;
    }
    let errors = events.iter().filter(|&&event| event == JournalEntry::Reported).count();
    drop(folder);
    match errors > 0 && status.success() {
        true => Err(Failure::new(format!("checked mode reported {errors} error(s)"))),
        false => Ok(process::pass_on(status)),
    }
}

fn not_started(program: &OsString, error: &io::Error) -> Failure {
    let is_missing = error.kind() == io::ErrorKind::NotFound;
    let code = if is_missing { Failure::NOT_FOUND } else { Failure::NOT_EXECUTABLE };
    Failure::new(format_args!("cannot run {}: {error}", program.display())).with_code(code)
}

/// What to try for a program that created no device.
fn advice(command: &Command, made_instance: bool) -> String {
    #[cfg(windows)]
    if let Some(obstacle) = crate::registration::obstacle().filter(|_| !made_instance) {
        return format!(": {obstacle}");
    }
    let is_set = |name: &str| {
        let by_option = command.get_envs().any(|(given, _)| given == OsStr::new(name));
        by_option || env::var_os(name).is_some_and(|value| !value.is_empty())
    };
    let untried = DISGUISES.iter().filter(|(name, _)| !is_set(name));
    let untried: String = untried.map(|(_, advice)| format!(" {advice}")).collect();
    match made_instance && !untried.is_empty() {
        true => format!(", though it made a Vulkan instance.{untried}"),
        false => "; `tuff doctor` may tell why".to_owned(),
    }
}
