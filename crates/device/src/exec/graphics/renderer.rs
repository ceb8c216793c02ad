//! The chain that a draw flows through, which is kept from one rendering to the next.

use std::sync::Arc;

use parking_lot::Mutex;
use tuff_geometry::PendingDraws;
use tuff_raster::Rasterizer;
use tuff_workers::Workers;

use crate::exec::Execution;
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
pub(crate) struct IdleRenderers {
    shared: Mutex<Vec<Renderer>>,
    /// Those that work on one thread.
    solitary: Mutex<Vec<Renderer>>,
}

impl Execution<'_> {
    fn idle_renderers(&self) -> &Mutex<Vec<Renderer>> {
        let IdleRenderers { shared, solitary } = &self.device.idle_renderers;
        if self.is_fork { solitary } else { shared }
    }

    pub(super) fn take_renderer(&self) -> Renderer {
        let idle = self.idle_renderers().lock().pop();
        idle.unwrap_or_else(|| {
            let Device { workers, runtime, .. } = &**self.device;
            let workers =
                if self.is_fork { Arc::new(Workers::new(1)) } else { Arc::clone(workers) };
            Renderer {
                draws: PendingDraws::new(Arc::clone(runtime), Arc::clone(&workers)),
                rasterizer: Rasterizer::new(workers, Arc::clone(runtime)),
            }
        })
    }

    pub(super) fn put_back(&self, mut renderer: Renderer) {
        renderer.draws.feedback = None;
        self.idle_renderers().lock().push(renderer);
    }
}
