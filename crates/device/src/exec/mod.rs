//! Executes commands: the state that they bind, and the work that they start.

mod audit;
mod bound;
mod command;
mod descriptors;
mod dispatch;
mod generated;
mod graphics;
mod indirect_copy;
mod layouts;
mod pipelines;
mod query;
mod ray;
mod reorder;
mod stopwatch;
mod transfer;

use std::sync::Arc;

use ash::vk;
use tuff_host::log;
use tuff_memory::InFlight;

pub(crate) use self::audit::{Audit, addresses, texel_box};
use self::descriptors::DescriptorState;
use self::graphics::GraphicsState;
pub(crate) use self::graphics::IdleRenderers;
use self::pipelines::BoundPipelines;
use self::query::ActiveQuery;
use self::stopwatch::{Lap, TRANSFERS};
use crate::capability::limits::MAX_COMMAND_BUFFER_NESTING;
use crate::command::{Command, Commands};
use crate::image::PassLayouts;
use crate::watch::{Awaited, Progress};
use crate::{Counters, Device, Result, require};

/// The state of one batch of command buffers, secondary ones included.
pub(crate) struct Execution<'a> {
    /// The device, with its engine and workers.
    pub device: &'a Arc<Device>,
    /// The bound descriptor sets and push constants.
    descriptors: DescriptorState,
    /// The bound graphics state, and the render pass instance.
    graphics: GraphicsState,
    /// The running totals that queries read.
    counters: Counters,
    /// Whether conditional rendering skips draws, dispatches and attachment clears just now.
    is_condition_false: bool,
    pipelines: BoundPipelines,
    pass_layouts: Vec<PassLayouts>,
    queries: Vec<ActiveQuery>,
    lap: Option<Lap>,
    progress: &'a Progress,
    /// The queue's record, in checked mode.
    audit: Option<&'a mut Audit>,
    depth: u32,
    /// Keeps mapped what shaders find through descriptors and device addresses.
    in_flight: Option<InFlight>,
    /// Whether this runs on a worker, which then has no others to share with.
    is_fork: bool,
}

/// Reports a command that was invalid, after which the batch goes on.
fn skip_if_invalid(result: Result) -> Result {
    match result {
        Err(error) if error.code == vk::Result::ERROR_VALIDATION_FAILED_EXT => {
            log!("skipping a command: {}", error.message);
            Ok(())
        }
        result => result,
    }
}

impl<'a> Execution<'a> {
    pub(crate) fn new(
        device: &'a Arc<Device>,
        progress: &'a Progress,
        audit: Option<&'a mut Audit>,
    ) -> Self {
        device.runtime.tracer().forget_verdicts();
        let descriptors = audit
            .as_ref()
            .map_or_else(Default::default, |it| DescriptorState::recorded(it.recorder()));
        let in_flight = Some(InFlight::begin());
        Self { audit, in_flight, ..Self::with_state(device, progress, descriptors) }
    }

    fn with_state(
        device: &'a Arc<Device>,
        progress: &'a Progress,
        descriptors: DescriptorState,
    ) -> Self {
        Self {
            device,
            descriptors,
            graphics: GraphicsState::default(),
            counters: Counters::default(),
            is_condition_false: false,
            pipelines: BoundPipelines::default(),
            pass_layouts: Vec::new(),
            queries: Vec::new(),
            lap: None,
            progress,
            audit: None,
            depth: 0,
            in_flight: None,
            is_fork: false,
        }
    }

    /// Runs the contents of a primary or secondary command buffer. A command that fails with
    /// [`Error::invalid`](crate::Error::invalid) is reported and skipped; other errors end the batch.
    pub fn run(&mut self, commands: &Commands) -> Result {
        let limit = MAX_COMMAND_BUFFER_NESTING;
        require!(self.depth <= limit, "command buffers are nested more than {limit} deep");
        self.depth += 1;
        if self.depth == 1 {
            self.charge_to(|_| TRANSFERS)?;
        }
        match self.device.settings.shuffle {
            Some(shuffle) => self.run_shuffled(commands.as_slice(), shuffle)?,
            None if self.audit.is_some() || self.device.settings.debug.commands => {
                commands.as_slice().iter().try_for_each(|command| self.step(command))?
            }
            None => self.run_in_parallel(commands)?,
        }
        self.depth -= 1;
        Ok(())
    }

    /// Runs commands in order, but lets workers take the series that one thread would hold up.
    fn run_in_parallel(&mut self, commands: &Commands) -> Result {
        let mut index = 0;
        while let Some(command) = commands.as_slice().get(index) {
            let next = match command {
                Command::Draw { .. } => self.defer_draws(commands, index)?,
                Command::BeginRenderPass(_) => self.run_slices(commands.as_slice(), index)?,
                _ => index,
            };
            if next == index {
                self.step(command)?;
            }
            index = next.max(index + 1);
        }
        Ok(())
    }

    #[inline]
    fn step(&mut self, command: &Command) -> Result {
        self.device.check()?;
        self.progress.step();
        self.allow_reclamation();
        if self.device.settings.debug.commands {
            log!("{:indent$}{command}", "", indent = 2 * (self.depth as usize - 1));
        }
        skip_if_invalid(match self.audit {
            Some(_) => self.execute_audited(command),
            None => self.execute(command),
        })
    }

    /// Lets go of what has been destroyed during earlier commands. Outside a rendering these are
    /// complete, and later routines test their handles anew.
    fn allow_reclamation(&mut self) {
        let is_in_the_way = self.in_flight.as_ref().is_some_and(InFlight::delays_reclamation);
        if is_in_the_way && !self.graphics.is_rendering() {
            self.in_flight = Some(InFlight::begin());
            // Freeing imported host memory may be waiting for this.
            self.device.notify();
        }
    }

    /// Completes all earlier commands, and then blocks the queue until `is_ready`.
    pub(crate) fn wait(&mut self, awaited: Awaited, is_ready: impl Fn() -> bool) -> Result {
        self.finish_drawing()?;
        self.end_lap();
        // A wait may be long, and no routine is running that could still hold an address.
        self.in_flight = None;
        self.progress.pause();
        self.device.notify();
        let result = self.progress.blocked(|| self.device.wait_for(awaited, is_ready));
        self.progress.resume();
        self.in_flight = Some(InFlight::begin());
        result?;
        // Freeing imported host memory does not wait for a queue that is blocked.
        self.graphics.check_attachments()?;
        self.descriptors.forget_withdrawn_sets();
        self.charge_to(|_| TRANSFERS)
    }
}
