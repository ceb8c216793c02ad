//! Partially resident images, which are made of sparse blocks of 64 KiB.
//!
//! A block is a box of texels, laid out like a small image of its own. Its memory is wherever the
//! image's page table says, so a texel's address takes two steps: the [`BlockGrid`] gives the
//! block's entry in that table, and the [`Level`]'s pitches the offset in the block.

mod bind;
mod layout;
mod shape;

pub use bind::BindError;
pub(crate) use layout::lay_out_plane;
pub use layout::{MAX_SPARSE_SIZE, MipTail};
pub use shape::BlockShape;

use crate::Level;

/// The sparse blocks of one mip level. Generated code reads it.
///
/// The block at (x, y, z), counted in blocks from the image's first slice or layer, has this entry
/// in the page table:
///
/// ```text
/// first + z * slice_pitch + y * row_pitch + x
/// ```
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlockGrid {
    /// The entry of the block at (0, 0, 0).
    pub first: u32,
    /// The entries from one row of blocks to the next.
    pub row_pitch: u32,
    /// The entries from one slice of blocks, or one layer, to the next.
    pub slice_pitch: u32,
    /// The shape of each block. An image that is not partially resident has none.
    pub shape: Option<BlockShape>,
}

/// The part of a box that lies in one run of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    /// The sparse block's entry in the page table, if the image is partially resident.
    pub block: Option<u32>,
    /// The texels of that block, or else of the whole level.
    pub level: Level,
    /// The piece's first texel in `level`.
    pub origin: [u32; 3],
    /// The same texel in the box.
    pub start: [u32; 3],
    /// The size of the piece.
    pub extent: [u32; 3],
}

impl Level {
    /// Cuts a box of texel blocks at the borders of sparse blocks. x varies fastest, then y, then z.
    pub fn pieces(
        &self,
        mut origin: [u32; 3],
        extent: [u32; 3],
    ) -> impl Iterator<Item = Piece> + use<> {
        let (grid, mut level) = (self.sparse, *self);
        let size = grid.shape.map_or([u32::MAX; 3], BlockShape::extent);
        if grid.shape.is_some() {
            let [width, height, depth] = size;
            level = Self {
                width,
                height,
                depth,
                first_slice: 0,
                sparse: BlockGrid::default(),
                ..level
            };
            origin[2] += self.first_slice;
        }
        let piece_at = move |start: [u32; 3]| {
            let [x, y, z] = [0, 1, 2].map(|axis| (origin[axis] + start[axis]) / size[axis]);
            let block =
                grid.shape.map(|_| grid.first + z * grid.slice_pitch + y * grid.row_pitch + x);
            let origin = [0, 1, 2].map(|axis| (origin[axis] + start[axis]) % size[axis]);
            let extent =
                [0, 1, 2].map(|axis| (size[axis] - origin[axis]).min(extent[axis] - start[axis]));
            Piece { block, level, origin, start, extent }
        };
        let next = move |piece: &Piece| {
            let axis =
                (0..3).find(|&axis| piece.start[axis] + piece.extent[axis] < extent[axis])?;
            let mut start = piece.start;
            start[axis] += piece.extent[axis];
            start[..axis].fill(0);
            Some(piece_at(start))
        };
        std::iter::successors((!extent.contains(&0)).then(|| piece_at([0; 3])), next)
    }

    /// The sparse block that a texel is in, if there are any, and the offset of its first sample.
    /// It is `None` if the texel is outside the level.
    pub fn locate(&self, texel: [u32; 3], texel_size: u32) -> Option<(Option<u32>, u32)> {
        let is_inside = texel.into_iter().zip(self.extent()).all(|(at, size)| at < size);
        let piece = is_inside.then(|| self.pieces(texel, [1; 3]))?.next()?;
        Some((piece.block, piece.level.texel_offset(piece.origin, texel_size)?))
    }
}
