//! A ray tracing pipeline, or a library for one.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tuff_descriptor::PipelineLayout;
use tuff_ray::RayFlags;
use tuff_spirv::{Reflection, Shader};

use crate::group::{Group, GroupHandle, GroupInfo};
use crate::shader::RayShader;

/// The shaders and groups of a pipeline: its own, and then those of each of its libraries.
#[derive(Debug, Default)]
pub struct RayPipeline {
    /// `maxPipelineRayRecursionDepth`.
    pub declared_depth: u32,
    /// The flags that it adds to every ray.
    pub flags: RayFlags,
    pub(crate) shaders: Vec<Arc<RayShader>>,
    pub(crate) groups: FxHashMap<GroupHandle, Group>,
    handles: Vec<GroupHandle>,
    /// The most words that any of its shaders passes.
    pub(crate) payload_words: usize,
    pub(crate) attribute_words: usize,
    pub(crate) observes_subgroups: bool,
}

impl RayPipeline {
    /// A pipeline whose descriptors are placed by `layout`, or else what is wrong with a group.
    /// The groups of its libraries keep their handles, and their shaders share their compiled code.
    pub fn new(
        shaders: Vec<(Arc<Shader>, PipelineLayout)>,
        groups: &[GroupInfo],
        libraries: &[&Self],
    ) -> Result<Self, String> {
        let (mut pipeline, mut linked) = (Self::default(), Vec::new());
        for (shader, layout) in shaders {
            pipeline.add_shader(Arc::new(RayShader::new(shader, &layout)));
        }
        for library in libraries {
            let first = pipeline.shaders.len();
            linked.extend(library.handles.iter().map(|handle| library.groups[handle].after(first)));
            library.shaders.iter().for_each(|shader| pipeline.add_shader(Arc::clone(shader)));
        }
        let stages: Vec<_> = pipeline.shaders.iter().map(|shader| shader.stage()).collect();
        for (index, info) in groups.iter().enumerate() {
            let group = Group::new(info, &stages);
            pipeline.add_group(group.map_err(|why| format!("shader group {index} {why}"))?);
        }
        linked.into_iter().for_each(|group| pipeline.add_group(group));
        Ok(pipeline)
    }

    fn add_group(&mut self, group: Group) {
        self.handles.push(group.handle);
        self.groups.insert(group.handle, group);
    }

    fn add_shader(&mut self, shader: Arc<RayShader>) {
        let reflection @ &Reflection { payload_words, attribute_words, .. } = shader.reflection();
        self.payload_words = self.payload_words.max(payload_words as usize);
        self.attribute_words = self.attribute_words.max(attribute_words as usize);
        self.observes_subgroups |= reflection.observes_subgroups();
        self.shaders.push(shader);
    }

    /// The handle of each group.
    pub fn handles(&self) -> &[GroupHandle] {
        &self.handles
    }
}
