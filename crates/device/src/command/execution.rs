//! The state that commands share while a queue executes them.

use std::sync::Arc;

use ash::vk;
use tuff_host::log;

use super::stopwatch::{Lap, TRANSFERS};
use crate::capability::limits::MAX_COMMAND_BUFFER_NESTING;
use crate::descriptor::DescriptorState;
use crate::graphics::GraphicsState;
use crate::image::PassLayouts;
use crate::pipeline::BoundPipelines;
use crate::query::ActiveQuery;
use crate::queue::{Awaited, Progress};
use crate::{Buffer, Commands, Counters, Device, Event, Result, require};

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
    pub(crate) pipelines: BoundPipelines,
    pub(crate) pass_layouts: Vec<PassLayouts>,
    pub(crate) queries: Vec<ActiveQuery>,
    pub(super) lap: Option<Lap>,
    progress: &'a Progress,
    depth: u32,
}

impl<'a> Execution<'a> {
    pub(crate) fn new(device: &'a Arc<Device>, progress: &'a Progress) -> Self {
        Self {
            device,
            descriptors: DescriptorState::default(),
            graphics: GraphicsState::default(),
            counters: Counters::default(),
            discarding: false,
            pipelines: BoundPipelines::default(),
            pass_layouts: Vec::new(),
            queries: Vec::new(),
            lap: None,
            progress,
            depth: 0,
        }
    }

    /// Runs the contents of a primary or secondary command buffer.
    pub fn run(&mut self, commands: &Commands) -> Result {
        let limit = MAX_COMMAND_BUFFER_NESTING;
        require!(self.depth <= limit, "command buffers are nested more than {limit} deep");
        self.depth += 1;
        if self.depth == 1 {
            self.charge_to(|_| TRANSFERS)?;
            self.refresh_images()?;
        }
        for command in commands.0.iter() {
            self.device.check()?;
            self.progress.step();
            match command(self) {
                Err(error) if error.code == vk::Result::ERROR_VALIDATION_FAILED_EXT => {
                    log!("skipping a command: {}", error.message);
                }
                result => result?,
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// `vkCmdWaitEvents`.
    pub fn wait_for_events(&mut self, events: &[Arc<Event>]) -> Result {
        self.wait(Awaited::Events, || events.iter().all(|event| event.is_signaled()))
    }

    /// Completes all earlier commands, and then blocks the queue until `is_ready`.
    pub(crate) fn wait(&mut self, awaited: Awaited, is_ready: impl Fn() -> bool) -> Result {
        self.finish_drawing()?;
        self.end_lap();
        self.progress.pause();
        let result = self.progress.blocked(|| self.device.wait_for(awaited, is_ready));
        self.progress.resume();
        result?;
        // Freeing imported host memory does not wait for a queue that is blocked.
        self.graphics.check_attachments()?;
        self.descriptors.forget_withdrawn_sets();
        self.charge_to(|_| TRANSFERS)?;
        self.refresh_images()
    }

    /// Starts conditional rendering on the 32-bit value at `offset` in `buffer`.
    pub fn begin_conditional_rendering(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        flags: vk::ConditionalRenderingFlagsEXT,
    ) -> Result {
        let is_inverted = flags.contains(vk::ConditionalRenderingFlagsEXT::INVERTED);
        self.discarding = (buffer.read::<u32>(offset)? == 0) != is_inverted;
        Ok(())
    }
}
