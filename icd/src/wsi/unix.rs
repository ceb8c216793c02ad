//! The surfaces of X11 and Wayland.

use std::ffi::c_void;

use ash::vk;
use tuff_device::Result;
use tuff_wsi::{Connection, Surface as Native, WaylandSurface};

use super::surface::create;
use crate::abi::{Allocator, Out, entry_points};

entry_points!(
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
