//! For checked mode: the reads of a draw that fall outside its index and vertex buffers.

use ash::vk;

use crate::assembly::{Assembler, Cursor};
use crate::piece::elements;
use crate::{DrawArguments, IndexBuffer, InputRate, State, VertexSnapshot};

/// How many primitives are assembled at a time.
const BATCH: u32 = 1 << 12;

/// A read past the end of a buffer.
pub struct StrayInput {
    /// Which buffer.
    pub buffer: String,
    /// Whether it has no bytes at all, as a null one.
    pub is_empty: bool,
    /// What was read, with the numbers.
    pub message: String,
}

impl VertexSnapshot {
    /// The stray reads of a draw that has vertices and instances. `state` is the snapshot's own.
    pub fn stray_inputs(
        &self,
        state: &State,
        index_buffer: Option<&IndexBuffer>,
        arguments: &DrawArguments,
    ) -> Vec<StrayInput> {
        if let Some(stray) = index_buffer.and_then(|buffer| stray_index(buffer, arguments)) {
            return vec![stray];
        }
        let Some(vertex) = self.highest_vertex(index_buffer, arguments) else { return Vec::new() };
        let attributes = state.attributes.iter().filter(|attribute| self.stages.reads(attribute));
        let strays = attributes.filter_map(|attribute| {
            let element = match attribute.rate {
                InputRate::Vertex => u64::from(vertex),
                InputRate::Instance { divisor } => {
                    let steps = (arguments.instance_count - 1).checked_div(divisor).unwrap_or(0);
                    u64::from(arguments.first_instance) + u64::from(steps)
                }
            };
            let (binding, location) = (attribute.binding, attribute.location);
            let offset = element * u64::from(state.strides[binding]) + u64::from(attribute.offset);
            let (bytes, size) = (attribute.format.block_size, state.vertex_buffers[binding].span().size());
            (offset + u64::from(bytes) > size).then(|| StrayInput {
                buffer: format!("vertex binding {binding}"),
                is_empty: size == 0,
                message: format!(
                    "location {location} reads element {element}, {bytes} bytes at offset {offset}, \
                     but there are {size} bytes"
                ),
            })
        });
        strays.collect()
    }

    /// The highest `VertexIndex` of a whole primitive.
    fn highest_vertex(
        &self,
        index_buffer: Option<&IndexBuffer>,
        arguments: &DrawArguments,
    ) -> Option<u32> {
        let elements = elements(self, index_buffer, arguments);
        let (mut assembler, mut cursor, mut highest) =
            (Assembler::default(), Cursor::default(), None);
        while !elements.is_at_end(&cursor) {
            assembler.assemble(&elements, cursor, BATCH);
            elements.walk(&mut cursor, BATCH, |_| ());
            let vertices =
                assembler.vertices.iter().map(|it| it.wrapping_add(arguments.base_vertex));
            highest = highest.max(vertices.max());
        }
        highest
    }
}

fn stray_index(buffer: &IndexBuffer, arguments: &DrawArguments) -> Option<StrayInput> {
    let index_size = match buffer.index_type {
        vk::IndexType::UINT8_KHR => 1,
        vk::IndexType::UINT16 => 2,
        _ => 4,
    };
    let (first, count) =
        (u64::from(arguments.first_index), buffer.bytes.span().size() / index_size);
    let read = first..first + u64::from(arguments.count);
    (read.end > count).then(|| StrayInput {
        buffer: "the index buffer".to_owned(),
        is_empty: count == 0,
        message: format!("the draw reads indices {read:?}, but there are {count}"),
    })
}
