//! What all generated code of one device shares.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tuff_check::Checker;
use tuff_engine::Engine;
use tuff_host::{describe_panic, log};
use tuff_ir::interrupt::{self, Interrupted};
use tuff_ray::Tracer;

use crate::resources::ImageRoutines;

/// Why a variant could not be built.
#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    /// The shader could not be translated.
    #[error(transparent)]
    Shader(#[from] tuff_spirv::Error),
    /// The engine refused the function.
    #[error(transparent)]
    Engine(#[from] tuff_engine::Error),
    /// The device was lost meanwhile.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// A device's engine, and what its routines point into. It must outlive every run of them.
#[derive(Debug)]
pub struct Runtime {
    cancel: Arc<AtomicU32>,
    // These are boxed, since generated code holds their addresses.
    pub(crate) image_routines: Box<ImageRoutines>,
    checker: Option<Box<Checker>>,
    tracer: Box<Tracer>,
}

impl Runtime {
    /// Loops in shaders end once `cancel` is not zero. With a checker, they run in checked mode.
    pub fn new(engine: Arc<Engine>, cancel: Arc<AtomicU32>, checker: Option<Checker>) -> Self {
        let image_routines = Box::new(ImageRoutines::new(engine, Arc::clone(&cancel)));
        let tracer = Tracer::new(Arc::clone(&cancel));
        let tracer = Box::new(if checker.is_some() { tracer.auditing() } else { tracer });
        Self { cancel, image_routines, checker: checker.map(Box::new), tracer }
    }

    /// What walks rays through acceleration structures.
    pub fn tracer(&self) -> &Tracer {
        &self.tracer
    }

    /// The checker, in checked mode.
    pub fn checker(&self) -> Option<&Checker> {
        self.checker.as_deref()
    }

    /// The engine.
    pub fn engine(&self) -> &Engine {
        &self.image_routines.engine
    }

    /// The flag that loops poll.
    pub fn cancel_flag(&self) -> &AtomicU32 {
        &self.cancel
    }

    /// Runs `build`, which compiles something, unless all work must stop before it is done.
    pub fn compile<T>(
        &self,
        build: impl FnOnce() -> Result<T, CompileError>,
    ) -> Result<T, CompileError> {
        interrupt::unless(&self.cancel, build)?
    }

    /// Whether all work should stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed) != 0
    }
}

/// Does `work` on behalf of generated code, which can neither fail nor unwind. If it does either,
/// `cancel` stops all work, and the user reads what the device cannot do.
pub fn contain<T, E: Display>(
    cancel: &AtomicU32,
    what: &str,
    work: impl FnOnce() -> Result<T, E>,
) -> Option<T> {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(result)) => return Some(result),
        Ok(Err(error)) => error.to_string(),
        Err(payload) => describe_panic(&*payload),
    };
    if cancel.swap(1, Ordering::AcqRel) == 0 {
        log!("the device is lost: cannot {what}: {cause}");
    }
    None
}
