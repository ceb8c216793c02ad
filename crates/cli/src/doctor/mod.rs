//! `tuff doctor`: checks what Tuff needs, and says how to mend what is wrong.

#[cfg(unix)]
mod display;
mod trial;

use std::env;
use std::io::Write;
use std::process::{Command, ExitCode};

use tuff_engine::Engine;
use tuff_host::{EngineChoice, Printable, Settings};

use crate::driver;
use crate::failure::{Failure, Result};
use crate::options::inherited_settings;
use trial::Trial;

#[derive(clap::Args)]
pub struct Args {
    /// Run one trial in this process. The doctor starts itself so, to survive a crash.
    #[arg(long, hide = true)]
    trial: Option<Trial>,
}

const LOADER_SOURCE: &str = match cfg!(windows) {
    true => "winget install KhronosGroup.VulkanRT",
    false => "apt-get install libvulkan1",
};

type Check = fn() -> Finding;

enum Finding {
    Fine(String),
    /// Tuff works, but perhaps not as the user hopes.
    Note(String),
    Fault(String),
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<ExitCode> {
    if let Some(trial) = args.trial {
        return trial.run(&driver::manifest()?, out);
    }
    let checks: [(&str, Check); 7] = [
        ("loader", loader),
        ("manifest", manifest),
        ("settings", settings),
        ("CPU", cpu),
        #[cfg(unix)]
        ("display", display::check),
        #[cfg(windows)]
        ("rights", rights),
        ("dispatch", || in_child("dispatch").unwrap_or_else(|| in_place(Trial::Dispatch))),
        ("draw", || in_child("draw").unwrap_or_else(|| in_place(Trial::Draw))),
    ];
    let mut code = ExitCode::SUCCESS;
    for (name, check) in checks {
        let (mark, text) = match check() {
            Finding::Fine(text) => ("ok", text),
            Finding::Note(text) => ("note", text),
            Finding::Fault(text) => {
                code = ExitCode::FAILURE;
                ("FAIL", text)
            }
        };
        writeln!(out, "{mark:4}  {name:8}  {}", Printable(&text))?;
    }
    Ok(code)
}

fn loader() -> Finding {
    // SAFETY: loading the Vulkan loader has no preconditions.
    if let Err(error) = unsafe { libloading::Library::new(tuff_os::VULKAN_LOADER) } {
        return Finding::Fault(format!("{error}. Install it: {LOADER_SOURCE}"));
    }
    // SAFETY: the call takes no arguments.
    let version = unsafe { harness::Gpu::loader().try_enumerate_instance_version() };
    match version.ok().flatten() {
        Some(version) => Finding::Fine(format!("version {}", driver::version(version))),
        None => Finding::Fault("it knows only Vulkan 1.0. Upgrade it".into()),
    }
}

fn manifest() -> Finding {
    match driver::manifest() {
        Ok(path) => Finding::Fine(path.display().to_string()),
        Err(failure) => Finding::Fault(failure.message),
    }
}

fn settings() -> Finding {
    match inherited_settings() {
        Ok(set) if set.is_empty() => Finding::Fine("all defaults".into()),
        Ok(set) => Finding::Fine(set.join(" ")),
        Err(failure) => Finding::Fault(failure.message),
    }
}

fn cpu() -> Finding {
    let defaults = Settings::default();
    let best = Engine::new(&defaults).name();
    let fallback = Engine::new(&Settings { engine: EngineChoice::Interpreter, ..defaults.clone() });
    let summary = format!("{} threads, {best} engine", defaults.threads);
    match best == fallback.name() {
        true => Finding::Note(format!(
            "{summary}, which is slow. The JIT needs AVX2 and FMA or AArch64, and executable memory"
        )),
        false => Finding::Fine(summary),
    }
}

#[cfg(windows)]
fn rights() -> Finding {
    match crate::registration::obstacle() {
        Some(obstacle) => Finding::Fault(obstacle.into()),
        None => Finding::Fine("the loader can be pointed to Tuff".into()),
    }
}

/// Nothing, if this program cannot start itself, as under an emulator that the system does not know.
fn in_child(trial: &str) -> Option<Finding> {
    let run = |command| Command::new(command).args(["doctor", "--trial", trial]).output();
    let output = env::current_exe().and_then(run).ok()?;
    if output.status.success() {
        return Some(Finding::Fine(first_line(&output.stdout).unwrap_or_default()));
    }
    let has_started = output.status.code() != Some(Failure::NOT_FOUND.into());
    let silence = || has_started.then(|| output.status.to_string());
    let cause = first_line(&output.stderr).or_else(silence)?;
    let more = format!("VK_LOADER_DEBUG=all tuff doctor --trial {trial}");
    Some(Finding::Fault(format!("{cause}. For more: {more}")))
}

fn in_place(trial: Trial) -> Finding {
    let mut output = Vec::new();
    match driver::manifest().and_then(|manifest| trial.run(&manifest, &mut output)) {
        Ok(_) => Finding::Fine(first_line(&output).unwrap_or_default()),
        Err(failure) => Finding::Fault(failure.message),
    }
}

fn first_line(bytes: &[u8]) -> Option<String> {
    String::from_utf8_lossy(bytes).lines().next().map(str::to_owned)
}
