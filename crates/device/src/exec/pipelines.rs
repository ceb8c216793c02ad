//! The pipelines that are bound.

use std::sync::Arc;

use ash::vk;

use super::Execution;
use crate::{Pipeline, PipelineKind};

/// The pipeline of each bind point.
#[derive(Default)]
pub(crate) struct BoundPipelines {
    pub compute: Option<Arc<Pipeline>>,
    pub graphics: Option<Arc<Pipeline>>,
    /// Whether a dispatch has started and not completed.
    pub is_dispatching: bool,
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
    pub(crate) fn pipeline_label(&self, point: vk::PipelineBindPoint) -> String {
        let (kind, pipeline) = match point {
            vk::PipelineBindPoint::COMPUTE => ("compute", &self.pipelines.compute),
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
