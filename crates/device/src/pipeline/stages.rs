//! Gathers the shaders of a pipeline that is being created, through its cache if it has one.

use std::sync::Arc;

use ash::vk;
use tuff_descriptor::PipelineLayout;
use tuff_spirv::Shader;

use super::{Binary, PipelineCache, ShaderModule, ShaderSource};
use crate::capability::Feature;
use crate::{Device, Result, invalid};

/// A shader, and the layout or the mappings that place its descriptors.
pub type PlacedShader = (Arc<Shader>, PipelineLayout);

/// One shader of a pipeline.
#[derive(Clone, Debug)]
pub struct Executable {
    /// Its stage.
    pub stage: vk::ShaderStageFlags,
    /// The shader.
    pub shader: Arc<Shader>,
    /// Whether the pipeline cache had it.
    pub was_cached: bool,
}

impl Executable {
    /// What is known of it before any code is made: names, descriptions and values.
    pub fn statistics(&self) -> [(&'static str, &'static str, u64); 4] {
        let facts = self.shader.reflection();
        [
            ("Descriptors", "Descriptor variables that it uses", facts.descriptors.len() as u64),
            ("Inputs", "Input components that it reads", facts.inputs.len() as u64),
            ("Outputs", "Output components that it writes", facts.outputs.len() as u64),
            ("Shared memory", "Bytes that each workgroup shares", facts.shared_size.into()),
        ]
    }
}

/// The shaders of one pipeline, so far.
pub struct PipelineShaders<'a> {
    /// The pipeline's device.
    pub device: &'a Device,
    cache: Option<&'a PipelineCache>,
    /// The shaders, in the order in which they were added.
    pub executables: Vec<Executable>,
    /// What they are made from.
    pub binary: Binary,
    /// The binary that the pipeline is created from, if any.
    pub given: Option<Binary>,
}

impl<'a> PipelineShaders<'a> {
    /// No shaders yet.
    pub fn new(device: &'a Device, cache: Option<&'a PipelineCache>) -> Self {
        Self { device, cache, executables: Vec::new(), binary: Binary::default(), given: None }
    }

    /// The source of the next shader, if the pipeline is created from a binary.
    pub fn next_given(&self, stage: vk::ShaderStageFlags) -> Option<Result<ShaderSource>> {
        let next = self.given.as_ref()?.0.get(self.binary.0.len());
        let next = next.filter(|source| source.entry_point.stage == stage).cloned();
        Some(next.ok_or_else(|| invalid!("the binary was not made from this {stage:?} shader")))
    }

    /// The module with this identifier, which only the cache can know.
    pub fn find_module(&self, identifier: &[u8]) -> Result<Arc<ShaderModule>> {
        let module = self.cache.and_then(|cache| cache.module(identifier));
        module.ok_or(vk::Result::PIPELINE_COMPILE_REQUIRED.into())
    }

    /// Adds a shader. Unless it has mappings, the sets of `layout` place its descriptors.
    pub fn add(&mut self, source: ShaderSource, layout: &PipelineLayout) -> Result<PlacedShader> {
        let ShaderSource { module, entry_point, mappings } = &source;
        let layout = PipelineLayout { sets: layout.sets.clone(), mappings: mappings.clone() };
        let (stage, choices) = (entry_point.stage, (&self.device.settings).into());
        let (shader, was_cached) = match self.cache {
            Some(cache) => cache.shader(module, entry_point.clone(), choices)?,
            None => (module.parse(entry_point, choices)?, false),
        };
        if let Some(cache) =
            self.cache.filter(|_| self.device.has(Feature::shader_module_identifier))
        {
            cache.keep_module(module);
        }
        self.executables.push(Executable { stage, shader: Arc::clone(&shader), was_cached });
        self.binary.0.push(source);
        Ok((shader, layout))
    }
}
