//! From primitives to pixels: setup, binning, tiles and fragments.
//!
//! The [`Rasterizer`] is sort-middle. A [`PrimitiveSource`] hands shaded vertices and primitives to
//! [`Sink`]s, where `setup` clips and culls them and makes a `shape` of what is left. Shapes wait
//! in `bins` until a flush. Each `tile` then replays its own in API order: `coverage` scans them
//! into spans, and a compiled `fragment` routine shades those and writes the attachments.

mod arena;
mod bins;
mod canvas;
mod coverage;
mod draw;
mod fragment;
mod grid;
mod rasterizer;
mod rect;
mod rendering;
mod samples;
mod setup;
mod shader;
mod shading_rate;
mod shape;
mod simd;
mod sink;
mod span;
mod stamp;
mod state;
mod target;
mod tile;
mod variant;
mod vertex;

pub use canvas::Canvas;
pub use draw::{Configuration, Counters, Draw};
pub use rasterizer::{OutOfMemory, Rasterizer};
pub use rect::MAX_EXTENT;
pub use rendering::{Attachment, ClearValue, Load, Rendering, Slot, Store, Surface};
pub use samples::SUBPIXEL_BITS;
pub use setup::{
    MAX_DISTANCES, MAX_EXTRA_OVERESTIMATION, MAX_LINE_WIDTH, MAX_POINT_SIZE, OVERESTIMATION,
};
pub use shader::FragmentShader;
pub use shading_rate::{MAX_FRAGMENT_SIZE, RateAttachment, ShadingRate};
pub use simd::with_wide_vectors;
pub use sink::{PrimitiveSource, Sink};
pub use state::{
    AdvancedBlend, AttachmentMapping, BlendState, DepthBias, DepthStencilState, DiscardRectangles,
    LineState, MAX_COLOR_ATTACHMENTS, MAX_DISCARD_RECTANGLES, MAX_SAMPLES, MAX_VIEWPORTS,
    MultisampleState, RasterizationState, State, ViewportState,
};
pub use target::MAX_LAYERS;
pub use vertex::{MAX_VARYINGS, Primitive, PrimitiveClass, VertexLayout};
