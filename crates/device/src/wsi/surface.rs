//! What a surface offers.

use ash::vk::{self, CompositeAlphaFlagsKHR as Alpha, ImageUsageFlags as Usage};
use tuff_image::MAX_EXTENT;
use tuff_wsi::{ChannelOrder, Scaling};

use crate::{Object, Result};

/// The formats of every surface, all in the sRGB colour space.
pub const FORMATS: [(vk::Format, ChannelOrder); 4] = [
    (vk::Format::B8G8R8A8_UNORM, ChannelOrder::Bgra),
    (vk::Format::B8G8R8A8_SRGB, ChannelOrder::Bgra),
    (vk::Format::R8G8B8A8_UNORM, ChannelOrder::Rgba),
    (vk::Format::R8G8B8A8_SRGB, ChannelOrder::Rgba),
];

/// The present modes of every surface. A swapchain may switch between any of them.
pub const PRESENT_MODES: [vk::PresentModeKHR; 5] = [
    vk::PresentModeKHR::IMMEDIATE,
    vk::PresentModeKHR::MAILBOX,
    vk::PresentModeKHR::FIFO,
    vk::PresentModeKHR::FIFO_RELAXED,
    crate::capability::newer::PRESENT_MODE_FIFO_LATEST_READY,
];

pub(super) const MAX_IMAGES: u32 = 64;

const SMALLEST: vk::Extent2D = vk::Extent2D { width: 1, height: 1 };
const LARGEST: vk::Extent2D = vk::Extent2D { width: MAX_EXTENT, height: MAX_EXTENT };
/// The current extent of a surface that takes the size of its swapchain.
const UNDECIDED: vk::Extent2D = vk::Extent2D { width: u32::MAX, height: u32::MAX };

/// A surface.
pub struct Surface(pub tuff_wsi::Surface);

impl Object for Surface {}

impl Surface {
    /// The size of its window just now, if it has one of its own.
    pub fn extent(&self) -> Result<Option<vk::Extent2D>> {
        Ok(self.0.size()?.map(|[width, height]| vk::Extent2D { width, height }))
    }

    /// What swapchains it allows just now.
    pub fn capabilities(&self) -> Result<vk::SurfaceCapabilitiesKHR> {
        let window = self.extent()?;
        let attachment = Usage::COLOR_ATTACHMENT | Usage::INPUT_ATTACHMENT;
        let other = Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::SAMPLED | Usage::STORAGE;
        Ok(vk::SurfaceCapabilitiesKHR {
            min_image_count: 2,
            max_image_count: MAX_IMAGES,
            current_extent: window.unwrap_or(UNDECIDED),
            min_image_extent: window.unwrap_or(SMALLEST),
            max_image_extent: window.unwrap_or(LARGEST),
            max_image_array_layers: 1,
            supported_transforms: vk::SurfaceTransformFlagsKHR::IDENTITY,
            current_transform: vk::SurfaceTransformFlagsKHR::IDENTITY,
            supported_composite_alpha: Alpha::OPAQUE | Alpha::PRE_MULTIPLIED | Alpha::INHERIT,
            supported_usage_flags: attachment | other,
        })
    }

    /// How it can fit frames of another size. Only a window with a size of its own has the need.
    pub fn scaling(&self) -> Result<vk::SurfacePresentScalingCapabilitiesEXT<'static>> {
        let extents = vk::SurfacePresentScalingCapabilitiesEXT::default()
            .min_scaled_image_extent(SMALLEST)
            .max_scaled_image_extent(LARGEST);
        Ok(self.extent()?.map_or(extents, |_| {
            extents
                .supported_present_scaling(Scaling::BEHAVIORS)
                .supported_present_gravity_x(Scaling::GRAVITIES)
                .supported_present_gravity_y(Scaling::GRAVITIES)
        }))
    }
}
