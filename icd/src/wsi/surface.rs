//! Creating surfaces, for each window system.

use std::ffi::c_void;

use ash::vk;
use tuff_device::Result;
use tuff_device::wsi::Surface;
use tuff_wsi::{Connection, Surface as Native, WaylandSurface};

use crate::abi::{Allocator, Handle, Out, entry_points};

unsafe fn create(native: Native, allocator: Allocator<'_>, out: Out<'_, vk::SurfaceKHR>) -> Result {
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

    #[from(KHR_xcb_surface)]
    unsafe fn vkCreateXcbSurfaceKHR(
        _instance: vk::Instance,
        info: &vk::XcbSurfaceCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SurfaceKHR>,
    ) -> Result {
        let window = Connection::from_xcb(info.connection)?.window(info.window);
        create(Native::X11(window), allocator, out)
    }

    #[from(KHR_xlib_surface)]
    unsafe fn vkCreateXlibSurfaceKHR(
        _instance: vk::Instance,
        info: &vk::XlibSurfaceCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SurfaceKHR>,
    ) -> Result {
        let window = Connection::from_xlib(info.dpy.cast())?.window(info.window as u32);
        create(Native::X11(window), allocator, out)
    }

    #[from(KHR_wayland_surface)]
    unsafe fn vkCreateWaylandSurfaceKHR(
        _instance: vk::Instance,
        info: &vk::WaylandSurfaceCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SurfaceKHR>,
    ) -> Result {
        create(Native::Wayland(WaylandSurface::new(info.display, info.surface)?), allocator, out)
    }

    #[from(KHR_surface)]
    unsafe fn vkDestroySurfaceKHR(
        _instance: vk::Instance,
        surface: vk::SurfaceKHR,
        _allocator: Allocator<'_>,
    ) {
        surface.destroy();
    }

    #[from(KHR_xcb_surface)]
    unsafe fn vkGetPhysicalDeviceXcbPresentationSupportKHR(
        _physical: vk::PhysicalDevice,
        _family: u32,
        connection: *mut c_void,
        visual: u32,
    ) -> vk::Bool32 {
        Connection::from_xcb(connection).is_ok_and(|it| it.supports_visual(visual)).into()
    }

    #[from(KHR_xlib_surface)]
    unsafe fn vkGetPhysicalDeviceXlibPresentationSupportKHR(
        _physical: vk::PhysicalDevice,
        _family: u32,
        display: *mut c_void,
        visual: vk::VisualID,
    ) -> vk::Bool32 {
        Connection::from_xlib(display).is_ok_and(|it| it.supports_visual(visual)).into()
    }

    /// Every compositor has `wl_shm`, with the two formats that Tuff uses.
    #[from(KHR_wayland_surface)]
    unsafe fn vkGetPhysicalDeviceWaylandPresentationSupportKHR(
        _physical: vk::PhysicalDevice,
        _family: u32,
        _display: *mut c_void,
    ) -> vk::Bool32 {
        vk::TRUE
    }
);
