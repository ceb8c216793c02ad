//! Transfer commands. Each has one region.

use std::sync::Arc;

use ash::vk;
use tuff_transfer::{BufferImageCopy, ResolveModes};

use crate::Buffer;
use crate::image::Image;

/// A transfer command.
pub enum Transfer {
    /// `vkCmdCopyBuffer`.
    CopyBuffer(TransferRegion<Arc<Buffer>, Arc<Buffer>, vk::BufferCopy>),
    /// `vkCmdCopyBufferToImage`, with the offset in the buffer.
    CopyBufferToImage(TransferRegion<Arc<Buffer>, ImageInLayout, (u64, BufferImageCopy)>),
    /// `vkCmdCopyImageToBuffer`, likewise.
    CopyImageToBuffer(TransferRegion<ImageInLayout, Arc<Buffer>, (u64, BufferImageCopy)>),
    /// `vkCmdCopyImage`.
    CopyImage(TransferRegion<ImageInLayout, ImageInLayout, vk::ImageCopy>),
    /// `vkCmdBlitImage`.
    BlitImage(TransferRegion<ImageInLayout, ImageInLayout, vk::ImageBlit>, vk::Filter),
    /// `vkCmdResolveImage`.
    ResolveImage(TransferRegion<ImageInLayout, ImageInLayout, vk::ImageCopy>, ResolveModes),
    /// `vkCmdFillBuffer`.
    FillBuffer { target: Arc<Buffer>, offset: u64, size: u64, word: u32 },
    /// `vkCmdUpdateBuffer`.
    UpdateBuffer { target: Arc<Buffer>, offset: u64, bytes: Vec<u8> },
    /// `vkCmdClearColorImage`, with the bits of a `VkClearColorValue`.
    ClearColorImage { target: ImageInLayout, range: vk::ImageSubresourceRange, color: [u32; 4] },
    /// `vkCmdClearDepthStencilImage`.
    ClearDepthStencilImage {
        target: ImageInLayout,
        range: vk::ImageSubresourceRange,
        value: vk::ClearDepthStencilValue,
    },
    /// `vkCmdCopyMemoryIndirectKHR`.
    CopyMemoryIndirect { copies: IndirectCopies, count: u32 },
    /// One copy of `vkCmdCopyMemoryToImageIndirectKHR`.
    CopyMemoryToImageIndirect {
        copies: IndirectCopies,
        index: u32,
        target: ImageInLayout,
        subresource: vk::ImageSubresourceLayers,
    },
}

/// One region of a transfer, and its two resources.
pub struct TransferRegion<S, T, R> {
    /// What is read.
    pub source: S,
    /// What is written.
    pub target: T,
    /// Which parts of them.
    pub region: R,
}

/// An image, and the layout that a command says it is in.
pub struct ImageInLayout {
    /// The image.
    pub image: Arc<Image>,
    /// The layout.
    pub layout: vk::ImageLayout,
}

/// `VkStridedDeviceAddressRangeKHR`: where the arguments of indirect copies are.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct IndirectCopies {
    /// The device address of the first.
    pub address: u64,
    /// The bytes of all.
    pub size: u64,
    /// The bytes from one to the next.
    pub stride: u64,
}
