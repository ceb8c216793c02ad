//! A draw's arguments, and the part of a draw that a worker takes at once.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use tuff_memory::SharedSpan;

use crate::assembly::{Cursor, Elements, IndexList, Indices};
use crate::mesh::MeshPiece;
use crate::{DeferredDraws, Totals, VertexSnapshot};

/// The arguments of one draw.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct DrawArguments {
    /// The number of vertices or indices.
    pub count: u32,
    /// The number of instances.
    pub instance_count: u32,
    /// The first index.
    pub first_index: u32,
    /// The first vertex, or what is added to each index, wrapping.
    pub base_vertex: u32,
    /// The `InstanceIndex` of the first instance.
    pub first_instance: u32,
    /// The value of `DrawIndex`.
    pub draw_index: u32,
}

/// The bound part of an index buffer.
#[derive(Clone, Debug, Default)]
pub struct IndexBuffer {
    /// Its bytes.
    pub bytes: SharedSpan,
    /// The type of its indices.
    pub index_type: vk::IndexType,
    /// The index that may restart primitives, if that is not the one of all ones.
    pub restart_index: Option<u32>,
}

impl IndexBuffer {
    fn restart_index(&self) -> u32 {
        self.restart_index.unwrap_or(match self.index_type {
            vk::IndexType::UINT8_KHR => u8::MAX.into(),
            vk::IndexType::UINT16 => u16::MAX.into(),
            _ => u32::MAX,
        })
    }

    /// The indices from `first` on.
    fn indices(&self, first: u32) -> Indices<'_> {
        let bytes = self.bytes.span();
        match self.index_type {
            vk::IndexType::UINT8_KHR => Indices::U8(IndexList::new(bytes, first)),
            vk::IndexType::UINT16 => Indices::U16(IndexList::new(bytes, first)),
            _ => Indices::U32(IndexList::new(bytes, first)),
        }
    }
}

/// The part of a draw that a worker takes at once.
pub(crate) enum Piece {
    Vertices(Arc<VertexSnapshot>, Option<IndexBuffer>, VertexPiece),
    Meshes(MeshPiece),
    /// Several whole draws.
    Deferred(Box<dyn DeferredDraws>),
}

/// Some consecutive primitives of one instance of a draw, or all of several instances.
pub(crate) struct VertexPiece {
    pub arguments: DrawArguments,
    /// Counted from the draw's first.
    pub instances: Range<u32>,
    pub start: Cursor,
    /// Those of one instance.
    pub primitives: u32,
}

impl VertexPiece {
    /// The primitives of all its instances.
    pub fn all_primitives(&self) -> u32 {
        self.primitives * self.instances.len() as u32
    }
}

/// Cuts a draw into pieces of at most `limit` primitives.
pub(crate) struct Cutter<'a> {
    elements: Elements<'a>,
    arguments: DrawArguments,
    limit: u32,
    instance: u32,
    cursor: Cursor,
    /// The restart indices of the instance so far.
    restarts: u32,
}

impl<'a> Cutter<'a> {
    pub fn new(elements: Elements<'a>, arguments: DrawArguments, limit: u32) -> Self {
        Self { elements, arguments, limit, instance: 0, cursor: Cursor::default(), restarts: 0 }
    }

    /// The next piece, which may be empty. Its inputs are added to `totals`.
    pub fn cut(&mut self, totals: &mut Totals) -> Option<VertexPiece> {
        let Self { elements, arguments, limit, instance, cursor: start, .. } = *self;
        if instance >= arguments.instance_count {
            return None;
        }
        self.restarts += elements.walk(&mut self.cursor, limit, |_| ());
        let (primitives, is_done) = (self.cursor.id - start.id, elements.is_at_end(&self.cursor));
        let fitting = limit.checked_div(primitives).unwrap_or(u32::MAX);
        let instances = if is_done && start.id == 0 { fitting } else { 1 };
        let instances = instance..instance.saturating_add(instances).min(arguments.instance_count);
        if is_done {
            let vertices = u64::from(arguments.count - self.restarts);
            totals.input_vertices += vertices * instances.len() as u64;
            (self.instance, self.cursor, self.restarts) = (instances.end, Cursor::default(), 0);
        }
        let piece = VertexPiece { arguments, instances, start, primitives };
        totals.input_primitives += u64::from(piece.all_primitives());
        Some(piece)
    }
}

/// What a draw assembles its primitives from.
pub(crate) fn elements<'a>(
    snapshot: &VertexSnapshot,
    index_buffer: Option<&'a IndexBuffer>,
    arguments: &DrawArguments,
) -> Elements<'a> {
    let indices = index_buffer.map(|buffer| buffer.indices(arguments.first_index));
    Elements {
        indices: indices.unwrap_or(Indices::Sequential),
        count: arguments.count,
        restart: index_buffer
            .filter(|_| snapshot.primitive_restart)
            .map(IndexBuffer::restart_index),
        topology: snapshot.topology,
    }
}
