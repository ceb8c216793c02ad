//! What all generated code of one device shares.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tuff_engine::Engine;

use crate::resources::Routines;

/// Why a variant could not be built.
#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    /// The shader could not be translated.
    #[error(transparent)]
    Shader(#[from] tuff_spirv::Error),
    /// The engine refused the function.
    #[error(transparent)]
    Engine(#[from] tuff_engine::Error),
}

/// A device's engine, and what its routines point into. It must outlive every run of them.
#[derive(Debug)]
pub struct Runtime {
    cancel: Arc<AtomicU32>,
    /// Boxed, since generated code holds its address.
    pub(crate) routines: Box<Routines>,
}

impl Runtime {
    /// Loops in shaders end once `cancel` is not zero.
    pub fn new(engine: Arc<Engine>, cancel: Arc<AtomicU32>) -> Self {
        Self { routines: Box::new(Routines::new(engine, Arc::clone(&cancel))), cancel }
    }

    /// The engine.
    pub fn engine(&self) -> &Engine {
        &self.routines.engine
    }

    /// The flag that loops poll.
    pub fn cancel_flag(&self) -> &AtomicU32 {
        &self.cancel
    }

    /// Whether all work should stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed) != 0
    }
}
