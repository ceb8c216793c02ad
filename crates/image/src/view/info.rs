//! The parameters of an image view.

use ash::vk;
use tuff_format::{DecodeMode, Format};

use crate::{ImageInfo, Swizzle};

/// `VkImageViewCreateInfo` and its chain, as plain data.
#[derive(Clone, Copy, Debug)]
pub struct ViewInfo {
    /// The view's type.
    pub view_type: vk::ImageViewType,
    /// The view's format.
    pub format: &'static Format,
    /// The component mapping.
    pub swizzle: [Swizzle; 4],
    /// The aspects, mip levels and layers. In a 2D view of a 3D image, the layers are slices.
    pub range: vk::ImageSubresourceRange,
    /// From `VkImageViewUsageCreateInfo`.
    pub usage: Option<vk::ImageUsageFlags>,
    /// From `VkImageViewSlicedCreateInfoEXT`.
    pub slicing: Option<Slicing>,
    /// From `VkImageViewMinLodCreateInfoEXT`: a mip level of the image, not of the view.
    pub min_lod: f32,
    /// From `VkImageViewASTCDecodeModeEXT`.
    pub decode_mode: DecodeMode,
}

/// The slices of a sliced view. Both numbers count slices of the view's one mip level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slicing {
    /// The slice at z = 0.
    pub offset: u32,
    /// The number of slices, or `VK_REMAINING_3D_SLICES_EXT`.
    pub count: u32,
}

/// The device features that decide whether a view is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ViewFeatures {
    /// `imageSlicedViewOf3D`.
    pub sliced_view_of_3d: bool,
}

/// Where an image is. Addresses are plain numbers here, so all zeros gives a table of offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// The address of each plane.
    pub planes: [u64; 3],
    /// For a compressed view, the address of the image's decoded copy, if it has one.
    pub decoded: Option<u64>,
}

impl ViewInfo {
    /// A plain view of a whole image.
    pub fn whole(image: &ImageInfo, view_type: vk::ImageViewType) -> Self {
        let range = vk::ImageSubresourceRange::default()
            .aspect_mask(image.format.aspects)
            .level_count(vk::REMAINING_MIP_LEVELS)
            .layer_count(vk::REMAINING_ARRAY_LAYERS);
        let (format, swizzle) = (image.format, Swizzle::IDENTITY);
        Self {
            view_type,
            format,
            swizzle,
            range,
            usage: None,
            slicing: None,
            min_lod: 0.0,
            decode_mode: DecodeMode::default(),
        }
    }
}
