//! The memory of images.

use ash::vk;
use tuff_device::Result;
use tuff_device::image::memory_requirements;

use super::object::layout_of;
use crate::abi::{Chain, ChainMut, Handle, Out, entry_points, slice};
use crate::memory::bind_each;

const WHOLE: vk::ImageAspectFlags = vk::ImageAspectFlags::NONE;

entry_points!(
    unsafe fn vkGetImageMemoryRequirements(
        _device: vk::Device,
        image: vk::Image,
        out: Out<'_, vk::MemoryRequirements>,
    ) {
        out.write(memory_requirements(&image.object().layout, WHOLE));
    }

    #[from(V1_1, KHR_get_memory_requirements2)]
    unsafe fn vkGetImageMemoryRequirements2(
        _device: vk::Device,
        info: &vk::ImageMemoryRequirementsInfo2<'_>,
        out: &mut vk::MemoryRequirements2<'_>,
    ) {
        let plane = info.find::<vk::ImagePlaneMemoryRequirementsInfo<'_>>();
        let plane = plane.map_or(WHOLE, |plane| plane.plane_aspect);
        out.memory_requirements = memory_requirements(&info.image.object().layout, plane);
        out.answer(vk::MemoryDedicatedRequirements::default());
    }

    #[from(V1_3, KHR_maintenance4)]
    unsafe fn vkGetDeviceImageMemoryRequirements(
        _device: vk::Device,
        info: &vk::DeviceImageMemoryRequirements<'_>,
        out: &mut vk::MemoryRequirements2<'_>,
    ) {
        let layout = layout_of(&*info.p_create_info);
        let requirements = layout.map(|layout| memory_requirements(&layout, info.plane_aspect));
        out.memory_requirements = requirements.unwrap_or_default();
        out.answer(vk::MemoryDedicatedRequirements::default());
    }

    unsafe fn vkBindImageMemory(
        _device: vk::Device,
        image: vk::Image,
        memory: vk::DeviceMemory,
        offset: u64,
    ) -> Result {
        image.object().bind(memory.object(), offset, WHOLE)
    }

    #[from(V1_1, KHR_bind_memory2)]
    unsafe fn vkBindImageMemory2(
        _device: vk::Device,
        count: u32,
        infos: *const vk::BindImageMemoryInfo<'_>,
    ) -> Result {
        bind_each(slice(infos, count), |info| bind(info))
    }
);

unsafe fn bind(info: &vk::BindImageMemoryInfo<'_>) -> Result {
    let plane = info.find::<vk::BindImagePlaneMemoryInfo<'_>>();
    let plane = plane.map_or(WHOLE, |plane| plane.plane_aspect);
    let alias = info.find::<vk::BindImageMemorySwapchainInfoKHR<'_>>();
    let memory =
        match alias.and_then(|alias| Some((alias.swapchain.optional()?, alias.image_index))) {
            Some((owner, index)) => owner.swapchain.memory(index)?,
            None => info.memory.object(),
        };
    info.image.object().bind(memory, info.memory_offset, plane)
}
