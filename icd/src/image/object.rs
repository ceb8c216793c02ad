//! Images, and their subresource layouts.

use ash::vk;
use tuff_device::Result;
use tuff_device::image::{Image, ImageOptions, known_format};
use tuff_image::{ImageInfo, ImageLayout};

use crate::abi::{Allocator, Chain, ChainMut, Handle, Out, entry_points, slice};

entry_points!(
    unsafe fn vkCreateImage(
        device: vk::Device,
        info: &vk::ImageCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Image>,
    ) -> Result {
        let external = info.find::<vk::ExternalMemoryImageCreateInfo<'_>>();
        let external = external.map(|external| external.handle_types).unwrap_or_default();
        let options = ImageOptions {
            view_formats: view_formats(info),
            external,
            initial_layout: info.initial_layout,
        };
        let image = Image::new(device.object(), image_info(info)?, options)?;
        out.write(Handle::create(image, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyImage(_device: vk::Device, image: vk::Image, _allocator: Allocator<'_>) {
        image.destroy();
    }

    unsafe fn vkGetImageSubresourceLayout(
        _device: vk::Device,
        image: vk::Image,
        subresource: &vk::ImageSubresource,
        out: Out<'_, vk::SubresourceLayout>,
    ) {
        out.write(image.object().layout.subresource(subresource).unwrap_or_default());
    }

    #[from(V1_4, KHR_maintenance5, EXT_host_image_copy, EXT_image_compression_control)]
    unsafe fn vkGetImageSubresourceLayout2(
        _device: vk::Device,
        image: vk::Image,
        subresource: &vk::ImageSubresource2KHR<'_>,
        out: &mut vk::SubresourceLayout2KHR<'_>,
    ) {
        answer_layout(Some(&image.object().layout), subresource, out);
    }

    #[from(V1_4, KHR_maintenance5)]
    unsafe fn vkGetDeviceImageSubresourceLayout(
        _device: vk::Device,
        info: &vk::DeviceImageSubresourceInfoKHR<'_>,
        out: &mut vk::SubresourceLayout2KHR<'_>,
    ) {
        answer_layout(layout_of(&*info.p_create_info).as_ref(), &*info.p_subresource, out);
    }
);

unsafe fn answer_layout(
    layout: Option<&ImageLayout>,
    subresource: &vk::ImageSubresource2KHR<'_>,
    out: &mut vk::SubresourceLayout2KHR<'_>,
) {
    let answer = layout.and_then(|layout| layout.subresource(&subresource.image_subresource));
    out.subresource_layout = answer.unwrap_or_default();
    out.answer(vk::SubresourceHostMemcpySizeEXT::default().size(answer.unwrap_or_default().size));
    out.answer(no_compression());
}

/// Tuff never compresses an image behind the application's back.
pub(super) fn no_compression() -> vk::ImageCompressionPropertiesEXT<'static> {
    vk::ImageCompressionPropertiesEXT::default()
        .image_compression_flags(vk::ImageCompressionFlagsEXT::DISABLED)
}

/// The layout that an image would have, if it can exist.
pub(super) unsafe fn layout_of(info: &vk::ImageCreateInfo<'_>) -> Option<ImageLayout> {
    ImageLayout::new(image_info(info).ok()?).ok()
}

unsafe fn image_info(info: &vk::ImageCreateInfo<'_>) -> Result<ImageInfo> {
    Ok(ImageInfo {
        flags: info.flags,
        image_type: info.image_type,
        format: known_format(info.format)?,
        extent: [info.extent.width, info.extent.height, info.extent.depth],
        levels: info.mip_levels,
        layers: info.array_layers,
        samples: info.samples.as_raw(),
        tiling: info.tiling,
        usage: info.usage | stencil_usage(info),
    })
}

/// The list of `VkImageFormatListCreateInfo`, or none.
unsafe fn view_formats<'a>(info: &'a vk::ImageCreateInfo<'_>) -> &'a [vk::Format] {
    let list = info.find::<vk::ImageFormatListCreateInfo<'_>>();
    list.map_or(&[], |list| slice(list.p_view_formats, list.view_format_count))
}

/// The usage of `VkImageStencilUsageCreateInfo`, or none.
pub(super) unsafe fn stencil_usage(info: &impl Chain) -> vk::ImageUsageFlags {
    let stencil = info.find::<vk::ImageStencilUsageCreateInfo<'_>>();
    stencil.map(|stencil| stencil.stencil_usage).unwrap_or_default()
}
