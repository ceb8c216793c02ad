//! Checked mode's search for hazards: it tells [`Hazards`] of each command's barriers and accesses.

mod attachments;
mod lifetimes;
mod transfers;

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stage;
use tuff_check::{Actor, Checker, Edge, Footprint, Hazards, Scope};
use tuff_memory::Span;

use super::Execution;
use crate::command::{Access, Barrier, Command, Covered, Dependency, INDIRECT, Resource};
use crate::graphics::RenderPassInstance;
use crate::{Buffer, Result};

/// What is known of the commands that a queue has run.
#[derive(Default)]
pub(crate) struct Audit {
    hazards: Hazards,
    /// The debug labels that are open.
    labels: Vec<String>,
    /// The render pass instance that is under way, and how many have begun.
    pass: Option<Arc<RenderPassInstance>>,
    passes: u64,
    /// The accesses of the running command's fixed functions.
    footprints: Vec<Footprint>,
}

/// The host addresses of some bytes.
pub(super) fn addresses(bytes: Span<'_>) -> Range<u64> {
    bytes.address()..bytes.address() + bytes.size()
}

fn buffer_footprint(scope: Scope, buffer: &Buffer, bytes: Span<'_>) -> Footprint {
    let mut footprint = Footprint::new(scope, format!("buffer {}", buffer.name));
    footprint.add(addresses(bytes));
    footprint
}

fn edge(Barrier { scopes, covered }: &Barrier) -> Edge {
    let bytes = match covered {
        Covered::Everything => None,
        Covered::Buffer { buffer, offset, size, .. } => {
            Some(Vec::from_iter([addresses(buffer.span().clamp(*offset, *size))]))
        }
        Covered::Image { image, range, .. } => image.tracked(range).and_then(|it| it.addresses()),
    };
    bytes.map_or_else(|| Edge::global(*scopes), |bytes| Edge::new(*scopes, bytes))
}

impl Audit {
    /// Notes that all commands so far are complete, and their writes visible.
    pub fn settle(&mut self) {
        self.hazards = Hazards::default();
    }

    /// Notes accesses of the running command.
    pub(super) fn note(&mut self, footprint: Footprint) {
        self.footprints.push(footprint);
    }

    /// Notes that the running command reads its arguments from a buffer.
    pub(super) fn note_arguments(&mut self, buffer: &Buffer, bytes: Span<'_>) {
        self.note(buffer_footprint(INDIRECT, buffer, bytes));
    }

    fn add_dependencies(&mut self, dependencies: &[Dependency]) {
        self.hazards
            .add_barriers(dependencies.iter().flat_map(|it| &it.barriers).map(edge).collect());
    }

    /// Takes in a command that has run.
    fn add(&mut self, checker: &Checker, command: &Command) {
        match command {
            Command::BeginLabel(name) => self.labels.push(name.to_string()),
            Command::EndLabel => drop(self.labels.pop()),
            Command::PipelineBarrier(dependency) => {
                self.add_dependencies(std::slice::from_ref(dependency))
            }
            Command::WaitEvents { dependencies, .. } => {
                self.add_dependencies(dependencies);
                // The host may have waited for any command before it set the event.
                let mut barriers = dependencies.iter().flat_map(|it| &it.barriers);
                if barriers.any(|barrier| barrier.scopes[0].stages.contains(Stage::HOST)) {
                    self.settle();
                }
            }
            Command::BeginRenderPass(instance) => self.begin_pass(checker, instance),
            Command::EndRenderPass => self.end_pass(),
            Command::Transfer(transfer) => {
                self.footprints.extend(transfers::footprints(transfer).unwrap_or_default())
            }
            Command::DrawIndirect { draws, .. } => {
                if let Some((buffer, offset)) = &draws.count {
                    self.note_arguments(buffer, buffer.span().clamp(*offset, 4));
                }
            }
            Command::DispatchIndirect { .. } | Command::BeginConditionalRendering { .. } => {
                self.footprints.extend(named_buffers(command.accesses()))
            }
            _ => {}
        }
        self.judge(checker, command.call());
    }

    /// Judges the accesses that have been noted.
    fn judge(&mut self, checker: &Checker, command: impl Display) {
        if self.footprints.is_empty() {
            return;
        }
        let description = match self.labels.is_empty() {
            true => command.to_string(),
            false => format!("{command} in \"{}\"", self.labels.join(" > ")),
        };
        let actor = Actor { description, pass: self.pass.is_some().then_some(self.passes) };
        self.hazards.add_command(checker, actor, std::mem::take(&mut self.footprints));
    }
}

/// The footprints of accesses to buffers, for commands that touch all the bytes that they name.
fn named_buffers(accesses: Vec<Access<'_>>) -> Vec<Footprint> {
    let footprints = accesses.into_iter().filter_map(|access| match access.resource {
        Resource::Buffer { buffer, offset, size } => {
            Some(buffer_footprint(access.scope, buffer, buffer.span().clamp(offset, size)))
        }
        _ => None,
    });
    footprints.collect()
}

impl Execution<'_> {
    /// Executes a command to its end, so that all accesses are known to be its own, and judges them.
    pub(super) fn execute_audited(&mut self, checker: &Checker, command: &Command) -> Result {
        lifetimes::report_lost_resources(checker, command);
        let bindings = match command {
            Command::Dispatch(_) | Command::DispatchIndirect { .. } => {
                Some(self.descriptors.compute.address())
            }
            Command::Ray(_) => Some(self.descriptors.rays.address()),
            Command::Draw { .. }
            | Command::DrawMeshTasks(_)
            | Command::DrawIndirect { .. }
            | Command::DrawByteCount { .. } => Some(self.descriptors.graphics.address()),
            _ => None,
        };
        let (result, footprints) = match bindings {
            Some(bindings) => checker
                .follow(bindings, || self.execute(command).and_then(|()| self.finish_drawing())),
            None => (self.execute(command), Vec::new()),
        };
        if let Some(audit) = &mut self.audit {
            audit.footprints.extend(footprints);
            match result {
                Ok(()) => audit.add(checker, command),
                Err(_) => audit.footprints.clear(),
            }
        }
        result
    }
}
