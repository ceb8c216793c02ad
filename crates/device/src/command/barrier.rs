//! Dependencies between commands, as the application stated them.
//!
//! Commands complete in order and memory is coherent, so execution needs only their layout
//! transitions. The rest is for whoever judges or reorders commands.

use std::sync::Arc;

use ash::vk;
pub use tuff_check::Scope;

use crate::Buffer;
use crate::image::Image;

/// A memory barrier of any kind.
pub struct Barrier {
    /// The first and the second scope.
    pub scopes: [Scope; 2],
    /// The memory that the access scopes are limited to.
    pub covered: Covered,
}

/// What a barrier covers. `families` are the queue families that give and take ownership.
pub enum Covered {
    /// All memory.
    Everything,
    /// A part of a buffer.
    Buffer { buffer: Arc<Buffer>, offset: u64, size: u64, families: [u32; 2] },
    /// Some subresources of an image, with their old and new layout.
    Image {
        image: Arc<Image>,
        range: vk::ImageSubresourceRange,
        layouts: [vk::ImageLayout; 2],
        families: [u32; 2],
    },
}

/// `VkDependencyInfo`. A mere execution dependency is a barrier with no types of access.
#[derive(Default)]
pub struct Dependency {
    /// Whether it is local to a region or a view.
    pub flags: vk::DependencyFlags,
    /// The barriers.
    pub barriers: Vec<Barrier>,
}

/// `VkSubpassDependency2`.
#[derive(Clone, Copy, Debug)]
pub struct SubpassDependency {
    /// The first and the second subpass. Either may be `VK_SUBPASS_EXTERNAL`.
    pub subpasses: [u32; 2],
    /// The first and the second scope.
    pub scopes: [Scope; 2],
    /// Whether it is local to a region or a view.
    pub flags: vk::DependencyFlags,
    /// For a view-local one, which view of the first subpass each view of the second depends on.
    pub view_offset: i32,
}
