//! The state that commands share while a queue executes them.

use std::sync::Arc;

use crate::descriptor::DescriptorState;
use crate::graphics::GraphicsState;
use crate::{Counters, Device};

/// The state of one batch of command buffers, secondary ones included.
pub struct Execution<'a> {
    /// The device, with its engine and workers.
    pub device: &'a Arc<Device>,
    /// The bound descriptor sets and push constants.
    pub descriptors: DescriptorState,
    /// The bound graphics state, and the render pass instance.
    pub graphics: GraphicsState,
    /// The running totals that queries read.
    pub counters: Counters,
    /// Whether conditional rendering discards draws, dispatches and attachment clears just now.
    pub discarding: bool,
}
