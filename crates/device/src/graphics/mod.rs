//! Graphics pipelines, their state, and render passes.
//!
//! Render passes become dynamic renderings, and static state becomes dynamic state, so drawing
//! knows only the newer form of each.

mod attachment;
mod pipeline;
mod render_pass;
mod setting;

pub(crate) use attachment::aspect_value;
pub use attachment::{RenderingAttachment, RenderingInfo};
pub use pipeline::{GraphicsPipeline, GraphicsShaders};
pub use render_pass::{
    AttachmentDescription, Framebuffer, RenderPass, RenderPassBegin, RenderPassInstance, Subpass,
    Target,
};
pub(crate) use setting::DrawState;
pub use setting::{Setting, Slots};
pub use tuff_geometry::{DrawArguments, InputRate, MAX_VERTEX_BINDINGS, VertexAttribute};
pub use tuff_raster::{AdvancedBlend, DepthBias, MAX_COLOR_ATTACHMENTS, ShadingRate};
