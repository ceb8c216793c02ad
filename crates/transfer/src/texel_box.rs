//! The boxes of texel blocks that commands name.

use ash::vk;
use tuff_format::Format;
use tuff_image::{ImageLayout, Level};
use tuff_memory::Span;

use crate::TransferError;
use crate::error::Result;
use crate::region::Region;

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
}

impl<'a> TexelBox<'a> {
    /// A whole mip level of one aspect of the image in `planes`.
    pub fn level(
        layout: &ImageLayout,
        planes: [Span<'a>; 3],
        aspect: vk::ImageAspectFlags,
        mip: u32,
    ) -> Result<Self> {
        let info = layout.info();
        let index =
            info.format.plane_index(aspect).ok_or(TransferError::Aspect(info.format, aspect))?;
        if mip >= info.levels {
            return Err(TransferError::Level { level: mip, count: info.levels });
        }
        let plane = &layout.planes()[index];
        let level = plane.table.levels[mip as usize];
        let (format, samples, extent) = (plane.format, info.samples, level.extent());
        Ok(Self { format, samples, mip, level, origin: [0; 3], extent, plane: planes[index] })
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

    /// The address of the box's first texel.
    pub fn address(&self) -> Result<u64> {
        Ok(self.region()?.row(0).address())
    }

    /// The box's bytes. Each sample of a layer is a slice of the region.
    pub fn region(&self) -> Result<Region<'a>> {
        let [width, height, depth] = self.extent;
        let start = self.level.texel_offset(self.origin, self.format.block_size).unwrap_or(0);
        let shape = [width * self.format.block_size, height, depth * self.samples];
        let pitches = [self.level.row_pitch, self.level.sample_pitch];
        Region::new(
            self.plane.clamp(start.into(), u64::MAX),
            shape.map(u64::from),
            pitches.map(u64::from),
        )
    }
}
