//! The memory layout of an image.
//!
//! From the outside in, memory holds planes, mip levels, slices or layers, samples, rows and texel
//! blocks. Depth and stencil are separate planes, like those of a multi-planar format. A partially
//! resident image is laid out in [sparse blocks](crate::BlockGrid) instead.

use ash::vk;
use smallvec::SmallVec;
use tuff_format::{Encoding, Format};

use crate::{ImageInfo, Level, MAX_LEVELS, MipTail, SAMPLE_COUNTS, ViewTable, sparse};

/// The alignment of planes and mip levels: a cache line.
pub const IMAGE_ALIGNMENT: u64 = 64;
/// The largest size of a plane in bytes. Generated code addresses texels with 32-bit offsets.
pub const MAX_PLANE_SIZE: u64 = (1 << 32) - (1 << 16);

/// The bytes after each plane's last texel, so that a vector read that starts there stays inside.
const TAIL: u64 = 256;
/// The rasterizer reads and writes whole squares of this many texels a side.
const ATTACHMENT_BLOCK: u32 = 4;
/// Rows that are a multiple of this far apart compete for the same few cache sets.
const ALIASING_PITCH: u64 = 2048;

/// Why an image cannot exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LayoutError {
    /// A count is zero or past its limit.
    #[error("the image's {what} is {value}, but must be from 1 to {limit}")]
    OutOfRange {
        /// The member of `VkImageCreateInfo`.
        what: &'static str,
        /// Its value.
        value: u32,
        /// Its largest valid value.
        limit: u32,
    },
    /// The sample count is not supported.
    #[error("the image has {0} samples, but must have 1, 2, 4 or 8")]
    Samples(u32),
    /// A plane exceeds [`MAX_PLANE_SIZE`], or a partially resident image its own limit.
    #[error("the image needs more than {0} bytes, which is maxResourceSize")]
    TooLarge(u64),
    /// The image has `SPARSE_RESIDENCY`, but no sparse blocks are defined for it.
    #[error("a partially resident image cannot be 1D, or have a 4:2:2 format of one plane")]
    NoSparseBlocks,
}

/// The layout of one plane.
#[derive(Clone, Debug, PartialEq)]
pub struct PlaneLayout {
    /// The format of the plane's texel blocks.
    pub format: &'static Format,
    /// Where the plane starts in the image's memory; 0 in a disjoint image.
    pub offset: u64,
    /// The size in bytes, padding included.
    pub size: u64,
    /// The table of the whole plane, with a base of 0 and extents in texel blocks.
    pub table: ViewTable,
    /// The mip tail, if the image is partially resident.
    pub mip_tail: Option<MipTail>,
}

/// An image's parameters, and where each of its texels is.
#[derive(Clone, Debug, PartialEq)]
pub struct ImageLayout {
    info: ImageInfo,
    planes: SmallVec<[PlaneLayout; 1]>,
}

impl ImageLayout {
    /// Lays an image out.
    pub fn new(info: ImageInfo) -> Result<Self, LayoutError> {
        check_limits(&info)?;
        let (mut planes, mut offset) = (SmallVec::new(), 0);
        for (index, format) in info.format.planes().enumerate() {
            let lay_out =
                if info.has_sparse_blocks() { sparse::lay_out_plane } else { lay_out_plane };
            let plane = lay_out(&plane_info(&info, index, format), offset)?;
            if !info.is_disjoint() {
                offset += plane.size;
            }
            planes.push(plane);
        }
        Ok(Self { info, planes })
    }

    /// The layout of the uncompressed copy of a compressed image, which views of `format` read.
    pub fn decoded(&self, format: &Format) -> Result<Self, LayoutError> {
        let (format, usage) = (format.decoded(), vk::ImageUsageFlags::SAMPLED);
        Self::new(ImageInfo { format, usage, tiling: vk::ImageTiling::OPTIMAL, ..self.info })
    }

    /// The table of a compressed image's blocks, with its extents in texels.
    pub fn texel_table(&self) -> ViewTable {
        let mut table = self.planes[0].table;
        for (index, level) in (0..self.info.levels).zip(&mut table.levels) {
            let [width, height, slices] = self.info.level_extent(index);
            (level.width, level.height, level.depth) = (width, height, slices * self.info.layers);
        }
        ViewTable { has_deep_blocks: self.info.block_extent()[2] > 1, ..table }
    }

    /// The image's parameters.
    pub fn info(&self) -> &ImageInfo {
        &self.info
    }

    /// The planes, in the order of [`Format::planes`].
    pub fn planes(&self) -> &[PlaneLayout] {
        &self.planes
    }

    /// The bytes of memory that an image needs, unless it is disjoint.
    pub fn size(&self) -> u64 {
        self.planes.iter().map(|plane| plane.size).sum()
    }

    /// What `vkGetImageSubresourceLayout` reports, if the image has that subresource.
    pub fn subresource(&self, subresource: &vk::ImageSubresource) -> Option<vk::SubresourceLayout> {
        let plane =
            &self.planes[self.info.format.plane_index(subresource.aspect_mask).unwrap_or(0)];
        let level = plane.table.levels.get(subresource.mip_level as usize)?;
        let slices = if self.info.is_3d() { level.depth } else { 1 };
        let (_, start) = level.locate([0, 0, subresource.array_layer], 0)?;
        let [offset, row_pitch, slice_pitch] = if self.info.has_sparse_blocks() {
            // Blocks have no pitches in common, so these are the ones of host copies.
            let row_pitch = u64::from(level.width * plane.format.block_size);
            [0, row_pitch, row_pitch * u64::from(level.height * self.info.samples)]
        } else {
            [plane.offset + u64::from(start), level.row_pitch.into(), level.slice_pitch.into()]
        };
        Some(vk::SubresourceLayout {
            offset,
            size: slice_pitch * u64::from(slices),
            row_pitch,
            array_pitch: slice_pitch * u64::from(slices),
            depth_pitch: slice_pitch,
        })
    }
}

fn check_limits(info: &ImageInfo) -> Result<(), LayoutError> {
    let (largest, most_layers) = ImageInfo::limits(info.image_type, info.flags);
    let counts = [
        ("width", info.extent[0], largest[0]),
        ("height", info.extent[1], largest[1]),
        ("depth", info.extent[2], largest[2]),
        ("arrayLayers", info.layers, most_layers),
        ("mipLevels", info.levels, ImageInfo::full_level_count(info.extent)),
    ];
    if let Some(&(what, value, limit)) = counts.iter().find(|(_, n, limit)| *n == 0 || n > limit) {
        return Err(LayoutError::OutOfRange { what, value, limit });
    }
    if info.has_sparse_blocks() && !info.permits_sparse_blocks() {
        return Err(LayoutError::NoSparseBlocks);
    }
    match info.samples.is_power_of_two() && info.samples & SAMPLE_COUNTS.as_raw() != 0 {
        true => Ok(()),
        false => Err(LayoutError::Samples(info.samples)),
    }
}

/// A plane is laid out like an image of its own, so that such an image can alias it.
pub(crate) fn plane_info(info: &ImageInfo, index: usize, format: &'static Format) -> ImageInfo {
    let [across, down] = match info.format.encoding {
        Encoding::MultiPlanar(ycbcr) if index > 0 => ycbcr.subsampling,
        _ => [1, 1],
    };
    let [width, height, depth] = info.extent;
    ImageInfo { format, extent: [width.div_ceil(across), height.div_ceil(down), depth], ..*info }
}

fn lay_out_plane(info: &ImageInfo, offset: u64) -> Result<PlaneLayout, LayoutError> {
    let (mut levels, mut size) = ([Level::default(); MAX_LEVELS], 0);
    for (index, level) in (0..info.levels).zip(&mut levels) {
        let [width, height, slices] = info.level_blocks(index);
        let depth = slices * info.layers;

        let row_pitch = row_pitch(info, padded(info, width));
        let sample_pitch = sample_pitch(info, row_pitch * u64::from(padded(info, height)));
        let slice_pitch = sample_pitch * u64::from(info.samples);
        let start = size;
        size = (start + slice_pitch * u64::from(depth)).next_multiple_of(IMAGE_ALIGNMENT);
        if size > MAX_PLANE_SIZE {
            return Err(LayoutError::TooLarge(MAX_PLANE_SIZE));
        }
        let [offset, row_pitch, sample_pitch, slice_pitch] =
            [start, row_pitch, sample_pitch, slice_pitch].map(|bytes| bytes as u32);
        *level = Level {
            offset,
            row_pitch,
            slice_pitch,
            sample_pitch,
            width,
            height,
            depth,
            ..Level::default()
        };
    }
    let table =
        ViewTable { level_count: info.levels, samples: info.samples, levels, ..Default::default() };
    Ok(PlaneLayout { format: info.format, offset, size: size + TAIL, table, mip_tail: None })
}

/// The number of texel blocks that memory holds for a row or column of `count`.
fn padded(info: &ImageInfo, count: u32) -> u32 {
    if info.is_attachment() { count.next_multiple_of(ATTACHMENT_BLOCK) } else { count }
}

fn row_pitch(info: &ImageInfo, width: u32) -> u64 {
    let bytes = u64::from(width * info.format.block_size);
    if info.tiling == vk::ImageTiling::LINEAR || bytes < 4 * IMAGE_ALIGNMENT {
        return bytes.next_multiple_of(if info.format.block_size.is_power_of_two() {
            4
        } else {
            1
        });
    }
    let aligned = bytes.next_multiple_of(IMAGE_ALIGNMENT);
    aligned + if aligned.is_multiple_of(ALIASING_PITCH) { IMAGE_ALIGNMENT } else { 0 }
}

/// The pitch of samples, and so of slices, whose rows take some bytes. Those of a pixel are used
/// together, and an odd number of cache lines between them spreads them over all cache sets.
fn sample_pitch(info: &ImageInfo, bytes: u64) -> u64 {
    let are_used_together = info.is_3d() || info.samples > 1;
    if info.tiling == vk::ImageTiling::LINEAR || !are_used_together || bytes < ALIASING_PITCH {
        return bytes;
    }
    (bytes.div_ceil(IMAGE_ALIGNMENT) | 1) * IMAGE_ALIGNMENT
}

#[cfg(test)]
mod tests {
    use ash::vk;
    use tuff_format::Format;

    use super::{ImageLayout, LayoutError};
    use crate::ImageInfo;

    fn flat(format: vk::Format, width: u32, height: u32) -> ImageInfo {
        ImageInfo::new(vk::ImageType::TYPE_2D, Format::of(format).unwrap(), [width, height, 1])
    }

    /// VK_KHR_maintenance4 promises this.
    #[test]
    fn a_wider_image_never_needs_less_memory() {
        for format in [vk::Format::R8_UNORM, vk::Format::R16G16B16_UINT, vk::Format::R32G32_UINT] {
            let size = |width| ImageLayout::new(flat(format, width, 5)).unwrap().size();
            assert!((1..4200).map(size).is_sorted());
        }
    }

    #[test]
    fn levels_follow_each_other_and_hold_whole_attachment_blocks() {
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT;
        let info = ImageInfo { levels: 6, layers: 3, usage, ..flat(vk::Format::R16_UINT, 37, 9) };
        let layout = ImageLayout::new(info).unwrap();
        let mut end = 0;
        for level in &layout.planes()[0].table.levels[..6] {
            assert!(level.offset >= end);
            assert!(level.row_pitch >= 2 * level.width.next_multiple_of(4));
            assert!(level.slice_pitch >= level.row_pitch * level.height.next_multiple_of(4));
            end = level.offset + 3 * level.slice_pitch;
        }
        assert!(u64::from(end) < layout.size());
    }

    #[test]
    fn impossible_images_are_refused() {
        let huge = flat(vk::Format::R32G32B32A32_UINT, 16384, 16384);
        assert_eq!(
            ImageLayout::new(ImageInfo { layers: 2048, ..huge }),
            Err(LayoutError::TooLarge(super::MAX_PLANE_SIZE))
        );
        let error = ImageLayout::new(ImageInfo { levels: 4, ..flat(vk::Format::R8_UINT, 7, 7) });
        assert_eq!(error, Err(LayoutError::OutOfRange { what: "mipLevels", value: 4, limit: 3 }));
    }
}
