//! Copies, which move texel blocks without looking at them.

use ash::vk;
use tuff_memory::Span;
use tuff_workers::Workers;

use crate::error::Result;
use crate::region::Region;
use crate::subresources::aspect_pairs;
use crate::texel_box::TexelBox;
use crate::{BoundImage, TransferError};

/// One region of a copy between an image and a buffer or host memory.
#[derive(Clone, Copy, Debug)]
pub struct BufferImageCopy {
    /// The texels from one row of the buffer to the next, or 0 for the extent's width.
    pub row_length: u32,
    /// The rows from one slice of the buffer to the next, or 0 for the extent's height.
    pub image_height: u32,
    /// The image's aspect, mip level and layers.
    pub subresource: vk::ImageSubresourceLayers,
    /// The first texel in the image.
    pub offset: vk::Offset3D,
    /// The size in texels.
    pub extent: vk::Extent3D,
}

impl BufferImageCopy {
    /// The bytes from the region's start in the buffer to its end.
    pub fn buffer_size(&self, image: &BoundImage<'_>) -> Result<u64> {
        let area = self.texel_box(image)?;
        Ok(Region::reach(area.in_bytes(area.extent), self.pitches(&area)))
    }

    pub(crate) fn texel_box<'a>(&self, image: &BoundImage<'a>) -> Result<TexelBox<'a>> {
        image.texel_box(
            &self.subresource,
            self.offset,
            image.blocks(&self.subresource, self.extent),
        )
    }

    /// "Buffer and Image Addressing".
    pub(crate) fn pitches(&self, area: &TexelBox) -> [u64; 2] {
        let [block_width, block_height, _] = area.format.block_extent;
        let columns = self.row_length.max(self.extent.width).div_ceil(block_width);
        let rows = self.image_height.max(self.extent.height).div_ceil(block_height);
        let row_pitch = u64::from(columns) * u64::from(area.format.block_size);
        [row_pitch, row_pitch.saturating_mul(rows.into())]
    }

    /// Visits the bytes of each part of the region in the image, if it has any, and in the buffer.
    fn for_each_part(
        &self,
        area: &TexelBox,
        buffer: Span,
        visit: &dyn Fn(Option<Region>, Region),
    ) -> Result {
        let bytes = Region::new(buffer, area.in_bytes(area.extent), self.pitches(area))?;
        area.for_each_part(&mut |part| {
            let texels = part.texels.map(|texels| texels.region()).transpose()?;
            visit(texels, bytes.part(area.in_bytes(part.start), area.in_bytes(part.extent)));
            Ok(())
        })
    }
}

/// Copies as many bytes as both spans have.
pub fn copy_buffer(workers: &Workers, source: Span, target: Span) {
    let size = source.size().min(target.size());
    Region::row_of(target.clamp(0, size)).copy_from(workers, Region::row_of(source.clamp(0, size)));
}

/// Copies to an image from the start of `buffer`.
pub fn copy_buffer_to_image(
    workers: &Workers,
    buffer: Span,
    image: &BoundImage<'_>,
    copy: &BufferImageCopy,
) -> Result {
    let area = copy.texel_box(image)?;
    copy.for_each_part(&area, buffer, &|texels, bytes| {
        if let Some(texels) = texels {
            texels.copy_from(workers, bytes);
        }
    })?;
    image.written(workers, &area)
}

/// Copies from an image to the start of `buffer`.
pub fn copy_image_to_buffer(
    workers: &Workers,
    image: &BoundImage<'_>,
    buffer: Span,
    copy: &BufferImageCopy,
) -> Result {
    copy.for_each_part(&copy.texel_box(image)?, buffer, &|texels, bytes| match texels {
        Some(texels) => bytes.copy_from(workers, texels),
        None => bytes.fill(workers, &[0]),
    })
}

/// Copies between images. Slices and layers stand in for each other, and so do a compressed block
/// and a texel, or depth or stencil and colour, of the same size.
pub fn copy_image(
    workers: &Workers,
    source: &BoundImage<'_>,
    target: &BoundImage<'_>,
    copy: &vk::ImageCopy,
) -> Result {
    let extent = source.blocks(&copy.src_subresource, copy.extent);
    for [from, to] in aspect_pairs(copy.src_subresource, copy.dst_subresource) {
        let from = source.texel_box(&from, copy.src_offset, extent)?;
        let to = target.texel_box(&to, copy.dst_offset, extent)?;
        copy_box(workers, &from, &to)?;
        target.written(workers, &to)?;
    }
    Ok(())
}

/// Copies between boxes of the same extent.
pub(crate) fn copy_box(workers: &Workers, from: &TexelBox, to: &TexelBox) -> Result {
    if from.format.block_size != to.format.block_size {
        return Err(TransferError::BlockSize(from.format, to.format));
    }
    if from.samples != to.samples {
        return Err(TransferError::Samples(from.samples, to.samples));
    }
    to.write_from(workers, from, &|from, to| {
        to.region()?.copy_from(workers, from.region()?);
        Ok(())
    })
}
