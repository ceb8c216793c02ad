//! Command buffers.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::{Command, Commands};
use crate::{DebugName, Device, Object, Result, invalid};

enum State {
    /// With an empty list, which may have the memory of an earlier recording.
    Initial(Vec<Command>),
    Recording(Vec<Command>),
    /// A recording that has lost commands for want of memory.
    Incomplete,
    Executable(Commands),
}

impl Default for State {
    fn default() -> Self {
        Self::Initial(Vec::new())
    }
}

impl State {
    /// Drops the commands and gives their empty list, unless a queue or a primary still has it.
    fn take_empty_list(&mut self) -> Vec<Command> {
        let mut commands = match std::mem::take(self) {
            Self::Initial(commands) | Self::Recording(commands) => commands,
            Self::Executable(Commands(shared)) => Arc::into_inner(shared).unwrap_or_default(),
            Self::Incomplete => Vec::new(),
        };
        commands.clear();
        commands
    }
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

    /// Drops the recorded commands, and keeps their memory for the next recording.
    pub fn reset(&self) {
        let mut state = self.state.lock();
        *state = State::Initial(state.take_empty_list());
    }

    /// Drops the recorded commands and their memory.
    pub fn release_resources(&self) {
        *self.state.lock() = State::default();
    }

    /// Starts a new recording.
    pub fn begin(&self) {
        let mut state = self.state.lock();
        *state = State::Recording(state.take_empty_list());
    }

    /// Appends a command. If there is no memory for it, [`end`](Self::end) fails.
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
