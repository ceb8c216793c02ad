//! The part of an image view that shapes code. Its extent and slicing are read at run time.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use tuff_format::{DecodeMode, Encoding, Format, Scheme};
use tuff_image::{BlockShape, Swizzle, View, ViewPlane};

use super::packing::{Field, packed};
use crate::Addressing;

packed! {
    /// The part of an image view or buffer view that shapes code.
    pub struct ViewState {
        /// The format of the texels that shaders read: a plain one, one for Y′CbCr conversion, or
    /// that of a compressed view with no decoded copy.
        pub format: vk::Format,
        /// The component mapping.
        pub swizzle: [Swizzle; 4],
        /// Whether it has more than one level.
        pub mipmapped: bool,
        /// Whether it has a minimum level of detail above its first level.
        pub has_min_lod: bool,
        /// Whether it is a buffer view.
        pub is_buffer: bool,
        /// The precision of ASTC texels.
        pub decode_mode: DecodeMode,
        /// Whether slices share compressed blocks.
        pub has_deep_blocks: bool,
        /// The shape of the sparse blocks, if the image is partially resident.
        pub sparse: Option<BlockShape>,
    }
}

impl ViewState {
    /// An image view as a sampled image or an input attachment.
    pub fn sampled(view: &View) -> Self {
        let plane = view.sampled();
        let has_planes = view.format.ycbcr().is_some()
            && std::ptr::eq(plane, &view.planes()[0])
            && view.planes().len() > 1;
        // The decoded copy of an opaque format has an alpha, which borders must not show.
        let is_opaque = matches!(
            view.format.encoding,
            Encoding::Compressed(Scheme::Bc1 | Scheme::Bc6h | Scheme::Etc2)
        );
        let opaque =
            |swizzle| if is_opaque && swizzle == Swizzle::A { Swizzle::One } else { swizzle };
        Self {
            swizzle: view.swizzle.map(opaque),
            mipmapped: plane.table.level_count > 1,
            has_min_lod: plane.table.min_lod > 0.0,
            decode_mode: view.decode_mode,
            format: if has_planes { view.format.id } else { plane.format.id },
            ..Self::of_plane(plane)
        }
    }

    /// A plane as a storage image, which has one level and no swizzle.
    pub fn of_plane(plane: &ViewPlane) -> Self {
        let Addressing { format, has_deep_blocks, sparse } =
            Addressing::of(plane.format, &plane.table);
        Self { has_deep_blocks, sparse, ..Self::storage(format) }
    }

    /// A storage image of plain rows.
    pub fn storage(format: &Format) -> Self {
        let swizzle = Swizzle::IDENTITY;
        Self {
            format: format.id,
            swizzle,
            mipmapped: false,
            has_min_lod: false,
            is_buffer: false,
            decode_mode: DecodeMode::default(),
            has_deep_blocks: false,
            sparse: None,
        }
    }

    /// A texel buffer.
    pub fn buffer(format: &Format) -> Self {
        Self { is_buffer: true, ..Self::storage(format) }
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
