//! The draw commands, and the snapshots of state that they share.

use std::borrow::Cow;
use std::sync::Arc;

use ash::vk;
use smallvec::SmallVec;
use tuff_geometry::{DrawArguments, IndexBuffer, Setup};
use tuff_host::Span;
use tuff_raster::Configuration;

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
    pub(super) fn span(&self) -> Span {
        let whole = self.buffer.as_ref().map_or(Span::EMPTY, |buffer| buffer.span());
        whole.clamp(self.offset, self.size)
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

/// What the last draw derived from the bound state, as far as that still holds.
#[derive(Default)]
pub(super) struct Prepared {
    configuration: Option<Arc<Configuration>>,
    /// One for each view.
    setups: SmallVec<[Arc<Setup>; 1]>,
}

impl Prepared {
    /// For a change that does not concern the rasterizer's configuration.
    pub fn forget_setups(&mut self) {
        self.setups.clear();
    }

    pub fn forget_all(&mut self) {
        self.forget_setups();
        self.configuration = None;
    }
}

impl Execution<'_> {
    /// Binds a vertex buffer.
    pub fn bind_vertex_buffer(&mut self, binding: usize, range: &BufferRange) -> Result {
        let slot = self.graphics.state.geometry.vertex_buffers.get_mut(binding);
        *slot.ok_or_else(|| invalid!("there is no vertex binding {binding}"))? = range.span();
        self.graphics.prepared.forget_setups();
        Ok(())
    }

    /// Binds the index buffer.
    pub fn bind_index_buffer(&mut self, range: &BufferRange, index_type: vk::IndexType) -> Result {
        self.graphics.index_buffer = IndexBuffer { span: range.span(), index_type };
        Ok(())
    }

    /// Draws. The work may wait until [`Self::finish_drawing`].
    pub fn draw(&mut self, kind: DrawKind, arguments: &DrawArguments) -> Result {
        if self.discarding || arguments.count == 0 || arguments.instance_count == 0 {
            return Ok(());
        }
        self.charge_to(|it| it.pipeline_label(vk::PipelineBindPoint::GRAPHICS))?;
        let setup = self.graphics.prepared.setups.first();
        if !setup.is_some_and(|setup| setup.has_bindings(&self.descriptors.graphics)) {
            self.graphics.prepared.forget_setups();
            self.graphics.prepared.setups = self.prepare()?;
        }
        let GraphicsState { rendering, prepared, index_buffer, .. } = &mut self.graphics;
        let batch = &mut rendering.as_mut().ok_or_else(no_rendering)?.batch;
        let index_buffer = (kind == DrawKind::Indexed).then_some(*index_buffer);
        Ok(prepared
            .setups
            .iter()
            .try_for_each(|setup| batch.draw(setup, index_buffer, *arguments))?)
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

    /// Takes a snapshot of the bound state for each view, and compiles what is new in it.
    fn prepare(&mut self) -> Result<SmallVec<[Arc<Setup>; 1]>> {
        let is_counted = self.active_queries().next().is_some();
        let GraphicsState { state, pipeline, rendering, prepared, .. } = &mut self.graphics;
        let rendering = rendering.as_mut().ok_or_else(no_rendering)?;
        let pipeline =
            pipeline.as_ref().ok_or_else(|| invalid!("no graphics pipeline is bound"))?;
        let stages = pipeline.stages.as_ref();
        let stages = stages.ok_or_else(|| invalid!("the bound pipeline has no vertex shader"))?;
        let shader = pipeline.fragment_shader.as_ref();
        let layout = stages.vertex_layout(shader.map_or(0, |shader| shader.varyings()));
        let rasterizer = &mut rendering.batch.rasterizer;
        if prepared.configuration.is_none() && !state.geometry.rasterizer_discard {
            let unused = rendering.color_attachments & !pipeline.color_attachments;
            let class = stages.primitive_class(state.geometry.topology);
            let raster = without_attachments(&state.raster, unused);
            prepared.configuration = Some(rasterizer.configure(&raster, shader, layout, class));
        }
        let counters = is_counted.then(|| &*rendering.counters.get_or_insert_default());
        let (runtime, bindings) = (&self.device.runtime, &self.descriptors.graphics);
        let state = (&state.geometry, &state.raster.rasterization);
        let setup = |view_index| {
            let mut setup = Setup::new(runtime, stages, state, bindings, layout)?;
            let target = |to| rasterizer.draw(to, bindings, view_index, counters.cloned());
            setup.target = prepared.configuration.as_ref().map(target).transpose()?;
            setup.view_index = view_index;
            Ok(Arc::new(setup))
        };
        let views = rendering.view_mask.max(1);
        (0..=views.ilog2()).filter(|view| views >> view & 1 != 0).map(setup).collect()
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
