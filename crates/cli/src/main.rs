//! The `tuff` command. `docs/command.md` is its manual.

mod cache;
mod doctor;
mod driver;
mod embedded;
mod environment;
mod explain;
mod failure;
mod info;
mod options;
mod page;
mod python;
#[cfg(windows)]
mod registration;
mod run;
mod shader;
mod stats;
mod tasks;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Result;

const EXAMPLES: &str = "\
Examples:
  tuff run -- cargo test               Run a test suite on Tuff
  tuff run --gl -- glxinfo -B          OpenGL too, through Zink
  tuff run --check -- ./app            Report what a GPU would hide
  tuff run --frames shots -- vkcube    Save presented frames
  eval \"$(tuff env)\"                   Use Tuff in this shell
  tuff doctor                          Find out why it does not work";

/// Runs programs on Tuff, a software Vulkan driver.
#[derive(Parser)]
#[command(name = "tuff", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program on Tuff alone
    Run(run::Args),
    /// Print the variables that select Tuff
    Env(environment::Args),
    /// Check the loader, the driver, the CPU and the display
    Doctor(doctor::Args),
    /// List the version, engine, extensions, features, limits and formats
    Info(info::Args),
    /// Show the IR and the machine code of a SPIR-V module
    Shader(shader::Args),
    /// Show the tables that an image view resolves to, and where coordinates land
    Explain(explain::Args),
    /// Add Tuff to the machine's drivers, for elevated processes, in which the loader ignores variables
    #[cfg(windows)]
    Register,
    /// Undo `tuff register`
    #[cfg(windows)]
    Unregister,
}

fn dispatch(command: Command, out: &mut impl io::Write) -> Result<ExitCode> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Env(args) => environment::run(&args, out),
        Command::Doctor(args) => doctor::run(&args, out),
        Command::Info(args) => info::run(&args, out),
        Command::Shader(args) => shader::run(&args),
        Command::Explain(args) => Ok(explain::run(&args, out)?),
        #[cfg(windows)]
        Command::Register => registration::register(out),
        #[cfg(windows)]
        Command::Unregister => registration::unregister(out),
    }
}

fn main() -> ExitCode {
    dispatch(Arguments::parse().command, &mut io::stdout()).unwrap_or_else(failure::Failure::report)
}
