//! Compiles and runs routines on the chosen engine.

use tuff_host::{DebugFlags, Settings, log_listing};
use tuff_ir::{ARGUMENT_COUNT, DefaultFloatMode, Function};

/// The most memory that one call of a routine may need for its private data.
const MAX_PRIVATE_BYTES: u64 = 1 << 30;

/// Why a function could not be compiled.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its vectors together need too much private memory.
    #[error("{0} needs {1} bytes of private memory, and the limit is {MAX_PRIVATE_BYTES}")]
    PrivateMemory(String, u64),
}

/// Turns functions into routines.
#[derive(Debug)]
pub struct Engine {
    debug: DebugFlags,
}

impl Engine {
    /// The engine that the settings ask for.
    pub fn new(settings: &Settings) -> Self {
        Self { debug: settings.debug }
    }

    /// What `TUFF_ENGINE` calls this engine.
    pub fn name(&self) -> &'static str {
        "interpreter"
    }

    /// The number of lanes that suits this engine. It also runs functions with 8 or 16.
    pub fn lanes(&self) -> u32 {
        8
    }

    /// Compiles a function.
    pub fn compile(&self, function: Function) -> Result<Routine, Error> {
        let private_bytes = u64::from(function.private_size) * u64::from(function.vectors);
        if private_bytes > MAX_PRIVATE_BYTES {
            return Err(Error::PrivateMemory(function.name, private_bytes));
        }
        let _mode = DefaultFloatMode::enter();
        let program = tuff_interp::Program::new(&function);
        if self.debug.ir {
            log_listing("IR", &program.function().to_string());
        }
        Ok(Routine(program))
    }
}

/// A compiled function. Any number of threads may run it at once.
#[derive(Debug)]
pub struct Routine(tuff_interp::Program);

impl Routine {
    /// Runs the function, in the default floating-point mode.
    ///
    /// # Safety
    ///
    /// With these arguments, every access and call that the function makes must be valid.
    pub unsafe fn run(&self, arguments: [u64; ARGUMENT_COUNT]) {
        let _mode = DefaultFloatMode::enter();
        // SAFETY: passed on to the caller.
        unsafe { self.0.run(arguments) }
    }
}
