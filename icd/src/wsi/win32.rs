//! The surfaces of Windows.

use ash::vk;
use tuff_device::Result;
use tuff_wsi::{Surface as Native, Win32Window};

use super::surface::create;
use crate::abi::{Allocator, Out, entry_points};

entry_points!(
    #[from(KHR_win32_surface)]
    unsafe fn vkCreateWin32SurfaceKHR(
        _instance: vk::Instance,
        info: &vk::Win32SurfaceCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SurfaceKHR>,
    ) -> Result {
        create(Native::Win32(Win32Window(info.hwnd)), allocator, out)
    }

    /// GDI converts to whatever pixels the desktop has.
    #[from(KHR_win32_surface)]
    unsafe fn vkGetPhysicalDeviceWin32PresentationSupportKHR(
        _physical: vk::PhysicalDevice,
        _family: u32,
    ) -> vk::Bool32 {
        vk::TRUE
    }
);
