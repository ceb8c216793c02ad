//! Every `TUFF_*` environment variable. `docs/settings.md` describes them for users.

use std::num::NonZeroUsize;

use crate::log;

/// Which engine runs shaders (`TUFF_ENGINE`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EngineChoice {
    /// The fastest one that this CPU supports.
    #[default]
    Auto,
    /// The JIT compiler for AVX2.
    Avx2,
    /// The portable reference interpreter.
    Interpreter,
}

/// Which of the compiler's products are printed (`TUFF_DEBUG`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DebugFlags {
    /// The IR of each routine.
    pub ir: bool,
    /// The machine code of each routine.
    pub asm: bool,
}

/// The user's settings. They are read anew for each Vulkan instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Which engine runs shaders.
    pub engine: EngineChoice,
    /// How many threads share a piece of work, at least 1.
    pub threads: usize,
    /// What the compiler prints.
    pub debug: DebugFlags,
}

const MAX_THREADS: usize = 1024;

const ENGINES: [(&str, EngineChoice); 3] = [
    ("auto", EngineChoice::Auto),
    ("avx2", EngineChoice::Avx2),
    ("interpreter", EngineChoice::Interpreter),
];

/// A variable, and the parser that applies its trimmed, lower-case value or rejects it.
struct Variable {
    name: &'static str,
    expected: &'static str,
    apply: fn(&mut Settings, &str) -> Option<()>,
}

const VARIABLES: [Variable; 3] = [
    Variable { name: "TUFF_ENGINE", expected: "auto, avx2 or interpreter", apply: apply_engine },
    Variable { name: "TUFF_THREADS", expected: "auto or 1 to 1024", apply: apply_threads },
    Variable { name: "TUFF_DEBUG", expected: "a list of ir and asm", apply: apply_debug },
];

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
    for word in value.split([',', ' ']).filter(|word| !word.is_empty()) {
        match word {
            "ir" => flags.ir = true,
            "asm" => flags.asm = true,
            _ => return None,
        }
    }
    settings.debug = flags;
    Some(())
}

impl Default for Settings {
    fn default() -> Self {
        // The standard library heeds both the affinity mask and the cgroup's CPU quota.
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            engine: EngineChoice::default(),
            threads: cores.min(MAX_THREADS),
            debug: DebugFlags::default(),
        }
    }
}

impl Settings {
    /// Reads the environment. A bad value is reported in one line, and the default stays.
    pub fn from_environment() -> Self {
        let mut settings = Self::default();
        for variable in &VARIABLES {
            let value = std::env::var_os(variable.name).unwrap_or_default();
            if let Err(complaint) = settings.set(variable, &value.to_string_lossy()) {
                log!("{complaint}");
            }
        }
        settings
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
        let both = DebugFlags { ir: true, asm: true };
        assert_eq!(parse("TUFF_DEBUG", "IR, asm,").unwrap().debug, both);
        assert_eq!(parse("TUFF_THREADS", " ").unwrap(), Settings::default());
    }

    #[test]
    fn a_bad_value_names_itself() {
        let cases = [
            ("TUFF_ENGINE", "sse"),
            ("TUFF_THREADS", "0"),
            ("TUFF_THREADS", "-2"),
            ("TUFF_THREADS", "1025"),
            ("TUFF_DEBUG", "ir,spv"),
        ];
        for (name, value) in cases {
            assert!(parse(name, value).unwrap_err().contains(&format!("{name}={value}")));
        }
    }
}
