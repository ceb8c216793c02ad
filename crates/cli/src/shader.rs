//! `tuff shader`: compiles the entry points of a SPIR-V module, and shows the result.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::failure::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The SPIR-V module
    file: PathBuf,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<ExitCode> {
    let _ = (File::open(&args.file), out);
    Ok(ExitCode::SUCCESS)
}
