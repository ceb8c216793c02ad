//! Creating swapchains.

use std::sync::Arc;

use ash::vk;
use tuff_device::image::known_format;
use tuff_device::wsi::{Swapchain, SwapchainInfo};
use tuff_device::{Device, Object, Result};
use tuff_image::ImageInfo;
use tuff_wsi::Scaling;

use crate::abi::{Allocator, Chain, Children, Handle, Out, entry_points, enumerate};

/// `VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT`.
pub(super) const RENDERS_MULTISAMPLED: vk::SwapchainCreateFlagsKHR =
    vk::SwapchainCreateFlagsKHR::from_raw(1 << 8);

/// A swapchain, and the handles of its images.
pub struct SwapchainWithImages {
    pub swapchain: Arc<Swapchain>,
    images: Vec<vk::Image>,
    children: Children<vk::Image>,
}

impl Object for SwapchainWithImages {
    fn destroy(&self) {
        self.swapchain.close();
        self.children.clear();
    }
}

unsafe fn swapchain_info(info: &vk::SwapchainCreateInfoKHR<'_>) -> Result<SwapchainInfo> {
    let extent = [info.image_extent.width, info.image_extent.height, 1];
    let mut image =
        ImageInfo::new(vk::ImageType::TYPE_2D, known_format(info.image_format)?, extent);
    image.usage = info.image_usage;
    if info.flags.contains(vk::SwapchainCreateFlagsKHR::MUTABLE_FORMAT) {
        image.flags = vk::ImageCreateFlags::MUTABLE_FORMAT | vk::ImageCreateFlags::EXTENDED_USAGE;
    }
    if info.flags.contains(RENDERS_MULTISAMPLED) {
        image.flags |= vk::ImageCreateFlags::MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXT;
    }
    let scaling = info.find::<vk::SwapchainPresentScalingCreateInfoEXT<'_>>();
    Ok(SwapchainInfo {
        image,
        image_count: info.min_image_count,
        mode: info.present_mode,
        alpha: info.composite_alpha,
        scaling: scaling.map_or_else(Scaling::default, |scaling| Scaling {
            behavior: scaling.scaling_behavior,
            gravity: [scaling.present_gravity_x, scaling.present_gravity_y],
        }),
    })
}

entry_points!(
    #[from(KHR_swapchain)]
    unsafe fn vkCreateSwapchainKHR(
        device: vk::Device,
        info: &vk::SwapchainCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SwapchainKHR>,
    ) -> Result {
        if let Some(old) = info.old_swapchain.optional() {
            old.swapchain.retire();
        }
        let device = Arc::<Device>::clone(device.object());
        let swapchain =
            Arc::new(Swapchain::new(device, info.surface.object(), swapchain_info(info)?)?);
        let children = Children::new(allocator);
        let images = swapchain.images().map(|image| children.create(Arc::clone(image)));
        let images = images.collect::<Result<_>>().inspect_err(|_| children.clear())?;
        out.write(Handle::create(SwapchainWithImages { swapchain, images, children }, allocator)?);
        Ok(())
    }

    #[from(KHR_swapchain)]
    unsafe fn vkDestroySwapchainKHR(
        _device: vk::Device,
        swapchain: vk::SwapchainKHR,
        _allocator: Allocator<'_>,
    ) {
        swapchain.destroy();
    }

    /// Metadata is a hint for HDR colour spaces, and surfaces offer only sRGB.
    #[from(EXT_hdr_metadata)]
    unsafe fn vkSetHdrMetadataEXT(
        _device: vk::Device,
        _count: u32,
        _swapchains: *const vk::SwapchainKHR,
        _metadata: *const vk::HdrMetadataEXT<'_>,
    ) {
    }

    #[from(KHR_swapchain)]
    unsafe fn vkGetSwapchainImagesKHR(
        _device: vk::Device,
        swapchain: vk::SwapchainKHR,
        count: &mut u32,
        out: *mut vk::Image,
    ) -> vk::Result {
        enumerate(&swapchain.object().images, count, out)
    }
);
