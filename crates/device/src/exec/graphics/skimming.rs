//! Following the state of draws that others will run, without binding what is soon bound again.

use smallvec::SmallVec;
use tuff_geometry::{DrawArguments, MAX_VERTEX_BINDINGS};

use crate::command::Command;
use crate::descriptor::BindPoints;
use crate::exec::Execution;
use crate::graphics::{GraphicsPipeline, Setting};
use crate::{PipelineKind, Result};

/// What a command binds, if it cannot fail and leaves no trace once that is bound again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Pipeline,
    Set(BindPoints, u32),
    Constants(BindPoints, u32, u32),
    Vertices(u32),
    Stride(u32),
    Indices,
}

impl Place {
    #[inline]
    fn of(command: &Command) -> Option<Self> {
        Some(match *command {
            Command::BindDescriptorSet { points, number, .. } => Self::Set(points, number),
            Command::PushConstants { points, offset, ref bytes } => {
                Self::Constants(points, offset, bytes.len() as u32)
            }
            Command::BindVertexBuffer { binding: binding @ ..MAX_VERTEX_BINDINGS, .. } => {
                Self::Vertices(binding as u32)
            }
            Command::Set(Setting::VertexStride(binding, _)) => Self::Stride(binding as u32),
            Command::BindIndexBuffer { .. } => Self::Indices,
            _ => return graphics_pipeline(command).map(|_| Self::Pipeline),
        })
    }
}

fn graphics_pipeline(command: &Command) -> Option<&GraphicsPipeline> {
    let Command::BindPipeline(pipeline) = command else { return None };
    let PipelineKind::Graphics(graphics) = &pipeline.kind else { return None };
    Some(graphics)
}

/// The commands that an execution has yet to catch up on.
#[derive(Default)]
pub(super) struct Skimmer<'a> {
    /// The latest for each place, with its index.
    latest: SmallVec<[(Place, usize, &'a Command); 8]>,
    count: usize,
    /// The graphics pipeline among them.
    pipeline: Option<&'a GraphicsPipeline>,
}

impl<'a> Skimmer<'a> {
    /// Takes a command that only changes state.
    #[inline]
    pub fn skim(&mut self, command: &'a Command, execution: &mut Execution<'_>) -> Result {
        let Some(place) = Place::of(command) else {
            self.finish(execution)?;
            return execution.step(command);
        };
        if let Some(new) = graphics_pipeline(command) {
            if self.pipeline.is_some_and(|old| !new.static_state().overwrites(old.static_state())) {
                self.finish(execution)?;
            }
            self.pipeline = Some(new);
        }
        self.count += 1;
        match self.latest.iter_mut().find(|(other, ..)| *other == place) {
            Some(earlier) => *earlier = (place, self.count, command),
            None => self.latest.push((place, self.count, command)),
        }
        Ok(())
    }

    /// Brings the execution up to date.
    pub fn finish(&mut self, execution: &mut Execution<'_>) -> Result {
        self.pipeline = None;
        self.latest.sort_unstable_by_key(|&(_, index, _)| index);
        self.latest.drain(..).try_for_each(|(.., command)| execution.step(command))
    }

    /// The weight of a draw with the present state in all views, if it is small.
    #[inline]
    pub fn small_weight(&self, draw: &DrawArguments, execution: &mut Execution<'_>) -> Option<u32> {
        if self.pipeline.is_none() {
            execution.link_shaders().ok()?;
        }
        let (state, bound) = (&execution.graphics.state.geometry, &execution.graphics.pipeline);
        let own = self.pipeline.map(GraphicsPipeline::static_state);
        let topology = own.and_then(|it| it.topology).unwrap_or(state.topology);
        let patch_size = own.and_then(|it| it.patch_size).unwrap_or(state.patch_control_points);
        let stages = self.pipeline.or(bound.as_deref())?.stages.as_ref()?;
        Some(stages.small_weight(topology, patch_size, draw)? * execution.view_count())
    }
}
