//! Copies whose regions are in device memory (VK_KHR_copy_memory_indirect).

use ash::vk;
use bytemuck::{Pod, Zeroable};

use tuff_memory::{SharedSpan, handle};
use tuff_transfer::BufferImageCopy;

use crate::command::{ImageInLayout, IndirectCopies};
use crate::{Device, Result, invalid};

/// `VkCopyMemoryToImageIndirectCommandKHR`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ImageCommand {
    source: u64,
    row_length: u32,
    image_height: u32,
    /// The command buffer has the same, and that is the one used.
    subresource: [u32; 4],
    offset: [i32; 3],
    extent: [u32; 3],
}

impl IndirectCopies {
    /// Command `index` of `vkCmdCopyMemoryIndirectKHR`.
    pub(super) fn copy_memory(&self, device: &Device, index: u32) -> Result {
        let [source, target, size] = self.command::<[u64; 3]>(index)?;
        if size > 0 {
            tuff_transfer::copy_buffer(
                &device.workers,
                bytes(source, size)?.span(),
                bytes(target, size)?.span(),
            );
        }
        Ok(())
    }

    /// Command `index` of `vkCmdCopyMemoryToImageIndirectKHR`.
    pub(super) fn copy_to_image(
        &self,
        device: &Device,
        index: u32,
        ImageInLayout { image, layout }: &ImageInLayout,
        subresource: vk::ImageSubresourceLayers,
    ) -> Result {
        let ImageCommand {
            source,
            row_length,
            image_height,
            offset: [x, y, z],
            extent: [width, height, depth],
            ..
        } = self.command(index)?;
        let (mut offset, mut extent) =
            (vk::Offset3D { x, y, z }, vk::Extent3D { width, height, depth });
        // Only this command may name the slices of a 3D image as layers, and may name them twice.
        offset.z = z.max(subresource.base_array_layer.try_into().unwrap_or(i32::MAX));
        if subresource.layer_count != vk::REMAINING_ARRAY_LAYERS {
            extent.depth = depth.max(subresource.layer_count);
        }
        let copy = BufferImageCopy { row_length, image_height, subresource, offset, extent };
        image.expect_layout((&copy).into(), *layout);
        let image = image.bound()?;
        let source = bytes(source, copy.buffer_size(&image)?)?;
        Ok(tuff_transfer::copy_buffer_to_image(&device.workers, source.span(), &image, &copy)?)
    }

    fn command<T: Pod>(&self, index: u32) -> Result<T> {
        let command =
            bytes(self.address, self.size)?.span().read(self.stride.saturating_mul(index.into()));
        command.ok_or_else(|| invalid!("copy {index} is outside its range of {} bytes", self.size))
    }
}

fn bytes(address: u64, size: u64) -> Result<SharedSpan> {
    let bytes = handle::resolve(address).map(|(_, bytes)| bytes).unwrap_or_default();
    let bytes = (bytes.span().size() >= size).then(|| bytes.clamp(0, size));
    bytes.ok_or_else(|| invalid!("no buffer has {size} bytes at device address {address:#x}"))
}
