//! `TUFF_SHUFFLE`: commands that nothing separates run in another order.
//!
//! Each action first gets a copy of the state that was bound for it. Any command that is neither an
//! action nor binds state, such as a barrier, keeps all actions on their sides of it.

use std::ops::Range;

use tuff_host::Shuffle;

use super::Execution;
use super::bound::is_state;
use crate::Result;
use crate::command::Command;

/// The most actions that change places among each other.
const MAX_ACTIONS: usize = 256;

/// The length of the action that some commands start with: one command, or a whole render pass
/// instance that has no dependencies.
fn action_length(commands: &[Command]) -> Option<usize> {
    let is_layout =
        |it: &Command| matches!(it, Command::ExpectLayout { .. } | Command::EnterLayouts(_));
    let layouts = commands.iter().take_while(|it| is_layout(it)).count();
    match commands.get(layouts)? {
        Command::Dispatch(_)
        | Command::DispatchIndirect { .. }
        | Command::Transfer(_)
        | Command::Ray(_) => Some(layouts + 1),
        Command::BeginRenderPass(instance)
            if instance.dependencies.is_empty() && !instance.resumes =>
        {
            let is_plain = |it: &Command| {
                is_state(it)
                    || is_layout(it)
                    || it.is_draw()
                    || matches!(it, Command::ClearAttachment { .. })
            };
            let end = layouts + 1 + commands[layouts + 1..].iter().position(|it| !is_plain(it))?;
            matches!(commands[end], Command::EndRenderPass).then_some(end + 1)
        }
        _ => None,
    }
}

/// The actions before the first command that separates them from the rest.
pub(super) fn actions(commands: &[Command]) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next + commands[next..].iter().take_while(|it| is_state(it)).count();
        next = start + action_length(&commands[start..])?;
        Some(start..next)
    })
}

impl Execution<'_> {
    pub(super) fn run_shuffled(&mut self, mut commands: &[Command], shuffle: Shuffle) -> Result {
        while let [first, ..] = commands {
            let count = if is_state(first) { 0 } else { MAX_ACTIONS };
            let actions: Vec<_> = actions(commands).take(count).collect();
            let Some(end) = actions.last().map(|last| last.end) else {
                self.step(first)?;
                commands = &commands[1..];
                continue;
            };
            let (mut states, mut bound_up_to) = (Vec::new(), 0);
            for position in actions.iter().map(|action| action.start).chain([end]) {
                self.bind_all(&commands[bound_up_to..position]);
                states.push(Some(self.bound()));
                bound_up_to = position;
            }
            let order = shuffle.about(commands.len() as u64).order(actions.len());
            for index in (0..actions.len()).map(order).chain([actions.len()]) {
                states[index].take().into_iter().for_each(|state| self.restore(state));
                let action = actions.get(index).map_or(&[][..], |action| &commands[action.clone()]);
                action.iter().try_for_each(|command| self.step(command))?;
            }
            commands = &commands[end..];
        }
        Ok(())
    }
}
