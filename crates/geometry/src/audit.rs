//! For checked mode: what a draw reads of its index and vertex buffers.

use std::ops::Range;

use ash::vk;

use crate::assembly::{Assembler, Cursor};
use crate::piece::elements;
use crate::{DrawArguments, IndexBuffer, InputRate, State, VertexAttribute, VertexSnapshot};

/// How many primitives are assembled at a time.
const BATCH: u32 = 1 << 12;

impl IndexBuffer {
    /// The offsets that a draw reads, whether or not the buffer has them.
    pub fn read_by(&self, arguments: &DrawArguments) -> Range<u64> {
        let size = match self.index_type {
            vk::IndexType::UINT8_KHR => 1,
            vk::IndexType::UINT16 => 2,
            _ => 4,
        };
        let first = u64::from(arguments.first_index);
        first * size..(first + u64::from(arguments.count)) * size
    }
}

impl VertexSnapshot {
    /// Visits each attribute that a draw with some instances fetches, with the element and the
    /// offsets in its buffer, whether or not that has them. `state` is the snapshot's own.
    pub fn for_each_fetch(
        &self,
        state: &State,
        index_buffer: Option<&IndexBuffer>,
        arguments: &DrawArguments,
        mut visit: impl FnMut(&VertexAttribute, u64, Range<u64>),
    ) {
        let mut fetch = |attribute: &VertexAttribute, element: u64| {
            let start =
                element * u64::from(state.strides[attribute.binding]) + u64::from(attribute.offset);
            visit(attribute, element, start..start + u64::from(attribute.format.block_size));
        };
        let read = Vec::from_iter(state.attributes.iter().filter(|it| self.stages.reads(it)));
        let mut has_vertices = false;
        self.for_each_vertex(index_buffer, arguments, |vertex| {
            has_vertices = true;
            let attributes = read.iter().filter(|it| it.rate == InputRate::Vertex);
            attributes.for_each(|attribute| fetch(attribute, vertex.into()));
        });
        for attribute in read {
            if let (true, InputRate::Instance { divisor }) = (has_vertices, attribute.rate) {
                let steps = (arguments.instance_count - 1).checked_div(divisor).unwrap_or(0);
                let first = u64::from(arguments.first_instance);
                (first..=first + u64::from(steps)).for_each(|element| fetch(attribute, element));
            }
        }
    }

    /// Visits the `VertexIndex` of each corner of a whole primitive, at least once.
    fn for_each_vertex(
        &self,
        index_buffer: Option<&IndexBuffer>,
        arguments: &DrawArguments,
        mut visit: impl FnMut(u32),
    ) {
        let elements = elements(self, index_buffer, arguments);
        let (mut assembler, mut cursor) = (Assembler::default(), Cursor::default());
        while !elements.is_at_end(&cursor) {
            assembler.assemble(&elements, cursor, BATCH);
            elements.walk(&mut cursor, BATCH, |_| ());
            for &corner in &assembler.primitives.corners {
                visit(assembler.vertices[corner as usize].wrapping_add(arguments.base_vertex));
            }
        }
    }
}
