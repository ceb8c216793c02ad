//! The order of a partially resident image's blocks.
//!
//! From the outside in, the page table holds planes, layers, mip levels, and slices and rows of
//! blocks. Each layer thus ends with a mip tail of its own. The levels of a tail are addressed like
//! all others, but each takes only some rows or slices of a block, and so they share blocks.

use ash::vk;

use super::{BlockGrid, BlockShape};
use crate::{ImageInfo, ImageLayout, LayoutError, Level, MAX_LEVELS, PlaneLayout, ViewTable};

/// The largest size of a partially resident image in bytes.
pub const MAX_SPARSE_SIZE: u64 = 1 << 40;

const BLOCK_SIZE: u64 = BlockShape::SIZE as u64;

/// The mip levels of a plane that fit in one sparse block without filling it. Longer ones are not
/// among them however thin they are, so that a flat volume can be partially resident too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MipTail {
    /// The first such level, or the number of levels if there is none.
    pub first_level: u32,
    /// Where the first layer's tail starts, in the bytes that opaque binds count.
    pub offset: u64,
    /// The bytes of one layer's tail.
    pub size: u64,
    /// The bytes from one layer's tail to the next.
    pub stride: u64,
}

/// Lays out a plane that starts at `offset`, in the bytes that opaque binds count.
pub(crate) fn lay_out_plane(info: &ImageInfo, offset: u64) -> Result<PlaneLayout, LayoutError> {
    let (shape, granularity) = (BlockShape::of(info), info.granularity());
    let is_small = |&level: &u32| {
        let extent = info.level_extent(level);
        extent != granularity && (0..3).all(|axis| extent[axis] <= granularity[axis])
    };
    let first_level = (0..info.levels).find(is_small).unwrap_or(info.levels);

    let (mut levels, mut end, mut tail_start) = ([Level::default(); MAX_LEVELS], offset, offset);
    for (index, level) in (0..info.levels).zip(&mut levels) {
        let size;
        (*level, size) = lay_out_level(info, shape, index);
        let fits_in_block = end % BLOCK_SIZE + size <= BLOCK_SIZE;
        let start = if fits_in_block { end } else { end.next_multiple_of(BLOCK_SIZE) };
        (level.sparse.first, level.offset) =
            ((start / BLOCK_SIZE) as u32, (start % BLOCK_SIZE) as u32);
        end = start + size;
        if index < first_level {
            end = end.next_multiple_of(BLOCK_SIZE);
            tail_start = end;
        }
    }
    let stride = end.next_multiple_of(BLOCK_SIZE) - offset;
    let size = stride * u64::from(info.layers);
    if offset + size > MAX_SPARSE_SIZE {
        return Err(LayoutError::TooLarge(MAX_SPARSE_SIZE));
    }
    if !info.is_3d() {
        let used = &mut levels[..info.levels as usize];
        used.iter_mut().for_each(|level| level.sparse.slice_pitch = (stride / BLOCK_SIZE) as u32);
    }
    let table =
        ViewTable { level_count: info.levels, samples: info.samples, levels, ..Default::default() };
    let tail =
        MipTail { first_level, offset: tail_start, size: offset + stride - tail_start, stride };
    Ok(PlaneLayout { format: info.format, offset, size, table, mip_tail: Some(tail) })
}

/// A level that starts at block 0, and the bytes that one layer of it takes.
fn lay_out_level(info: &ImageInfo, shape: BlockShape, index: u32) -> (Level, u64) {
    let (extent @ [width, height, slices], block) = (info.level_blocks(index), shape.extent());
    let [across, down, deep] = [0, 1, 2].map(|axis| extent[axis].div_ceil(block[axis]));
    let row_pitch = block[0] * info.format.block_size;
    let sample_pitch = block[1] * row_pitch;
    let slice_pitch = info.samples * sample_pitch;
    let size = match across * down * deep {
        1 => ((slices - 1) * slice_pitch + (info.samples - 1) * sample_pitch + height * row_pitch)
            .into(),
        count => u64::from(count) * BLOCK_SIZE,
    };
    let sparse =
        BlockGrid { first: 0, row_pitch: across, slice_pitch: across * down, shape: Some(shape) };
    let depth = slices * info.layers;
    let level = Level {
        row_pitch,
        slice_pitch,
        sample_pitch,
        width,
        height,
        depth,
        sparse,
        ..Level::default()
    };
    (level, size)
}

impl ImageLayout {
    /// What `vkGetImageSparseMemoryRequirements` reports: nothing unless it is partially resident.
    pub fn sparse_requirements(&self) -> Vec<vk::SparseImageMemoryRequirements> {
        let tails = self.planes().iter().filter_map(|plane| plane.mip_tail);
        let describe =
            |(tail, format_properties): (MipTail, _)| vk::SparseImageMemoryRequirements {
                format_properties,
                image_mip_tail_first_lod: tail.first_level,
                image_mip_tail_size: tail.size,
                image_mip_tail_offset: tail.offset,
                image_mip_tail_stride: tail.stride,
            };
        tails.zip(self.info().sparse_formats()).map(describe).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use ash::vk::{self, Format as F, ImageType};
    use tuff_format::Format;

    use super::BLOCK_SIZE;
    use crate::{ImageInfo, ImageLayout};

    #[test]
    fn every_texel_has_bytes_of_its_own_and_only_small_levels_are_in_the_tail() {
        for (image_type, format, extent, layers) in [
            (ImageType::TYPE_2D, F::R32G32B32A32_UINT, [200, 70, 1], 2),
            (ImageType::TYPE_2D, F::R32G32_UINT, [600, 3, 1], 3),
            (ImageType::TYPE_2D, F::R32G32B32_UINT, [64, 64, 1], 2),
            (ImageType::TYPE_3D, F::R32G32B32A32_UINT, [33, 32, 40], 1),
            (ImageType::TYPE_3D, F::BC7_UNORM_BLOCK, [64, 64, 16], 1),
        ] {
            let info = ImageInfo {
                flags: vk::ImageCreateFlags::SPARSE_RESIDENCY,
                levels: ImageInfo::full_level_count(extent),
                layers,
                ..ImageInfo::new(image_type, Format::of(format).unwrap(), extent)
            };
            let layout = ImageLayout::new(info).unwrap();
            let (plane, mut taken) = (&layout.planes()[0], HashSet::new());
            let tail = plane.mip_tail.unwrap();
            for (mip, level) in (0..info.levels).zip(plane.table.levels) {
                let [width, height, depth] = level.extent();
                for index in 0..width * height * depth {
                    let texel = [index % width, index / width % height, index / (width * height)];
                    let (block, offset) = level.locate(texel, info.format.block_size).unwrap();
                    let byte = u64::from(block.unwrap()) * BLOCK_SIZE + u64::from(offset);
                    assert!(
                        u64::from(offset) < BLOCK_SIZE
                            && byte < layout.size()
                            && taken.insert(byte)
                    );
                    assert_eq!(byte % tail.stride >= tail.offset, mip >= tail.first_level);
                }
            }
        }
    }
}
