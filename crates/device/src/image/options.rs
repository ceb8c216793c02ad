//! What an image is created with, beside its layout.

use ash::vk;
use tuff_image::ImageInfo;

/// The parts of `VkImageCreateInfo` and its chain that do not affect where texels are.
#[derive(Clone, Copy, Debug, Default)]
pub struct ImageOptions<'a> {
    /// The formats that views will have; empty for any compatible one.
    pub view_formats: &'a [vk::Format],
    /// The handle types of external memory that the image may be bound to.
    pub external: vk::ExternalMemoryHandleTypeFlags,
    /// The layout that the image starts in.
    pub initial_layout: vk::ImageLayout,
}

impl ImageOptions<'_> {
    /// "Memory Aliasing": only these optimal images may see what an alias writes.
    pub(super) fn allows_aliases(&self, info: &ImageInfo) -> bool {
        let sharing_flags = vk::ImageCreateFlags::ALIAS | vk::ImageCreateFlags::SPARSE_ALIASED;
        info.flags.intersects(sharing_flags) || !self.external.is_empty()
    }
}
