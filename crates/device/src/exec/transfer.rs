//! Executes transfer commands. `tuff-transfer` does the work.

use ash::vk;
use tuff_host::log;
use tuff_transfer::{
    clear_image, copy_buffer, copy_buffer_to_image, copy_image, copy_image_to_buffer, fill_buffer,
};

use crate::command::{Transfer, TransferRegion};
use crate::{Buffer, Device, Result};

pub(super) fn execute(device: &Device, transfer: &Transfer) -> Result {
    let Device { workers, transfers, .. } = device;
    match transfer {
        Transfer::CopyBuffer(TransferRegion { source, target, region }) => {
            copy_what_fits(device, source, target, region)?
        }
        Transfer::CopyBufferToImage(TransferRegion { source, target, region: (offset, copy) }) => {
            let bytes = source.range(*offset, vk::WHOLE_SIZE)?;
            copy_buffer_to_image(workers, bytes, &target.image.bound()?, copy)?;
        }
        Transfer::CopyImageToBuffer(TransferRegion { source, target, region: (offset, copy) }) => {
            let bytes = target.range(*offset, vk::WHOLE_SIZE)?;
            copy_image_to_buffer(workers, &source.image.bound()?, bytes, copy)?;
        }
        Transfer::CopyImage(TransferRegion { source, target, region }) => {
            copy_image(workers, &source.image.bound()?, &target.image.bound()?, region)?;
        }
        Transfer::BlitImage(TransferRegion { source, target, region }, filter) => {
            let (source, target) = (source.image.bound()?, target.image.bound()?);
            transfers.blit(workers, &source, &target, region, *filter)?;
        }
        Transfer::ResolveImage(TransferRegion { source, target, region }, modes) => {
            let (source, target) = (source.image.bound()?, target.image.bound()?);
            transfers.resolve(workers, &source, &target, region, *modes)?;
        }
        Transfer::FillBuffer { target, offset, size, word } => {
            fill_buffer(workers, target.range(*offset, *size)?, *word)
        }
        Transfer::UpdateBuffer { target, offset, bytes } => {
            target.range(*offset, bytes.len() as u64)?.write(0, bytes);
        }
        Transfer::ClearColorImage { target, range, color } => {
            clear_image(workers, &target.image.bound()?, range, |_| *color)?
        }
        Transfer::ClearDepthStencilImage { target, range, value } => {
            let value = |aspect| match aspect {
                vk::ImageAspectFlags::STENCIL => [value.stencil & 0xff; 4],
                _ => [value.depth.to_bits(); 4],
            };
            clear_image(workers, &target.image.bound()?, range, value)?;
        }
        Transfer::CopyMemoryIndirect { copies, count } => {
            (0..*count).try_for_each(|index| copies.copy_memory(device, index))?
        }
        Transfer::CopyMemoryToImageIndirect { copies, index, target, subresource } => {
            copies.copy_to_image(device, *index, target, *subresource)?
        }
    }
    Ok(())
}

/// Programs that overrun a buffer slightly work on GPUs, so such a copy is cut short, not skipped.
fn copy_what_fits(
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
    copy_buffer(&device.workers, from.clamp(0, size), to.clamp(0, size));
    Ok(())
}
