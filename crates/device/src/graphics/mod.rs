//! Graphics pipelines, render passes and draws.

use std::sync::Arc;

use crate::{Execution, Result};

/// A graphics pipeline or pipeline library.
pub struct GraphicsPipeline {}

/// The graphics state that is bound while commands execute.
#[derive(Default)]
pub struct GraphicsState {}

impl Execution<'_> {
    /// Binds a graphics pipeline.
    pub fn bind_graphics_pipeline(&mut self, _pipeline: &Arc<GraphicsPipeline>) {}

    /// Completes all deferred drawing, and adds its counts to `counters`. Barriers, events, queries
    /// and the end of a batch call it, inside a render pass instance or not.
    pub fn finish_drawing(&mut self) -> Result {
        Ok(())
    }

    /// The number of views that the current subpass draws: 1 without multiview.
    pub fn view_count(&self) -> u32 {
        1
    }
}
