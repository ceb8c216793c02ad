//! Image views and buffer views.

use ash::vk;
use tuff_device::image::{BufferView, ImageView, known_format};
use tuff_device::{Result, invalid};
use tuff_format::DecodeMode;
use tuff_image::{Slicing, Swizzle, ViewInfo};

use crate::abi::{Allocator, Chain, Handle, Out, entry_points};

entry_points!(
    unsafe fn vkCreateImageView(
        device: vk::Device,
        info: &vk::ImageViewCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::ImageView>,
    ) -> Result {
        let view = ImageView::new(device.object(), info.image.shared(), &view_info(info)?)?;
        out.write(Handle::create(device.object().introduce(view), allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyImageView(
        _device: vk::Device,
        view: vk::ImageView,
        _allocator: Allocator<'_>,
    ) {
        view.destroy();
    }

    unsafe fn vkCreateBufferView(
        device: vk::Device,
        info: &vk::BufferViewCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::BufferView>,
    ) -> Result {
        let format = known_format(info.format)?;
        let view = BufferView::new(info.buffer.shared(), format, info.offset, info.range)?;
        out.write(Handle::create(device.object().introduce(view), allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyBufferView(
        _device: vk::Device,
        view: vk::BufferView,
        _allocator: Allocator<'_>,
    ) {
        view.destroy();
    }
);

/// The view that a create info describes.
pub unsafe fn view_info(info: &vk::ImageViewCreateInfo<'_>) -> Result<ViewInfo> {
    let sliced = info.find::<vk::ImageViewSlicedCreateInfoEXT<'_>>();
    Ok(ViewInfo {
        view_type: info.view_type,
        format: known_format(info.format)?,
        swizzle: Swizzle::from_mapping(info.components),
        range: info.subresource_range,
        usage: info.find::<vk::ImageViewUsageCreateInfo<'_>>().map(|it| it.usage),
        slicing: sliced.map(|it| Slicing { offset: it.slice_offset, count: it.slice_count }),
        min_lod: info.find::<vk::ImageViewMinLodCreateInfoEXT<'_>>().map_or(0.0, |it| it.min_lod),
        decode_mode: info.find().map(decode_mode).transpose()?.unwrap_or_default(),
    })
}

fn decode_mode(info: &vk::ImageViewASTCDecodeModeEXT<'_>) -> Result<DecodeMode> {
    let format = info.decode_mode;
    DecodeMode::of(format).ok_or_else(|| {
        invalid!("VUID-VkImageViewASTCDecodeModeEXT-decodeMode-02230: {format:?} is no decode mode")
    })
}
