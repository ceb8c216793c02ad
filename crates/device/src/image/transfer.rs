//! Transfer commands. `tuff-transfer` does the work.

use ash::vk;
use tuff_host::log;
use tuff_transfer::BufferImageCopy;

use super::Image;
use crate::{Buffer, Device, Result};

/// One region of `vkCmdCopyBuffer`. Programs that overrun a buffer slightly work on GPUs, so the
/// part that fits is copied.
pub fn copy_buffer(
    device: &Device,
    source: &Buffer,
    target: &Buffer,
    copy: &vk::BufferCopy,
) -> Result {
    let from = source.range(copy.src_offset, vk::WHOLE_SIZE)?;
    let to = target.range(copy.dst_offset, vk::WHOLE_SIZE)?;
    let size = copy.size.min(from.size()).min(to.size());
    if size < copy.size {
        let (asked, from, to) = (copy.size, &source.name, &target.name);
        log!("a copy of {asked} bytes from buffer {from} to buffer {to} has room for only {size}");
    }
    tuff_transfer::copy_buffer(&device.workers, from.clamp(0, size), to.clamp(0, size));
    Ok(())
}

/// `vkCmdFillBuffer`.
pub fn fill_buffer(device: &Device, buffer: &Buffer, offset: u64, size: u64, word: u32) -> Result {
    tuff_transfer::fill_buffer(&device.workers, buffer.range(offset, size)?, word);
    Ok(())
}

/// `vkCmdUpdateBuffer`.
pub fn update_buffer(buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result {
    buffer.range(offset, bytes.len() as u64)?.write(0, bytes);
    Ok(())
}

/// One region of `vkCmdCopyBufferToImage`, with its offset in the buffer.
pub fn copy_buffer_to_image(
    device: &Device,
    buffer: &Buffer,
    image: &Image,
    (offset, copy): &(u64, BufferImageCopy),
) -> Result {
    let bytes = buffer.range(*offset, vk::WHOLE_SIZE)?;
    Ok(tuff_transfer::copy_buffer_to_image(&device.workers, bytes, &image.bound()?, copy)?)
}

/// One region of `vkCmdCopyImageToBuffer`, with its offset in the buffer.
pub fn copy_image_to_buffer(
    device: &Device,
    image: &Image,
    buffer: &Buffer,
    (offset, copy): &(u64, BufferImageCopy),
) -> Result {
    let bytes = buffer.range(*offset, vk::WHOLE_SIZE)?;
    Ok(tuff_transfer::copy_image_to_buffer(&device.workers, &image.bound()?, bytes, copy)?)
}

/// One region of `vkCmdCopyImage`.
pub fn copy_image(device: &Device, source: &Image, target: &Image, copy: &vk::ImageCopy) -> Result {
    Ok(tuff_transfer::copy_image(&device.workers, &source.bound()?, &target.bound()?, copy)?)
}

/// One region of `vkCmdBlitImage`.
pub fn blit_image(
    device: &Device,
    source: &Image,
    target: &Image,
    blit: &vk::ImageBlit,
    filter: vk::Filter,
) -> Result {
    let (source, target) = (source.bound()?, target.bound()?);
    Ok(device.transfers.blit(&device.workers, &source, &target, blit, filter)?)
}

/// One region of `vkCmdResolveImage`.
pub fn resolve_image(
    device: &Device,
    source: &Image,
    target: &Image,
    region: &vk::ImageCopy,
) -> Result {
    let (source, target) = (source.bound()?, target.bound()?);
    Ok(device.transfers.resolve(&device.workers, &source, &target, region)?)
}

/// One range of `vkCmdClearColorImage`. `color` is the bits of a `VkClearColorValue`.
pub fn clear_color_image(
    device: &Device,
    image: &Image,
    color: [u32; 4],
    range: &vk::ImageSubresourceRange,
) -> Result {
    Ok(tuff_transfer::clear_image(&device.workers, &image.bound()?, range, |_| color)?)
}

/// One range of `vkCmdClearDepthStencilImage`.
pub fn clear_depth_stencil_image(
    device: &Device,
    image: &Image,
    value: vk::ClearDepthStencilValue,
    range: &vk::ImageSubresourceRange,
) -> Result {
    let value = |aspect| match aspect {
        vk::ImageAspectFlags::STENCIL => [value.stencil & 0xff; 4],
        _ => [value.depth.to_bits(); 4],
    };
    Ok(tuff_transfer::clear_image(&device.workers, &image.bound()?, range, value)?)
}
