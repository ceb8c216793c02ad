//! Graphics pipelines and pipeline libraries.

use std::sync::Arc;

use ash::vk;
use tuff_descriptor::PipelineLayout;
use tuff_geometry::Stages;
use tuff_raster::FragmentShader;
use tuff_spirv::{Shader, ShaderStage};

use super::Setting;
use crate::{Error, Result};

/// A graphics pipeline, or a library with some of its four parts. Code is made when a draw
/// executes, so linking only gathers the parts, and linked pipelines share their libraries' code.
#[derive(Default)]
pub struct GraphicsPipeline {
    /// The static state.
    pub settings: Vec<Setting>,
    /// The pre-rasterization shaders.
    pub stages: Option<Arc<Stages>>,
    /// The fragment shader.
    pub fragment_shader: Option<Arc<FragmentShader>>,
    /// A bit for each colour attachment that the pipeline has a format for. It writes no others.
    pub color_attachments: u32,
}

impl GraphicsPipeline {
    /// Adds shaders of any graphics stages, whose descriptors are laid out by `layout`.
    pub fn add_shaders(
        &mut self,
        mut shaders: Vec<Arc<Shader>>,
        layout: &PipelineLayout,
        flags: vk::PipelineCreateFlags2KHR,
    ) -> Result {
        let hides_view = flags.contains(vk::PipelineCreateFlags2KHR::VIEW_INDEX_FROM_DEVICE_INDEX);
        for shader in shaders.extract_if(.., |shader| shader.stage() == ShaderStage::Fragment) {
            let mut shader = FragmentShader::new(shader, layout);
            shader.hides_view = hides_view;
            self.fragment_shader = Some(Arc::new(shader));
        }
        if !shaders.is_empty() {
            let mut stages = Stages::new(shaders, layout).map_err(Error::invalid)?;
            stages.hides_view = hides_view;
            self.stages = Some(Arc::new(stages));
        }
        Ok(())
    }

    /// Adds the parts that `library` has.
    pub fn link(&mut self, library: &Self) {
        self.settings.extend_from_slice(&library.settings);
        self.stages = self.stages.take().or_else(|| library.stages.clone());
        self.fragment_shader = self.fragment_shader.take().or(library.fragment_shader.clone());
        self.color_attachments |= library.color_attachments;
    }

    /// Whether the static state discards all primitives, which makes fragment state irrelevant.
    pub fn always_discards(&self) -> bool {
        self.settings.iter().any(|setting| matches!(setting, Setting::RasterizerDiscard(true)))
    }
}
