//! Image views. Every kind resolves to the same thing: a few [`ViewPlane`]s.
//!
//! | Kind of view | What it does to the image's table |
//! |---|---|
//! | A range of mips | Keeps those levels |
//! | A range of layers | [`Level::select`](crate::Level::select) |
//! | 2D or 2D array, of a 3D image | The same, since layers and slices are both z |
//! | Sliced | The same, but only in the table that storage descriptors use |
//! | Block-texel | Nothing: a compressed image's table already counts blocks |
//! | Compressed | Takes the table of the image's decoded copy, or else counts texels in the image's own |
//! | Any of these, of a partially resident image | The same: its levels have a [grid](crate::BlockGrid) of sparse blocks besides |

mod info;
mod resolve;
mod rules;
mod swizzle;
#[cfg(test)]
mod tests;

use ash::vk;
pub use info::{Placement, Slicing, ViewFeatures, ViewInfo};
pub use rules::Violation;
use smallvec::SmallVec;
pub use swizzle::Swizzle;
use tuff_format::{DecodeMode, Format};

use crate::ViewPlane;

/// A resolved image view.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    /// The view's type.
    pub view_type: vk::ImageViewType,
    /// The format that the application named. Each plane has the one that is really in memory.
    pub format: &'static Format,
    /// The aspects that descriptors see.
    pub aspects: vk::ImageAspectFlags,
    /// The component mapping.
    pub swizzle: [Swizzle; 4],
    /// The view's own usage, or else its image's.
    pub usage: vk::ImageUsageFlags,
    /// The precision of ASTC texels.
    pub decode_mode: DecodeMode,
    /// One plane; or depth and stencil; or those of a Y′CbCr format.
    planes: SmallVec<[ViewPlane; 1]>,
    /// The second table of a sliced view.
    sliced: Option<Box<ViewPlane>>,
}

impl View {
    /// What a sampled image or an input attachment sees. Slicing does not apply.
    pub fn sampled(&self) -> &ViewPlane {
        self.attachment(self.aspects).unwrap_or(&self.planes[0])
    }

    /// What a storage image sees: only its own slices, if the view is sliced.
    pub fn storage(&self) -> &ViewPlane {
        self.sliced.as_deref().unwrap_or_else(|| self.sampled())
    }

    /// The plane of one aspect of an attachment, whatever the view's own aspects are.
    pub fn attachment(&self, aspect: vk::ImageAspectFlags) -> Option<&ViewPlane> {
        self.planes.get(self.format.plane_index(aspect)?)
    }

    /// All planes. For a Y′CbCr format they are those of [`tuff_format::Ycbcr::planes`].
    pub fn planes(&self) -> &[ViewPlane] {
        &self.planes
    }
}
