//! The buffers and arguments that draw commands name.

use std::sync::Arc;

use ash::vk;
use tuff_memory::SharedSpan;

use crate::Buffer;

/// Where a draw's primitives come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawKind {
    /// Vertices that count up from the first.
    Sequential,
    /// Vertices that the index buffer names.
    Indexed,
    /// Task or mesh workgroups.
    MeshTasks,
}

impl DrawKind {
    /// The bytes of one indirect draw's arguments.
    pub(crate) fn argument_size(self) -> u64 {
        (match self {
            Self::Sequential => size_of::<vk::DrawIndirectCommand>(),
            Self::Indexed => size_of::<vk::DrawIndexedIndirectCommand>(),
            Self::MeshTasks => size_of::<vk::DrawMeshTasksIndirectCommandEXT>(),
        }) as u64
    }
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
    pub(crate) fn bytes(&self) -> SharedSpan {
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
