//! What draws derive from the bound state, and share for as long as it holds.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;
use tuff_descriptor::Bindings;
use tuff_geometry::{Snapshot, View};
use tuff_raster::{Canvas, Configuration, Counters, Draw};
use tuff_runtime::Runtime;
use tuff_workers::Workers;

use super::GraphicsState;
use super::rendering::no_rendering;
use crate::exec::Execution;
use crate::graphics::{DrawState, GraphicsPipeline};
use crate::{Result, invalid};

/// How many pipelines a rendering can switch among without configuring the rasterizer anew.
const REMEMBERED_PIPELINES: usize = 16;

/// What snapshots need to know of their rendering, besides its canvas.
#[derive(Clone)]
pub(super) struct Destination {
    pub view_mask: u32,
    /// A bit for each colour attachment.
    pub color_attachments: u32,
    /// Where the rasterizer counts, while a query is active.
    pub counters: Option<Arc<Counters>>,
}

/// Everything that a snapshot is taken of.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub state: &'a DrawState,
    pub pipeline: Option<&'a Arc<GraphicsPipeline>>,
    pub bindings: &'a Arc<Bindings>,
    pub destination: &'a Destination,
    pub canvas: &'a Canvas,
}

#[derive(Default)]
pub(super) struct Prepared {
    /// The rasterizer's configuration for each recent pipeline, under the present dynamic state.
    configurations: Vec<(Arc<GraphicsPipeline>, Arc<Configuration>)>,
    /// One for each view, if they are up to date but perhaps for their bindings.
    pub snapshots: SmallVec<[Snapshot; 1]>,
}

impl Prepared {
    /// For a change that does not concern the rasterizer's configurations.
    pub fn forget_snapshots(&mut self) {
        self.snapshots.clear();
    }

    pub fn forget_all(&mut self) {
        self.forget_snapshots();
        self.configurations.clear();
    }

    fn configuration(
        &mut self,
        pipeline: &Arc<GraphicsPipeline>,
        configure: impl FnOnce() -> Arc<Configuration>,
    ) -> &Arc<Configuration> {
        let all = &mut self.configurations;
        let known = all.iter().position(|(known, _)| Arc::ptr_eq(known, pipeline));
        let position = known.unwrap_or_else(|| {
            all.truncate(REMEMBERED_PIPELINES - 1);
            all.insert(0, (Arc::clone(pipeline), configure()));
            0
        });
        &all[position].1
    }

    /// Whether the snapshots still hold.
    fn is_fresh(&self, bindings: &Arc<Bindings>) -> bool {
        self.snapshots.first().is_some_and(|snapshot| snapshot.has_bindings(bindings))
    }

    /// Takes a snapshot for each view, and compiles what is new in it, perhaps with `workers`.
    pub fn refresh(
        &mut self,
        Subject { state, pipeline, bindings, destination, canvas }: Subject<'_>,
        runtime: &Runtime,
        workers: Option<&Workers>,
    ) -> Result {
        self.forget_snapshots();
        let pipeline = pipeline.ok_or_else(|| invalid!("no graphics pipeline is bound"))?;
        let stages = pipeline.stages.as_ref();
        let stages =
            stages.ok_or_else(|| invalid!("the bound pipeline has no vertex or mesh shader"))?;
        let shader = pipeline.fragment_shader.as_ref();
        let layout = stages.vertex_layout(shader.map_or(0, |shader| shader.varyings()));

        let configure = || {
            let unused = destination.color_attachments & !pipeline.color_attachments;
            let class = stages.primitive_class(state.geometry.topology);
            canvas.configure(&without_attachments(&state.raster, unused), shader, layout, class)
        };
        let is_rasterized = !state.geometry.rasterizer_discard;
        let configuration = is_rasterized.then(|| self.configuration(pipeline, configure));
        let target = |view| {
            let draw = |it| Draw::new(runtime, it, bindings, view, destination.counters.clone());
            configuration.map(|it| draw(it).map(Arc::new)).transpose()
        };
        let state = (&state.geometry, &state.raster.rasterization);
        let snapshot = |index, target| {
            let (bindings, provoking_vertex) = (Arc::clone(bindings), state.1.provoking_vertex);
            let view = View { bindings, index, layout, provoking_vertex, target };
            Snapshot::new(runtime, stages, state, view)
        };
        if let Some(workers) = workers.filter(|_| is_rasterized && stages.is_unused()) {
            // Fill both caches at once. An error will come again below.
            workers.for_each("compiling", 2, |task, _| match task {
                0 => drop(target(0)),
                _ => drop(snapshot(0, None)),
            });
        }
        let views = destination.view_mask.max(1);
        let views = (0..=views.ilog2()).filter(|view| views >> view & 1 != 0);
        let snapshots = views.map(|view| Ok(snapshot(view, target(view)?)?));
        self.snapshots = snapshots.collect::<Result<_>>()?;
        Ok(())
    }
}

impl Execution<'_> {
    /// That of the next draw.
    pub(super) fn destination(&mut self) -> Result<Destination> {
        let is_counted = self.active_queries().next().is_some();
        let rendering = self.graphics.rendering()?;
        Ok(Destination {
            view_mask: rendering.view_mask,
            color_attachments: rendering.color_attachments,
            counters: is_counted.then(|| Arc::clone(rendering.counters.get_or_insert_default())),
        })
    }

    /// Brings the snapshots up to date with the bound state.
    pub(super) fn prepare(&mut self) -> Result {
        if self.graphics.prepared.is_fresh(&self.descriptors.graphics) {
            return Ok(());
        }
        let (destination, bindings) = (&self.destination()?, &self.descriptors.graphics);
        let GraphicsState { state, pipeline, rendering, prepared, .. } = &mut self.graphics;
        let canvas = rendering.as_ref().ok_or_else(no_rendering)?.renderer.rasterizer.canvas();
        let subject = Subject { state, pipeline: pipeline.as_ref(), bindings, destination, canvas };
        let workers = (!self.is_fork).then_some(&*self.device.workers);
        prepared.refresh(subject, &self.device.runtime, workers)
    }
}

/// The same state, but for writing none of some colour attachments.
fn without_attachments(state: &tuff_raster::State, unused: u32) -> Cow<'_, tuff_raster::State> {
    let mut state = Cow::Borrowed(state);
    for index in (0..state.blend.write_enable.len()).filter(|index| unused >> index & 1 != 0) {
        state.to_mut().blend.write_enable[index] = false;
    }
    state
}
