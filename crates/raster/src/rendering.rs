//! The description of a rendering: its attachments, and what happens to them at each end.

use ash::vk;
use tuff_format::Format;
use tuff_image::{Level, Piece, ViewPlane};
use tuff_memory::PageTable;

use crate::MAX_COLOR_ATTACHMENTS;

/// One aspect of one mip level of an image view. Layers may be the slices of a 3D image.
///
/// Its memory is padded to whole blocks of 4×4 texels.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    /// The format of this aspect alone.
    pub format: &'static Format,
    /// The number of samples.
    pub samples: u32,
    /// The address that the level's offset counts from, or that of the page table if it is sparse.
    pub base: u64,
    /// The extent and pitches.
    pub level: Level,
}

impl From<&ViewPlane> for Surface {
    fn from(ViewPlane { format, table }: &ViewPlane) -> Self {
        Self { format, samples: table.samples, base: table.base, level: table.levels[0] }
    }
}

impl Surface {
    /// Whether it is made of sparse blocks, each of which may or may not have memory.
    pub fn is_sparse(&self) -> bool {
        self.level.sparse.shape.is_some()
    }

    /// The address of the first texel of one of its level's [pieces](Level::pieces), unless that is unbound.
    ///
    /// # Safety
    ///
    /// The surface must be that of a live view, and the caller's work in flight.
    pub unsafe fn address_of(&self, piece: &Piece) -> Option<*mut u8> {
        let start = match piece.block {
            // SAFETY: the piece is of the table's own image.
            Some(block) => unsafe { PageTable::block_at(self.base, block) }?.address(),
            None => self.base,
        };
        let offset = piece.level.texel_offset(piece.origin, self.format.block_size)?;
        Some((start + u64::from(offset)) as *mut u8)
    }
}

/// A value to clear to: a colour's four words, a depth's bits, or a stencil value in word 0.
pub type ClearValue = [u32; 4];

/// An attachment of a rendering.
#[derive(Clone, Copy, Debug)]
pub struct Attachment {
    /// The texels.
    pub surface: Surface,
    /// What happens to the render area at the start.
    pub load: Load,
    /// What happens to it at the end.
    pub store: Store,
    /// Where its samples are resolved to at the end, and how.
    pub resolve: Option<(Surface, vk::ResolveModeFlags)>,
}

/// A load operation.
#[derive(Clone, Copy, Debug)]
pub enum Load {
    /// The contents stay: `LOAD` and `NONE`.
    Keep,
    /// The contents are set to a value.
    Clear(ClearValue),
    /// The contents are not needed.
    DontCare,
}

/// A store operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    /// The contents stay: `STORE` and `NONE`, and any attachment that a later subpass uses.
    Keep,
    /// The contents are not needed.
    DontCare,
}

/// Names an attachment of a rendering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// The colour attachment with this index.
    Color(usize),
    /// The depth attachment.
    Depth,
    /// The stencil attachment.
    Stencil,
}

/// A render pass instance of dynamic rendering, or one subpass.
#[derive(Clone, Debug, Default)]
pub struct Rendering {
    /// The render area.
    pub area: vk::Rect2D,
    /// The number of layers, if `view_mask` is zero.
    pub layers: u32,
    /// The views of multiview, each of which renders to the layer of its index.
    pub view_mask: u32,
    /// The colour attachments.
    pub colors: [Option<Attachment>; MAX_COLOR_ATTACHMENTS],
    /// The depth attachment.
    pub depth: Option<Attachment>,
    /// The stencil attachment.
    pub stencil: Option<Attachment>,
}
