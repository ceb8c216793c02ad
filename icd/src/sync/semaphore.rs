//! Semaphores.

use ash::vk;
use tuff_device::{Point, Result, Semaphore};

use super::{Needed, sharing, wait_for};
use crate::abi::{Allocator, Chain, Handle, Out, entry_points, slice};

entry_points!(
    unsafe fn vkCreateSemaphore(
        device: vk::Device,
        info: &vk::SemaphoreCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Semaphore>,
    ) -> Result {
        let export = info.find::<vk::ExportSemaphoreCreateInfo<'_>>();
        let opaque = vk::ExternalSemaphoreHandleTypeFlags::OPAQUE_FD;
        let sharing = sharing(export.is_some_and(|export| export.handle_types.contains(opaque)));
        let vk::SemaphoreTypeCreateInfo { semaphore_type, initial_value, .. } =
            info.find().copied().unwrap_or_default();
        let semaphore = Semaphore::new(device.object(), semaphore_type, initial_value, sharing)?;
        out.write(Handle::create(semaphore, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroySemaphore(
        _device: vk::Device,
        semaphore: vk::Semaphore,
        _allocator: Allocator<'_>,
    ) {
        semaphore.destroy();
    }

    #[from(V1_2, KHR_timeline_semaphore)]
    unsafe fn vkGetSemaphoreCounterValue(
        device: vk::Device,
        semaphore: vk::Semaphore,
        out: Out<'_, u64>,
    ) -> Result {
        let value = semaphore.object().value();
        out.write(value);
        device
            .object()
            .note_reached(std::iter::once_with(|| semaphore.object().signal_point(value)));
        device.object().poll()
    }

    #[from(V1_2, KHR_timeline_semaphore)]
    unsafe fn vkSignalSemaphore(device: vk::Device, info: &vk::SemaphoreSignalInfo<'_>) -> Result {
        info.semaphore.object().signal_point(info.value).signal(device.object());
        Ok(())
    }

    #[from(V1_2, KHR_timeline_semaphore)]
    unsafe fn vkWaitSemaphores(
        device: vk::Device,
        info: &vk::SemaphoreWaitInfo<'_>,
        timeout: u64,
    ) -> Result<vk::Result> {
        let semaphores = slice(info.p_semaphores, info.semaphore_count).iter();
        let pairs = semaphores.zip(slice(info.p_values, info.semaphore_count));
        let points: Vec<_> =
            pairs.map(|(handle, &value)| handle.object().wait_point(value)).collect();
        let is_any = info.flags.contains(vk::SemaphoreWaitFlags::ANY);
        let needed = if is_any { Needed::Any } else { Needed::All };
        let result = wait_for(device, &points, needed, timeout, Point::is_reached)?;
        device.object().note_reached(points.into_iter().filter(|_| result == vk::Result::SUCCESS));
        Ok(result)
    }
);
