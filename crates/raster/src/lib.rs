//! From primitives to pixels: setup, binning, tiles and fragments.

mod rendering;
mod state;
mod vertex;

pub use rendering::{Attachment, ClearValue, Load, Rendering, Slot, Store, Surface};
pub use state::{
    AdvancedBlend, AttachmentMapping, BlendState, DepthBias, DepthStencilState, LineState,
    MAX_COLOR_ATTACHMENTS, MAX_SAMPLES, MAX_VIEWPORTS, MultisampleState, RasterizationState, State,
    ViewportState,
};
pub use vertex::{MAX_VARYINGS, Primitive, PrimitiveClass, VertexLayout};
