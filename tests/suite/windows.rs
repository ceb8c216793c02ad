//! Swapchains, on a headless surface and in windows.

use std::fs::{self, File};
use std::io::BufReader;

use ash::prelude::VkResult;
use ash::vk::{self, ImageLayout as Layout};
use ash::{ext, khr};
use harness::{Desktop, Gpu, Image, ImageInfo, Raw, Setup, Window, call, messages, scratch_folder};

const ORANGE: [f32; 4] = [1.0, 0.6, 0.0, 0.2];

fn setup() -> Setup {
    let instance = [khr::surface::NAME, Desktop::EXTENSION, ext::headless_surface::NAME];
    instance
        .into_iter()
        .fold(Setup::new(), Setup::instance_extension)
        .extension(khr::swapchain::NAME)
}

/// A surface with a swapchain of two images.
struct Swapchain<'a> {
    gpu: &'a Gpu,
    calls: khr::swapchain::Device,
    info: vk::SwapchainCreateInfoKHR<'static>,
    handle: vk::SwapchainKHR,
}

impl<'a> Swapchain<'a> {
    fn new(
        gpu: &'a Gpu,
        surface: vk::SurfaceKHR,
        format: vk::Format,
        [width, height]: [u32; 2],
    ) -> Self {
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface)
            .min_image_count(2)
            .image_format(format)
            .image_extent(vk::Extent2D { width, height })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::TRANSFER_DST)
            .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .present_mode(vk::PresentModeKHR::FIFO);
        let calls = khr::swapchain::Device::new(&gpu.instance, &gpu.device);
        let handle = unsafe { calls.create_swapchain(&info, None) }.unwrap();
        Self { gpu, calls, info, handle }
    }

    fn headless(gpu: &'a Gpu) -> Self {
        let calls = ext::headless_surface::Instance::new(&gpu.entry, &gpu.instance);
        let surface = unsafe { calls.create_headless_surface(&Default::default(), None) }.unwrap();
        Self::new(gpu, surface, vk::Format::B8G8R8A8_UNORM, [3, 2])
    }

    /// The index of an image, and whether the swapchain is suboptimal.
    fn acquire(&self, timeout: u64) -> VkResult<(u32, bool)> {
        let device = &self.gpu.device;
        let fence = self.gpu.own(unsafe { device.create_fence(&Default::default(), None) }?);
        let acquired = unsafe {
            self.calls.acquire_next_image(self.handle, timeout, Default::default(), fence)
        }?;
        unsafe { device.wait_for_fences(&[fence], true, u64::MAX) }.map(|()| acquired)
    }

    /// Clears an image, presents it and waits. Tells whether the swapchain is suboptimal.
    fn present(&self, index: u32, color: [f32; 4]) -> VkResult<bool> {
        self.present_with(Default::default(), index, color)
    }

    fn present_with(
        &self,
        info: vk::PresentInfoKHR<'_>,
        index: u32,
        color: [f32; 4],
    ) -> VkResult<bool> {
        let handle = unsafe { self.calls.get_swapchain_images(self.handle) }?[index as usize];
        let image = Image { handle, info: ImageInfo::flat(self.info.image_format, [1, 1]).0 };
        self.gpu.submit(|commands| {
            commands.transition(image, Layout::UNDEFINED, Layout::GENERAL);
            commands.clear(image, color);
            commands.transition(image, Layout::GENERAL, Layout::PRESENT_SRC_KHR);
        });
        let (swapchains, indices) = ([self.handle], [index]);
        let info = info.swapchains(&swapchains).image_indices(&indices);
        let result = unsafe { self.calls.queue_present(self.gpu.queue, &info) };
        unsafe { self.gpu.device.queue_wait_idle(self.gpu.queue) }.and(result)
    }

    fn show(&self, color: [f32; 4]) -> VkResult<bool> {
        self.present(self.acquire(u64::MAX)?.0, color)
    }
}

impl Drop for Swapchain<'_> {
    fn drop(&mut self) {
        let surfaces = khr::surface::Instance::new(&self.gpu.entry, &self.gpu.instance);
        unsafe { self.calls.destroy_swapchain(self.handle, None) };
        unsafe { surfaces.destroy_surface(self.info.surface, None) };
    }
}

fn in_window<'a>(gpu: &'a Gpu, window: &Window, format: vk::Format) -> Swapchain<'a> {
    Swapchain::new(gpu, window.surface(gpu), format, window.size)
}

#[test]
fn frames_reach_the_window() {
    for desktop in Desktop::each_kind() {
        setup().once(|gpu| {
            for format in [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM] {
                let window = desktop.window([37, 21]);
                let swapchain = in_window(gpu, &window, format);
                for (color, pixel) in
                    [(ORANGE, 0xff_9900), ([0.0, 0.2, 1.0, 1.0], 0x00_33ff)].repeat(2)
                {
                    assert_eq!(swapchain.show(color), Ok(false));
                    assert_eq!(window.pixels(), [pixel; 37 * 21]);
                }
            }
        });
    }
}

#[test]
fn a_present_with_an_identifier_can_be_waited_for() {
    let setup = setup().instance_extension(khr::get_surface_capabilities2::NAME);
    setup.extension(c"VK_KHR_present_id2").extension(c"VK_KHR_present_wait2").unvalidated().once(|gpu| {
        let (swapchain, id) = (Swapchain::headless(gpu), 5u64);
        let ids = Raw::new(1_000_479_001).and(1u32).and(std::ptr::from_ref(&id));
        let info = vk::PresentInfoKHR { p_next: ids.address(), ..Default::default() };
        swapchain.present_with(info, swapchain.acquire(u64::MAX).unwrap().0, ORANGE).unwrap();
        let wait = |id: u64, timeout: u64| {
            let info = Raw::new(1_000_480_002).and(id).and(timeout);
            call!(gpu, vkWaitForPresent2KHR(gpu.device.handle(), swapchain.handle, info.address()) -> vk::Result)
        };
        assert_eq!([wait(5, u64::MAX), wait(6, 0)], [vk::Result::SUCCESS, vk::Result::TIMEOUT]);
    });
}

#[test]
fn a_resized_window_makes_its_swapchain_suboptimal() {
    let desktop = Desktop::open();
    setup().once(|gpu| {
        let mut window = desktop.window([2, 1]);
        let swapchain = in_window(gpu, &window, vk::Format::B8G8R8A8_UNORM);
        assert_eq!(swapchain.show(ORANGE), Ok(false));
        window.resize([3, 1]);
        let (index, is_suboptimal) = swapchain.acquire(u64::MAX).unwrap();
        assert!(is_suboptimal);
        assert_eq!(swapchain.present(index, ORANGE), Ok(true));
        assert_eq!(window.pixels()[..2], [0xff_9900; 2]);
    });
}

#[test]
fn a_closed_window_loses_the_surface_and_spares_the_device() {
    let desktop = Desktop::open();
    setup().once(|gpu| {
        let window = desktop.window([4, 4]);
        let swapchain = in_window(gpu, &window, vk::Format::B8G8R8A8_SRGB);
        let (index, _) = swapchain.acquire(u64::MAX).unwrap();
        window.close();
        assert_eq!(swapchain.present(index, ORANGE), Err(vk::Result::ERROR_SURFACE_LOST_KHR));
        assert_eq!(swapchain.acquire(0), Err(vk::Result::ERROR_SURFACE_LOST_KHR));
        gpu.submit(|_| ());
    });
}

#[test]
fn acquiring_waits_for_a_free_image_and_ends_with_retirement() {
    setup().unvalidated().once(|gpu| {
        let swapchain = Swapchain::headless(gpu);
        let [first, second] = [(); 2].map(|()| swapchain.acquire(0).unwrap().0);
        assert_eq!(swapchain.acquire(0), Err(vk::Result::NOT_READY));
        assert_eq!(swapchain.acquire(1000), Err(vk::Result::TIMEOUT));
        assert_eq!(swapchain.present(second, ORANGE), Ok(false));
        assert_eq!(swapchain.acquire(0), Ok((second, false)));

        let successor = swapchain.info.old_swapchain(swapchain.handle);
        let successor = unsafe { swapchain.calls.create_swapchain(&successor, None) }.unwrap();
        assert_eq!(swapchain.present(first, ORANGE), Ok(false));
        assert_eq!(swapchain.acquire(0), Err(vk::Result::ERROR_OUT_OF_DATE_KHR));
        unsafe { swapchain.calls.destroy_swapchain(successor, None) };
    });
}

#[test]
fn presenting_an_image_that_is_not_acquired_is_refused() {
    setup().unvalidated().once(|gpu| {
        let (result, lines) = messages(|| Swapchain::headless(gpu).present(1, ORANGE));
        assert_eq!(result, Err(vk::Result::ERROR_VALIDATION_FAILED_EXT));
        assert_eq!(lines, ["vkQueuePresentKHR: swapchain image 1 is not acquired"]);
    });
}

#[test]
fn presented_frames_are_saved_on_request() {
    let folder = scratch_folder("frames").join("a füll name");
    let _ = fs::remove_dir_all(&folder);
    setup().setting("TUFF_FRAMES", folder.display()).once(|gpu| {
        let swapchain = Swapchain::headless(gpu);
        (0..3).for_each(|_| assert_eq!(swapchain.show(ORANGE), Ok(false)));
    });
    let files: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 3);
    let mut reader =
        png::Decoder::new(BufReader::new(File::open(&files[0]).unwrap())).read_info().unwrap();
    let mut bytes = [0; 4 * 6];
    reader.next_frame(&mut bytes).unwrap();
    assert_eq!(bytes[..], [255, 153, 0, 255].repeat(6));
}

#[test]
fn an_unwritable_folder_for_frames_gives_one_line() {
    let inside_a_file = std::env::current_exe().unwrap().join("frames").display().to_string();
    setup().alone().setting("TUFF_FRAMES", &inside_a_file).once(|gpu| {
        let swapchain = Swapchain::headless(gpu);
        let (results, lines) = messages(|| [(); 2].map(|()| swapchain.show(ORANGE)));
        assert_eq!(results, [Ok(false); 2]);
        assert_eq!(lines.len(), 1);
        assert!(lines[0].contains(&format!("cannot write to {inside_a_file}")), "{lines:?}");
    });
}
