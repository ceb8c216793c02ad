//! Images as transfers see them, and the boxes of texel blocks that commands name.

use ash::vk;
use tuff_format::Format;
use tuff_host::Workers;
use tuff_image::{ImageLayout, Level};
use tuff_memory::Span;

use crate::error::Result;
use crate::region::Region;
use crate::{DecodedCopy, TransferError};

/// An image and its memory.
#[derive(Clone, Copy, Debug)]
pub struct BoundImage<'a> {
    /// The image's layout.
    pub layout: &'a ImageLayout,
    /// The bytes of each plane.
    pub planes: [Span<'a>; 3],
    /// The decoded copies of a compressed image, its own format first. Writes keep them up to date.
    pub decoded: &'a [DecodedCopy],
}

/// A box of texel blocks that lies inside one mip level of one plane. z counts slices or layers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window<'a> {
    pub format: &'static Format,
    pub samples: u32,
    pub mip: u32,
    pub level: Level,
    pub origin: [u32; 3],
    pub extent: [u32; 3],
    pub plane: Span<'a>,
}

impl<'a> BoundImage<'a> {
    /// A whole mip level of one aspect, with all its slices or layers.
    pub(crate) fn level(&self, aspect: vk::ImageAspectFlags, mip: u32) -> Result<Window<'a>> {
        let info = self.layout.info();
        let index =
            info.format.plane_index(aspect).ok_or(TransferError::Aspect(info.format, aspect))?;
        if mip >= info.levels {
            return Err(TransferError::Level { level: mip, count: info.levels });
        }
        let plane = &self.layout.planes()[index];
        let level = plane.table.levels[mip as usize];
        let (format, samples, extent) = (plane.format, info.samples, level.extent());
        Ok(Window {
            format,
            samples,
            mip,
            level,
            origin: [0; 3],
            extent,
            plane: self.planes[index],
        })
    }

    /// As [`level`](Self::level), but a compressed level counts texels. Only a blit can read that.
    pub(crate) fn texel_level(&self, aspect: vk::ImageAspectFlags, mip: u32) -> Result<Window<'a>> {
        let blocks = self.level(aspect, mip)?;
        if !blocks.format.is_compressed() {
            return Ok(blocks);
        }
        let level = self.layout.texel_table().levels[mip as usize];
        Ok(Window { level, extent: level.extent(), ..blocks })
    }

    /// The `extent` texel blocks of one aspect that start at an offset in texels.
    pub(crate) fn window(
        &self,
        subresource: &vk::ImageSubresourceLayers,
        offset: vk::Offset3D,
        extent: [u32; 3],
    ) -> Result<Window<'a>> {
        let level = self.level(subresource.aspect_mask, subresource.mip_level)?;
        let [block_width, block_height] = level.format.block_extent.map(i64::from);
        let z = match self.layout.info().is_3d() {
            true => offset.z.into(),
            false => subresource.base_array_layer.into(),
        };
        let [x, y] = [offset.x, offset.y].map(i64::from);
        level.part([x.div_euclid(block_width), y.div_euclid(block_height), z], extent)
    }

    /// An extent in texels as texel blocks, with the number of layers as its depth unless the
    /// image is 3D.
    pub(crate) fn blocks(
        &self,
        subresource: &vk::ImageSubresourceLayers,
        extent: vk::Extent3D,
    ) -> [u32; 3] {
        let info = self.layout.info();
        let [block_width, block_height] = info.format.block_extent;
        let layers = remaining(subresource.base_array_layer, subresource.layer_count, info.layers);
        let depth = if info.is_3d() { extent.depth } else { layers };
        [extent.width.div_ceil(block_width), extent.height.div_ceil(block_height), depth]
    }

    /// The decoded copy of a compressed image, or else the image itself.
    pub(crate) fn texels(&self) -> Self {
        self.decoded.first().map_or(*self, DecodedCopy::image)
    }

    /// Follows a write to one of the image's windows.
    pub(crate) fn written(&self, workers: &Workers, window: &Window) -> Result {
        self.decoded.iter().try_for_each(|copy| copy.update(workers, window))
    }
}

impl<'a> Window<'a> {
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

    /// The address of the window's first texel.
    pub fn address(&self) -> Result<u64> {
        Ok(self.region()?.row(0).address())
    }

    /// The window's bytes. Each sample of a layer is a slice of the region.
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

/// Resolves a count that may be `VK_REMAINING_MIP_LEVELS` or `VK_REMAINING_ARRAY_LAYERS`.
pub(crate) fn remaining(first: u32, count: u32, total: u32) -> u32 {
    if count == u32::MAX { total.saturating_sub(first) } else { count }
}

/// The aspects of a mask, one by one.
pub(crate) fn each_aspect(
    mask: vk::ImageAspectFlags,
) -> impl Iterator<Item = vk::ImageAspectFlags> {
    let bits = (0..7).map(|bit| vk::ImageAspectFlags::from_raw(1 << bit));
    bits.filter(move |&aspect| mask.contains(aspect))
}

/// The two sides of a command, aspect by aspect.
pub(crate) fn aspect_pairs(
    source: vk::ImageSubresourceLayers,
    target: vk::ImageSubresourceLayers,
) -> impl Iterator<Item = [vk::ImageSubresourceLayers; 2]> {
    let pairs = each_aspect(source.aspect_mask).zip(each_aspect(target.aspect_mask));
    pairs.map(move |(from, to)| [source.aspect_mask(from), target.aspect_mask(to)])
}
