//! Compiles and runs routines on the chosen engine.

mod preparation;
mod routine;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use preparation::Preparation;
pub use routine::Routine;
use tuff_host::{DebugFlags, EngineChoice, Settings, log, log_listing};
use tuff_interp::Interpreter;
use tuff_ir::pass::vectorize;
use tuff_ir::{Form, Function, WIDE_LANES, verify};
use tuff_jit::{Code, InstructionSet, System};
use tuff_os::name_code;

use crate::routine::Body;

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
    /// What the JIT generates, if it is used.
    isa: Option<InstructionSet>,
    debug: DebugFlags,
    has_reported_fallback: AtomicBool,
}

impl Engine {
    /// The engine that the settings ask for, or the next best if this CPU cannot run that one.
    pub fn new(settings: &Settings) -> Self {
        let engine = Self {
            isa: instruction_set(settings.engine),
            debug: settings.debug,
            has_reported_fallback: AtomicBool::new(false),
        };
        let missing = match (settings.engine, engine.isa) {
            (EngineChoice::Avx512, None | Some(InstructionSet::Avx2 | InstructionSet::Neon)) => {
                "avx512, but this CPU lacks AVX-512 F, BW, DQ or VL"
            }
            (EngineChoice::Neon, isa) if isa != Some(InstructionSet::Neon) => {
                "neon, but this CPU is no AArch64"
            }
            (EngineChoice::Avx2, None | Some(InstructionSet::Neon)) => {
                "avx2, but this CPU lacks AVX2, FMA, F16C or BMI2"
            }
            _ => return engine,
        };
        log!("TUFF_ENGINE={missing}: using the {} engine", engine.name());
        engine
    }

    /// What `TUFF_ENGINE` calls this engine.
    pub fn name(&self) -> &'static str {
        match self.isa {
            Some(InstructionSet::Avx512) => "avx512",
            Some(InstructionSet::Avx2) => "avx2",
            Some(InstructionSet::Neon) => "neon",
            None => "interpreter",
        }
    }

    /// The number of lanes that compiles quickest and wastes least on small or divergent work.
    pub fn lanes(&self) -> u32 {
        self.isa.map_or(8, |isa| isa.lanes() as u32)
    }

    /// The number of lanes for long work that cannot fill more: blocks of pixels, and packets of rays.
    pub fn wide_lanes(&self) -> u32 {
        self.max_lanes().min(WIDE_LANES as u32)
    }

    /// The number of lanes that runs long work quickest. Two registers hide each other's latency
    /// and share their scalar code, but take half as long again to compile.
    pub fn max_lanes(&self) -> u32 {
        self.isa.map_or(8, |isa| isa.max_lanes() as u32)
    }

    /// The amount of work from which better code is compiled, given that from which it pays.
    pub fn hot_threshold(&self, break_even: u64) -> u64 {
        if self.debug.hot { 1 } else { break_even }
    }

    /// Compiles a function. If the system refuses executable memory, it is interpreted instead.
    pub fn compile(&self, function: Function) -> Result<Routine, Error> {
        assert!(!self.debug.panic, "TUFF_DEBUG=panic asks for one");
        self.compile_with_callees(&function, &mut Vec::new())
    }

    /// `compiled` has the callees so far, so that one with several callers is compiled once.
    fn compile_with_callees(
        &self,
        function: &Function,
        compiled: &mut Vec<(*const Function, Arc<Routine>)>,
    ) -> Result<Routine, Error> {
        if cfg!(debug_assertions)
            && let Err(violation) = verify(function, Form::Built)
        {
            panic!("as it was built, {violation}");
        }
        let private_bytes = u64::from(function.private_size) * u64::from(function.vectors);
        if private_bytes > MAX_PRIVATE_BYTES {
            return Err(Error::PrivateMemory(function.name.clone(), private_bytes));
        }
        let mut callees = Vec::new();
        for callee in &function.callees {
            let known = compiled.iter().find(|(known, _)| *known == Arc::as_ptr(callee));
            let routine = match known {
                Some((_, routine)) => Arc::clone(routine),
                None => Arc::new(self.compile_with_callees(callee, compiled)?),
            };
            compiled.push((Arc::as_ptr(callee), Arc::clone(&routine)));
            callees.push(routine);
        }
        let linked = (!callees.is_empty()).then(|| routine::link(function, &callees));
        let body = self.body(linked.as_ref().unwrap_or(function));
        Ok(Routine::new(body, function.tables.clone(), callees))
    }

    fn body(&self, function: &Function) -> Body {
        let isa = self.isa.and_then(|isa| isa.for_lanes(function.lanes));
        let code = isa.and_then(|isa| self.generate(function, isa));
        code.map(Body::Compiled).unwrap_or_else(|| {
            let interpreter = Interpreter::new(function);
            self.show_ir(interpreter.function());
            Body::Interpreted(Box::new(interpreter))
        })
    }

    fn generate(&self, function: &Function, isa: InstructionSet) -> Option<Code> {
        let function = vectorize(function, isa.hardware());
        self.show_ir(&function);
        let code = Code::new(&function, isa).inspect_err(|error| {
            if !self.has_reported_fallback.swap(true, Ordering::Relaxed) {
                log!("no executable memory ({error}): using the interpreter, which is slow");
            }
        });
        let code = code.ok()?;
        if self.debug.perf
            && let Err(error) = name_code(code.addresses(), &format!("tuff {}", function.name))
        {
            log!("cannot write the map for TUFF_DEBUG=perf: {error}");
        }
        if self.debug.asm {
            let title = format!("machine code of {}", function.name);
            let start = code.addresses().start;
            log_listing(
                &title,
                &format!("; offsets from {start:#x}\n{}", isa.listing(&function, System::HOST)),
            );
        }
        Some(code)
    }

    fn show_ir(&self, function: &Function) {
        if self.debug.ir {
            log_listing("IR", &function.to_string());
        }
    }
}

/// The widest instruction set that a choice allows and this CPU has.
fn instruction_set(choice: EngineChoice) -> Option<InstructionSet> {
    let allowed: &[_] = match choice {
        EngineChoice::Auto | EngineChoice::Avx512 | EngineChoice::Neon => {
            &[InstructionSet::Avx512, InstructionSet::Avx2, InstructionSet::Neon]
        }
        EngineChoice::Avx2 => &[InstructionSet::Avx2, InstructionSet::Neon],
        EngineChoice::Interpreter => &[],
    };
    allowed.iter().copied().find(|isa| isa.is_supported())
}
