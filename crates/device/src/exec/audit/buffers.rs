//! The bytes of buffers that commands name: arguments, counters and results.

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_check::{Footprint, Scope};
use tuff_geometry::FeedbackBuffer;
use tuff_memory::Span;

use super::{Audit, addresses};
use crate::command::{Access, Command, INDIRECT, Resource};
use crate::{Buffer, QueryResults};

const FEEDBACK: Scope =
    Scope::new(Stage::TRANSFORM_FEEDBACK_EXT, Type::TRANSFORM_FEEDBACK_WRITE_EXT);

/// The footprints of accesses to buffers, for commands that touch all the bytes that they name.
pub(super) fn named_buffers(accesses: Vec<Access<'_>>) -> Vec<Footprint> {
    let footprints = accesses.into_iter().filter_map(|Access { resource, scope }| {
        let Resource::Buffer { buffer, offset, size } = resource else { return None };
        let footprint = Footprint::new(scope, format!("buffer {}", buffer.name));
        Some(footprint.with([addresses(buffer.span().clamp(offset, size))]))
    });
    footprints.collect()
}

impl Audit {
    /// Notes that the running command reads its arguments from a buffer.
    pub(in crate::exec) fn note_arguments(&mut self, buffer: &Buffer, bytes: Span<'_>) {
        self.footprint(INDIRECT, &format!("buffer {}", buffer.name)).add(addresses(bytes));
    }

    /// Notes what transform feedback has captured, given its buffers before and after.
    pub(in crate::exec) fn note_feedback(
        &mut self,
        before: &[FeedbackBuffer],
        after: &[FeedbackBuffer],
    ) {
        for (binding, (before, after)) in before.iter().zip(after).enumerate() {
            // Only a vertex's first word is sure to be written, so it stands for all of them.
            if after.position > before.position {
                let first = after.bytes.span().clamp(before.position, 4);
                self.footprint(FEEDBACK, &format!("transform feedback binding {binding}"))
                    .add(addresses(first));
            }
        }
    }

    pub(super) fn add_buffers(&mut self, command: &Command) {
        match command {
            Command::DrawIndirect { draws, .. } if let Some((buffer, offset)) = &draws.count => {
                self.note_arguments(buffer, buffer.span().clamp(*offset, 4));
            }
            Command::CopyQueryResults { pool, results, buffer, offset } => {
                let size = pool.results_size(QueryResults { count: 1, ..*results });
                let scope = Scope::new(Stage::COPY, Type::TRANSFER_WRITE);
                let footprint = self.footprint(scope, &format!("buffer {}", buffer.name));
                for query in 0..u64::from(results.count) {
                    footprint
                        .add(addresses(buffer.span().clamp(offset + query * results.stride, size)));
                }
            }
            Command::DispatchIndirect { .. }
            | Command::DrawByteCount { .. }
            | Command::BeginConditionalRendering { .. }
            | Command::BeginTransformFeedback(_)
            | Command::EndTransformFeedback(_) => {
                self.footprints.extend(named_buffers(command.accesses()))
            }
            _ => {}
        }
    }
}
