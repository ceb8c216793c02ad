//! Surfaces and swapchains.

mod present;
mod query;
mod surface;
mod swapchain;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod system;

use ash::vk;
use tuff_device::wsi::Surface;

use crate::abi::{Entry, handles};

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] =
    &[present::ENTRIES, query::ENTRIES, surface::ENTRIES, swapchain::ENTRIES, system::ENTRIES];

handles! {
    vk::SurfaceKHR => Surface,
    vk::SwapchainKHR => swapchain::SwapchainWithImages,
}
