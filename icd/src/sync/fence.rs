//! Fences.

use ash::vk;
use tuff_device::{Fence, Result};

use super::{Needed, sharing, wait_for};
use crate::abi::{Allocator, Chain, Handle, Out, entry_points, slice};

entry_points!(
    unsafe fn vkCreateFence(
        device: vk::Device,
        info: &vk::FenceCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Fence>,
    ) -> Result {
        let export = info.find::<vk::ExportFenceCreateInfo<'_>>();
        let opaque = vk::ExternalFenceHandleTypeFlags::OPAQUE_FD;
        let sharing = sharing(export.is_some_and(|export| export.handle_types.contains(opaque)));
        let fence = Fence::new(device.object(), sharing)?;
        if info.flags.contains(vk::FenceCreateFlags::SIGNALED) {
            fence.signal_point().signal(device.object());
        }
        out.write(Handle::create(fence, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyFence(_device: vk::Device, fence: vk::Fence, _allocator: Allocator<'_>) {
        fence.destroy();
    }

    unsafe fn vkResetFences(_device: vk::Device, count: u32, fences: *const vk::Fence) -> Result {
        slice(fences, count).iter().for_each(|fence| fence.object().reset());
        Ok(())
    }

    unsafe fn vkGetFenceStatus(device: vk::Device, fence: vk::Fence) -> Result<vk::Result> {
        let is_signaled = device.object().host_wait(0, || fence.object().is_signaled())?;
        device.object().note_reached(is_signaled.then(|| fence.object().signal_point()));
        Ok(if is_signaled { vk::Result::SUCCESS } else { vk::Result::NOT_READY })
    }

    unsafe fn vkWaitForFences(
        device: vk::Device,
        count: u32,
        fences: *const vk::Fence,
        wait_all: vk::Bool32,
        timeout: u64,
    ) -> Result<vk::Result> {
        let needed = if wait_all == vk::FALSE { Needed::Any } else { Needed::All };
        let fences = slice(fences, count);
        let result = wait_for(device, fences, needed, timeout, |it| it.object().is_signaled())?;
        let seen = fences.iter().filter(|_| result == vk::Result::SUCCESS);
        device.object().note_reached(seen.map(|fence| fence.object().signal_point()));
        Ok(result)
    }
);
