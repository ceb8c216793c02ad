//! Pipelines, and what compute and graphics pipelines share.

use crate::graphics::GraphicsPipeline;
use crate::{DebugName, Object};

/// A compute pipeline.
pub struct ComputePipeline {}

/// A pipeline of any kind.
pub struct Pipeline {
    /// What it runs.
    pub kind: PipelineKind,
    /// Its name in messages.
    pub name: DebugName,
}

/// What a pipeline runs.
pub enum PipelineKind {
    /// A compute shader.
    Compute(std::sync::Arc<ComputePipeline>),
    /// The graphics stages, or some of them if the pipeline is a library.
    Graphics(std::sync::Arc<GraphicsPipeline>),
}

impl Object for Pipeline {
    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}
