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
    /// Those of the attributes of `state`, which is the snapshot's own, that the shader reads.
    pub fn attributes<'a>(&self, state: &'a State) -> impl Iterator<Item = &'a VertexAttribute> {
        state.attributes.iter().filter(|it| self.stages.reads(it))
    }

    /// Visits the elements that a draw with some instances fetches at some rates, in runs.
    pub fn for_each_fetch(
        &self,
        index_buffer: Option<&IndexBuffer>,
        arguments: &DrawArguments,
        rates: &[InputRate],
        mut visit: impl FnMut(usize, Range<u64>),
    ) {
        let mut has_vertices = false;
        self.for_each_vertex(index_buffer, arguments, |vertices| {
            has_vertices = true;
            let readers = rates.iter().enumerate().filter(|(_, rate)| **rate == InputRate::Vertex);
            readers.for_each(|(index, _)| visit(index, vertices.clone()));
        });
        for (index, &rate) in rates.iter().enumerate() {
            if let (true, InputRate::Instance { divisor }) = (has_vertices, rate) {
                let steps = (arguments.instance_count - 1).checked_div(divisor).unwrap_or(0);
                let first = u64::from(arguments.first_instance);
                visit(index, first..first + u64::from(steps) + 1);
            }
        }
    }

    /// Visits the `VertexIndex` of each corner of a whole primitive, at least once.
    fn for_each_vertex(
        &self,
        index_buffer: Option<&IndexBuffer>,
        arguments: &DrawArguments,
        mut visit: impl FnMut(Range<u64>),
    ) {
        let elements = elements(self, index_buffer, arguments);
        let (mut assembler, mut cursor) = (Assembler::default(), Cursor::default());
        while !elements.is_at_end(&cursor) {
            assembler.assemble(&elements, cursor, BATCH);
            elements.walk(&mut cursor, BATCH, |_| ());
            let vertices = &mut assembler.vertices;
            vertices
                .iter_mut()
                .for_each(|index| *index = index.wrapping_add(arguments.base_vertex));
            for run in vertices.chunk_by(|&index, &next| index.checked_add(1) == Some(next)) {
                visit(run[0].into()..u64::from(run[0]) + run.len() as u64);
            }
        }
    }
}
