//! What all draws of one rendering share. Any thread may prepare draws for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::fragment::reads_attachments;
use crate::grid::Grid;
use crate::target::Targets;
use crate::{Configuration, FragmentShader, PrimitiveClass, RateAttachment, State, VertexLayout};

/// The attachments and the tiles of the current rendering.
#[derive(Default)]
pub struct Canvas {
    /// The draws that have no shader share these variants.
    no_shader: Arc<FragmentShader>,
    pub(crate) targets: Targets,
    pub(crate) rates: Option<RateAttachment>,
    pub(crate) grid: Grid,
    /// Counts the renderings, so that a draw cannot be used in another than its own.
    pub(crate) serial: u64,
    reads_attachments: AtomicBool,
}

impl Canvas {
    /// Turns to another rendering.
    pub(crate) fn reset(&mut self, targets: Targets, rates: Option<RateAttachment>) {
        self.grid = Grid::new(targets.area, targets.layers);
        (self.targets, self.rates) = (targets, rates);
        self.serial += 1;
        self.reads_attachments = AtomicBool::new(false);
    }

    /// Whether a draw reads attachments through descriptors, so that they must be in place.
    pub(crate) fn reads_attachments(&self) -> bool {
        self.reads_attachments.load(Ordering::Relaxed)
    }

    /// Prepares the state of some draws.
    pub fn configure(
        &self,
        state: &State,
        shader: Option<&Arc<FragmentShader>>,
        layout: VertexLayout,
        class: PrimitiveClass,
    ) -> Arc<Configuration> {
        let shader = Arc::clone(shader.unwrap_or(&self.no_shader));
        if reads_attachments(shader.reflection()) {
            self.reads_attachments.store(true, Ordering::Relaxed);
        }
        Arc::new(Configuration::new(state, shader, &layout, class, self))
    }
}
