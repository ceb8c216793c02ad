//! What all generated code of one device shares.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tuff_check::Checker;
use tuff_engine::Engine;

use tuff_ir::interrupt::{self, Interrupted};
use tuff_ray::Tracer;

use crate::Loss;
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
    /// Whether the device is lost.
    pub loss: Arc<Loss>,
    // These are boxed, since generated code holds their addresses.
    pub(crate) image_routines: Box<ImageRoutines>,
    checker: Option<Arc<Checker>>,
    tracer: Box<Tracer>,
}

impl Runtime {
    /// With a checker, shaders run in checked mode.
    pub fn new(engine: Arc<Engine>, checker: Option<Checker>) -> Self {
        let loss = Arc::new(Loss::default());
        let image_routines = Box::new(ImageRoutines::new(engine, Arc::clone(&loss)));
        let tracer = Tracer::new(Arc::clone(&loss.flag));
        let tracer = Box::new(if checker.is_some() { tracer.auditing() } else { tracer });
        Self { loss, image_routines, checker: checker.map(Arc::new), tracer }
    }

    /// What walks rays through acceleration structures.
    pub fn tracer(&self) -> &Tracer {
        &self.tracer
    }

    /// The checker, in checked mode.
    pub fn checker(&self) -> Option<&Arc<Checker>> {
        self.checker.as_ref()
    }

    /// The engine.
    pub fn engine(&self) -> &Engine {
        &self.image_routines.engine
    }

    /// The flag that loops poll.
    pub fn cancel_flag(&self) -> &AtomicU32 {
        &self.loss.flag
    }

    /// Runs `build`, which compiles something, unless all work must stop before it is done.
    pub fn compile<T>(
        &self,
        build: impl FnOnce() -> Result<T, CompileError>,
    ) -> Result<T, CompileError> {
        interrupt::unless(&self.loss.flag, build)?
    }

    /// Whether all work should stop.
    pub fn is_cancelled(&self) -> bool {
        self.loss.flag.load(Ordering::Relaxed) != 0
    }
}
