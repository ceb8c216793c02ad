//! The boxes of texel blocks that commands name.

use ash::vk;
use tuff_format::Format;
use tuff_image::Level;
use tuff_memory::{PageTable, Span};
use tuff_workers::Workers;

use crate::error::Result;
use crate::region::Region;
use crate::{BoundImage, TransferError};

/// A box of texel blocks that lies inside one mip level of one plane. z counts slices or layers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TexelBox<'a> {
    pub format: &'static Format,
    pub samples: u32,
    pub mip: u32,
    pub level: Level,
    pub origin: [u32; 3],
    pub extent: [u32; 3],
    pub plane: Span<'a>,
    /// The page table of a partially resident image. Only its [parts](Self::for_each_part) have bytes.
    pub pages: Option<&'a PageTable>,
}

/// The texels of a box that lie in one run of memory, or in one sparse block without any.
pub(crate) struct Part<'a> {
    /// The first texel, counted from the box's.
    pub start: [u32; 3],
    pub extent: [u32; 3],
    pub texels: Option<TexelBox<'a>>,
}

impl<'a> TexelBox<'a> {
    /// A whole mip level of one aspect, with all its slices or layers.
    pub fn level(image: &BoundImage<'a>, aspect: vk::ImageAspectFlags, mip: u32) -> Result<Self> {
        let info = image.layout.info();
        let index =
            info.format.plane_index(aspect).ok_or(TransferError::Aspect(info.format, aspect))?;
        if mip >= info.levels {
            return Err(TransferError::Level { level: mip, count: info.levels });
        }
        let plane = &image.layout.planes()[index];
        let level = plane.table.levels[mip as usize];
        let (format, samples, extent) = (plane.format, info.samples, level.extent());
        let (plane, pages) = (image.planes[index], image.pages);
        Ok(Self { format, samples, mip, level, origin: [0; 3], extent, plane, pages })
    }

    /// Another box of the same mip level.
    pub fn part(&self, origin: [i64; 3], extent: [u32; 3]) -> Result<Self> {
        let limit = self.level.extent();
        let fits = |axis: usize| {
            origin[axis] >= 0 && origin[axis] + i64::from(extent[axis]) <= limit[axis].into()
        };
        match (0..3).all(fits) {
            true => Ok(Self { origin: origin.map(|start| start as u32), extent, ..*self }),
            false => Err(TransferError::Outside { origin, extent, level: self.mip, limit }),
        }
    }

    /// Visits the box as a whole, or its share of each sparse block. A command thus treats a
    /// partially resident image as so many small plain ones.
    pub fn for_each_part(&self, visit: &mut dyn FnMut(Part<'_>) -> Result) -> Result {
        let Some(pages) = self.pages else {
            return visit(Part { start: [0; 3], extent: self.extent, texels: Some(*self) });
        };
        self.level.pieces(self.origin, self.extent).try_for_each(|piece| {
            let (level, origin, extent) = (piece.level, piece.origin, piece.extent);
            let memory = piece.block.and_then(|block| pages.block(block));
            let texels = memory.as_ref().map(|memory| TexelBox {
                level,
                origin,
                extent,
                plane: memory.span(),
                pages: None,
                ..*self
            });
            visit(Part { start: piece.start, extent, texels })
        })
    }

    /// Has `transfer` write the parts of this box from the same parts of `source`, as far as both
    /// have memory. Where only the source has none, the box gets zeros.
    pub fn write_from(
        &self,
        workers: &Workers,
        source: &TexelBox,
        transfer: &dyn Fn(&TexelBox, &TexelBox) -> Result,
    ) -> Result {
        self.for_each_part(&mut |part| {
            let Some(target) = &part.texels else { return Ok(()) };
            source.like(&part).for_each_part(&mut |part| match (&part.texels, target.like(&part)) {
                (Some(from), to) => transfer(from, &to),
                (None, to) => to.region().map(|bytes| bytes.fill(workers, &[0])),
            })
        })
    }

    /// The texels that a part of a box of the same extent has in this one.
    fn like(&self, part: &Part) -> Self {
        let origin = [0, 1, 2].map(|axis| self.origin[axis] + part.start[axis]);
        Self { origin, extent: part.extent, ..*self }
    }

    /// The address of the box's first texel.
    pub fn address(&self) -> Result<u64> {
        Ok(self.region()?.row(0).address())
    }

    /// Texel blocks as the bytes, rows and slices of a region. Each sample of a layer is a slice.
    pub fn in_bytes(&self, [x, y, z]: [u32; 3]) -> [u64; 3] {
        [x * self.format.block_size, y, z * self.samples].map(u64::from)
    }

    /// The box's bytes.
    pub fn region(&self) -> Result<Region<'a>> {
        let start = self.level.texel_offset(self.origin, self.format.block_size).unwrap_or(0);
        let pitches = [self.level.row_pitch, self.level.sample_pitch].map(u64::from);
        Region::new(self.plane.clamp(start.into(), u64::MAX), self.in_bytes(self.extent), pitches)
    }
}
