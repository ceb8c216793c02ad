//! Acquiring and presenting images.

use ash::vk;
use tuff_device::{Error, Present, Result, structures};

use crate::abi::{Chain, Handle, Out, entry_points, slice, slice_mut};

structures! {
    PresentId2KHR = 1_000_479_001 { u32: count; *const u64: ids; }
    PresentWait2InfoKHR = 1_000_480_002 { u64: id, timeout; }
}

/// The part of `info` for its swapchain at `index`. The first part waits for the semaphores.
unsafe fn part(info: &vk::PresentInfoKHR<'_>, index: usize) -> Present {
    let count = info.swapchain_count;
    let waits =
        slice(info.p_wait_semaphores, if index == 0 { info.wait_semaphore_count } else { 0 });
    let modes = info
        .find::<vk::SwapchainPresentModeInfoEXT<'_>>()
        .map(|it| slice(it.p_present_modes, count));
    let fences =
        info.find::<vk::SwapchainPresentFenceInfoEXT<'_>>().map(|it| slice(it.p_fences, count));
    let ids = info.find::<vk::PresentIdKHR<'_>>().map(|it| slice(it.p_present_ids, count));
    let ids = ids.or_else(|| info.find::<PresentId2KHR>().map(|it| slice(it.ids, count)));
    Present {
        image: slice(info.p_image_indices, count)[index],
        waits: waits.iter().map(|semaphore| semaphore.object().wait_point(0)).collect(),
        mode: modes.unwrap_or_default().get(index).copied(),
        id: ids.unwrap_or_default().get(index).copied().unwrap_or(0),
        fence: fences
            .unwrap_or_default()
            .get(index)
            .and_then(|fence| Some(fence.optional()?.signal_point())),
    }
}

/// The graver of two results: an error, or else `SUBOPTIMAL_KHR`.
fn graver(first: Result<vk::Result>, second: Result<vk::Result>) -> Result<vk::Result> {
    Ok(first?.max(second?))
}

entry_points!(
    #[from(KHR_swapchain)]
    unsafe fn vkAcquireNextImageKHR(
        device: vk::Device,
        swapchain: vk::SwapchainKHR,
        timeout: u64,
        semaphore: vk::Semaphore,
        fence: vk::Fence,
        out: Out<'_, u32>,
    ) -> Result<vk::Result> {
        let swapchain = &swapchain.object().swapchain;
        let status = swapchain.status()?;
        let Some(index) = swapchain.acquire(timeout)? else {
            return Ok(if timeout == 0 { vk::Result::NOT_READY } else { vk::Result::TIMEOUT });
        };
        out.write(index);
        device.object().note_progress_seen();
        if let Some(semaphore) = semaphore.optional() {
            semaphore.signal_point(0).signal(device.object());
        }
        if let Some(fence) = fence.optional() {
            fence.signal_point().signal(device.object());
        }
        Ok(status)
    }

    #[from(KHR_swapchain, KHR_device_group)]
    unsafe fn vkAcquireNextImage2KHR(
        device: vk::Device,
        info: &vk::AcquireNextImageInfoKHR<'_>,
        out: Out<'_, u32>,
    ) -> Result<vk::Result> {
        vkAcquireNextImageKHR(device, info.swapchain, info.timeout, info.semaphore, info.fence, out)
    }

    #[from(KHR_swapchain)]
    unsafe fn vkQueuePresentKHR(
        queue: vk::Queue,
        info: &vk::PresentInfoKHR<'_>,
    ) -> Result<vk::Result> {
        let codes = slice_mut(info.p_results, info.swapchain_count);
        let mut overall = Ok(vk::Result::SUCCESS);
        for (index, swapchain) in slice(info.p_swapchains, info.swapchain_count).iter().enumerate()
        {
            let result = queue.object().present(&swapchain.object().swapchain, part(info, index));
            if let Some(place) = codes.get_mut(index) {
                *place = result.clone().unwrap_or_else(|Error { code, .. }| code);
            }
            overall = graver(overall, result);
        }
        overall
    }

    #[from(KHR_swapchain_maintenance1)]
    unsafe fn vkReleaseSwapchainImagesKHR(
        _device: vk::Device,
        info: &vk::ReleaseSwapchainImagesInfoEXT<'_>,
    ) -> Result {
        let swapchain = &info.swapchain.object().swapchain;
        let indices = slice(info.p_image_indices, info.image_index_count);
        indices.iter().try_for_each(|&index| swapchain.release(index))
    }

    #[from(EXT_swapchain_maintenance1)]
    unsafe fn vkReleaseSwapchainImagesEXT(
        device: vk::Device,
        info: &vk::ReleaseSwapchainImagesInfoEXT<'_>,
    ) -> Result {
        vkReleaseSwapchainImagesKHR(device, info)
    }

    #[from(KHR_present_wait2)]
    unsafe fn vkWaitForPresent2KHR(
        device: vk::Device,
        swapchain: vk::SwapchainKHR,
        info: &PresentWait2InfoKHR,
    ) -> Result<vk::Result> {
        vkWaitForPresentKHR(device, swapchain, info.id, info.timeout)
    }

    #[from(KHR_present_wait)]
    unsafe fn vkWaitForPresentKHR(
        device: vk::Device,
        swapchain: vk::SwapchainKHR,
        id: u64,
        timeout: u64,
    ) -> Result<vk::Result> {
        let swapchain = &swapchain.object().swapchain;
        if swapchain.wait_for_present(id, timeout)? {
            device.object().note_progress_seen();
            swapchain.status()
        } else {
            Ok(vk::Result::TIMEOUT)
        }
    }
);
