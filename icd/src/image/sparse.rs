//! Queries of the sparse blocks of formats and images.

use ash::vk;
use tuff_device::image::FormatQuery;

use super::object::layout_of;
use crate::abi::{Handle, entry_points, enumerate, enumerate_with};

entry_points!(
    unsafe fn vkGetPhysicalDeviceSparseImageFormatProperties(
        physical: vk::PhysicalDevice,
        format: vk::Format,
        ty: vk::ImageType,
        samples: vk::SampleCountFlags,
        usage: vk::ImageUsageFlags,
        tiling: vk::ImageTiling,
        count: &mut u32,
        out: *mut vk::SparseImageFormatProperties,
    ) {
        let info = vk::PhysicalDeviceSparseImageFormatInfo2 {
            format,
            ty,
            samples,
            usage,
            tiling,
            ..Default::default()
        };
        let _ = enumerate(&formats(physical, &info), count, out);
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceSparseImageFormatProperties2(
        physical: vk::PhysicalDevice,
        info: &vk::PhysicalDeviceSparseImageFormatInfo2<'_>,
        count: &mut u32,
        out: *mut vk::SparseImageFormatProperties2<'_>,
    ) {
        let _ = enumerate_with(&formats(physical, info), count, out, |item, place| {
            place.properties = *item
        });
    }

    unsafe fn vkGetImageSparseMemoryRequirements(
        _device: vk::Device,
        image: vk::Image,
        count: &mut u32,
        out: *mut vk::SparseImageMemoryRequirements,
    ) {
        let _ = enumerate(&image.object().layout.sparse_requirements(), count, out);
    }

    #[from(V1_1, KHR_get_memory_requirements2)]
    unsafe fn vkGetImageSparseMemoryRequirements2(
        _device: vk::Device,
        info: &vk::ImageSparseMemoryRequirementsInfo2<'_>,
        count: &mut u32,
        out: *mut vk::SparseImageMemoryRequirements2<'_>,
    ) {
        answer_requirements(&info.image.object().layout.sparse_requirements(), count, out);
    }

    #[from(V1_3, KHR_maintenance4)]
    unsafe fn vkGetDeviceImageSparseMemoryRequirements(
        _device: vk::Device,
        info: &vk::DeviceImageMemoryRequirements<'_>,
        count: &mut u32,
        out: *mut vk::SparseImageMemoryRequirements2<'_>,
    ) {
        let requirements = layout_of(&*info.p_create_info).map(|it| it.sparse_requirements());
        answer_requirements(&requirements.unwrap_or_default(), count, out);
    }
);

unsafe fn formats(
    physical: vk::PhysicalDevice,
    info: &vk::PhysicalDeviceSparseImageFormatInfo2<'_>,
) -> Vec<vk::SparseImageFormatProperties> {
    let vk::PhysicalDeviceSparseImageFormatInfo2 { ty: image_type, tiling, usage, .. } = *info;
    let (format, flags) =
        (physical.object().offered_format(info.format), vk::ImageCreateFlags::empty());
    FormatQuery { format, image_type, tiling, usage, flags }.sparse_formats(info.samples)
}

unsafe fn answer_requirements(
    requirements: &[vk::SparseImageMemoryRequirements],
    count: &mut u32,
    out: *mut vk::SparseImageMemoryRequirements2<'_>,
) {
    let _ =
        enumerate_with(requirements, count, out, |item, place| place.memory_requirements = *item);
}
