//! The state that decides how many pixels a fragment covers.

use ash::vk::{self, FragmentShadingRateCombinerOpKHR as Combiner};

use crate::Surface;

/// The greatest width and height of a fragment. Any such fragment lies within one quad of pixels.
pub const MAX_FRAGMENT_SIZE: u32 = 2;

/// The pipeline's fragment shading rate, and how the other two rates change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShadingRate {
    /// The width and height of a fragment.
    pub size: vk::Extent2D,
    /// How the primitive's rate joins in, and then the attachment's.
    pub combiners: [Combiner; 2],
}

impl Default for ShadingRate {
    fn default() -> Self {
        Self { size: vk::Extent2D { width: 1, height: 1 }, combiners: [Combiner::KEEP; 2] }
    }
}

/// A fragment shading rate attachment, as the fragment routine reads it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct RateAttachment {
    /// The address of the first texel.
    pub(crate) address: u64,
    /// The texels along x and y, and the layers.
    pub(crate) extent: [u32; 3],
    pub(crate) row_pitch: u32,
    pub(crate) layer_pitch: u32,
    /// The base 2 logarithms of the width and height of the pixels under one texel.
    pub(crate) shifts: [u32; 2],
}

impl RateAttachment {
    /// The attachment in a surface, if that is dense and its texels are single bytes.
    pub fn new(Surface { format, base, level, .. }: Surface, size: vk::Extent2D) -> Option<Self> {
        (format.block_size == 1 && level.sparse.shape.is_none()).then(|| Self {
            address: base + u64::from(level.offset),
            extent: [level.width, level.height, level.depth],
            row_pitch: level.row_pitch,
            layer_pitch: level.slice_pitch,
            shifts: [size.width, size.height].map(|pixels| pixels.max(1).ilog2()),
        })
    }
}
