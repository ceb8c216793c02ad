//! The draw commands, and the buffers that they read.

use std::sync::Arc;

use ash::vk;
use tuff_geometry::{DrawArguments, IndexBuffer};
use tuff_memory::SharedSpan;

use super::GraphicsState;
use super::rendering::no_rendering;
use crate::{Buffer, Execution, Result, invalid};

/// Where a draw's vertex indices come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawKind {
    /// They count up from the first vertex.
    Sequential,
    /// They are in the index buffer.
    Indexed,
}

/// A part of a buffer that is bound for drawing.
pub struct BufferRange {
    /// The buffer, unless it is null.
    pub buffer: Option<Arc<Buffer>>,
    /// The part's first byte.
    pub offset: u64,
    /// Its size, which may be `VK_WHOLE_SIZE`.
    pub size: u64,
}

impl BufferRange {
    /// As much of the part as the buffer has.
    pub(super) fn bytes(&self) -> SharedSpan {
        self.buffer
            .as_ref()
            .map(|buffer| buffer.shared_span(self.offset, self.size))
            .unwrap_or_default()
    }
}

/// Draws whose arguments are in a buffer.
pub struct IndirectDraws {
    /// The buffer.
    pub buffer: Arc<Buffer>,
    /// The byte offset of the first draw's arguments.
    pub offset: u64,
    /// The bytes from one draw's arguments to the next.
    pub stride: u32,
    /// The buffer and the offset of the number of draws, if that is indirect too.
    pub count: Option<(Arc<Buffer>, u64)>,
    /// The number of draws, or its limit.
    pub max_count: u32,
}

impl Execution<'_> {
    /// Binds a vertex buffer.
    pub fn bind_vertex_buffer(&mut self, binding: usize, range: &BufferRange) -> Result {
        let slot = self.graphics.state.geometry.vertex_buffers.get_mut(binding);
        *slot.ok_or_else(|| invalid!("there is no vertex binding {binding}"))? = range.bytes();
        self.graphics.prepared.forget_setups();
        Ok(())
    }

    /// Binds the index buffer.
    pub fn bind_index_buffer(&mut self, range: &BufferRange, index_type: vk::IndexType) -> Result {
        self.graphics.index_buffer = IndexBuffer { bytes: range.bytes(), index_type };
        Ok(())
    }

    /// Draws. The work may wait until [`Self::finish_drawing`].
    pub fn draw(&mut self, kind: DrawKind, arguments: &DrawArguments) -> Result {
        if self.discarding || arguments.count == 0 || arguments.instance_count == 0 {
            return Ok(());
        }
        self.charge_to(|it| it.pipeline_label(vk::PipelineBindPoint::GRAPHICS))?;
        self.prepare()?;
        let GraphicsState { rendering, prepared, index_buffer, .. } = &mut self.graphics;
        let batch = &mut rendering.as_mut().ok_or_else(no_rendering)?.batch;
        let index_buffer = (kind == DrawKind::Indexed).then_some(&*index_buffer);
        Ok(prepared
            .setups
            .iter()
            .try_for_each(|setup| batch.draw(setup, index_buffer.cloned(), *arguments))?)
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
