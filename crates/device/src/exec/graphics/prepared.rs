//! What draws derive from the bound state, and share for as long as it holds.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;
use tuff_geometry::{Snapshot, View};
use tuff_raster::Configuration;

use super::GraphicsState;
use super::rendering::no_rendering;
use crate::exec::Execution;
use crate::graphics::GraphicsPipeline;
use crate::{Result, invalid};

/// How many pipelines a rendering can switch among without configuring the rasterizer anew.
const REMEMBERED_PIPELINES: usize = 16;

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
}

impl Execution<'_> {
    /// Takes a snapshot of the bound state for each view, unless the last one still holds, and
    /// compiles what is new in it.
    pub(super) fn prepare(&mut self) -> Result {
        let (runtime, bindings) = (&self.device.runtime, &self.descriptors.graphics);
        if self
            .graphics
            .prepared
            .snapshots
            .first()
            .is_some_and(|snapshot| snapshot.has_bindings(bindings))
        {
            return Ok(());
        }
        let is_counted = self.active_queries().next().is_some();
        let GraphicsState { state, pipeline, rendering, prepared, .. } = &mut self.graphics;
        prepared.forget_snapshots();
        let rendering = rendering.as_mut().ok_or_else(no_rendering)?;
        let pipeline =
            pipeline.as_ref().ok_or_else(|| invalid!("no graphics pipeline is bound"))?;
        let stages = pipeline.stages.as_ref();
        let stages =
            stages.ok_or_else(|| invalid!("the bound pipeline has no vertex or mesh shader"))?;
        let shader = pipeline.fragment_shader.as_ref();
        let layout = stages.vertex_layout(shader.map_or(0, |shader| shader.varyings()));

        let configure = || {
            let unused = rendering.color_attachments & !pipeline.color_attachments;
            let class = stages.primitive_class(state.geometry.topology);
            let raster = without_attachments(&state.raster, unused);
            rendering.renderer.rasterizer.configure(&raster, shader, layout, class)
        };
        let is_rasterized = !state.geometry.rasterizer_discard;
        let configuration = is_rasterized.then(|| prepared.configuration(pipeline, configure));
        let counters = is_counted.then(|| &*rendering.counters.get_or_insert_default());
        let rasterizer = &rendering.renderer.rasterizer;
        let target = |view| {
            configuration
                .map(|it| rasterizer.draw(it, bindings, view, counters.cloned()))
                .transpose()
        };
        let state = (&state.geometry, &state.raster.rasterization);
        let snapshot = |index, target| {
            let (bindings, provoking_vertex) = (Arc::clone(bindings), state.1.provoking_vertex);
            let view = View { bindings, index, layout, provoking_vertex, target };
            Snapshot::new(runtime, stages, state, view)
        };
        if is_rasterized && stages.is_unused() {
            // Fill both caches at once. An error will come again below.
            self.device.workers.for_each("compiling", 2, |task, _| match task {
                0 => drop(target(0)),
                _ => drop(snapshot(0, None)),
            });
        }
        let views = rendering.view_mask.max(1);
        let views = (0..=views.ilog2()).filter(|view| views >> view & 1 != 0);
        let snapshots = views.map(|view| Ok(snapshot(view, target(view)?)?));
        prepared.snapshots = snapshots.collect::<Result<_>>()?;
        Ok(())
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
