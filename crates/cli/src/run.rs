//! `tuff run`: runs a program on Tuff, and then tells what the driver saw of it.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use tuff_host::{Event, log};

use crate::failure::{Context, Failure, Result};
use crate::options::{Options, inherited_settings};
use crate::{environment, process, stats};

const EXIT_STATUS: &str = "\
The exit status is the program's. It is 1 if --check reported an error in a program that
succeeded, 126 if the program cannot be run, and 127 if it is not found.";

#[derive(clap::Args)]
#[command(after_help = EXIT_STATUS)]
pub struct Args {
    #[command(flatten)]
    options: Options,
    /// At the end, print where the device's time went
    #[arg(long)]
    stats: bool,
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // The driver would ignore a misspelt one, and the run would not be the one that was asked for.
    inherited_settings()?;
    let folder = tempfile::tempdir().context("cannot make a temporary folder; set TMPDIR")?;
    let journal = folder.path().join("journal");
    File::create(&journal).context(journal.display())?;

    let program = &args.command[0];
    let mut command = Command::new(program);
    command.args(&args.command[1..]).envs(environment::variables(&args.options)?);
    command.env("TUFF_JOURNAL", &journal).envs(args.stats.then_some(("TUFF_STATS", "1")));
    let reports = Reports::collect(&mut command, folder.path());
    let status = process::run(&mut command).map_err(|error| not_started(program, &error))?;

    let journal = fs::read_to_string(journal).unwrap_or_default();
    let events: Vec<_> = journal.lines().filter_map(Event::parse).collect();
    if !events.contains(&Event::Opened) {
        log!(
            "warning: {} never opened Tuff's device; `tuff doctor` may tell why",
            program.display()
        );
    }
    stats::print(&events);
    let errors = reports.count_errors();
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

/// The part of the report file that this run adds.
struct Reports {
    path: PathBuf,
    start: u64,
}

impl Reports {
    /// Makes sure that the program has a report file: the user's, or else one in `folder`.
    fn collect(command: &mut Command, folder: &Path) -> Self {
        const NAME: &str = "TUFF_REPORT";
        let flag = command.get_envs().find(|(name, _)| *name == NAME).and_then(|(_, path)| path);
        let chosen = flag.map(OsString::from).or(env::var_os(NAME)).filter(|path| !path.is_empty());
        let path = chosen.map_or(folder.join("reports"), PathBuf::from);
        command.env(NAME, &path);
        Self { start: fs::metadata(&path).map_or(0, |file| file.len()), path }
    }

    fn count_errors(&self) -> usize {
        let regular = self.path.is_file().then(|| File::open(&self.path).ok());
        let Some(mut file) = regular.flatten() else { return 0 };
        let _ = file.seek(SeekFrom::Start(self.start));
        let lines = BufReader::new(file).lines().map_while(io::Result::ok);
        let reports = lines.filter_map(|line| line.parse::<serde_json::Value>().ok());
        reports.filter(|report| report["kind"] == "error").count()
    }
}
