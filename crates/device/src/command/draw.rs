//! The buffers and arguments that draw commands name.

use std::sync::Arc;

use tuff_memory::SharedSpan;

use crate::Buffer;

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
