//! A compiled function, and its calls of others.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use tuff_host::Transient;
use tuff_interp::Interpreter;
use tuff_ir::{ARGUMENT_COUNT, Function};
use tuff_jit::Code;

thread_local! {
    /// Why a callee failed: it was refused its private memory. That cannot unwind through generated
    /// code, so it waits here until the caller has returned.
    static FAILURE: Transient<Box<dyn Any + Send>> = const { Transient::empty() };
}

/// A compiled function. Any number of threads may run it at once.
#[derive(Debug)]
pub struct Routine {
    body: Body,
    // The body holds the addresses of these.
    _tables: Vec<Arc<[u32]>>,
    callees: Vec<Arc<Routine>>,
}

#[derive(Debug)]
pub(crate) enum Body {
    Compiled(Code),
    Interpreted(Box<Interpreter>),
}

impl Routine {
    pub(crate) fn new(body: Body, tables: Vec<Arc<[u32]>>, callees: Vec<Arc<Self>>) -> Self {
        Self { body, _tables: tables, callees }
    }

    /// Runs the function. Its results are exact only in the default floating-point mode.
    ///
    /// # Safety
    ///
    /// With these arguments, every access and call that the function makes must be valid.
    pub unsafe fn run(&self, arguments: [u64; ARGUMENT_COUNT]) {
        // SAFETY: code is only compiled on a supported CPU, and the caller vouches for the rest.
        unsafe {
            match &self.body {
                Body::Compiled(code) => code.run(arguments),
                Body::Interpreted(interpreter) => interpreter.run(arguments),
            }
        }
        if !self.callees.is_empty()
            && let Some(payload) = FAILURE.with(Transient::take)
        {
            resume_unwind(payload);
        }
    }
}

/// A function whose calls go to these routines, which must outlive its own.
pub(crate) fn link(function: &Function, callees: &[Arc<Routine>]) -> Function {
    let handle = |callee: &Arc<Routine>| Arc::as_ptr(callee).expose_provenance() as u64;
    let handles: Vec<_> = callees.iter().map(handle).collect();
    tuff_ir::pass::link(function, (run_callee as *const ()).expose_provenance() as u64, &handles)
}

/// Called by generated code.
///
/// # Safety
///
/// The arguments must be those of a `CallFunction` of this callee.
unsafe extern "C" fn run_callee(callee: &Routine, first: u64, second: u64, _: u64) -> u64 {
    // SAFETY: passed on to the caller.
    let run = || unsafe { callee.run([first, second, 0, 0]) };
    if let Err(payload) = catch_unwind(AssertUnwindSafe(run)) {
        FAILURE.with(|it| it.put(payload));
    }
    0
}
