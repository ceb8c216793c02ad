//! The view table: all that is needed to turn coordinates into an address.

use std::ops::Range;

use tuff_format::Format;

use crate::BlockGrid;

/// The most mip levels that an image can have.
pub const MAX_LEVELS: usize = 16;

/// One mip level of a view. Generated code reads it.
///
/// The texel at (x, y, z) and sample s is this many bytes from the table's base:
///
/// ```text
/// offset + z * slice_pitch + s * sample_pitch + y * row_pitch + x * texel size
/// ```
///
/// The sum fits in 32 unsigned bits. z counts the slices of a 3D image and the layers or faces of
/// any other, and starts at the view's first one.
///
/// In a partially resident image, the [grid](Self::sparse) first finds the texel's sparse block. The
/// same sum then counts from that block's memory, with the texel's coordinates in the block.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    /// The offset of the texel at (0, 0, 0).
    pub offset: u32,
    /// The bytes from one row to the next.
    pub row_pitch: u32,
    /// The bytes from one slice or layer to the next.
    pub slice_pitch: u32,
    /// The bytes from one sample of a texel to the next.
    pub sample_pitch: u32,
    /// The number of texel blocks in a row.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
    /// The number of slices or layers that the view sees.
    pub depth: u32,
    /// The image's slice or layer at z = 0. It is already part of `offset`, unless slices share
    /// sparse or compressed blocks: a view may start inside those, so accesses add it to z.
    pub first_slice: u32,
    /// The sparse blocks, if the image is partially resident.
    pub sparse: BlockGrid,
}

impl Level {
    /// The same level, narrowed to those of `slices` that it has.
    ///
    /// This is the whole mechanism behind array views, sliced views and 2D views of 3D images:
    /// move the start, and shrink the depth that bounds checks compare with.
    #[must_use]
    pub fn select(self, slices: Range<u32>) -> Self {
        let narrowed = self.narrow(slices);
        if self.sparse.shape.is_some() {
            return narrowed;
        }
        let skipped = narrowed.first_slice - self.first_slice;
        Self { offset: self.offset + skipped * self.slice_pitch, ..narrowed }
    }

    /// As [`select`](Self::select), where `first_slice` alone moves the start.
    #[must_use]
    pub(crate) fn narrow(self, slices: Range<u32>) -> Self {
        let start = slices.start.min(self.depth);
        Self {
            depth: slices.end.clamp(start, self.depth) - start,
            first_slice: self.first_slice + start,
            ..self
        }
    }

    /// The width, height and depth.
    pub fn extent(&self) -> [u32; 3] {
        [self.width, self.height, self.depth]
    }

    /// The offset of a texel's first sample, or `None` if the texel is outside the level. Of a
    /// partially resident level, ask the [piece](Self::pieces) that the texel is in.
    pub fn texel_offset(&self, [x, y, z]: [u32; 3], texel_size: u32) -> Option<u32> {
        let is_inside = x < self.width && y < self.height && z < self.depth;
        is_inside.then(|| self.offset + z * self.slice_pitch + y * self.row_pitch + x * texel_size)
    }
}

/// The mip levels of a view, and where they are. Generated code reads it.
///
/// The default table, all zeros, has no texels. Levels past `level_count` are all zeros too.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ViewTable {
    /// The address that every level's offset counts from, or that of a partially resident image's
    /// page table.
    pub base: u64,
    /// The number of mip levels.
    pub level_count: u32,
    /// The number of samples in a texel.
    pub samples: u32,
    /// The view's minimum LOD, relative to its first level, and never negative.
    pub min_lod: f32,
    /// The image's mip level that is the view's level 0, for reports.
    pub first_level: u32,
    /// Whether z counts texels of compressed blocks that are several slices deep.
    pub has_deep_blocks: bool,
    /// Whether shaders may declare a view of one layer with or without `Arrayed`, for reports.
    pub aliases_single_layers: bool,
    /// The levels, from the view's first.
    pub levels: [Level; MAX_LEVELS],
}

impl ViewTable {
    /// The offsets from the first texel of any level to the end of the last. In a partially resident
    /// image they mean nothing.
    pub fn offsets(&self) -> Range<u64> {
        let levels = self.levels[..self.level_count as usize].iter();
        let end =
            |it: &Level| u64::from(it.offset) + u64::from(it.depth) * u64::from(it.slice_pitch);
        let start = levels.clone().map(|level| level.offset.into()).min();
        start.unwrap_or(0)..levels.map(end).max().unwrap_or(0)
    }

    /// The level and the coordinates of the texel at an offset, if the texels are plain rows.
    pub fn texel_at(&self, offset: u64, texel_size: u32) -> Option<(u32, [u32; 3])> {
        (0..self.level_count).zip(&self.levels).find_map(|(index, level)| {
            let within = u32::try_from(offset).ok()?.checked_sub(level.offset)?;
            let z = within.checked_div(level.slice_pitch).unwrap_or(0);
            let in_slice = within - z * level.slice_pitch;
            let in_sample = in_slice.checked_rem(level.sample_pitch).unwrap_or(in_slice);
            let y = in_sample.checked_div(level.row_pitch).unwrap_or(0);
            let texel = [(in_sample - y * level.row_pitch) / texel_size, y, z];
            level.texel_offset(texel, texel_size).map(|_| (index, texel))
        })
    }

    /// [`Level::locate`] of the texel block that holds a texel. `format` is the one in memory.
    pub fn locate(
        &self,
        level: u32,
        format: &Format,
        [x, y, z]: [u32; 3],
    ) -> Option<(Option<u32>, u32)> {
        let mut row = *self.levels.get(level as usize)?;
        (x < row.width && y < row.height && z < row.depth).then_some(())?;
        let [across, down, deep] =
            if format.is_compressed() { format.block_extent } else { [1; 3] };
        let z = match self.has_deep_blocks {
            true => (std::mem::take(&mut row.first_slice) + z) / deep,
            false => z,
        };
        Level { depth: z + 1, ..row }.locate([x / across, y / down, z], format.block_size)
    }
}

/// A table, and the format of the texels that it addresses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViewPlane {
    /// A format of one plane. If it is compressed, the extents count texels, but the pitches are
    /// those between blocks.
    pub format: &'static Format,
    /// Where the texels are.
    pub table: ViewTable,
}

impl ViewPlane {
    /// A texel buffer: one row of `width` texels at `address`.
    pub fn texel_buffer(format: &'static Format, address: u64, width: u32) -> Self {
        let mut table =
            ViewTable { base: address, level_count: 1, samples: 1, ..Default::default() };
        table.levels[0] = Level { width, height: 1, depth: 1, ..Level::default() };
        Self { format, table }
    }
}
