//! What a surface offers.

use ash::vk;
use tuff_device::wsi::{FORMATS, PRESENT_MODES};
use tuff_device::{Result, structures};

use super::swapchain::RENDERS_MULTISAMPLED;
use crate::abi::{Chain, ChainMut, Handle, Out, entry_points, enumerate, enumerate_with};

structures! {
    SurfaceCapabilitiesPresentId2KHR = 1_000_479_000 { vk::Bool32: is_supported; }
    SurfaceCapabilitiesPresentWait2KHR = 1_000_480_000 { vk::Bool32: is_supported; }
    SwapchainFlagsSurfaceCapabilitiesEXT = 1_000_616_001 { vk::SwapchainCreateFlagsKHR: flags; }
}

/// Mutable formats, deferred allocation, identifiers, waiting for them, and implicit samples.
const SWAPCHAIN_FLAGS: u32 = 1 << 2 | 1 << 3 | 1 << 6 | 1 << 7 | RENDERS_MULTISAMPLED.as_raw();

fn surface_formats() -> [vk::SurfaceFormatKHR; FORMATS.len()] {
    let color_space = vk::ColorSpaceKHR::SRGB_NONLINEAR;
    FORMATS.map(|(format, _)| vk::SurfaceFormatKHR { format, color_space })
}

entry_points!(
    #[from(KHR_surface)]
    unsafe fn vkGetPhysicalDeviceSurfaceSupportKHR(
        _physical: vk::PhysicalDevice,
        _family: u32,
        surface: vk::SurfaceKHR,
        out: Out<'_, vk::Bool32>,
    ) -> Result {
        out.write(surface.object().0.is_supported()?.into());
        Ok(())
    }

    #[from(KHR_surface)]
    unsafe fn vkGetPhysicalDeviceSurfaceCapabilitiesKHR(
        _physical: vk::PhysicalDevice,
        surface: vk::SurfaceKHR,
        out: Out<'_, vk::SurfaceCapabilitiesKHR>,
    ) -> Result {
        out.write(surface.object().capabilities()?);
        Ok(())
    }

    #[from(KHR_get_surface_capabilities2)]
    unsafe fn vkGetPhysicalDeviceSurfaceCapabilities2KHR(
        _physical: vk::PhysicalDevice,
        info: &vk::PhysicalDeviceSurfaceInfo2KHR<'_>,
        out: &mut vk::SurfaceCapabilities2KHR<'_>,
    ) -> Result {
        let surface = info.surface.object();
        out.surface_capabilities = surface.capabilities()?;
        out.answer(surface.scaling()?);
        out.answer(vk::SurfaceProtectedCapabilitiesKHR::default());
        out.answer(SurfaceCapabilitiesPresentId2KHR {
            is_supported: vk::TRUE,
            ..Default::default()
        });
        out.answer(SurfaceCapabilitiesPresentWait2KHR {
            is_supported: vk::TRUE,
            ..Default::default()
        });
        let flags = vk::SwapchainCreateFlagsKHR::from_raw(SWAPCHAIN_FLAGS);
        out.answer(SwapchainFlagsSurfaceCapabilitiesEXT { flags, ..Default::default() });
        if let Some(compatible) = out.find_mut::<vk::SurfacePresentModeCompatibilityEXT<'_>>() {
            // A list that is cut short must still hold the mode that was asked about.
            let asked = info.find::<vk::SurfacePresentModeEXT<'_>>().map(|it| it.present_mode);
            let mut modes = PRESENT_MODES;
            modes.sort_by_key(|&mode| Some(mode) != asked);
            let _ =
                enumerate(&modes, &mut compatible.present_mode_count, compatible.p_present_modes);
        }
        Ok(())
    }

    #[from(KHR_surface)]
    unsafe fn vkGetPhysicalDeviceSurfaceFormatsKHR(
        _physical: vk::PhysicalDevice,
        _surface: vk::SurfaceKHR,
        count: &mut u32,
        out: *mut vk::SurfaceFormatKHR,
    ) -> vk::Result {
        enumerate(&surface_formats(), count, out)
    }

    #[from(KHR_get_surface_capabilities2)]
    unsafe fn vkGetPhysicalDeviceSurfaceFormats2KHR(
        _physical: vk::PhysicalDevice,
        _info: &vk::PhysicalDeviceSurfaceInfo2KHR<'_>,
        count: &mut u32,
        out: *mut vk::SurfaceFormat2KHR<'_>,
    ) -> vk::Result {
        enumerate_with(&surface_formats(), count, out, |format, place| {
            place.surface_format = *format
        })
    }

    #[from(KHR_surface)]
    unsafe fn vkGetPhysicalDeviceSurfacePresentModesKHR(
        _physical: vk::PhysicalDevice,
        _surface: vk::SurfaceKHR,
        count: &mut u32,
        out: *mut vk::PresentModeKHR,
    ) -> vk::Result {
        enumerate(&PRESENT_MODES, count, out)
    }

    #[from(KHR_swapchain, KHR_device_group)]
    unsafe fn vkGetPhysicalDevicePresentRectanglesKHR(
        _physical: vk::PhysicalDevice,
        surface: vk::SurfaceKHR,
        count: &mut u32,
        out: *mut vk::Rect2D,
    ) -> Result<vk::Result> {
        let whole = surface.object().capabilities()?.max_image_extent;
        Ok(enumerate(&[whole.into()], count, out))
    }

    #[from(KHR_swapchain, KHR_device_group)]
    unsafe fn vkGetDeviceGroupPresentCapabilitiesKHR(
        _device: vk::Device,
        out: &mut vk::DeviceGroupPresentCapabilitiesKHR<'_>,
    ) -> Result {
        out.present_mask = std::array::from_fn(|device| u32::from(device == 0));
        out.modes = vk::DeviceGroupPresentModeFlagsKHR::LOCAL;
        Ok(())
    }

    #[from(KHR_swapchain, KHR_device_group)]
    unsafe fn vkGetDeviceGroupSurfacePresentModesKHR(
        _device: vk::Device,
        _surface: vk::SurfaceKHR,
        out: Out<'_, vk::DeviceGroupPresentModeFlagsKHR>,
    ) -> Result {
        out.write(vk::DeviceGroupPresentModeFlagsKHR::LOCAL);
        Ok(())
    }
);
