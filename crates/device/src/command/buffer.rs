//! Command buffers.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::{Command, Commands};
use crate::{DebugName, Device, Object, Result, invalid};

#[derive(Default)]
enum State {
    #[default]
    Initial,
    Recording(Vec<Command>),
    /// A recording that has lost commands for want of memory.
    Incomplete,
    Executable(Commands),
}

/// A primary or secondary command buffer.
pub struct CommandBuffer {
    /// Its device.
    pub device: Arc<Device>,
    state: Mutex<State>,
    name: DebugName,
}

impl Object for CommandBuffer {
    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl CommandBuffer {
    /// A command buffer in the initial state.
    pub fn new(device: Arc<Device>) -> Self {
        Self { device, state: Mutex::default(), name: DebugName::default() }
    }

    /// Drops the recorded commands.
    pub fn reset(&self) {
        *self.state.lock() = State::Initial;
    }

    /// Starts a new recording.
    pub fn begin(&self) {
        let mut state = self.state.lock();
        // A buffer that is recorded anew for each frame keeps its memory, unless a queue still has it.
        let mut commands = match std::mem::take(&mut *state) {
            State::Executable(Commands(earlier)) => Arc::into_inner(earlier).unwrap_or_default(),
            _ => Vec::new(),
        };
        commands.clear();
        *state = State::Recording(commands);
    }

    /// Appends a command. If it fails with [`Error::invalid`](crate::Error::invalid), that is
    /// reported and the next command runs; any other error loses the device.
    pub fn record(&self, command: Command) {
        let mut state = self.state.lock();
        match &mut *state {
            State::Recording(commands) => match commands.try_reserve(1) {
                Ok(()) => commands.push(command),
                Err(_) => *state = State::Incomplete,
            },
            State::Incomplete => {}
            _ => {
                tuff_host::log!("ignoring a command: command buffer {} is not recording", self.name)
            }
        }
    }

    /// Finishes the recording.
    pub fn end(&self) -> Result {
        let mut state = self.state.lock();
        let commands = match &mut *state {
            State::Recording(commands) => commands,
            State::Incomplete => return Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY.into()),
            _ => return Err(invalid!("command buffer {} is not recording", self.name)),
        };
        *state = State::Executable(Commands(Arc::new(std::mem::take(commands))));
        Ok(())
    }

    /// The finished recording.
    pub fn commands(&self) -> Result<Commands> {
        match &*self.state.lock() {
            State::Executable(commands) => Ok(commands.clone()),
            _ => Err(invalid!("command buffer {} has no finished recording", self.name)),
        }
    }
}
