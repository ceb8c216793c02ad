//! The draw commands, and the buffers that they read.

use ash::vk;

use tuff_geometry::{
    DrawArguments, IndexBuffer, MAX_MESH_WORKGROUPS, Snapshot, is_within_mesh_limits,
};
use tuff_memory::{SharedSpan, Span};

use super::GraphicsState;
use super::renderer::Renderer;
use super::rendering::no_rendering;
use crate::command::{DrawKind, IndirectDraws};
use crate::exec::Execution;
use crate::{Grid, Result, invalid, require};

impl Execution<'_> {
    /// Binds a vertex buffer.
    pub fn bind_vertex_buffer(&mut self, binding: usize, bytes: SharedSpan) -> Result {
        let slot = self.graphics.state.geometry.vertex_buffers.get_mut(binding);
        *slot.ok_or_else(|| invalid!("there is no vertex binding {binding}"))? = bytes;
        self.graphics.prepared.forget_snapshots();
        Ok(())
    }

    /// Binds the index buffer.
    pub fn bind_index_buffer(&mut self, bytes: SharedSpan, index_type: vk::IndexType) {
        self.graphics.index_buffer = IndexBuffer { bytes, index_type, restart_index: None };
    }

    /// Chooses the index that restarts primitives, until another index buffer is bound.
    pub fn set_restart_index(&mut self, index: u32) {
        self.graphics.index_buffer.restart_index = Some(index);
    }

    /// Draws vertices. The work may wait until [`Self::finish_drawing`].
    pub fn draw(&mut self, kind: DrawKind, arguments: &DrawArguments) -> Result {
        if arguments.count == 0 || arguments.instance_count == 0 {
            return Ok(());
        }
        self.for_each_view(|Renderer { draws, rasterizer }, snapshot, index_buffer| {
            let Snapshot::Vertices(snapshot) = snapshot else {
                return Err(invalid!(
                    "a draw of vertices needs a vertex shader, not a mesh shader"
                ));
            };
            let index_buffer = (kind == DrawKind::Indexed).then_some(index_buffer);
            Ok(draws.draw(rasterizer, snapshot, index_buffer, *arguments)?)
        })?;
        if self.audit.is_some() && !self.is_condition_false {
            self.audit_inputs(kind, arguments);
        }
        self.isolate_writes()
    }

    /// Draws `count` workgroups of the task shader, or of the mesh shader if there is none.
    pub fn draw_mesh_tasks(&mut self, count: [u32; 3], draw_index: u32) -> Result {
        let grid = Grid::new(count);
        require!(
            is_within_mesh_limits(grid),
            "{count:?} workgroups are past the limit of {MAX_MESH_WORKGROUPS} in a draw"
        );
        if grid.workgroups() == 0 {
            return Ok(());
        }
        self.for_each_view(|Renderer { draws, rasterizer }, snapshot, _| {
            let Snapshot::Meshes(snapshot) = snapshot else {
                return Err(invalid!("a draw of mesh tasks needs a mesh shader"));
            };
            Ok(draws.draw_meshes(rasterizer, snapshot, grid, draw_index)?)
        })?;
        self.isolate_writes()
    }

    /// In checked mode, a draw whose shaders write is judged apart from those before and after it.
    #[inline]
    fn isolate_writes(&mut self) -> Result {
        let writes = || self.graphics.pipeline.as_ref().is_some_and(|it| it.has_side_effects());
        if self.audit.is_some() && writes() { self.judge_so_far() } else { Ok(()) }
    }

    /// Calls `draw` with the snapshot of each view, unless conditional rendering skips it.
    fn for_each_view(
        &mut self,
        draw: impl Fn(&mut Renderer, &Snapshot, &IndexBuffer) -> Result,
    ) -> Result {
        if self.is_condition_false {
            return Ok(());
        }
        self.charge_to(|it| it.pipeline_label(vk::PipelineBindPoint::GRAPHICS))?;
        self.link_shaders()?;
        self.isolate_writes()?;
        self.graphics.catch_up();
        if let Some(audit) = &mut self.audit {
            audit.note_tests(&self.graphics.state.raster.depth_stencil);
        }
        self.prepare()?;
        let GraphicsState { rendering, prepared, index_buffer, .. } = &mut self.graphics;
        let renderer = &mut rendering.as_mut().ok_or_else(no_rendering)?.renderer;
        prepared.snapshots.iter().try_for_each(|snapshot| draw(renderer, snapshot, index_buffer))
    }

    /// Draws with arguments from a buffer. It stops at the first draw that lies outside.
    pub fn draw_indirect(&mut self, kind: DrawKind, draws: &IndirectDraws) -> Result {
        let count = draws.count.as_ref().map(|(buffer, offset)| buffer.read::<u32>(*offset));
        for draw_index in 0..count.transpose()?.unwrap_or(u32::MAX).min(draws.max_count) {
            let offset =
                draws.offset.saturating_add(u64::from(draw_index) * u64::from(draws.stride));
            let bytes = draws.buffer.range(offset, kind.argument_size())?;
            if let Some(audit) = &mut self.audit {
                audit.note_arguments(&draws.buffer, bytes);
            }
            self.draw_from(kind, bytes, draw_index)?;
        }
        Ok(())
    }

    /// Draws with the arguments in `bytes`, which has all of them.
    pub fn draw_from(&mut self, kind: DrawKind, bytes: Span<'_>, draw_index: u32) -> Result {
        self.device.check()?;
        let [count, instance_count, first_index, base_vertex, first_instance] = match kind {
            DrawKind::MeshTasks => {
                return self.draw_mesh_tasks(bytes.read(0).unwrap_or_default(), draw_index);
            }
            DrawKind::Indexed => bytes.read(0).unwrap_or_default(),
            DrawKind::Sequential => {
                let [count, instances, first_vertex, first_instance] =
                    bytes.read(0).unwrap_or_default();
                [count, instances, 0, first_vertex, first_instance]
            }
        };
        let arguments = DrawArguments {
            count,
            instance_count,
            first_index,
            base_vertex,
            first_instance,
            draw_index,
        };
        self.draw(kind, &arguments)
    }
}
