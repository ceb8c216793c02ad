//! The regions of transfer commands. Vulkan has several structures with the same members for each.

use std::sync::Arc;

use ash::vk;
use tuff_device::Buffer;
use tuff_device::command::ImageInLayout;
use tuff_transfer::BufferImageCopy;

use crate::abi::Handle;

/// A structure that describes a region of the kind `R`.
pub trait Region<R> {
    /// The region, without `sType` and `pNext`.
    fn region(&self) -> R;
}

/// Implements [`Region`] for structures that have all the members of the plain one.
macro_rules! same_members {
    ($plain:ident $members:tt: $($structure:ty),+) => {$(
        impl Region<vk::$plain> for $structure {
            fn region(&self) -> vk::$plain {
                same_members!(@copy self $plain $members)
            }
        }
    )+};
    (@copy $from:ident $plain:ident { $($member:ident),+ }) => {
        vk::$plain { $($member: $from.$member),+ }
    };
}

same_members!(BufferCopy { src_offset, dst_offset, size }: vk::BufferCopy, vk::BufferCopy2<'_>);
same_members!(
    ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent }:
    vk::ImageCopy, vk::ImageCopy2<'_>, vk::ImageResolve, vk::ImageResolve2<'_>
);
same_members!(
    ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets }:
    vk::ImageBlit, vk::ImageBlit2<'_>
);

/// Implements [`Region`] for copies to or from an image, along with the place in a buffer or in
/// host memory.
macro_rules! buffer_image_copies {
    ($($structure:ty: $place:ident as $type:ty, $row_length:ident, $image_height:ident;)+) => {$(
        impl Region<($type, BufferImageCopy)> for $structure {
            fn region(&self) -> ($type, BufferImageCopy) {
                let copy = BufferImageCopy {
                    row_length: self.$row_length,
                    image_height: self.$image_height,
                    subresource: self.image_subresource,
                    offset: self.image_offset,
                    extent: self.image_extent,
                };
                (self.$place as $type, copy)
            }
        }
    )+};
}

buffer_image_copies! {
    vk::BufferImageCopy: buffer_offset as u64, buffer_row_length, buffer_image_height;
    vk::BufferImageCopy2<'_>: buffer_offset as u64, buffer_row_length, buffer_image_height;
    vk::MemoryToImageCopyEXT<'_>: p_host_pointer as *mut u8, memory_row_length, memory_image_height;
    vk::ImageToMemoryCopyEXT<'_>: p_host_pointer as *mut u8, memory_row_length, memory_image_height;
}

/// The source or the target of a command: a buffer, or an image and its layout.
pub trait Side: Copy {
    /// What the command keeps of it.
    type Resource;

    /// The resource, to be kept.
    unsafe fn resource(self) -> Self::Resource;
}

impl Side for vk::Buffer {
    type Resource = Arc<Buffer>;

    unsafe fn resource(self) -> Arc<Buffer> {
        self.shared()
    }
}

impl Side for (vk::Image, vk::ImageLayout) {
    type Resource = ImageInLayout;

    unsafe fn resource(self) -> ImageInLayout {
        ImageInLayout { image: self.0.shared(), layout: self.1 }
    }
}
