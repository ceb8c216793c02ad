//! What the device tells checked mode of its resources.

use ash::vk;
use tuff_host::Picture;
use tuff_memory::GenerationalHandle;

use crate::User;

/// What a report is about, by the host address of some texel.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    /// That texel.
    Texel(u64),
    /// A texel outside a view, to which that one is nearest.
    Beside(u64),
    /// Its mip level.
    Around(u64),
}

/// What makes the pictures of a page.
pub trait Painter: Send + Sync {
    /// The mip level that a spot is in, if it is in an image.
    fn paint(&self, spot: Spot) -> Option<Picture>;
}

/// A resource that descriptors and device addresses lead to.
pub trait Subject: Send + Sync {
    /// What keeps its descriptors live.
    fn handle(&self) -> &GenerationalHandle;

    /// Its kind and its debug name.
    fn name(&self) -> String;

    /// Notes that a command uses it, and all that it is a part of.
    fn note_use(&self, user: &User);

    /// Whether it is sparse and must be bound completely, but is not.
    fn lacks_memory(&self) -> bool {
        false
    }

    /// Whether the memory that it is bound to has been freed.
    fn has_freed_memory(&self) -> bool {
        false
    }

    /// Whether it is a view with a compressed format.
    fn is_compressed(&self) -> bool {
        false
    }

    /// The type of an image view.
    fn view_type(&self) -> Option<vk::ImageViewType> {
        None
    }

    /// The layout of some part of an image view that is not in the `expected` one.
    fn other_layout(&self, _expected: vk::ImageLayout) -> Option<vk::ImageLayout> {
        None
    }
}
