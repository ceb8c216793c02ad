//! `tuff env`: the variables that select Tuff.

use std::env;
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use tuff_host::log;

use crate::failure::{Context, Failure, Result};
use crate::options::Options;
use crate::{driver, python};

/// What makes known clients accept an uncertified CPU device.
const CLIENT_SWITCHES: [(&str, &str); 4] = [
    ("GGML_VK_VISIBLE_DEVICES", "0"),
    // Halide looks for each type's name in this, and "gpu" keeps a posing device visible.
    ("HL_VK_DEVICE_TYPE", "cpu,gpu"),
    ("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "1"),
    ("WGPU_BACKEND", "vulkan"),
];

const ZINK: [(&str, &str); 4] = [
    ("MESA_LOADER_DRIVER_OVERRIDE", "zink"),
    // Without this, Zink refuses a CPU device and EGL falls back to llvmpipe without a word.
    ("LIBGL_ALWAYS_SOFTWARE", "1"),
    ("__GLX_VENDOR_LIBRARY_NAME", "mesa"),
    // Zink stores GL_LUMINANCE4_ALPHA4 in this format with its halves swapped, on any driver.
    ("TUFF_HIDE_FORMATS", "R4G4_UNORM_PACK8"),
];

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  eval \"$(tuff env)\"\n  tuff env --gl --format github >>\"$GITHUB_ENV\""
)]
pub struct Args {
    /// Who reads the output
    #[arg(long, value_enum, default_value = if cfg!(windows) { "powershell" } else { "shell" })]
    format: Format,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// `export` commands for a POSIX shell
    Shell,
    /// Assignments for PowerShell: tuff env --format powershell | Invoke-Expression
    Powershell,
    /// `set` commands for a batch file
    Cmd,
    /// Lines for $GITHUB_ENV
    Github,
    /// One JSON object
    Json,
}

/// Every variable that a program needs in order to run on Tuff with these options.
pub fn variables(options: &Options) -> Result<Vec<(&'static str, OsString)>> {
    let manifest = driver::manifest()?.into_os_string();
    let loader = [("VK_DRIVER_FILES", manifest.clone()), ("VK_ICD_FILENAMES", manifest)];
    let zink = ZINK.into_iter().filter(|_| options.gl);
    let unless_set = |(name, value): (_, &str)| (name, env::var_os(name).unwrap_or(value.into()));
    let settings = options.settings()?;
    let has_no_option = |(name, _): &(&str, &str)| settings.iter().all(|(given, _)| given != name);
    let switches = CLIENT_SWITCHES.into_iter().chain(zink).filter(has_no_option).map(unless_set);
    // Other clients work without it, so this is no reason to stop.
    let python = python::search_path()
        .inspect_err(|failure| log!("warning: wgpu-py will not see Tuff: {}", failure.message));
    let python = python.ok().map(|path| ("PYTHONPATH", path));
    Ok(loader.into_iter().chain(switches).chain(python).chain(settings.clone()).collect())
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<ExitCode> {
    let as_text = |(name, value): (&'static str, OsString)| {
        Ok((name, value.into_string().map_err(|_| "the value is not UTF-8").context(name)?))
    };
    let variables =
        variables(&args.options)?.into_iter().map(as_text).collect::<Result<Vec<_>>>()?;
    let text = match args.format {
        Format::Shell => variables.iter().map(shell_line).collect(),
        Format::Powershell => variables.iter().map(powershell_line).collect(),
        Format::Cmd => variables.iter().map(cmd_line).collect::<Result<_>>()?,
        Format::Github => variables.iter().map(github_line).collect::<Result<_>>()?,
        Format::Json => format!("{:#}\n", serde_json::Value::from_iter(variables)),
    };
    out.write_all(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn shell_line((name, value): &(&str, String)) -> String {
    format!("export {name}='{}'\n", value.replace('\'', r"'\''"))
}

/// PowerShell takes typographic quotes for plain ones, and each is doubled to stay text.
fn powershell_line((name, value): &(&str, String)) -> String {
    let copies = |it: char| std::iter::repeat_n(it, 1 + usize::from("'‘’‚‛".contains(it)));
    format!("$env:{name} = '{}'\n", String::from_iter(value.chars().flat_map(copies)))
}

/// Nothing can escape a quote or a line break inside the quotes of a batch file.
fn cmd_line((name, value): &(&str, String)) -> Result<String> {
    match value.contains(['"', '\n', '\r']) {
        true => {
            Err(Failure::new(format!("{name} has a quote or a line break, which cmd cannot hold")))
        }
        false => Ok(format!("@set \"{name}={}\"\r\n", value.replace('%', "%%"))),
    }
}

/// GitHub takes the rest of the line as it is, so a line break would start another variable.
fn github_line((name, value): &(&str, String)) -> Result<String> {
    match value.contains(['\n', '\r']) {
        true => {
            Err(Failure::new(format!("{name} has a line break, which $GITHUB_ENV cannot hold")))
        }
        false => Ok(format!("{name}={value}\n")),
    }
}
