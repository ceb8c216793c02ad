//! A draw's arguments, and the part of a draw that a worker takes at once.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use tuff_memory::SharedSpan;

use crate::Snapshot;
use crate::assembly::{Cursor, Elements, IndexList, Indices};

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
}

impl IndexBuffer {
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

/// Some consecutive primitives of one instance of a draw, or all of several instances.
pub(crate) struct Piece {
    pub snapshot: Arc<Snapshot>,
    pub index_buffer: Option<IndexBuffer>,
    pub arguments: DrawArguments,
    /// Counted from the draw's first.
    pub instances: Range<u32>,
    pub start: Cursor,
    pub primitives: u32,
}

impl Piece {
    pub fn elements(&self) -> Elements<'_> {
        elements(&self.snapshot, self.index_buffer.as_ref(), &self.arguments)
    }
}

/// What a draw assembles its primitives from.
pub(crate) fn elements<'a>(
    snapshot: &Snapshot,
    index_buffer: Option<&'a IndexBuffer>,
    arguments: &DrawArguments,
) -> Elements<'a> {
    let indices = index_buffer.map(|buffer| buffer.indices(arguments.first_index));
    Elements {
        indices: indices.unwrap_or(Indices::Sequential),
        count: arguments.count,
        restart: snapshot.primitive_restart,
        topology: snapshot.topology,
    }
}
