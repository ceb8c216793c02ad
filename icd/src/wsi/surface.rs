//! Surfaces of any kind, and headless ones.

use ash::vk;
use tuff_device::Result;
use tuff_device::wsi::Surface;
use tuff_wsi::Surface as Native;

use crate::abi::{Allocator, Handle, Out, entry_points};

pub(super) unsafe fn create(
    native: Native,
    allocator: Allocator<'_>,
    out: Out<'_, vk::SurfaceKHR>,
) -> Result {
    out.write(Handle::create(Surface(native), allocator)?);
    Ok(())
}

entry_points!(
    #[from(EXT_headless_surface)]
    unsafe fn vkCreateHeadlessSurfaceEXT(
        _instance: vk::Instance,
        _info: &vk::HeadlessSurfaceCreateInfoEXT<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SurfaceKHR>,
    ) -> Result {
        create(Native::Headless, allocator, out)
    }

    #[from(KHR_surface)]
    unsafe fn vkDestroySurfaceKHR(
        _instance: vk::Instance,
        surface: vk::SurfaceKHR,
        _allocator: Allocator<'_>,
    ) {
        surface.destroy();
    }
);
