//! `tuff register` and `tuff unregister`: the one way to a driver for an elevated process on Windows.

use std::io::Write;
use std::process::ExitCode;

use tuff_os::{process, registry};

use crate::driver;
use crate::failure::{Context, Result};

const NEEDS_RIGHTS: &str =
    "cannot change the machine's list of drivers, which takes an elevated shell";

pub fn register(out: &mut impl Write) -> Result<ExitCode> {
    let manifest = driver::manifest()?;
    registry::register(&manifest).context(NEEDS_RIGHTS)?;
    writeln!(
        out,
        "Every Vulkan program now sees {}, until `tuff unregister`.",
        manifest.display()
    )?;
    Ok(ExitCode::SUCCESS)
}

pub fn unregister(out: &mut impl Write) -> Result<ExitCode> {
    let manifest = driver::manifest()?;
    if registry::is_registered(&manifest) {
        registry::unregister(&manifest).context(NEEDS_RIGHTS)?;
    }
    writeln!(out, "{} is not registered.", manifest.display())?;
    Ok(ExitCode::SUCCESS)
}

/// Why the loader will not find the driver in this process and its children, if it will not.
pub fn obstacle() -> Option<&'static str> {
    let is_registered = driver::manifest().is_ok_and(|it| registry::is_registered(&it));
    (process::is_elevated() && !is_registered).then_some(
        "this process is elevated, so the loader ignores VK_ICD_FILENAMES. Run `tuff register`, or \
         use an ordinary shell",
    )
}
