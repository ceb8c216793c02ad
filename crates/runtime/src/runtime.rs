//! What all generated code of one device shares.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tuff_engine::Engine;
use tuff_ir::interrupt::{self, Interrupted};

use crate::resources::ImageRoutines;
use tuff_check::Checker;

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
    // These two are boxed, since generated code holds their addresses.
    pub(crate) image_routines: Box<ImageRoutines>,
    checker: Option<Box<Checker>>,
}

impl Runtime {
    /// Loops in shaders end once `cancel` is not zero. With a checker, they run in checked mode.
    pub fn new(engine: Arc<Engine>, cancel: Arc<AtomicU32>, checker: Option<Checker>) -> Self {
        let image_routines = Box::new(ImageRoutines::new(engine, Arc::clone(&cancel)));
        Self { cancel, image_routines, checker: checker.map(Box::new) }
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
