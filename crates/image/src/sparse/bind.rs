//! From the box of texels that a `VkSparseImageMemoryBind` names to entries of the page table.

use std::ops::Range;

use ash::vk;

use crate::layout::plane_info;
use crate::{ImageInfo, ImageLayout};

/// Why a box of an image cannot be bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BindError {
    /// The image has no sparse blocks.
    #[error("the image was not created with SPARSE_RESIDENCY")]
    NotPartiallyResident,
    /// The image lacks the aspect, the mip level or the layer.
    #[error("the image has no mip {level} of layer {layer} in aspect {aspect:?}")]
    Subresource {
        /// The aspect.
        aspect: vk::ImageAspectFlags,
        /// The mip level.
        level: u32,
        /// The array layer.
        layer: u32,
    },
    /// The level's blocks may be shared with other levels.
    #[error("mip {0} is in the mip tail, which only opaque binds can reach")]
    MipTail(u32),
    /// The box is misaligned, or reaches outside.
    #[error(
        "{extent:?} texels at {offset:?} are not whole sparse blocks of {granularity:?} in a mip of {limit:?}"
    )]
    NotWholeBlocks {
        /// The box's first texel.
        offset: [i32; 3],
        /// The box's size.
        extent: [u32; 3],
        /// The size of a block.
        granularity: [u32; 3],
        /// The level's size.
        limit: [u32; 3],
    },
}

impl ImageLayout {
    /// The entries of each row of blocks in a bind's box, in the order in which they take memory.
    pub fn sparse_rows(
        &self,
        bind: &vk::SparseImageMemoryBind,
    ) -> Result<Vec<Range<u32>>, BindError> {
        let vk::ImageSubresource { aspect_mask: aspect, mip_level: level, array_layer: layer } =
            bind.subresource;
        let exists = level < self.info().levels && layer < self.info().layers;
        let index = self.info().format.plane_index(aspect).filter(|_| exists);
        let index = index.ok_or(BindError::Subresource { aspect, level, layer })?;
        let plane = &self.planes()[index];
        if level >= plane.mip_tail.ok_or(BindError::NotPartiallyResident)?.first_level {
            return Err(BindError::MipTail(level));
        }
        let [x, y, z] = blocks_of(&plane_info(self.info(), index, plane.format), bind)?;
        let grid = plane.table.levels[level as usize].sparse;
        let starts = z.flat_map(|z| {
            y.clone().map(move |y| grid.first + (layer + z) * grid.slice_pitch + y * grid.row_pitch)
        });
        Ok(starts.map(|start| start + x.start..start + x.end).collect())
    }
}

/// The blocks of a box along each axis. It may end inside one only at the edge of its level.
fn blocks_of(
    info: &ImageInfo,
    bind: &vk::SparseImageMemoryBind,
) -> Result<[Range<u32>; 3], BindError> {
    let (granularity, limit) = (info.granularity(), info.level_extent(bind.subresource.mip_level));
    let offset = [bind.offset.x, bind.offset.y, bind.offset.z];
    let extent = [bind.extent.width, bind.extent.height, bind.extent.depth];
    let along = |axis: usize| {
        let (start, size) = (u32::try_from(offset[axis]).ok()?, granularity[axis]);
        let end = start.checked_add(extent[axis])?;
        let ends_well =
            end == limit[axis] || end % size == 0 && end <= limit[axis].next_multiple_of(size);
        (start % size == 0 && ends_well).then(|| start / size..end.div_ceil(size))
    };
    let all = || Some([along(0)?, along(1)?, along(2)?]);
    all().ok_or(BindError::NotWholeBlocks { offset, extent, granularity, limit })
}
