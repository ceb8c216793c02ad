//! The parameters of an image, and the limits on them.

use ash::vk;
use tuff_format::Format;

/// The largest width and height of any image but a cube.
pub const MAX_EXTENT: u32 = 16384;
/// The largest depth of a 3D image.
pub const MAX_EXTENT_3D: u32 = 4096;
/// The largest width and height of a cube.
pub const MAX_EXTENT_CUBE: u32 = 32768;
/// The most array layers of an image.
pub const MAX_LAYERS: u32 = 2048;
/// The sample counts of images: 1, 2, 4 and 8.
pub const SAMPLE_COUNTS: vk::SampleCountFlags = vk::SampleCountFlags::from_raw(0b1111);

/// `VkImageCreateInfo` and its chain, as plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageInfo {
    /// The create flags.
    pub flags: vk::ImageCreateFlags,
    /// 1D, 2D or 3D.
    pub image_type: vk::ImageType,
    /// The format.
    pub format: &'static Format,
    /// The width, height and depth of mip level 0, in texels.
    pub extent: [u32; 3],
    /// The number of mip levels.
    pub levels: u32,
    /// The number of array layers.
    pub layers: u32,
    /// The number of samples in a texel.
    pub samples: u32,
    /// The tiling. Both are rows in memory; an optimal image's pitches may be padded further.
    pub tiling: vk::ImageTiling,
    /// The usage of all aspects together.
    pub usage: vk::ImageUsageFlags,
}

impl ImageInfo {
    /// An optimal image of one level, layer and sample, with no flags and no usage.
    pub fn new(image_type: vk::ImageType, format: &'static Format, extent: [u32; 3]) -> Self {
        Self {
            flags: vk::ImageCreateFlags::empty(),
            image_type,
            format,
            extent,
            levels: 1,
            layers: 1,
            samples: 1,
            tiling: vk::ImageTiling::OPTIMAL,
            usage: vk::ImageUsageFlags::empty(),
        }
    }

    /// Whether the image is 3D.
    pub fn is_3d(&self) -> bool {
        self.image_type == vk::ImageType::TYPE_3D
    }

    /// Whether the image may be rendered to.
    pub fn is_attachment(&self) -> bool {
        use vk::ImageUsageFlags as Usage;
        self.usage.intersects(Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT)
    }

    /// Whether each plane has memory of its own.
    pub fn is_disjoint(&self) -> bool {
        self.flags.contains(vk::ImageCreateFlags::DISJOINT)
            && self.format.is_multi_planar()
            && !self.has_sparse_blocks()
    }

    /// Whether queues bind the image's memory, block by block.
    pub fn is_sparse(&self) -> bool {
        self.flags.contains(vk::ImageCreateFlags::SPARSE_BINDING) || self.has_sparse_blocks()
    }

    /// Whether the image may be partially resident, and so is made of sparse blocks.
    pub fn has_sparse_blocks(&self) -> bool {
        self.flags.contains(vk::ImageCreateFlags::SPARSE_RESIDENCY)
    }

    /// The texels in a texel block. Layers never share one, even if the format's blocks are 3D.
    pub fn block_extent(&self) -> [u32; 3] {
        let [width, height, depth] = self.format.block_extent;
        [width, height, if self.is_3d() { depth } else { 1 }]
    }

    /// The extent of a mip level in texel blocks.
    pub fn level_blocks(&self, level: u32) -> [u32; 3] {
        let (texels, block) = (self.level_extent(level), self.block_extent());
        [0, 1, 2].map(|axis| texels[axis].div_ceil(block[axis]))
    }

    /// The extent of a mip level in texels ("Image Mip Level Sizing").
    pub fn level_extent(&self, level: u32) -> [u32; 3] {
        self.extent.map(|size| size.checked_shr(level).unwrap_or(0).max(1))
    }

    /// The largest extent, and the most layers, of an image type with these flags.
    pub fn limits(image_type: vk::ImageType, flags: vk::ImageCreateFlags) -> ([u32; 3], u32) {
        let is_cube = flags.contains(vk::ImageCreateFlags::CUBE_COMPATIBLE);
        match image_type {
            vk::ImageType::TYPE_2D if is_cube => {
                ([MAX_EXTENT_CUBE, MAX_EXTENT_CUBE, 1], MAX_LAYERS)
            }
            vk::ImageType::TYPE_1D => ([MAX_EXTENT, 1, 1], MAX_LAYERS),
            vk::ImageType::TYPE_2D => ([MAX_EXTENT, MAX_EXTENT, 1], MAX_LAYERS),
            _ => ([MAX_EXTENT, MAX_EXTENT, MAX_EXTENT_3D], 1),
        }
    }

    /// The length of a complete mip chain for an extent.
    pub fn full_level_count(extent: [u32; 3]) -> u32 {
        u32::BITS - extent.into_iter().fold(0, u32::max).leading_zeros()
    }
}
