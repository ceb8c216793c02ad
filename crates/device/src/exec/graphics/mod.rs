//! Executes the commands of graphics.

mod draw;
mod implicit_samples;
mod inputs;
mod prepared;
mod renderer;
mod rendering;
mod skimming;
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
    /// Whether the pipeline's settings for the rasterizer are yet to be applied to `state`.
    is_behind: bool,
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
pub struct BoundGraphics {
    state: DrawState,
    pipeline: Option<Arc<GraphicsPipeline>>,
    is_behind: bool,
    buffers: (IndexBuffer, FeedbackBuffers),
}

impl GraphicsState {
    pub(super) fn bound(&self) -> BoundGraphics {
        BoundGraphics {
            state: self.state.clone(),
            pipeline: self.pipeline.clone(),
            is_behind: self.is_behind,
            buffers: (self.index_buffer.clone(), self.feedback_buffers.clone()),
        }
    }

    pub(super) fn restore(&mut self, bound: BoundGraphics) {
        (self.state, self.pipeline, self.is_behind) =
            (bound.state, bound.pipeline, bound.is_behind);
        (self.index_buffer, self.feedback_buffers) = bound.buffers;
        self.is_as_bound = false;
        self.prepared.forget_all();
    }

    /// Brings the rasterizer's state up to date. Most binds never need that, since their draws
    /// reuse an earlier snapshot.
    fn catch_up(&mut self) {
        if let (true, Some(pipeline)) = (std::mem::take(&mut self.is_behind), &self.pipeline) {
            pipeline.static_state().raster.iter().for_each(|it| it.apply(&mut self.state));
        }
    }
}

impl Execution<'_> {
    /// Binds a graphics pipeline.
    pub fn bind_graphics_pipeline(&mut self, pipeline: &Arc<GraphicsPipeline>) {
        let (graphics, own) = (&mut self.graphics, pipeline.static_state());
        let is_same = graphics.pipeline.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, pipeline));
        if std::mem::replace(&mut graphics.is_as_bound, true) && is_same {
            return;
        }
        if graphics.pipeline.as_ref().is_some_and(|old| !own.overwrites(old.static_state())) {
            graphics.catch_up();
        }
        own.geometry.iter().for_each(|setting| setting.apply(&mut graphics.state));
        graphics.prepared.forget_snapshots();
        (graphics.pipeline, graphics.is_behind) = (Some(Arc::clone(pipeline)), true);
    }

    /// Sets a piece of dynamic state.
    pub fn apply_setting(&mut self, setting: &Setting) {
        if setting.is_for_rasterizer() {
            self.graphics.catch_up();
        }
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
