//! Graphics pipelines and pipeline libraries.

use std::sync::{Arc, OnceLock};

use tuff_geometry::{StageShaders, Stages};
use tuff_raster::FragmentShader;
use tuff_spirv::ShaderStage;

use super::setting::{Setting, StaticState};
use crate::{Error, PlacedShader, Result};

/// Shaders of any graphics stages. Clones share their compiled code.
#[derive(Clone, Default)]
pub struct GraphicsShaders {
    before_rasterization: Option<StageShaders>,
    fragment: Option<Arc<FragmentShader>>,
    hides_view: bool,
}

impl GraphicsShaders {
    /// If it `hides_view`, the shaders' `ViewIndex` reads as `DeviceIndex`.
    pub fn new(shaders: impl IntoIterator<Item = PlacedShader>, hides_view: bool) -> Self {
        let mut all = Self { hides_view, ..Self::default() };
        for (shader, layout) in shaders {
            if shader.stage() == ShaderStage::Fragment {
                let mut shader = FragmentShader::new(shader, &layout);
                shader.hides_view = hides_view;
                all.fragment = Some(Arc::new(shader));
            } else {
                all.before_rasterization.get_or_insert_default().add(&shader, &layout);
            }
        }
        all
    }

    /// These shaders, and those of `other` for the stages that have none.
    pub(crate) fn or(mut self, other: &Self) -> Self {
        if let Some(other) = &other.before_rasterization {
            self.before_rasterization =
                Some(self.before_rasterization.unwrap_or_default().or(other));
        }
        Self { fragment: self.fragment.or(other.fragment.clone()), ..self }
    }
}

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
    sorted: OnceLock<StaticState>,
}

impl GraphicsPipeline {
    /// Its settings, which must be complete by now.
    pub(crate) fn static_state(&self) -> &StaticState {
        self.sorted.get_or_init(|| StaticState::new(&self.settings))
    }

    /// What shader objects draw with: all state is dynamic, and any attachment may be written.
    pub(crate) fn of_shader_objects(shaders: GraphicsShaders) -> Result<Self> {
        // No command sets the count, and rectangles that were never set are empty.
        let settings = vec![Setting::DiscardCount(u32::MAX)];
        let mut pipeline = Self { settings, color_attachments: u32::MAX, ..Self::default() };
        pipeline.add_shaders(shaders).map(|()| pipeline)
    }

    /// Adds shaders, if they fit together.
    pub fn add_shaders(&mut self, shaders: GraphicsShaders) -> Result {
        let GraphicsShaders { before_rasterization, fragment, hides_view } = shaders;
        self.fragment_shader = fragment.or(self.fragment_shader.take());
        if let Some(shaders) = before_rasterization {
            let mut stages = Stages::new(shaders).map_err(Error::invalid)?;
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

    /// Whether any of its shaders may write to a resource.
    pub fn has_side_effects(&self) -> bool {
        self.stages.as_ref().is_some_and(|stages| stages.has_side_effects)
            || self.fragment_shader.as_ref().is_some_and(|it| it.reflection().uses.side_effects)
    }

    /// Whether the static state discards all primitives, which makes fragment state irrelevant.
    pub fn always_discards(&self) -> bool {
        self.settings.iter().any(|setting| matches!(setting, Setting::RasterizerDiscard(true)))
    }
}
