//! Pipelines, and what compute and graphics pipelines share.

mod cache;
mod dispatch;
mod shader;
mod stages;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use cache::PipelineCache;
pub use shader::{EntryPoint, ModuleIdentifier, ShaderModule};
pub use stages::{Executable, PipelineShaders};
pub use tuff_compute::{Grid, Kernel};

use crate::graphics::GraphicsPipeline;
use crate::{DebugName, Execution, Object};

/// A pipeline of any kind.
pub struct Pipeline {
    /// What it runs.
    pub kind: PipelineKind,
    /// Its shaders, those of its libraries included.
    pub executables: Vec<Executable>,
    /// Its name in messages.
    pub name: DebugName,
    /// Counts the pipelines of the process, from 1. Unlike an address, it is never used again.
    number: u64,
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
}

impl Object for Pipeline {
    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

/// The pipeline of each bind point.
#[derive(Default)]
pub(crate) struct BoundPipelines {
    compute: Option<Arc<Pipeline>>,
    graphics: Option<Arc<Pipeline>>,
    /// Whether a dispatch has started and not completed.
    is_dispatching: bool,
}

impl Execution<'_> {
    /// Binds a pipeline to the bind point of its kind.
    pub fn bind_pipeline(&mut self, pipeline: &Arc<Pipeline>) {
        match &pipeline.kind {
            PipelineKind::Compute(_) => self.pipelines.compute = Some(Arc::clone(pipeline)),
            PipelineKind::Graphics(graphics) => {
                self.bind_graphics_pipeline(graphics);
                self.pipelines.graphics = Some(Arc::clone(pipeline));
            }
        }
    }

    /// What statistics call a bound pipeline. No other in any process has the same label.
    pub(crate) fn pipeline_label(&self, point: ash::vk::PipelineBindPoint) -> String {
        let (kind, pipeline) = match point {
            ash::vk::PipelineBindPoint::COMPUTE => ("compute", &self.pipelines.compute),
            _ => ("graphics", &self.pipelines.graphics),
        };
        let Some(Pipeline { name, number, .. }) = pipeline.as_deref() else { return String::new() };
        format!("{kind} pipeline {name}, number {number} of process {}", std::process::id())
    }

    /// The pipeline that was running when execution stopped, for a message.
    pub(crate) fn describe_pipeline(&self) -> String {
        match &self.pipelines {
            BoundPipelines { is_dispatching: true, compute: Some(pipeline), .. } => {
                format!("compute pipeline {}", pipeline.name)
            }
            BoundPipelines { graphics: Some(pipeline), .. } => {
                format!("graphics pipeline {}", pipeline.name)
            }
            _ => "a command".to_owned(),
        }
    }
}
