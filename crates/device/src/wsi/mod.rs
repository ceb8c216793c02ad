//! Surfaces and swapchains.

mod recorder;
mod surface;
mod swapchain;

pub use surface::{FORMATS, PRESENT_MODES, Surface};
pub use swapchain::{Swapchain, SwapchainInfo};

use ash::vk;

use crate::Error;

impl From<tuff_wsi::Error> for Error {
    fn from(error: tuff_wsi::Error) -> Self {
        match error {
            // Users close windows all the time, so this is worth no message.
            tuff_wsi::Error::Lost => vk::Result::ERROR_SURFACE_LOST_KHR.into(),
            tuff_wsi::Error::OutOfMemory => Self::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, error),
            _ => Self::new(vk::Result::ERROR_SURFACE_LOST_KHR, error),
        }
    }
}
