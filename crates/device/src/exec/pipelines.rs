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
    pub rays: Option<Arc<Pipeline>>,
    /// The bind point whose command has started and not completed. Draws are deferred, so at other
    /// times it is that of graphics.
    pub running: vk::PipelineBindPoint,
}

impl BoundPipelines {
    /// What messages call the pipelines of a bind point, and the one that is bound there.
    fn at(&self, point: vk::PipelineBindPoint) -> Option<(&'static str, &Pipeline)> {
        let (kind, pipeline) = match point {
            vk::PipelineBindPoint::COMPUTE => ("compute", &self.compute),
            vk::PipelineBindPoint::RAY_TRACING_KHR => ("ray tracing", &self.rays),
            _ => ("graphics", &self.graphics),
        };
        Some((kind, pipeline.as_deref()?))
    }
}

impl Execution<'_> {
    /// Binds a pipeline to the bind point of its kind.
    pub fn bind_pipeline(&mut self, pipeline: &Arc<Pipeline>) {
        match &pipeline.kind {
            PipelineKind::Compute(_) => self.pipelines.compute = Some(Arc::clone(pipeline)),
            PipelineKind::RayTracing(_) => self.pipelines.rays = Some(Arc::clone(pipeline)),
            PipelineKind::Graphics(graphics) => {
                self.bind_graphics_pipeline(graphics);
                self.pipelines.graphics = Some(Arc::clone(pipeline));
            }
        }
    }

    /// What statistics call a bound pipeline. No other in any process has the same label.
    pub(crate) fn pipeline_label(&self, point: vk::PipelineBindPoint) -> String {
        let Some((kind, Pipeline { name, number, .. })) = self.pipelines.at(point) else {
            return String::new();
        };
        format!("{kind} pipeline {name}, number {number} of process {}", std::process::id())
    }

    /// The pipeline that was running when execution stopped, for a message.
    pub(crate) fn describe_pipeline(&self) -> String {
        let describe =
            |(kind, pipeline): (_, &Pipeline)| format!("{kind} pipeline {}", pipeline.name);
        self.pipelines.at(self.pipelines.running).map_or_else(|| "a command".to_owned(), describe)
    }
}
