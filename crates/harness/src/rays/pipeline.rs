//! Ray tracing pipelines and their shader groups.

use ash::prelude::VkResult;
use ash::vk::{self, RayTracingShaderGroupTypeKHR as GroupType, ShaderStageFlags as Stage};

use crate::{Binding, BindingTable, Commands, Descriptors, Gpu, Pipeline, Shader};

/// The shaders that run for one kind of geometry.
#[derive(Clone, Debug, Default)]
pub struct HitGroup {
    /// At most one of each stage. With an intersection shader the group is for boxes.
    pub shaders: Vec<Shader>,
}

impl HitGroup {
    /// A group of compiled shaders.
    pub fn of(shaders: impl IntoIterator<Item = Shader>) -> Self {
        Self { shaders: shaders.into_iter().collect() }
    }

    /// A group with a closest-hit shader, from GLSL.
    pub fn closest(source: &str) -> Self {
        Self::default().with(Stage::CLOSEST_HIT_KHR, source)
    }

    /// Adds an any-hit shader.
    pub fn any(self, source: &str) -> Self {
        self.with(Stage::ANY_HIT_KHR, source)
    }

    /// Adds an intersection shader.
    pub fn intersection(self, source: &str) -> Self {
        self.with(Stage::INTERSECTION_KHR, source)
    }

    fn with(mut self, stage: Stage, source: &str) -> Self {
        self.shaders.push(Shader::glsl(stage, source));
        self
    }
}

/// Describes a ray tracing pipeline. Its groups are numbered in the order in which they are added,
/// and each kind has that order in the shader binding table too.
#[derive(Clone, Debug, Default)]
pub struct RayPipelineInfo {
    /// The stages.
    pub shaders: Vec<Shader>,
    /// The groups, which refer to the stages by index.
    pub groups: Vec<vk::RayTracingShaderGroupCreateInfoKHR<'static>>,
    /// The data that follows each group's handle in the table.
    pub records: Vec<Vec<u8>>,
    /// The rest: flags, the depth of recursion, libraries and dynamic state.
    pub state: vk::RayTracingPipelineCreateInfoKHR<'static>,
}

impl RayPipelineInfo {
    /// Starts from a ray generation shader in GLSL. Only that may trace rays.
    pub fn new(generation: &str) -> Self {
        Self::of([Shader::glsl(Stage::RAYGEN_KHR, generation)])
    }

    /// The same from compiled ray generation, miss and callable shaders, with a group for each.
    pub fn of(shaders: impl IntoIterator<Item = Shader>) -> Self {
        shaders.into_iter().fold(Self::default().recursion(1), Self::general)
    }

    /// Adds a miss shader.
    pub fn miss(self, source: &str) -> Self {
        self.general(Shader::glsl(Stage::MISS_KHR, source))
    }

    /// Adds a callable shader.
    pub fn callable(self, source: &str) -> Self {
        self.general(Shader::glsl(Stage::CALLABLE_KHR, source))
    }

    /// Adds a compiled ray generation, miss or callable shader.
    pub fn general(self, shader: Shader) -> Self {
        self.group(GroupType::GENERAL, vec![shader])
    }

    /// Adds a hit group.
    pub fn hit(self, group: HitGroup) -> Self {
        match group.shaders.iter().any(|shader| shader.stage == Stage::INTERSECTION_KHR) {
            true => self.group(GroupType::PROCEDURAL_HIT_GROUP, group.shaders),
            false => self.group(GroupType::TRIANGLES_HIT_GROUP, group.shaders),
        }
    }

    /// Gives the group that was added last a shader record.
    pub fn record<T: bytemuck::Pod>(mut self, data: &[T]) -> Self {
        *self.records.last_mut().expect("there is a group") = bytemuck::cast_slice(data).to_vec();
        self
    }

    /// Sets the greatest depth of recursion.
    pub fn recursion(self, depth: u32) -> Self {
        Self { state: self.state.max_pipeline_ray_recursion_depth(depth), ..self }
    }

    fn group(mut self, kind: GroupType, shaders: Vec<Shader>) -> Self {
        let index_of = |stages: Stage| {
            let position = shaders.iter().position(|shader| stages.contains(shader.stage));
            position
                .map_or(vk::SHADER_UNUSED_KHR, |position| (self.shaders.len() + position) as u32)
        };
        let group = vk::RayTracingShaderGroupCreateInfoKHR::default()
            .ty(kind)
            .general_shader(index_of(Stage::RAYGEN_KHR | Stage::MISS_KHR | Stage::CALLABLE_KHR))
            .closest_hit_shader(index_of(Stage::CLOSEST_HIT_KHR))
            .any_hit_shader(index_of(Stage::ANY_HIT_KHR))
            .intersection_shader(index_of(Stage::INTERSECTION_KHR));
        self.groups.push(group);
        self.records.push(Vec::new());
        self.shaders.extend(shaders);
        self
    }
}

/// A ray tracing pipeline, and the table that it is launched with.
#[derive(Clone, Copy, Debug)]
pub struct RayPipeline {
    /// The pipeline and its descriptors.
    pub pipeline: Pipeline,
    /// The shader binding table.
    pub table: BindingTable,
}

impl Gpu {
    /// Creates a pipeline, launches it and waits.
    pub fn trace(&self, info: &RayPipelineInfo, bindings: &[Binding], size: [u32; 3]) {
        let pipeline = self.ray_pipeline(info, bindings);
        self.submit(|commands| self.record_trace(commands, pipeline, size));
    }

    /// Creates a pipeline, its descriptor set and a table with a record for each group.
    pub fn ray_pipeline(&self, info: &RayPipelineInfo, bindings: &[Binding]) -> RayPipeline {
        let pipeline = self.try_ray_pipeline(info, self.descriptors(bindings));
        let pipeline = pipeline.expect("vkCreateRayTracingPipelinesKHR");
        RayPipeline { pipeline, table: self.binding_table(pipeline, info) }
    }

    /// Creates only the pipeline, which the driver may refuse.
    pub fn try_ray_pipeline(
        &self,
        info: &RayPipelineInfo,
        descriptors: Descriptors,
    ) -> VkResult<Pipeline> {
        let created = self.with_stages(&info.shaders, |stages| unsafe {
            let infos = [info.state.stages(stages).groups(&info.groups).layout(descriptors.layout)];
            let (deferral, cache) = (vk::DeferredOperationKHR::null(), vk::PipelineCache::null());
            self.rays.create_ray_tracing_pipelines(deferral, cache, &infos, None)
        })?;
        let handle = self.own(created.map_err(|(_, error)| error)?[0]);
        Ok(Pipeline { handle, bind_point: vk::PipelineBindPoint::RAY_TRACING_KHR, descriptors })
    }

    /// Records commands that bind a ray tracing pipeline and launch it.
    pub fn record_trace(&self, commands: Commands<'_>, pipeline: RayPipeline, [x, y, z]: [u32; 3]) {
        commands.bind(pipeline.pipeline);
        let BindingTable { generation, miss, hit, callable } = &pipeline.table;
        unsafe {
            self.rays.cmd_trace_rays(commands.handle, generation, miss, hit, callable, x, y, z)
        };
    }
}
