//! The pipeline state that applies after the last vertex-processing stage.
//!
//! All of it is plain data in the specification's terms, so that static and dynamic state are
//! written the same way.

use ash::vk;

use crate::ShadingRate;

/// The number of viewports and scissors.
pub const MAX_VIEWPORTS: usize = 16;
/// The number of colour attachments.
pub const MAX_COLOR_ATTACHMENTS: usize = 8;
/// The number of discard rectangles.
pub const MAX_DISCARD_RECTANGLES: usize = 8;
/// The largest sample count.
pub const MAX_SAMPLES: usize = 8;

/// Everything that decides how primitives become pixels, but for the shader and the attachments.
#[derive(Clone, Debug, Default)]
pub struct State {
    /// Viewports and scissors.
    pub viewport: ViewportState,
    /// Clipping, culling and the shapes of primitives.
    pub rasterization: RasterizationState,
    /// Samples and coverage.
    pub multisample: MultisampleState,
    /// The size of fragments.
    pub shading_rate: ShadingRate,
    /// The depth, depth bounds and stencil tests.
    pub depth_stencil: DepthStencilState,
    /// Blending, logic operations and write masks.
    pub blend: BlendState,
    /// Which attachments the shader's outputs and input attachments stand for.
    pub mapping: AttachmentMapping,
    /// Whether `TUFF_WATCH` names a texel of an attachment, and so wants to hear of its fragments.
    pub is_watched: bool,
}

/// Viewports and scissors.
#[derive(Clone, Debug, Default)]
pub struct ViewportState {
    /// The viewports that `ViewportIndex` selects from.
    pub viewports: [vk::Viewport; MAX_VIEWPORTS],
    /// The scissor of each viewport.
    pub scissors: [vk::Rect2D; MAX_VIEWPORTS],
    /// The discard rectangles test.
    pub discard: DiscardRectangles,
    /// Whether clip-space depth starts at -w rather than 0.
    pub negative_one_to_one: bool,
    /// The range that depth clamping uses in place of each viewport's own.
    pub depth_clamp_range: Option<[f32; 2]>,
    /// Whether floating-point depth may lie outside 0 to 1.
    pub unrestricted_depth: bool,
}

/// The discard rectangles test.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiscardRectangles {
    /// Whether the test applies.
    pub enable: bool,
    /// Whether fragments in the rectangles are the ones kept or the ones discarded.
    pub mode: vk::DiscardRectangleModeEXT,
    /// The number of rectangles in use.
    pub count: usize,
    /// The rectangles.
    pub rectangles: [vk::Rect2D; MAX_DISCARD_RECTANGLES],
}

/// Clipping, culling and the shapes of primitives.
#[derive(Clone, Copy, Debug, Default)]
pub struct RasterizationState {
    /// Whether fragment depth is clamped to the viewport's range.
    pub depth_clamp: bool,
    /// Whether primitives are clipped in z. Unless given, they are when depth is not clamped.
    pub depth_clip: Option<bool>,
    /// How triangles are drawn.
    pub polygon_mode: vk::PolygonMode,
    /// Which triangles are dropped.
    pub cull_mode: vk::CullModeFlags,
    /// The winding of a front-facing triangle.
    pub front_face: vk::FrontFace,
    /// Which end of a line gives its flat inputs. For a triangle it is always the first vertex.
    pub provoking_vertex: vk::ProvokingVertexModeEXT,
    /// The depth bias of triangles.
    pub depth_bias: DepthBias,
    /// The shape of lines.
    pub line: LineState,
    /// Whether pixels are covered when touched, or only when inside, rather than by sampling.
    pub conservative_mode: vk::ConservativeRasterizationModeEXT,
    /// The pixels by which overestimation grows primitives further.
    pub extra_overestimation: f32,
}

/// An offset to the depth of triangles.
#[derive(Clone, Copy, Debug, Default)]
pub struct DepthBias {
    /// Whether the bias applies.
    pub enable: bool,
    /// Scales the smallest resolvable difference.
    pub constant_factor: f32,
    /// The largest bias if positive, the smallest if negative.
    pub clamp: f32,
    /// Scales the triangle's depth slope.
    pub slope_factor: f32,
    /// What the smallest resolvable difference is.
    pub representation: vk::DepthBiasRepresentationEXT,
    /// Whether that difference must be exactly a power of two.
    pub exact: bool,
}

/// The shape of lines.
#[derive(Clone, Copy, Debug)]
pub struct LineState {
    /// The width in pixels.
    pub width: f32,
    /// The rasterization algorithm.
    pub mode: vk::LineRasterizationModeKHR,
    /// Whether lines are stippled.
    pub stipple_enable: bool,
    /// The length in pixels of each bit of the pattern.
    pub stipple_factor: u32,
    /// The stipple pattern, lowest bit first.
    pub stipple_pattern: u16,
}

impl Default for LineState {
    fn default() -> Self {
        Self {
            width: 1.0,
            mode: vk::LineRasterizationModeKHR::DEFAULT,
            stipple_enable: false,
            stipple_factor: 1,
            stipple_pattern: u16::MAX,
        }
    }
}

/// Samples and coverage.
#[derive(Clone, Copy, Debug)]
pub struct MultisampleState {
    /// The number of rasterization samples.
    pub samples: u32,
    /// `minSampleShading`, if sample shading is enabled.
    pub sample_shading: Option<f32>,
    /// The samples that may be covered.
    pub sample_mask: u32,
    /// Whether the first output's alpha reduces coverage.
    pub alpha_to_coverage: bool,
    /// Whether alpha is then replaced by one.
    pub alpha_to_one: bool,
    /// Whether `sample_locations` replace the standard ones.
    pub sample_locations_enable: bool,
    /// The position of each sample within every pixel.
    pub sample_locations: [[f32; 2]; MAX_SAMPLES],
}

impl Default for MultisampleState {
    fn default() -> Self {
        Self {
            samples: 1,
            sample_shading: None,
            sample_mask: u32::MAX,
            alpha_to_coverage: false,
            alpha_to_one: false,
            sample_locations_enable: false,
            sample_locations: [[0.5; 2]; MAX_SAMPLES],
        }
    }
}

/// The depth, depth bounds and stencil tests.
#[derive(Clone, Copy, Debug, Default)]
pub struct DepthStencilState {
    /// Whether depth is tested.
    pub depth_test: bool,
    /// Whether tested depth is written.
    pub depth_write: bool,
    /// The depth test's comparison.
    pub depth_compare: vk::CompareOp,
    /// Whether the stored depth must lie within `depth_bounds`.
    pub depth_bounds_test: bool,
    /// The least and greatest stored depth that pass.
    pub depth_bounds: [f32; 2],
    /// Whether stencil is tested and updated.
    pub stencil_test: bool,
    /// The stencil state of points, lines and front-facing triangles.
    pub front: vk::StencilOpState,
    /// The stencil state of back-facing triangles.
    pub back: vk::StencilOpState,
}

/// Blending, logic operations and write masks.
#[derive(Clone, Copy, Debug)]
pub struct BlendState {
    /// Whether `logic_op` replaces blending.
    pub logic_op_enable: bool,
    /// The operation on the bits of integer and normalized attachments.
    pub logic_op: vk::LogicOp,
    /// The equation and write mask of each colour attachment.
    pub attachments: [vk::PipelineColorBlendAttachmentState; MAX_COLOR_ATTACHMENTS],
    /// The parameters of each attachment's advanced blend operation.
    pub advanced: [AdvancedBlend; MAX_COLOR_ATTACHMENTS],
    /// Whether each attachment is written at all.
    pub write_enable: [bool; MAX_COLOR_ATTACHMENTS],
    /// The constant colour.
    pub constants: [f32; 4],
}

impl Default for BlendState {
    fn default() -> Self {
        Self {
            logic_op_enable: false,
            logic_op: vk::LogicOp::COPY,
            attachments: Default::default(),
            advanced: Default::default(),
            write_enable: [true; MAX_COLOR_ATTACHMENTS],
            constants: [0.0; 4],
        }
    }
}

/// The parameters of an advanced blend operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AdvancedBlend {
    /// Whether the source colour is premultiplied by its alpha.
    pub src_premultiplied: bool,
    /// Whether the destination colour is.
    pub dst_premultiplied: bool,
    /// How the coverages of the two are taken to overlap.
    pub overlap: vk::BlendOverlapEXT,
}

impl Default for AdvancedBlend {
    fn default() -> Self {
        let overlap = vk::BlendOverlapEXT::UNCORRELATED;
        Self { src_premultiplied: true, dst_premultiplied: true, overlap }
    }
}

/// Which attachments the shader's outputs stand for.
#[derive(Clone, Copy, Debug)]
pub struct AttachmentMapping {
    /// The output location of each colour attachment, or `vk::ATTACHMENT_UNUSED`.
    pub locations: [u32; MAX_COLOR_ATTACHMENTS],
}

impl Default for AttachmentMapping {
    fn default() -> Self {
        Self { locations: std::array::from_fn(|index| index as u32) }
    }
}
