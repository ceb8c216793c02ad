//! The pipelines and shader objects that are bound.

use std::sync::Arc;

use ash::vk;

use super::Execution;
use crate::graphics::{GraphicsPipeline, GraphicsShaders};
use crate::{Pipeline, PipelineKind, Result};

/// A place for each graphics stage, by the number of its bit in `VkShaderStageFlagBits`.
type ShaderObjects = [Option<Arc<Pipeline>>; 8];

/// How many combinations of shader objects a batch can switch among without linking them anew.
const REMEMBERED_COMBINATIONS: usize = 16;

/// The pipeline of each bind point.
#[derive(Clone, Default)]
pub(crate) struct BoundPipelines {
    pub compute: Option<Arc<Pipeline>>,
    /// With shader objects, the one of the latest stage, which messages name.
    pub graphics: Option<Arc<Pipeline>>,
    shaders: ShaderObjects,
    /// Whether they have changed since a draw last linked them.
    has_new_shaders: bool,
    /// Recent combinations of shader objects by their numbers, each as a pipeline.
    linked: Vec<([u64; 8], Arc<GraphicsPipeline>)>,
    pub rays: Option<Arc<Pipeline>>,
    /// The bind point whose command has started and not completed. Draws are deferred, so at other
    /// times it is that of graphics.
    pub running: vk::PipelineBindPoint,
}

impl BoundPipelines {
    /// The bound shader objects as one pipeline.
    fn link(&mut self) -> Result<Arc<GraphicsPipeline>> {
        let numbers = self.shaders.each_ref().map(|it| it.as_ref().map_or(0, |it| it.number));
        if let Some((_, known)) = self.linked.iter().find(|(known, _)| *known == numbers) {
            return Ok(Arc::clone(known));
        }
        let shaders = self.shaders.iter().flatten().filter_map(|object| match &object.kind {
            PipelineKind::GraphicsShader(shader) => Some(shader),
            _ => None,
        });
        let shaders = shaders.fold(GraphicsShaders::default(), GraphicsShaders::or);
        let pipeline = Arc::new(GraphicsPipeline::of_shader_objects(shaders)?);
        self.linked.truncate(REMEMBERED_COMBINATIONS - 1);
        self.linked.insert(0, (numbers, Arc::clone(&pipeline)));
        Ok(pipeline)
    }

    /// What messages call the pipelines of a bind point, and the one that is bound there.
    pub fn at(&self, point: vk::PipelineBindPoint) -> Option<(&'static str, &Pipeline)> {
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
                (self.pipelines.shaders, self.pipelines.has_new_shaders) = Default::default();
            }
            PipelineKind::GraphicsShader(_) => {}
        }
    }

    /// Binds a shader object to a stage, or leaves that stage without a shader.
    pub fn bind_shader(&mut self, stage: vk::ShaderStageFlags, shader: Option<&Arc<Pipeline>>) {
        let BoundPipelines { compute, graphics, shaders, has_new_shaders, .. } =
            &mut self.pipelines;
        if stage == vk::ShaderStageFlags::COMPUTE {
            *compute = shader.cloned();
        } else if let Some(place) = shaders.get_mut(stage.as_raw().trailing_zeros() as usize) {
            (*place, *has_new_shaders) = (shader.cloned(), true);
            *graphics = shaders.iter().flatten().next_back().cloned();
        }
    }

    /// Before a draw: binds the shader objects as a pipeline, if they have changed.
    #[inline]
    pub(super) fn link_shaders(&mut self) -> Result {
        if self.pipelines.has_new_shaders {
            let pipeline = self.pipelines.link()?;
            self.bind_graphics_pipeline(&pipeline);
            self.pipelines.has_new_shaders = false;
        }
        Ok(())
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
