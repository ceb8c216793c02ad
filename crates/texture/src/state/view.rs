//! The part of an image view that shapes code. Its extent and slicing are read at run time.

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::packing::{Field, packed};

packed! {
    /// The part of an image view or buffer view that shapes code. The default is no view at all.
    pub struct ViewState {
        /// The uncompressed format of the aspect that shaders read.
        pub format: vk::Format,
        /// The component mapping.
        pub swizzle: [vk::ComponentSwizzle; 4],
        /// Whether it has more than one level.
        pub mipmapped: bool,
        /// Whether it has a minimum level of detail above its first level.
        pub has_min_lod: bool,
        /// Whether it is a buffer view.
        pub is_buffer: bool,
    }
}

/// A packed [`ViewState`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct ViewKey(pub u64);

impl ViewKey {
    /// The key of no view.
    pub const NULL: Self = Self(0);
}

impl From<ViewState> for ViewKey {
    fn from(state: ViewState) -> Self {
        Self(state.to_bits())
    }
}

impl From<ViewKey> for ViewState {
    fn from(key: ViewKey) -> Self {
        Self::from_bits(key.0)
    }
}
