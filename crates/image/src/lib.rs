//! Where an image's texels are in memory, and the tables that its views resolve to.
//!
//! An [`ImageInfo`] gives an [`ImageLayout`]. A [`ViewInfo`] of that layout resolves, once, to a
//! [`View`], which holds a [`ViewTable`] for each way of using it. Shaders, attachments and copies
//! then need nothing but a table. Nothing here touches memory or needs a device.

#![forbid(unsafe_code)]

mod info;
mod layout;
mod sparse;
mod table;
mod view;

pub use info::{ImageInfo, MAX_EXTENT, MAX_EXTENT_3D, MAX_EXTENT_CUBE, MAX_LAYERS, SAMPLE_COUNTS};
pub use layout::{IMAGE_ALIGNMENT, ImageLayout, LayoutError, MAX_PLANE_SIZE, PlaneLayout};
pub use sparse::{BindError, BlockGrid, BlockShape, MAX_SPARSE_SIZE, MipTail, Piece};
pub use table::{Level, MAX_LEVELS, ViewPlane, ViewTable};
pub use view::{Placement, Slicing, Swizzle, View, ViewFeatures, ViewInfo, Violation};
