//! Pipelines, and what all kinds of them share.

mod cache;

mod shader;
mod stages;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use cache::PipelineCache;
pub use shader::{EntryPoint, ModuleIdentifier, ShaderModule};
pub use stages::{Executable, PipelineShaders};
pub use tuff_compute::{Grid, Kernel};
use tuff_trace::RayPipeline;

use crate::graphics::GraphicsPipeline;
use crate::{DebugName, Object};

/// A pipeline of any kind.
pub struct Pipeline {
    /// What it runs.
    pub kind: PipelineKind,
    /// Its shaders, those of its libraries included.
    pub executables: Vec<Executable>,
    /// Its name in messages.
    pub name: DebugName,
    /// Counts the pipelines of the process, from 1. Unlike an address, it is never used again.
    pub(crate) number: u64,
}

impl Pipeline {
    /// A pipeline with no name yet.
    pub fn new(kind: PipelineKind, executables: Vec<Executable>) -> Self {
        static NEXT_NUMBER: AtomicU64 = AtomicU64::new(1);
        let number = NEXT_NUMBER.fetch_add(1, Ordering::Relaxed);
        Self { kind, executables, name: DebugName::default(), number }
    }
}

/// What a pipeline runs.
pub enum PipelineKind {
    /// A compute shader.
    Compute(Arc<Kernel>),
    /// The graphics stages, or some of them if the pipeline is a library.
    Graphics(Arc<GraphicsPipeline>),
    /// The shaders and groups of a ray tracing pipeline, or of a library for one.
    RayTracing(Box<RayPipeline>),
}

impl Object for Pipeline {
    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}
