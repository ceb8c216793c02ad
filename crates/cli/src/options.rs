//! The options that `tuff run` and `tuff env` share: a flag for each setting.

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};

use tuff_host::{Settings, Suppressions, log};

use crate::failure::{Context, Failure, Result};

/// A parser that accepts what the driver accepts for `name`.
fn setting(name: &'static str) -> impl Fn(&str) -> std::result::Result<String, String> + Clone {
    move |value| Settings::check(name, value).map(|()| value.to_owned())
}

/// The `TUFF_*` variables of the environment, as `NAME=value`, unless one has a bad value. A
/// name that is no setting gets a warning, since it may be the user's own.
pub fn inherited_settings() -> Result<Vec<String>> {
    let check = |(name, value): (OsString, OsString)| {
        let (name, value) = (name.to_string_lossy(), value.to_string_lossy());
        let assignment = format!("{name}={value}");
        let checked = Settings::check(&name, &value).context(&assignment);
        checked.map(|()| assignment).map_err(|failure| failure.with_code(Failure::USAGE))
    };
    let is_ours = |(name, value): &(OsString, OsString)| {
        name.as_encoded_bytes().starts_with(b"TUFF_") && !value.is_empty()
    };
    let is_known = |(name, _): &(OsString, OsString)| Settings::names().any(|known| known == name);
    let (known, unknown): (Vec<_>, Vec<_>) =
        std::env::vars_os().filter(is_ours).partition(is_known);
    unknown.iter().for_each(|(name, _)| log!("warning: {} is not a setting", name.display()));
    known.into_iter().map(check).collect()
}

#[derive(clap::Args)]
pub struct Options {
    /// Route OpenGL to Tuff too, through Mesa's Zink
    #[arg(long)]
    pub gl: bool,
    /// auto, avx512, avx2, neon or interpreter
    #[arg(long, value_name = "NAME", value_parser = setting("TUFF_ENGINE"))]
    engine: Option<String>,
    /// How many threads share the work [default: the usable cores]
    #[arg(long, value_name = "N", value_parser = setting("TUFF_THREADS"))]
    threads: Option<String>,
    /// A list of ir, asm and commands (print them), perf (name code for profilers), hot (optimize
    /// even short work) and panic
    #[arg(long, value_name = "LIST", value_parser = setting("TUFF_DEBUG"))]
    debug: Option<String>,
    /// Lose the device when one command runs longer; 0 for never
    #[arg(long, value_name = "SECONDS", value_parser = setting("TUFF_TIMEOUT"))]
    timeout: Option<String>,
    /// Cap device memory, as in 512M or 2G
    #[arg(long, value_name = "SIZE", value_parser = setting("TUFF_MEMORY"))]
    memory: Option<String>,
    /// Pose as an integrated, discrete, virtual or other device, and not as a CPU
    #[arg(long, value_name = "TYPE", value_parser = setting("TUFF_DEVICE_TYPE"))]
    device_type: Option<String>,
    /// Pose as a certified driver, as in 1.4.0.0
    #[arg(long, value_name = "VERSION", value_parser = setting("TUFF_CONFORMANCE_VERSION"))]
    conformance_version: Option<String>,
    /// Cap the Vulkan version, as in 1.1
    #[arg(long, value_name = "VERSION", value_parser = setting("TUFF_API_VERSION"))]
    api_version: Option<String>,
    /// Hide a list of device extensions
    #[arg(long, value_name = "LIST", value_parser = setting("TUFF_HIDE_EXTENSIONS"))]
    hide_extensions: Option<String>,
    /// Hide a list of formats
    #[arg(long, value_name = "LIST", value_parser = setting("TUFF_HIDE_FORMATS"))]
    hide_formats: Option<String>,
    /// Report the mistakes that a GPU would hide; with =strict, also the accesses that
    /// robustness features excuse
    #[arg(long, value_name = "LEVEL", value_parser = setting("TUFF_CHECK"))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    check: Option<String>,
    /// Leave out the reports of --check that a file lists
    #[arg(long, value_name = "FILE")]
    suppressions: Option<PathBuf>,
    /// Append the reports of --check to a file, as JSON lines
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Make the other choices that Vulkan leaves to a driver, the same ones for the same seed
    #[arg(long, value_name = "SEED", value_parser = setting("TUFF_SHUFFLE"))]
    shuffle: Option<String>,
    /// 8, 16, 32 or 64 invocations in a subgroup [default: 8]
    #[arg(long, value_name = "N", value_parser = setting("TUFF_SUBGROUP_SIZE"))]
    subgroup_size: Option<String>,
    #[arg(long, value_name = "PLACE", value_parser = setting("TUFF_WATCH"))]
    #[arg(
        help = "Print each write to BUFFER:OFFSET or IMAGE:X,Y[,Z][@MIP], by debug name or as in image#3"
    )]
    watch: Option<String>,
    #[arg(long, value_name = "INVOCATION", value_parser = setting("TUFF_TRACE"))]
    #[arg(
        help = "Print the lines that PIPELINE:X[,Y[,Z]][@STAGE] runs, by debug name or as in pipeline#3"
    )]
    trace: Option<String>,
    /// Save presented frames in a folder, as PNG files
    #[arg(long, value_name = "DIR")]
    frames: Option<PathBuf>,
}

impl Options {
    /// The `TUFF_*` variables that the options set. Their files and folders are created now, so
    /// that a bad path fails before the program starts.
    pub fn settings(&self) -> Result<Vec<(&'static str, OsString)>> {
        let words = [
            ("TUFF_ENGINE", &self.engine),
            ("TUFF_THREADS", &self.threads),
            ("TUFF_DEBUG", &self.debug),
            ("TUFF_TIMEOUT", &self.timeout),
            ("TUFF_MEMORY", &self.memory),
            ("TUFF_DEVICE_TYPE", &self.device_type),
            ("TUFF_CONFORMANCE_VERSION", &self.conformance_version),
            ("TUFF_API_VERSION", &self.api_version),
            ("TUFF_HIDE_EXTENSIONS", &self.hide_extensions),
            ("TUFF_HIDE_FORMATS", &self.hide_formats),
            ("TUFF_CHECK", &self.check),
            ("TUFF_SHUFFLE", &self.shuffle),
            ("TUFF_SUBGROUP_SIZE", &self.subgroup_size),
            ("TUFF_WATCH", &self.watch),
            ("TUFF_TRACE", &self.trace),
        ];
        let words =
            words.into_iter().filter_map(|(name, value)| Some((name, value.as_ref()?.into())));
        let mut settings: Vec<_> = words.collect();
        if let Some(file) = &self.report {
            let opened = fs::OpenOptions::new().append(true).create(true).open(file);
            settings.push(("TUFF_REPORT", absolute(file, opened)?));
        } else {
            settings.extend(anchored("TUFF_REPORT"));
        }
        if let Some(file) =
            self.suppressions.clone().or_else(|| inherited_path("TUFF_SUPPRESSIONS"))
        {
            settings.push(("TUFF_SUPPRESSIONS", sound_suppressions(&file)?));
        }
        if let Some(folder) = &self.frames {
            let writable = fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
            settings.push(("TUFF_FRAMES", absolute(folder, writable)?));
        } else {
            settings.extend(anchored("TUFF_FRAMES"));
        }
        Ok(settings)
    }
}

fn inherited_path(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// The absolute path of a suppressions file, unless it has a bad line.
fn sound_suppressions(file: &Path) -> Result<OsString> {
    match Suppressions::read(file).1.into_iter().next() {
        Some(complaint) => Err(Failure::new(complaint).with_code(Failure::USAGE)),
        None => Ok(path::absolute(file).context(file.display())?.into()),
    }
}

/// A path that stays right when the program changes its folder, if it proved writable.
fn absolute(path: &Path, trial: std::io::Result<fs::File>) -> Result<OsString> {
    let absolute = trial.and_then(|_| path::absolute(path));
    Ok(absolute.context(format_args!("cannot write to {}", path.display()))?.into())
}

/// The absolute form of an inherited variable's path, if that is relative.
fn anchored(name: &'static str) -> Option<(&'static str, OsString)> {
    let relative = inherited_path(name).filter(|path| path.is_relative())?;
    Some((name, path::absolute(relative).ok()?.into()))
}

#[cfg(test)]
mod tests {
    use clap::Args;
    use tuff_host::Settings;

    #[test]
    fn every_setting_has_a_flag() {
        let command = crate::run::Args::augment_args(clap::Command::new("run"));
        // `tuff run` sets these for itself: the second for `--stats=FILE`.
        for name in Settings::names().filter(|name| !["TUFF_JOURNAL", "TUFF_TASKS"].contains(name))
        {
            let flag = name["TUFF_".len()..].to_lowercase().replace('_', "-");
            assert!(command.get_arguments().any(|it| it.get_long() == Some(&flag)), "--{flag}");
        }
    }
}
