//! A draw's arguments, and the part of a draw that a worker takes at once.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use tuff_memory::SharedSpan;

use crate::VertexSnapshot;
use crate::assembly::{Cursor, Elements, IndexList, Indices};
use crate::mesh::MeshPiece;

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
    Vertices(VertexPiece),
    Meshes(MeshPiece),
}

/// Some consecutive primitives of one instance of a draw, or all of several instances.
pub(crate) struct VertexPiece {
    pub snapshot: Arc<VertexSnapshot>,
    pub index_buffer: Option<IndexBuffer>,
    pub arguments: DrawArguments,
    /// Counted from the draw's first.
    pub instances: Range<u32>,
    pub start: Cursor,
    pub primitives: u32,
}

impl VertexPiece {
    pub fn elements(&self) -> Elements<'_> {
        elements(&self.snapshot, self.index_buffer.as_ref(), &self.arguments)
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
