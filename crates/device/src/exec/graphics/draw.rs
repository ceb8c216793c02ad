//! The draw commands, and the buffers that they read.

use ash::vk;
use tuff_geometry::{DrawArguments, IndexBuffer};

use super::GraphicsState;
use super::renderer::Renderer;
use super::rendering::no_rendering;
use crate::command::{BufferRange, DrawKind, IndirectDraws};
use crate::exec::Execution;
use crate::{Result, invalid};

impl Execution<'_> {
    /// Binds a vertex buffer.
    pub fn bind_vertex_buffer(&mut self, binding: usize, range: &BufferRange) -> Result {
        let slot = self.graphics.state.geometry.vertex_buffers.get_mut(binding);
        *slot.ok_or_else(|| invalid!("there is no vertex binding {binding}"))? = range.bytes();
        self.graphics.prepared.forget_snapshots();
        Ok(())
    }

    /// Binds the index buffer.
    pub fn bind_index_buffer(&mut self, range: &BufferRange, index_type: vk::IndexType) {
        self.graphics.index_buffer = IndexBuffer { bytes: range.bytes(), index_type };
    }

    /// Draws. The work may wait until [`Self::finish_drawing`].
    pub fn draw(&mut self, kind: DrawKind, arguments: &DrawArguments) -> Result {
        if self.is_condition_false || arguments.count == 0 || arguments.instance_count == 0 {
            return Ok(());
        }
        self.charge_to(|it| it.pipeline_label(vk::PipelineBindPoint::GRAPHICS))?;
        self.prepare()?;
        let GraphicsState { rendering, prepared, index_buffer, .. } = &mut self.graphics;
        let Renderer { draws, rasterizer } =
            &mut rendering.as_mut().ok_or_else(no_rendering)?.renderer;
        let index_buffer = (kind == DrawKind::Indexed).then_some(&*index_buffer);
        for snapshot in &prepared.snapshots {
            draws.draw(rasterizer, snapshot, index_buffer, *arguments)?;
        }
        Ok(())
    }

    /// Draws with arguments from a buffer. It stops at the first draw that lies outside.
    pub fn draw_indirect(&mut self, kind: DrawKind, draws: &IndirectDraws) -> Result {
        let count = draws.count.as_ref().map(|(buffer, offset)| buffer.read::<u32>(*offset));
        for draw_index in 0..count.transpose()?.unwrap_or(u32::MAX).min(draws.max_count) {
            let offset =
                draws.offset.saturating_add(u64::from(draw_index) * u64::from(draws.stride));
            let [count, instance_count, first_index, base_vertex, first_instance] = match kind {
                DrawKind::Indexed => draws.buffer.read(offset)?,
                DrawKind::Sequential => {
                    let [count, instances, first_vertex, first_instance] =
                        draws.buffer.read(offset)?;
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
            self.device.check()?;
            self.draw(kind, &arguments)?;
        }
        Ok(())
    }
}
