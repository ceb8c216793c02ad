//! The chain that a draw flows through, which is kept from one rendering to the next.

use std::sync::Arc;

use parking_lot::Mutex;
use tuff_geometry::PendingDraws;
use tuff_raster::Rasterizer;

use crate::{Device, Result};

/// A source of primitives, and the rasterizer that it feeds.
pub(super) struct Renderer {
    pub draws: PendingDraws,
    pub rasterizer: Rasterizer,
}

impl Renderer {
    /// Takes all waiting draws to the rasterizer's bins.
    pub fn bin_draws(&mut self) -> Result {
        Ok(self.draws.run(&mut self.rasterizer)?)
    }
}

/// Renderers that no rendering uses just now. They keep their bins and their scratch memory.
#[derive(Default)]
pub(crate) struct IdleRenderers(Mutex<Vec<Renderer>>);

impl IdleRenderers {
    pub(super) fn take(&self, Device { workers, runtime, .. }: &Device) -> Renderer {
        self.0.lock().pop().unwrap_or_else(|| Renderer {
            draws: PendingDraws::new(Arc::clone(runtime), Arc::clone(workers)),
            rasterizer: Rasterizer::new(Arc::clone(workers), Arc::clone(runtime)),
        })
    }

    pub(super) fn put_back(&self, mut renderer: Renderer) {
        renderer.draws.feedback = None;
        self.0.lock().push(renderer);
    }
}
