//! Swapchains. Their images are ordinary ones, and a queue presents by copying one to the screen.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use tuff_image::ImageInfo;
use tuff_wsi::{ChannelOrder, Frame, Pacing, Scaling, Screen};

use super::surface::MAX_IMAGES;
use super::{FORMATS, Surface, recorder};
use crate::image::{Image, ImageOptions};
use crate::{Device, Memory, Point, Result, invalid, require};

/// How many nanoseconds a swapchain's destruction waits for a queue that may be stuck.
const CLOSING_TIMEOUT: u64 = 10_000_000_000;

/// `VkSwapchainCreateInfoKHR` and its chain, as plain data.
#[derive(Clone, Copy, Debug)]
pub struct SwapchainInfo {
    /// What each image is like.
    pub image: ImageInfo,
    /// The number of images.
    pub image_count: u32,
    /// The first present mode.
    pub mode: vk::PresentModeKHR,
    /// What alpha means.
    pub alpha: vk::CompositeAlphaFlagsKHR,
    /// How a frame fits a window of another size.
    pub scaling: Scaling,
}

/// A swapchain.
pub struct Swapchain {
    device: Arc<Device>,
    surface: tuff_wsi::Surface,
    info: SwapchainInfo,
    order: ChannelOrder,
    images: Vec<(Arc<Image>, Arc<Memory>)>,
    /// It is closed when the swapchain is destroyed, since the window may go right after.
    screen: Mutex<Option<Box<dyn Screen>>>,
    state: Mutex<State>,
}

struct State {
    /// The images that neither the application nor a queue has, longest unused first.
    free: VecDeque<u32>,
    /// A bit for each image that the application has.
    acquired: u64,
    mode: vk::PresentModeKHR,
    /// The highest present ID that has been shown.
    shown_id: u64,
    is_retired: bool,
    /// What went wrong in a queue, for the next calls to return.
    failure: Option<vk::Result>,
    /// The end of the latest present.
    latest: Option<Point>,
}

impl Swapchain {
    /// A swapchain whose images are all free.
    pub fn new(device: Arc<Device>, surface: &Surface, info: SwapchainInfo) -> Result<Self> {
        let (format, count) = (info.image.format.id, info.image_count);
        let known = FORMATS.into_iter().find(|(known, _)| *known == format);
        let (_, order) =
            known.ok_or_else(|| invalid!("surfaces do not offer format {format:?}"))?;
        require!((1..=MAX_IMAGES).contains(&count), "{count} images are not 1 to {MAX_IMAGES}");

        let new_image = |_| {
            let image = Image::new(&device, info.image, ImageOptions::default())?;
            let memory = Arc::new(Memory::allocate(&device, image.layout.size())?);
            image.bind(&memory, 0, vk::ImageAspectFlags::NONE).map(|()| (image, memory))
        };
        let images = (0..count).map(new_image).collect::<Result<_>>()?;
        let state = Mutex::new(State {
            free: (0..count).collect(),
            acquired: 0,
            mode: info.mode,
            shown_id: 0,
            is_retired: false,
            failure: None,
            latest: None,
        });
        let screen = Mutex::new(Some(surface.0.open()?));
        Ok(Self { device, surface: surface.0, info, order, images, screen, state })
    }

    /// Its images.
    pub fn images(&self) -> impl Iterator<Item = &Arc<Image>> {
        self.images.iter().map(|(image, _)| image)
    }

    /// The memory of one image, to which the application may bind an alias.
    pub fn memory(&self, index: u32) -> Result<&Arc<Memory>> {
        let image = self.images.get(index as usize);
        image
            .map(|(_, memory)| memory)
            .ok_or_else(|| invalid!("the swapchain has no image {index}"))
    }

    /// Ends acquiring, since another swapchain takes over the surface.
    pub fn retire(&self) {
        self.state.lock().is_retired = true;
    }

    /// Ends presenting. Applications have no sure way to wait for presents, so this does.
    pub fn close(&self) {
        // A lost device shows nothing more.
        let _ = self.finish(CLOSING_TIMEOUT);
        *self.screen.lock() = None;
    }

    fn finish(&self, timeout: u64) -> Result<bool> {
        let latest = self.state.lock().latest.clone();
        self.device.wait(timeout, || latest.iter().all(Point::is_reached))
    }

    /// `SUCCESS`, `SUBOPTIMAL_KHR` once the window has another size, or an error once it is gone.
    pub fn status(&self) -> Result<vk::Result> {
        if let Some(failure) = self.state.lock().failure {
            return Err(failure.into());
        }
        let [width, height, _] = self.info.image.extent;
        let fits = self.surface.size()?.is_none_or(|size| size == [width, height]);
        let is_fine = fits || !self.info.scaling.behavior.is_empty();
        Ok(if is_fine { vk::Result::SUCCESS } else { vk::Result::SUBOPTIMAL_KHR })
    }

    /// Waits `timeout` nanoseconds at most for an image that is ready for use at once.
    pub fn acquire(&self, timeout: u64) -> Result<Option<u32>> {
        if self.state.lock().is_retired {
            return Err(vk::Result::ERROR_OUT_OF_DATE_KHR.into());
        }
        let has_all = self.state.lock().acquired.count_ones() == self.info.image_count;
        require!(
            !has_all || timeout != u64::MAX,
            "every image is acquired, so none can become free"
        );
        self.device.wait(timeout, || !self.state.lock().free.is_empty())?;
        let mut state = self.state.lock();
        Ok(state.free.pop_front().inspect(|index| state.acquired |= 1 << index))
    }

    /// Takes back an acquired image without presenting it.
    pub fn release(&self, index: u32) -> Result {
        self.take_back(index).map(|()| self.state.lock().free.push_back(index))
    }

    /// Takes an acquired image from the application.
    pub(crate) fn take_back(&self, index: u32) -> Result {
        let (mut state, bit) = (self.state.lock(), 1u64.checked_shl(index).unwrap_or(0));
        require!(state.acquired & bit != 0, "swapchain image {index} is not acquired");
        state.acquired &= !bit;
        Ok(())
    }

    /// Notes the `end` of a present that has been queued, and returns the [status](Self::status).
    pub(crate) fn note_present(&self, end: Point) -> Result<vk::Result> {
        self.state.lock().latest = Some(end);
        if self.surface.presents_in_call() {
            self.finish(u64::MAX)?;
        }
        self.status()
    }

    /// Waits `timeout` nanoseconds at most for a present ID, and tells whether it has been shown.
    pub fn wait_for_present(&self, id: u64, timeout: u64) -> Result<bool> {
        self.device.wait(timeout, || self.state.lock().shown_id >= id)
    }

    pub(crate) fn show(&self, index: u32, mode: Option<vk::PresentModeKHR>, id: u64) {
        let mode = mode.unwrap_or_else(|| self.state.lock().mode);
        let pacing = match mode {
            vk::PresentModeKHR::IMMEDIATE | vk::PresentModeKHR::MAILBOX => Pacing::Immediate,
            _ => Pacing::Paced,
        };
        let frame = self.frame(index);
        if let Some(folder) = &self.device.settings.frames {
            recorder::record(folder, &frame);
        }
        let shown =
            self.screen.lock().as_mut().map_or(Ok(()), |screen| screen.show(&frame, pacing));

        let mut state = self.state.lock();
        state.failure = state.failure.or(shown.err().map(|error| crate::Error::from(error).code));
        (state.mode, state.shown_id) = (mode, state.shown_id.max(id));
        state.free.push_back(index);
    }

    fn frame(&self, index: u32) -> Frame<'_> {
        let (image, memory) = &self.images[index as usize];
        let (level, span) = (image.layout.planes()[0].table.levels[0], memory.span());
        // SAFETY: `self` keeps the memory alive, and a presented image is not written.
        let words =
            unsafe { std::slice::from_raw_parts(span.as_ptr().cast(), span.size() as usize / 4) };
        Frame {
            pixels: &words[level.offset as usize / 4..],
            pitch: level.row_pitch as usize / 4,
            size: [level.width, level.height],
            order: self.order,
            is_opaque: self.info.alpha == vk::CompositeAlphaFlagsKHR::OPAQUE,
            scaling: self.info.scaling,
        }
    }
}
