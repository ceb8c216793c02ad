//! Copies of the bound state, from which commands can run at another time or on another thread.

use std::sync::Arc;

use super::Execution;
use super::descriptors::DescriptorState;
use super::graphics::BoundGraphics;
use super::pipelines::BoundPipelines;
use crate::command::Command;
use crate::watch::Progress;
use crate::{Device, Result};

#[derive(Clone)]
pub(super) struct Bound {
    descriptors: DescriptorState,
    pipelines: BoundPipelines,
    graphics: BoundGraphics,
    labels: Vec<String>,
}

pub(super) fn is_state(command: &Command) -> bool {
    command.only_binds()
        || matches!(command, Command::BeginLabel(_) | Command::InsertLabel(_) | Command::EndLabel)
}

impl Execution<'_> {
    /// Binds the state among some commands. One that fails leaves it as it was.
    pub(super) fn bind_all(&mut self, commands: &[Command]) {
        commands
            .iter()
            .filter(|it| is_state(it))
            .for_each(|command| drop(self.execute_audited(command)));
    }

    pub(super) fn bound(&self) -> Bound {
        Bound {
            descriptors: self.descriptors.clone(),
            pipelines: self.pipelines.clone(),
            graphics: self.graphics.bound(),
            labels: self.audit.as_ref().map(|audit| audit.labels.clone()).unwrap_or_default(),
        }
    }

    pub(super) fn restore(&mut self, Bound { descriptors, pipelines, graphics, labels }: Bound) {
        (self.descriptors, self.pipelines) = (descriptors, pipelines);
        self.graphics.restore(graphics);
        if let Some(audit) = &mut self.audit {
            audit.labels = labels;
        }
    }

    /// Runs commands on a worker, while the queue's own execution keeps their memory mapped. If
    /// they fail, the device is lost.
    pub(super) fn fork(
        device: &Arc<Device>,
        progress: &Progress,
        Bound { descriptors, pipelines, graphics, .. }: Bound,
        run: impl FnOnce(&mut Execution<'_>) -> Result,
    ) {
        let mut fork = Execution::with_state(device, progress, descriptors);
        (fork.pipelines, fork.is_fork) = (pipelines, true);
        fork.graphics.restore(graphics);
        run(&mut fork).unwrap_or_else(|error| device.lose(error));
    }
}
