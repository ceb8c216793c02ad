//! Images as transfers see them.

use ash::vk;

use tuff_image::ImageLayout;
use tuff_memory::{PageTable, Span};
use tuff_workers::Workers;

use crate::DecodedCopy;
use crate::error::Result;
use crate::subresources::remaining;
use crate::texel_box::TexelBox;

/// An image and its memory.
#[derive(Clone, Copy, Debug)]
pub struct BoundImage<'a> {
    /// The image's layout.
    pub layout: &'a ImageLayout,
    /// The bytes of each plane. In a partially resident image they are none, at the page table's address.
    pub planes: [Span<'a>; 3],
    /// The page table of a partially resident image.
    pub pages: Option<&'a PageTable>,
    /// The decoded copies of a compressed image, its own format first. Writes keep them up to date.
    pub decoded: &'a [DecodedCopy],
}

impl<'a> BoundImage<'a> {
    /// A whole mip level of one aspect, with all its slices or layers.
    pub(crate) fn level(&self, aspect: vk::ImageAspectFlags, mip: u32) -> Result<TexelBox<'a>> {
        TexelBox::level(self, aspect, mip)
    }

    /// As [`level`](Self::level), but a compressed level counts texels. Only a blit can read that.
    pub(crate) fn texel_level(
        &self,
        aspect: vk::ImageAspectFlags,
        mip: u32,
    ) -> Result<TexelBox<'a>> {
        let blocks = self.level(aspect, mip)?;
        if !blocks.format.is_compressed() {
            return Ok(blocks);
        }
        let level = self.layout.texel_table().levels[mip as usize];
        Ok(TexelBox { level, extent: level.extent(), ..blocks })
    }

    /// The `extent` texel blocks of one aspect that start at an offset in texels.
    pub(crate) fn texel_box(
        &self,
        subresource: &vk::ImageSubresourceLayers,
        offset: vk::Offset3D,
        extent: [u32; 3],
    ) -> Result<TexelBox<'a>> {
        let level = self.level(subresource.aspect_mask, subresource.mip_level)?;
        let block = self.layout.info().block_extent().map(i64::from);
        let z = match self.layout.info().is_3d() {
            true => offset.z.into(),
            false => subresource.base_array_layer.into(),
        };
        let texel: [i64; 3] = [offset.x.into(), offset.y.into(), z];
        level.part([0, 1, 2].map(|axis| texel[axis].div_euclid(block[axis])), extent)
    }

    /// An extent in texels as texel blocks, with the number of layers as its depth unless the
    /// image is 3D.
    pub fn blocks(
        &self,
        subresource: &vk::ImageSubresourceLayers,
        extent: vk::Extent3D,
    ) -> [u32; 3] {
        let info = self.layout.info();
        let [block_width, block_height, block_depth] = info.block_extent();
        let layers = remaining(subresource.base_array_layer, subresource.layer_count, info.layers);
        let depth = if info.is_3d() { extent.depth.div_ceil(block_depth) } else { layers };
        [extent.width.div_ceil(block_width), extent.height.div_ceil(block_height), depth]
    }

    /// The decoded copy of a compressed image, or else the image itself.
    pub(crate) fn texels(&self) -> Self {
        self.decoded.first().map_or(*self, DecodedCopy::image)
    }

    /// Follows a write to one of the image's boxes.
    pub(crate) fn written(&self, workers: &Workers, area: &TexelBox) -> Result {
        self.decoded.iter().try_for_each(|copy| copy.update(workers, area))
    }
}

impl DecodedCopy {
    /// The copy as an image of its own.
    pub fn image(&self) -> BoundImage<'_> {
        let planes = [self.memory.span(), Span::EMPTY, Span::EMPTY];
        BoundImage { layout: &self.layout, planes, pages: None, decoded: &[] }
    }
}
