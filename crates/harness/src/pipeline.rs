//! Compute pipelines, and the shader stages of all pipelines.

use ash::prelude::VkResult;
use ash::vk;

use crate::{Binding, Descriptors, Gpu, Shader};

/// A pipeline, and the descriptors that are bound with it.
#[derive(Clone, Copy, Debug)]
pub struct Pipeline {
    /// The handle.
    pub handle: vk::Pipeline,
    /// Compute, graphics or ray tracing.
    pub bind_point: vk::PipelineBindPoint,
    /// Its layout and descriptor set.
    pub descriptors: Descriptors,
}

impl Pipeline {
    /// The same pipeline with another set of the same layout.
    pub fn with(self, descriptors: Descriptors) -> Self {
        Self { descriptors, ..self }
    }
}

impl Gpu {
    /// Compiles a GLSL compute shader, dispatches it and waits.
    pub fn dispatch(&self, source: &str, bindings: &[Binding], groups: [u32; 3]) {
        self.run(self.compute(&Shader::compute(source), bindings), groups);
    }

    /// Dispatches a compute pipeline and waits.
    pub fn run(&self, pipeline: Pipeline, groups: [u32; 3]) {
        self.submit(|commands| commands.dispatch(pipeline, groups));
    }

    /// Creates a compute pipeline and its descriptor set.
    pub fn compute(&self, shader: &Shader, bindings: &[Binding]) -> Pipeline {
        self.try_compute(shader, self.descriptors(bindings)).expect("vkCreateComputePipelines")
    }

    /// Creates a compute pipeline whose module or shader the driver may refuse.
    pub fn try_compute(&self, shader: &Shader, descriptors: Descriptors) -> VkResult<Pipeline> {
        let created = self.with_stages(std::slice::from_ref(shader), |stages| {
            let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]);
            let infos = [info.layout(descriptors.layout)];
            unsafe { self.device.create_compute_pipelines(vk::PipelineCache::null(), &infos, None) }
        })?;
        let handle = self.own(created.map_err(|(_, error)| error)?[0]);
        Ok(Pipeline { handle, bind_point: vk::PipelineBindPoint::COMPUTE, descriptors })
    }

    /// Lends `create` the stage infos of some shaders.
    pub fn with_stages<T>(
        &self,
        shaders: &[Shader],
        create: impl FnOnce(&[vk::PipelineShaderStageCreateInfo<'_>]) -> T,
    ) -> VkResult<T> {
        let entries: Vec<_> = shaders.iter().map(Shader::constant_entries).collect();
        let constants = shaders.iter().zip(&entries).map(|(shader, entries)| {
            let data = bytemuck::cast_slice(&shader.constants);
            vk::SpecializationInfo::default().map_entries(entries).data(data)
        });
        let constants: Vec<_> = constants.collect();
        let stages = shaders.iter().zip(&constants).map(|(shader, constants)| {
            let module = vk::ShaderModuleCreateInfo::default().code(&shader.words);
            let module = self.own(unsafe { self.device.create_shader_module(&module, None) }?);
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(shader.stage);
            Ok(stage.module(module).name(c"main").specialization_info(constants))
        });
        Ok(create(&stages.collect::<VkResult<Vec<_>>>()?))
    }
}
