//! The rows of bytes that transfers touch, for checked mode.

use ash::vk;
use tuff_memory::Span;

use crate::error::Result;
use crate::region::Region;
use crate::subresources::each_aspect;
use crate::{BoundImage, BufferImageCopy};

impl BoundImage<'_> {
    /// Visits the rows of the [texel blocks](Self::blocks) that start at an offset in texels.
    pub fn for_each_row(
        &self,
        subresource: &vk::ImageSubresourceLayers,
        offset: vk::Offset3D,
        blocks: [u32; 3],
        visit: &mut dyn FnMut(Span<'_>),
    ) -> Result {
        each_aspect(subresource.aspect_mask).try_for_each(|aspect| {
            let area = self.texel_box(&subresource.aspect_mask(aspect), offset, blocks)?;
            area.for_each_part(&mut |part| {
                let Some(texels) = part.texels else { return Ok(()) };
                texels.region()?.rows().for_each(&mut *visit);
                Ok(())
            })
        })
    }
}

impl BufferImageCopy {
    /// Visits the region's rows in a buffer, at whose start it lies.
    pub fn for_each_buffer_row(
        &self,
        image: &BoundImage<'_>,
        buffer: Span<'_>,
        visit: &mut dyn FnMut(Span<'_>),
    ) -> Result {
        let area = self.texel_box(image)?;
        Region::new(buffer, area.in_bytes(area.extent), self.pitches(&area))?
            .rows()
            .for_each(visit);
        Ok(())
    }
}
