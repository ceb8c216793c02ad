//! Every `TUFF_*` environment variable. `docs/settings.md` describes them for users.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Shuffle, TraceTarget, WatchTarget, log};

/// Which engine runs shaders (`TUFF_ENGINE`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EngineChoice {
    /// The fastest one that this CPU supports.
    #[default]
    Auto,
    /// The JIT compiler for AVX-512.
    Avx512,
    /// The JIT compiler for AVX2.
    Avx2,
    /// The JIT compiler for AArch64.
    Neon,
    /// The portable reference interpreter.
    Interpreter,
}

/// Switches for looking at the driver's work (`TUFF_DEBUG`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DebugFlags {
    /// Print the IR of each routine.
    pub ir: bool,
    /// Print the machine code of each routine.
    pub asm: bool,
    /// Name each routine for profilers.
    pub perf: bool,
    /// Give all work the code that is otherwise compiled only for long work.
    pub hot: bool,
    /// Panic in the compiler, as an internal error would.
    pub panic: bool,
    /// Print each command as it starts to run.
    pub commands: bool,
}

/// The kind of device that applications are told of (`TUFF_DEVICE_TYPE`). The values are Vulkan's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DeviceType {
    /// None of the other kinds.
    Other = 0,
    /// An integrated GPU.
    Integrated = 1,
    /// A discrete GPU.
    Discrete = 2,
    /// A virtual GPU.
    Virtual = 3,
    /// A CPU, which is the truth.
    #[default]
    Cpu = 4,
}

/// What checked mode reports (`TUFF_CHECK`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checking {
    /// What Vulkan forbids.
    Plain,
    /// Also the accesses that a robustness feature excuses.
    Strict,
}

/// The user's settings. They are read anew for each Vulkan instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Which engine runs shaders.
    pub engine: EngineChoice,
    /// How many threads share a piece of work, at least 1.
    pub threads: usize,
    /// How many threads of the process can run at the same time, at least 1.
    pub cores: usize,
    /// What the driver prints of its work.
    pub debug: DebugFlags,
    /// How long one command may run before the device is lost.
    pub timeout: Option<Duration>,
    /// The most device memory, in bytes, that one device may allocate.
    pub memory_limit: Option<u64>,
    /// The kind of device that applications are told of.
    pub device_type: DeviceType,
    /// The `conformanceVersion` that applications are told of. The truth is all zeros.
    pub conformance_version: [u8; 4],
    /// The highest minor version of Vulkan 1 that is offered.
    pub api_minor: Option<u32>,
    /// The extensions that are not offered, in lower case and without `vk_`.
    pub hidden_extensions: Vec<String>,
    /// The formats that are not offered, in lower case and without `vk_format_`.
    pub hidden_formats: Vec<String>,
    /// The folder in which presented frames are saved.
    pub frames: Option<PathBuf>,
    /// The file through which `tuff run` hears from the driver.
    pub journal: Option<PathBuf>,
    /// Whether times go to the journal.
    pub stats: bool,
    /// Whether the tasks of each batch do.
    pub tasks: bool,
    /// What checked mode reports, if it is on.
    pub check: Option<Checking>,
    /// The file that lists the reports to leave out.
    pub suppressions: Option<PathBuf>,
    /// The file to which checked mode appends its reports.
    pub report: Option<PathBuf>,
    /// The page that `tuff run` writes, from the details that then go to the journal.
    pub html: Option<PathBuf>,
    /// The source of other choices than Tuff's usual ones, if those are wanted.
    pub shuffle: Option<Shuffle>,
    /// The invocations in a subgroup.
    pub subgroup_size: u32,
    /// The texel or the word whose writes are printed.
    pub watch: Option<WatchTarget>,
    /// The invocation whose lines are printed.
    pub trace: Option<TraceTarget>,
}

const MAX_THREADS: usize = 1024;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

const DEVICE_TYPES: [(&str, DeviceType); 5] = [
    ("cpu", DeviceType::Cpu),
    ("integrated", DeviceType::Integrated),
    ("discrete", DeviceType::Discrete),
    ("virtual", DeviceType::Virtual),
    ("other", DeviceType::Other),
];

const ENGINES: [(&str, EngineChoice); 5] = [
    ("auto", EngineChoice::Auto),
    ("avx512", EngineChoice::Avx512),
    ("avx2", EngineChoice::Avx2),
    ("neon", EngineChoice::Neon),
    ("interpreter", EngineChoice::Interpreter),
];

/// A variable, and the parser that applies its trimmed, lower-case value or rejects it.
struct Variable {
    name: &'static str,
    expected: &'static str,
    apply: fn(&mut Settings, &str) -> Option<()>,
}

const VARIABLES: &[Variable] = &[
    Variable {
        name: "TUFF_ENGINE",
        expected: "auto, avx512, avx2, neon or interpreter",
        apply: apply_engine,
    },
    Variable { name: "TUFF_THREADS", expected: "auto or 1 to 1024", apply: apply_threads },
    Variable {
        name: "TUFF_DEBUG",
        expected: "a list of ir, asm, commands, perf, hot and panic",
        apply: apply_debug,
    },
    Variable { name: "TUFF_CHECK", expected: "0, 1 or strict", apply: apply_check },
    Variable { name: "TUFF_TIMEOUT", expected: "seconds, or 0 for none", apply: apply_timeout },
    Variable { name: "TUFF_MEMORY", expected: "a size such as 512M or 2G", apply: apply_memory },
    Variable {
        name: "TUFF_DEVICE_TYPE",
        expected: "cpu, integrated, discrete, virtual or other",
        apply: apply_device_type,
    },
    Variable {
        name: "TUFF_CONFORMANCE_VERSION",
        expected: "up to four numbers below 256, as in 1.4.0.0",
        apply: apply_conformance_version,
    },
    Variable { name: "TUFF_API_VERSION", expected: "1.0 to 1.4", apply: apply_api_version },
    Variable {
        name: "TUFF_HIDE_EXTENSIONS",
        expected: "a list of names",
        apply: apply_hidden_extensions,
    },
    Variable {
        name: "TUFF_HIDE_FORMATS",
        expected: "a list of names",
        apply: apply_hidden_formats,
    },
    Variable { name: "TUFF_STATS", expected: "0 or 1", apply: apply_stats },
    Variable { name: "TUFF_TASKS", expected: "0 or 1", apply: apply_tasks },
    Variable {
        name: "TUFF_SHUFFLE",
        expected: "a seed, which is a whole number",
        apply: apply_shuffle,
    },
    Variable {
        name: "TUFF_SUBGROUP_SIZE",
        expected: "8, 16, 32 or 64",
        apply: apply_subgroup_size,
    },
    Variable { name: "TUFF_WATCH", expected: WatchTarget::FORM, apply: apply_watch },
    Variable { name: "TUFF_TRACE", expected: TraceTarget::FORM, apply: apply_trace },
];

/// The variables that name a file or a folder, and so are taken as they are.
const PATHS: &[(&str, PathField)] = &[
    ("TUFF_FRAMES", |it| &mut it.frames),
    ("TUFF_REPORT", |it| &mut it.report),
    ("TUFF_HTML", |it| &mut it.html),
    ("TUFF_SUPPRESSIONS", |it| &mut it.suppressions),
    ("TUFF_JOURNAL", |it| &mut it.journal),
];

type PathField = fn(&mut Settings) -> &mut Option<PathBuf>;

fn apply_engine(settings: &mut Settings, value: &str) -> Option<()> {
    settings.engine = ENGINES.iter().find(|(name, _)| *name == value)?.1;
    Some(())
}

fn apply_threads(settings: &mut Settings, value: &str) -> Option<()> {
    if value != "auto" {
        settings.threads = value.parse().ok().filter(|count| (1..=MAX_THREADS).contains(count))?;
    }
    Some(())
}

fn apply_debug(settings: &mut Settings, value: &str) -> Option<()> {
    let mut flags = DebugFlags::default();
    for word in words(value) {
        match word {
            "ir" => flags.ir = true,
            "asm" => flags.asm = true,
            "commands" => flags.commands = true,
            "perf" => flags.perf = true,
            "hot" => flags.hot = true,
            "panic" => flags.panic = true,
            _ => return None,
        }
    }
    settings.debug = flags;
    Some(())
}

fn apply_check(settings: &mut Settings, value: &str) -> Option<()> {
    settings.check = match value {
        "strict" => Some(Checking::Strict),
        _ => switch(value)?.then_some(Checking::Plain),
    };
    Some(())
}

fn apply_timeout(settings: &mut Settings, value: &str) -> Option<()> {
    let timeout = Duration::try_from_secs_f64(value.parse().ok()?).ok()?;
    settings.timeout = (!timeout.is_zero()).then_some(timeout);
    Some(())
}

fn apply_memory(settings: &mut Settings, value: &str) -> Option<()> {
    let split = |(unit, shift)| Some((value.strip_suffix(unit)?, shift));
    let units = [('k', 10), ('m', 20), ('g', 30)];
    let (number, shift) = units.into_iter().find_map(split).unwrap_or((value, 0));
    let bytes = number.parse::<u64>().ok()?.checked_mul(1 << shift).filter(|&bytes| bytes > 0)?;
    settings.memory_limit = Some(bytes);
    Some(())
}

fn apply_device_type(settings: &mut Settings, value: &str) -> Option<()> {
    settings.device_type = DEVICE_TYPES.iter().find(|(name, _)| *name == value)?.1;
    Some(())
}

fn apply_conformance_version(settings: &mut Settings, value: &str) -> Option<()> {
    let mut version = [0; 4];
    for (index, number) in value.split('.').enumerate() {
        *version.get_mut(index)? = number.trim().parse().ok()?;
    }
    settings.conformance_version = version;
    Some(())
}

fn apply_api_version(settings: &mut Settings, value: &str) -> Option<()> {
    settings.api_minor = Some(value.strip_prefix("1.")?.parse().ok().filter(|&minor| minor <= 4)?);
    Some(())
}

fn apply_hidden_extensions(settings: &mut Settings, value: &str) -> Option<()> {
    settings.hidden_extensions = names_without("vk_", value);
    Some(())
}

fn apply_hidden_formats(settings: &mut Settings, value: &str) -> Option<()> {
    settings.hidden_formats = names_without("vk_format_", value);
    Some(())
}

fn names_without(prefix: &str, list: &str) -> Vec<String> {
    words(list).map(|name| name.strip_prefix(prefix).unwrap_or(name).to_owned()).collect()
}

fn apply_tasks(settings: &mut Settings, value: &str) -> Option<()> {
    settings.tasks = switch(value)?;
    Some(())
}

fn apply_stats(settings: &mut Settings, value: &str) -> Option<()> {
    settings.stats = switch(value)?;
    Some(())
}

fn apply_shuffle(settings: &mut Settings, value: &str) -> Option<()> {
    settings.shuffle = Some(Shuffle::new(value.parse().ok()?));
    Some(())
}

fn apply_subgroup_size(settings: &mut Settings, value: &str) -> Option<()> {
    settings.subgroup_size = value.parse().ok().filter(|size| [8, 16, 32, 64].contains(size))?;
    Some(())
}

fn apply_watch(settings: &mut Settings, value: &str) -> Option<()> {
    settings.watch = Some(WatchTarget::parse(value)?);
    Some(())
}

fn apply_trace(settings: &mut Settings, value: &str) -> Option<()> {
    settings.trace = Some(TraceTarget::parse(value)?);
    Some(())
}

fn switch(value: &str) -> Option<bool> {
    match value {
        "1" | "on" | "true" | "yes" => Some(true),
        "0" | "off" | "false" | "no" => Some(false),
        _ => None,
    }
}

fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ' ']).filter(|word| !word.is_empty())
}

impl Default for Settings {
    fn default() -> Self {
        // The standard library heeds both the affinity mask and the cgroup's CPU quota.
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            engine: EngineChoice::default(),
            threads: cores.min(MAX_THREADS),
            cores,
            debug: DebugFlags::default(),
            timeout: Some(DEFAULT_TIMEOUT),
            memory_limit: None,
            device_type: DeviceType::default(),
            conformance_version: [0; 4],
            api_minor: None,
            hidden_extensions: Vec::new(),
            hidden_formats: Vec::new(),
            frames: None,
            journal: None,
            stats: false,
            tasks: false,
            check: None,
            suppressions: None,
            report: None,
            html: None,
            shuffle: None,
            subgroup_size: 8,
            watch: None,
            trace: None,
        }
    }
}

impl Settings {
    /// Reads the environment. A bad value is reported in one line, and the default stays.
    pub fn from_environment() -> Self {
        let mut settings = Self::default();
        for (name, field) in PATHS {
            *field(&mut settings) =
                std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
        }
        for variable in VARIABLES {
            let value = std::env::var_os(variable.name).unwrap_or_default();
            if let Err(complaint) = settings.set(variable, &value.to_string_lossy()) {
                log!("{complaint}");
            }
        }
        // Threads would make the order of things a matter of chance.
        if settings.shuffle.is_some() || settings.inspects() {
            settings.threads = 1;
        }
        settings
    }

    /// Whether shaders get the code of checked mode, on which watching and tracing build too.
    pub fn instruments(&self) -> bool {
        self.check.is_some() || self.inspects()
    }

    /// Whether anything is watched or traced.
    pub fn inspects(&self) -> bool {
        self.watch.is_some() || self.trace.is_some()
    }

    /// Whether undefined memory is filled with something other than zeros.
    pub fn marks_undefined(&self) -> bool {
        self.check.is_some() || self.shuffle.is_some()
    }

    /// The name of every variable.
    pub fn names() -> impl Iterator<Item = &'static str> {
        VARIABLES.iter().map(|variable| variable.name).chain(PATHS.iter().map(|(name, _)| *name))
    }

    /// Says what is wrong with a variable's name or value, if anything.
    pub fn check(name: &str, value: &str) -> Result<(), String> {
        match VARIABLES.iter().find(|variable| variable.name == name) {
            Some(variable) => Self::default()
                .set(variable, value)
                .map_err(|_| format!("expected {}", variable.expected)),
            None if Self::names().any(|known| known == name) => Ok(()),
            None => Err("there is no such setting".to_owned()),
        }
    }

    fn set(&mut self, variable: &Variable, value: &str) -> Result<(), String> {
        let Variable { name, expected, apply } = variable;
        let plain = value.trim().to_lowercase();
        if plain.is_empty() {
            return Ok(());
        }
        apply(self, &plain).ok_or_else(|| format!("ignoring {name}={value}: expected {expected}"))
    }
}

#[cfg(test)]
mod tests {
    use super::{DebugFlags, EngineChoice, Settings, VARIABLES};

    fn parse(name: &str, value: &str) -> Result<Settings, String> {
        let mut settings = Settings::default();
        let variable = VARIABLES.iter().find(|variable| variable.name == name).unwrap();
        settings.set(variable, value).map(|()| settings)
    }

    #[test]
    fn letter_case_and_spaces_are_forgiven() {
        assert_eq!(parse("TUFF_ENGINE", " AVX2 ").unwrap().engine, EngineChoice::Avx2);
        assert_eq!(parse("TUFF_THREADS", "7\n").unwrap().threads, 7);
        let both = DebugFlags { ir: true, asm: true, ..DebugFlags::default() };
        assert_eq!(parse("TUFF_DEBUG", "IR, asm,").unwrap().debug, both);
        assert_eq!(parse("TUFF_MEMORY", "3M").unwrap().memory_limit, Some(3 << 20));
        assert_eq!(parse("TUFF_TIMEOUT", "0").unwrap().timeout, None);
        assert_eq!(parse("TUFF_THREADS", " ").unwrap(), Settings::default());
    }

    #[test]
    fn a_bad_value_names_itself() {
        let cases = [
            ("TUFF_ENGINE", "sse"),
            ("TUFF_CHECK", "strictly"),
            ("TUFF_SHUFFLE", "-1"),
            ("TUFF_SUBGROUP_SIZE", "24"),
            ("TUFF_WATCH", "fog"),
            ("TUFF_TRACE", "blur:1,2,3,4"),
            ("TUFF_THREADS", "0"),
            ("TUFF_THREADS", "-2"),
            ("TUFF_THREADS", "1025"),
            ("TUFF_DEBUG", "ir,spv"),
            ("TUFF_TIMEOUT", "-1"),
            ("TUFF_TIMEOUT", "nan"),
            ("TUFF_MEMORY", "99999999999G"),
            ("TUFF_DEVICE_TYPE", "gpu"),
            ("TUFF_API_VERSION", "2.0"),
            ("TUFF_CONFORMANCE_VERSION", "1.4.0.0.0"),
            ("TUFF_CONFORMANCE_VERSION", "1.256"),
            ("TUFF_CONFORMANCE_VERSION", "1..4"),
        ];
        for (name, value) in cases {
            assert!(parse(name, value).unwrap_err().contains(&format!("{name}={value}")));
        }
    }
}
