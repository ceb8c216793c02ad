//! The pipeline state that applies before rasterization.

use std::sync::Arc;

use ash::vk;
use tuff_format::Format;
use tuff_memory::SharedSpan;

/// The number of vertex attribute locations.
pub const MAX_VERTEX_ATTRIBUTES: usize = 32;
/// The number of vertex buffer bindings.
pub const MAX_VERTEX_BINDINGS: usize = 32;

/// Everything that decides how draws become primitives, but for the shaders.
#[derive(Clone, Debug, Default)]
pub struct State {
    /// The vertex attributes.
    pub attributes: Arc<[VertexAttribute]>,
    /// The bound part of each vertex buffer.
    pub vertex_buffers: [SharedSpan; MAX_VERTEX_BINDINGS],
    /// The bytes from one element of each vertex buffer to the next.
    pub strides: [u32; MAX_VERTEX_BINDINGS],
    /// How vertices form primitives.
    pub topology: vk::PrimitiveTopology,
    /// Whether the index buffer's restart index restarts assembly.
    pub primitive_restart: bool,
    /// The vertices in each input patch.
    pub patch_control_points: u32,
    /// Which corner of the tessellation domain is (0, 0).
    pub domain_origin: vk::TessellationDomainOrigin,
    /// The vertex stream that is rasterized.
    pub rasterization_stream: u32,
    /// Whether no stream is.
    pub rasterizer_discard: bool,
}

/// A vertex attribute, with the rate of its binding.
#[derive(Clone, Copy, Debug)]
pub struct VertexAttribute {
    /// The shader's input location. A format of more than 16 bytes also fills the next.
    pub location: u32,
    /// The vertex buffer, below [`MAX_VERTEX_BINDINGS`].
    pub binding: usize,
    /// The format in that buffer.
    pub format: &'static Format,
    /// The byte offset within an element.
    pub offset: u32,
    /// What selects the element.
    pub rate: InputRate,
}

/// What selects the element of a vertex buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputRate {
    /// The vertex index.
    Vertex,
    /// The instance.
    Instance {
        /// How many instances share an element. If it is zero, all do.
        divisor: u32,
    },
}
