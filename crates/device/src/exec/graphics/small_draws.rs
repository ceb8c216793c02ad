//! Long series of small draws, which cost more to prepare than to run.
//!
//! The queue's thread only follows their state, and copies it now and then. Workers start from
//! those copies and bind the state again. Their draws share a snapshot for each pipeline for as
//! long as only resources change, so that most allocate nothing and take no lock.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use smallvec::SmallVec;
use tuff_descriptor::DescriptorKey;
use tuff_geometry::{DeferredDraws, DrawArguments, Drawer, Snapshot, VertexAttribute};
use tuff_memory::prefetch;
use tuff_raster::Canvas;

use super::GraphicsState;
use super::prepared::{Destination, Subject};
use super::renderer::Renderer;
use super::skimming::Skimmer;
use crate::command::{Command, Commands, DrawKind};
use crate::exec::bound::{Bound, is_state};
use crate::exec::{Execution, skip_if_invalid};
use crate::graphics::{GraphicsPipeline, Setting};
use crate::watch::Progress;
use crate::{Device, Result};

/// A rendering's first draws are prepared at once, since few have enough to repay the copies.
const UNDEFERRED_DRAWS: u32 = 16;
/// The weight at which a series is cut, in plain primitives.
const SERIES_WEIGHT: u32 = 2560;
/// How many commands are on their way to the cache while one is skimmed.
const COMMANDS_AHEAD: usize = 48;

/// Commands that only bind and draw, with the state at their start.
struct Series {
    device: Arc<Device>,
    /// The worker takes it, and so is also the one to drop it.
    bound: Mutex<Option<Bound>>,
    destination: Destination,
    commands: Commands,
    range: Range<usize>,
}

/// A pipeline's snapshots, which serve all resources that give the same descriptor keys.
struct Reusable {
    pipeline: Arc<GraphicsPipeline>,
    attributes: Arc<[VertexAttribute]>,
    keys: Vec<DescriptorKey>,
    snapshots: SmallVec<[Snapshot; 1]>,
}

/// What a worker keeps from one draw of a series to the next.
#[derive(Default)]
struct Reuse {
    known: Vec<Reusable>,
    /// Those of the latest draw.
    keys: Vec<DescriptorKey>,
}

/// Whether a command leaves all snapshots valid, and binds only what its recording keeps alive.
fn allows_reuse(command: &Command) -> bool {
    matches!(
        command,
        Command::BindPipeline(_)
            | Command::BindDescriptorSet { .. }
            | Command::PushConstants { .. }
            | Command::BindVertexBuffer { .. }
            | Command::BindIndexBuffer { .. }
            | Command::Set(Setting::VertexStride(..))
    ) || !command.only_binds()
}

impl DeferredDraws for Series {
    fn run(&self, drawer: &mut Drawer<'_, '_>) {
        let (mut reuse, Some(bound)) = (Reuse::default(), self.bound.lock().take()) else { return };
        Execution::fork(&self.device, &Progress::default(), bound, |fork| {
            for command in &self.commands.as_slice()[self.range.clone()] {
                if !allows_reuse(command) {
                    reuse.known.clear();
                }
                let &Command::Draw { kind, arguments } = command else {
                    // The queue's thread has reported any error.
                    let _ = fork.execute(command);
                    continue;
                };
                skip_if_invalid(reuse.draw(fork, &self.destination, drawer, kind, arguments))?;
            }
            Ok(())
        });
    }
}

impl Reuse {
    fn draw(
        &mut self,
        fork: &mut Execution<'_>,
        destination: &Destination,
        drawer: &mut Drawer<'_, '_>,
        kind: DrawKind,
        arguments: DrawArguments,
    ) -> Result {
        let snapshots = self.snapshots(fork, destination, drawer.canvas())?;
        let GraphicsState { state, index_buffer, .. } = &fork.graphics;
        let index_buffer = (kind == DrawKind::Indexed).then_some(index_buffer);
        let inputs = (&*fork.descriptors.graphics, &state.geometry, index_buffer);
        for snapshot in snapshots {
            if let Snapshot::Vertices(snapshot) = snapshot {
                // SAFETY: the keys and attributes match. Each set is either the snapshot's, which its draw keeps
                // alive, or one that the batch's commands do.
                unsafe { drawer.draw(snapshot, inputs, arguments) };
            }
        }
        Ok(())
    }

    /// The snapshots for the state of a fork.
    fn snapshots(
        &mut self,
        fork: &mut Execution<'_>,
        destination: &Destination,
        canvas: &Canvas,
    ) -> Result<&[Snapshot]> {
        fork.link_shaders()?;
        let GraphicsState { state, pipeline, .. } = &fork.graphics;
        let (Some(pipeline), bindings) = (pipeline.as_ref(), &fork.descriptors.graphics) else {
            return Ok(&[]);
        };
        self.keys.clear();
        pipeline.stages.iter().for_each(|it| it.descriptor_keys(bindings, &mut self.keys));
        self.keys.extend(pipeline.fragment_shader.iter().map(|it| it.descriptor_key(bindings)));
        let attributes = &state.geometry.attributes;
        let suits = |it: &Reusable| {
            Arc::ptr_eq(&it.pipeline, pipeline)
                && Arc::ptr_eq(&it.attributes, attributes)
                && it.keys == self.keys
        };
        if let Some(index) = self.known.iter().rposition(suits) {
            return Ok(&self.known[index].snapshots);
        }
        let (pipeline, attributes) = (Arc::clone(pipeline), Arc::clone(attributes));
        fork.graphics.catch_up();
        let GraphicsState { state, prepared, .. } = &mut fork.graphics;
        let subject = Subject { state, pipeline: Some(&pipeline), bindings, destination, canvas };
        prepared.refresh(subject, &fork.device.runtime, None)?;
        let reusable = Reusable {
            pipeline,
            attributes,
            keys: self.keys.clone(),
            snapshots: std::mem::take(&mut prepared.snapshots),
        };
        Ok(&self.known.push_mut(reusable).snapshots)
    }
}

impl Execution<'_> {
    /// Defers the small draws that start at `first`, and gives the index of the next command.
    pub(in crate::exec) fn defer_draws(
        &mut self,
        commands: &Commands,
        first: usize,
    ) -> Result<usize> {
        let Some(rendering) = &mut self.graphics.rendering else { return Ok(first) };
        rendering.draws = rendering.draws.saturating_add(1);
        let may_defer = rendering.draws > UNDEFERRED_DRAWS
            && rendering.renderer.draws.feedback.is_none()
            && !self.is_condition_false;
        let mut skimmer = Skimmer::default();
        let Command::Draw { arguments, .. } = &commands.as_slice()[first] else { return Ok(first) };
        if !may_defer || skimmer.small_weight(arguments, self).is_none() {
            return Ok(first);
        }
        self.device.check()?;
        self.charge_to(|it| it.pipeline_label(vk::PipelineBindPoint::GRAPHICS))?;
        let (bound, destination) = (Mutex::new(Some(self.bound())), self.destination()?);
        let (mut next, mut weight) = (first, 0);
        while let Some(command) = commands.as_slice().get(next).filter(|_| weight < SERIES_WEIGHT) {
            let later = std::ptr::from_ref(command).wrapping_add(COMMANDS_AHEAD);
            prefetch(later);
            prefetch(later.wrapping_byte_add(64));
            match command {
                Command::Draw { arguments, .. } => match skimmer.small_weight(arguments, self) {
                    Some(own) => weight += own,
                    None => break,
                },
                // Statistics tell pipelines apart.
                Command::BindPipeline(_) | Command::BindShader { .. } if self.lap.is_some() => {
                    break;
                }
                _ if is_state(command) => skimmer.skim(command, self)?,
                _ => break,
            }
            next += 1;
        }
        skimmer.finish(self)?;
        let (device, commands) = (Arc::clone(self.device), commands.clone());
        let series = Series { device, bound, destination, commands, range: first..next };
        let Renderer { draws, rasterizer } = &mut self.graphics.rendering()?.renderer;
        draws.defer(rasterizer, Box::new(series), weight)?;
        Ok(next)
    }
}
