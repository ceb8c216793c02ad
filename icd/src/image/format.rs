//! Queries of formats and of image formats.

use ash::vk;
use tuff_device::image::{FormatQuery, format_properties};
use tuff_device::{Memory, Result};

use super::object::{no_compression, stencil_usage};
use crate::abi::{Chain, ChainMut, Handle, Out, entry_points};

entry_points!(
    unsafe fn vkGetPhysicalDeviceFormatProperties(
        physical: vk::PhysicalDevice,
        format: vk::Format,
        out: Out<'_, vk::FormatProperties>,
    ) {
        out.write(narrow(&format_properties(physical.object().offered_format(format))));
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceFormatProperties2(
        physical: vk::PhysicalDevice,
        format: vk::Format,
        out: &mut vk::FormatProperties2<'_>,
    ) {
        let properties = format_properties(physical.object().offered_format(format));
        out.format_properties = narrow(&properties);
        out.answer(properties);
        out.answer(vk::SubpassResolvePerformanceQueryEXT::default().optimal(true));
    }

    unsafe fn vkGetPhysicalDeviceImageFormatProperties(
        physical: vk::PhysicalDevice,
        format: vk::Format,
        ty: vk::ImageType,
        tiling: vk::ImageTiling,
        usage: vk::ImageUsageFlags,
        flags: vk::ImageCreateFlags,
        out: Out<'_, vk::ImageFormatProperties>,
    ) -> Result {
        let info = vk::PhysicalDeviceImageFormatInfo2 {
            format,
            ty,
            tiling,
            usage,
            flags,
            ..Default::default()
        };
        let mut properties = vk::ImageFormatProperties2::default();
        let result = vkGetPhysicalDeviceImageFormatProperties2(physical, &info, &mut properties);
        out.write(properties.image_format_properties);
        result
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceImageFormatProperties2(
        physical: vk::PhysicalDevice,
        info: &vk::PhysicalDeviceImageFormatInfo2<'_>,
        out: &mut vk::ImageFormatProperties2<'_>,
    ) -> Result {
        let vk::PhysicalDeviceImageFormatInfo2 { format, ty: image_type, tiling, flags, .. } =
            *info;
        let usage = info.usage | stencil_usage(info);
        let format = physical.object().offered_format(format);
        let query = FormatQuery { format, image_type, tiling, usage, flags };
        let external = external_properties(info);
        let limits = external.and(query.answer());

        out.image_format_properties = limits.unwrap_or_default();
        out.answer(
            vk::ExternalImageFormatProperties::default()
                .external_memory_properties(external.unwrap_or_default()),
        );
        out.answer(
            vk::SamplerYcbcrConversionImageFormatProperties::default()
                .combined_image_sampler_descriptor_count(1),
        );
        out.answer(
            vk::HostImageCopyDevicePerformanceQueryEXT::default()
                .optimal_device_access(true)
                .identical_memory_layout(true),
        );
        let is_cubic = limits.is_some() && query.has_cubic_filter();
        out.answer(
            vk::FilterCubicImageViewImageFormatPropertiesEXT::default()
                .filter_cubic(is_cubic)
                .filter_cubic_minmax(is_cubic),
        );
        out.answer(no_compression());
        limits.map(drop).ok_or(vk::Result::ERROR_FORMAT_NOT_SUPPORTED.into())
    }
);

/// What the external handle type that the query names can do, or `None` if it is not supported.
unsafe fn external_properties(
    info: &vk::PhysicalDeviceImageFormatInfo2<'_>,
) -> Option<vk::ExternalMemoryProperties> {
    let external = info.find::<vk::PhysicalDeviceExternalImageFormatInfo<'_>>();
    let handle_type = external.map(|external| external.handle_type).unwrap_or_default();
    let internal = handle_type.is_empty().then(vk::ExternalMemoryProperties::default);
    internal.or_else(|| Memory::external_properties(handle_type))
}

/// The features that have a bit in `VkFormatFeatureFlags`.
fn narrow(properties: &vk::FormatProperties3<'_>) -> vk::FormatProperties {
    let narrow = |features: vk::FormatFeatureFlags2| {
        vk::FormatFeatureFlags::from_raw(features.as_raw() as u32 & 0x7fff_ffff)
    };
    vk::FormatProperties {
        linear_tiling_features: narrow(properties.linear_tiling_features),
        optimal_tiling_features: narrow(properties.optimal_tiling_features),
        buffer_features: narrow(properties.buffer_features),
    }
}
