//! Executes the commands of graphics.

mod draw;
mod implicit_samples;
mod inputs;
mod prepared;
mod renderer;
mod rendering;
mod slices;
mod small_draws;
mod surfaces;
mod transform_feedback;

use std::sync::Arc;

use tuff_geometry::{FeedbackBuffers, IndexBuffer};

use self::prepared::Prepared;
pub(crate) use self::renderer::IdleRenderers;
use self::rendering::{ActiveRendering, Subpasses};
use super::Execution;
use crate::graphics::{DrawState, GraphicsPipeline, Setting};

/// The graphics state that is bound while commands execute.
#[derive(Default)]
pub struct GraphicsState {
    state: DrawState,
    pipeline: Option<Arc<GraphicsPipeline>>,
    /// Whether no setting has changed since the pipeline was bound.
    is_as_bound: bool,
    index_buffer: IndexBuffer,
    feedback_buffers: FeedbackBuffers,
    /// In checked mode, those buffers as they were when capturing began.
    feedback_start: Option<Box<FeedbackBuffers>>,
    rendering: Option<ActiveRendering>,
    subpasses: Subpasses,
    prepared: Prepared,
}

/// The part of that which commands bind, and which outlasts a rendering.
#[derive(Clone)]
pub struct BoundGraphics(DrawState, Option<Arc<GraphicsPipeline>>, IndexBuffer, FeedbackBuffers);

impl GraphicsState {
    pub(super) fn bound(&self) -> BoundGraphics {
        let Self { state, pipeline, index_buffer, feedback_buffers, .. } = self;
        BoundGraphics(
            state.clone(),
            pipeline.clone(),
            index_buffer.clone(),
            feedback_buffers.clone(),
        )
    }

    pub(super) fn restore(&mut self, bound: BoundGraphics) {
        BoundGraphics(self.state, self.pipeline, self.index_buffer, self.feedback_buffers) = bound;
        self.is_as_bound = false;
        self.prepared.forget_all();
    }
}

impl Execution<'_> {
    /// Binds a graphics pipeline.
    pub fn bind_graphics_pipeline(&mut self, pipeline: &Arc<GraphicsPipeline>) {
        let GraphicsState { state, prepared, pipeline: bound, is_as_bound, .. } =
            &mut self.graphics;
        let is_same = bound.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, pipeline));
        if std::mem::replace(is_as_bound, true) && is_same {
            return;
        }
        // No command sets it, and a pipeline has the setting only if it is on.
        Setting::SampleShading(None).apply(state);
        pipeline.settings.iter().for_each(|setting| setting.apply(state));
        prepared.forget_snapshots();
        *bound = Some(Arc::clone(pipeline));
    }

    /// Sets a piece of dynamic state.
    pub fn apply_setting(&mut self, setting: &Setting) {
        setting.apply(&mut self.graphics.state);
        self.graphics.is_as_bound = false;
        match setting {
            Setting::VertexAttributes(..) | Setting::VertexStride(..) => {
                self.graphics.prepared.forget_snapshots();
            }
            _ => self.graphics.prepared.forget_all(),
        }
    }
}
