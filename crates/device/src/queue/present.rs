//! Presenting, which a queue runs as a batch of one command.

use std::sync::Arc;

use ash::vk;
use smallvec::smallvec;

use super::{Batch, Queue};
use crate::command::{Command, Commands};
use crate::wsi::Swapchain;
use crate::{Point, Result, Semaphore, Sharing};

/// One swapchain's part of `VkPresentInfoKHR`.
pub struct Present {
    /// The index of the image.
    pub image: u32,
    /// The semaphores to wait for.
    pub waits: Vec<Point>,
    /// The present mode from now on.
    pub mode: Option<vk::PresentModeKHR>,
    /// The present ID, or 0.
    pub id: u64,
    /// The fence to signal once the image has been shown.
    pub fence: Option<Point>,
}

impl Queue {
    /// Shows an image after the earlier work, and returns the [status](Swapchain::status).
    pub fn present(
        self: &Arc<Self>,
        swapchain: &Arc<Swapchain>,
        present: Present,
    ) -> Result<vk::Result> {
        let Present { image, waits, mode, id, fence } = present;
        swapchain.take_back(image)?;
        let show = Command::Present { swapchain: Arc::clone(swapchain), image, mode, id };
        let end = Semaphore::new(&self.device, vk::SemaphoreType::BINARY, 0, Sharing::Private)?;
        let end = end.signal_point(0);
        let (commands, signals) = (smallvec![Commands::single(show)], smallvec![end.clone()]);
        self.submit(Batch { waits: waits.into(), commands, signals, fence, ..Batch::default() })?;
        swapchain.note_present(end)
    }
}
