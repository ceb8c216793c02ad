//! Vertex fetch: from the bound buffers to the vertex shader's inputs.

use std::mem::offset_of;

use tuff_format::Format;
use tuff_ir::{Address, Type, Val};
use tuff_texture::codec;

use crate::{InputRate, State, VertexAttribute};

/// Stands in for a buffer that is too small for even one attribute of the largest format.
static NO_ELEMENTS: [u64; 4] = [0; 4];

/// What the code that fetches an attribute depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttributeFormat {
    location: u32,
    format: &'static Format,
    rate: InputRate,
}

/// Where an attribute is. The routine reads it at run time.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct AttributeSource {
    /// The attribute in the first element. It can be read even if `count` is zero.
    address: u64,
    stride: u32,
    /// The elements whose attribute lies wholly inside the buffer. Others read as zero bits.
    count: u32,
}

/// The indices that select elements of vertex buffers.
#[derive(Clone, Copy)]
pub struct ElementIndices<'b> {
    pub vertex: Val<'b>,
    pub first_instance: Val<'b>,
    /// The instance, counted from the draw's first.
    pub instance: Val<'b>,
}

impl AttributeSource {
    pub fn new(attribute: &VertexAttribute, state: &State) -> Self {
        let span =
            state.vertex_buffers[attribute.binding].span().clamp(attribute.offset.into(), 1 << 32);
        let stride = state.strides[attribute.binding];
        let spare = span.size().checked_sub(attribute.format.block_size.into());
        let count =
            |spare: u64| (spare as u32).checked_div(stride).map(|last| last.saturating_add(1));
        let count = spare.map_or(0, |spare| count(spare).unwrap_or(u32::MAX));
        let address = if count == 0 { NO_ELEMENTS.as_ptr() as u64 } else { span.address() };
        Self { address, stride, count }
    }
}

impl From<&VertexAttribute> for AttributeFormat {
    fn from(&VertexAttribute { location, format, rate, .. }: &VertexAttribute) -> Self {
        Self { location, format, rate }
    }
}

impl AttributeFormat {
    /// The index among [`Self::fetch`]'s words of a component of a location.
    pub fn word(&self, location: u32, component: u32) -> Option<usize> {
        let word = location.checked_sub(self.location)? as usize * 4 + component as usize;
        (word < self.format.word_count().max(4)).then_some(word)
    }

    /// The attribute's words, given the address of its [`AttributeSource`].
    pub fn fetch<'b>(&self, source: Val<'b>, indices: ElementIndices<'b>) -> Vec<Val<'b>> {
        let b = source.builder();
        let element = match self.rate {
            InputRate::Vertex => indices.vertex,
            InputRate::Instance { divisor: 0 } => indices.first_instance,
            InputRate::Instance { divisor } => indices.first_instance + indices.instance / divisor,
        };
        let base = b.field(Type::I64, source, offset_of!(AttributeSource, address));
        let stride = b.field(Type::I32, source, offset_of!(AttributeSource, stride));
        let count = b.field(Type::I32, source, offset_of!(AttributeSource, count));
        // Loading some element and then dropping its bits is quicker than a masked load.
        let is_inside = element.lt(count);
        let address = Address::new(base, is_inside.select(element, 0) * stride);
        let mut words = codec::load(b, self.format, address);
        words.iter_mut().for_each(|word| *word = is_inside.select(*word, 0));
        match self.format.channel_bits() {
            64 => words.to_vec(),
            _ => codec::decode(b, self.format, &words).to_vec(),
        }
    }
}
