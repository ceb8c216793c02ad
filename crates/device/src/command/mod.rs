//! Command buffers. A command is a closure, which a queue calls with the state of its execution.

mod counters;
mod execution;

use parking_lot::Mutex;

pub use counters::{Counters, Statistic, StreamCounters};
pub use execution::Execution;

use crate::{Object, Result};

type Command = Box<dyn Fn(&mut Execution<'_>) -> Result + Send + Sync>;

/// A primary or secondary command buffer.
pub struct CommandBuffer {
    commands: Mutex<Vec<Command>>,
}

impl Object for CommandBuffer {}

impl CommandBuffer {
    /// Appends a command. If it fails with [`Error::invalid`](crate::Error::invalid), that is
    /// reported and the next command runs; any other error loses the device.
    pub fn record(&self, command: impl Fn(&mut Execution<'_>) -> Result + Send + Sync + 'static) {
        self.commands.lock().push(Box::new(command));
    }
}
