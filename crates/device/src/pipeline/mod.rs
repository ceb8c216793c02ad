//! Pipelines, and what all kinds of them share.

mod binary;
mod cache;
mod shader;
mod stages;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use binary::{Binary, ShaderSource};
pub use cache::PipelineCache;
pub use shader::{EntryPoint, ModuleIdentifier, ShaderModule};
pub use stages::{Executable, PipelineShaders, PlacedShader};
use tuff_check::Usage;
pub use tuff_compute::{Grid, Kernel};
use tuff_spirv::ShaderStage;
use tuff_trace::RayPipeline;

use crate::graphics::{GraphicsPipeline, GraphicsShaders};
use crate::{DebugName, Object};

/// A pipeline of any kind, or a shader object, which is a pipeline of one stage and no state.
pub struct Pipeline {
    /// What it runs.
    pub kind: PipelineKind,
    /// Its shaders, those of its libraries included.
    pub executables: Vec<Executable>,
    /// What its own shaders are made from.
    pub binary: Binary,
    /// Its name in messages.
    pub name: DebugName,
    /// Counts the pipelines of the process, from 1. Unlike an address, it is never used again.
    pub(crate) number: u64,
    pub(crate) usage: Usage,
}

impl Pipeline {
    /// A pipeline with no name yet.
    pub fn new(
        kind: PipelineKind,
        PipelineShaders { executables, binary, .. }: PipelineShaders<'_>,
    ) -> Self {
        static NEXT_NUMBER: AtomicU64 = AtomicU64::new(1);
        let number = NEXT_NUMBER.fetch_add(1, Ordering::Relaxed);
        Self {
            kind,
            executables,
            binary,
            name: DebugName::default(),
            number,
            usage: Usage::default(),
        }
    }
}

/// What a pipeline runs.
pub enum PipelineKind {
    /// A compute shader.
    Compute(Arc<Kernel>),
    /// The graphics stages, or some of them if the pipeline is a library.
    Graphics(Arc<GraphicsPipeline>),
    /// The one shader of a graphics shader object.
    GraphicsShader(GraphicsShaders),
    /// The shaders and groups of a ray tracing pipeline, or of a library for one.
    RayTracing(Box<RayPipeline>),
}

impl PipelineKind {
    /// What a compute pipeline or a shader object runs.
    pub fn of_one((shader, layout): PlacedShader) -> Self {
        match shader.stage() {
            ShaderStage::Compute => Self::Compute(Arc::new(Kernel::new(shader, &layout))),
            _ => Self::GraphicsShader(GraphicsShaders::new([(shader, layout)], false)),
        }
    }
}

impl Object for Pipeline {
    fn destroy(&self) {
        self.usage.end(|| format!("pipeline {}", self.name));
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}
