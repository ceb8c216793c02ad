//! Graphics state as a list of settings, so that static and dynamic state are one mechanism:
//! binding a pipeline applies the settings that the `vkCmdSet` commands would.

use std::sync::Arc;

use ash::vk;
use tuff_geometry::VertexAttribute;
use tuff_raster::{AdvancedBlend, DepthBias, ShadingRate};

/// All state that settings change.
#[derive(Clone, Debug, Default)]
pub(crate) struct DrawState {
    pub geometry: tuff_geometry::State,
    pub raster: tuff_raster::State,
}

/// Values for consecutive viewports or attachments.
#[derive(Clone, Debug)]
pub struct Slots<T> {
    first: usize,
    values: Box<[T]>,
}

impl<T: Copy> Slots<T> {
    /// Values for the slots from `first` on. Those past the last slot are ignored.
    pub fn new(first: u32, values: impl IntoIterator<Item = T>) -> Self {
        Self { first: first as usize, values: values.into_iter().collect() }
    }

    fn update<S>(&self, slots: &mut [S], update: impl Fn(&mut S, T)) {
        let slots = slots.iter_mut().skip(self.first);
        slots.zip(&self.values).for_each(|(slot, &value)| update(slot, value));
    }

    fn store(&self, slots: &mut [T]) {
        self.update(slots, |slot, value| *slot = value);
    }
}

/// Declares [`Setting`]. A row has a variant, the dynamic states that stand in for it, and its
/// effect on the parts of the state, which the first line names.
macro_rules! settings {
    (
        |$geometry:ident, $viewport:ident, $raster:ident, $samples:ident, $rate:ident, $tests:ident, $blend:ident|
        $($name:ident($($value:ident: $type:ty),+) $(for $($dynamic:ident)|+)? => $effect:expr;)*
    ) => {
        /// The value of one piece of graphics state.
        #[derive(Clone, Debug)]
        pub enum Setting {
            $(#[doc = concat!("Sets `", stringify!($($value),+), "`.")] $name($($type),+),)*
        }

        enum Kind {
            $($name,)*
        }

        impl Setting {
            /// A bit that all settings of its kind share.
            fn bit(&self) -> u64 {
                match self {
                    $(Self::$name(..) => 1 << Kind::$name as u32,)*
                }
            }

            /// The dynamic states that make a pipeline leave this setting to commands.
            pub fn dynamic_states(&self) -> &'static [vk::DynamicState] {
                match self {
                    $(Self::$name(..) => &[$($(vk::DynamicState::$dynamic),+)?],)*
                }
            }

            pub(crate) fn apply(&self, DrawState { geometry: $geometry, raster }: &mut DrawState) {
                let tuff_raster::State {
                    viewport: $viewport,
                    rasterization: $raster,
                    multisample: $samples,
                    shading_rate: $rate,
                    depth_stencil: $tests,
                    blend: $blend,
                    ..
                } = raster;
                match self {
                    $(Self::$name($($value),+) => $effect,)*
                }
            }
        }
    };
}

settings! {
    |geometry, viewport, raster, samples, rate, tests, blend|

    VertexAttributes(attributes: Arc<[VertexAttribute]>) for VERTEX_INPUT_EXT
        => geometry.attributes = Arc::clone(attributes);
    VertexStride(binding: usize, stride: u32) for VERTEX_INPUT_EXT | VERTEX_INPUT_BINDING_STRIDE
        => geometry.strides.get_mut(*binding).into_iter().for_each(|slot| *slot = *stride);
    Topology(topology: vk::PrimitiveTopology) for PRIMITIVE_TOPOLOGY
        => geometry.topology = *topology;
    PrimitiveRestart(enable: bool) for PRIMITIVE_RESTART_ENABLE
        => geometry.primitive_restart = *enable;
    PatchControlPoints(count: u32) for PATCH_CONTROL_POINTS_EXT
        => geometry.patch_control_points = *count;
    DomainOrigin(origin: vk::TessellationDomainOrigin) for TESSELLATION_DOMAIN_ORIGIN_EXT
        => geometry.domain_origin = *origin;
    RasterizationStream(stream: u32) for RASTERIZATION_STREAM_EXT
        => geometry.rasterization_stream = *stream;
    RasterizerDiscard(enable: bool) for RASTERIZER_DISCARD_ENABLE
        => geometry.rasterizer_discard = *enable;

    Viewports(viewports: Slots<vk::Viewport>) for VIEWPORT | VIEWPORT_WITH_COUNT
        => viewports.store(&mut viewport.viewports);
    Scissors(scissors: Slots<vk::Rect2D>) for SCISSOR | SCISSOR_WITH_COUNT
        => scissors.store(&mut viewport.scissors);
    NegativeOneToOne(enable: bool) for DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT
        => viewport.negative_one_to_one = *enable;
    DepthClampRange(range: Option<[f32; 2]>) => viewport.depth_clamp_range = *range;
    DiscardEnable(enable: bool) for DISCARD_RECTANGLE_ENABLE_EXT
        => viewport.discard.enable = *enable;
    DiscardMode(mode: vk::DiscardRectangleModeEXT) for DISCARD_RECTANGLE_MODE_EXT
        => viewport.discard.mode = *mode;
    DiscardCount(count: u32) => viewport.discard.count = *count as usize;
    DiscardRectangles(rectangles: Slots<vk::Rect2D>) for DISCARD_RECTANGLE_EXT
        => rectangles.store(&mut viewport.discard.rectangles);

    DepthClamp(enable: bool) for DEPTH_CLAMP_ENABLE_EXT => raster.depth_clamp = *enable;
    DepthClip(enable: Option<bool>) for DEPTH_CLIP_ENABLE_EXT => raster.depth_clip = *enable;
    PolygonMode(mode: vk::PolygonMode) for POLYGON_MODE_EXT => raster.polygon_mode = *mode;
    CullMode(faces: vk::CullModeFlags) for CULL_MODE => raster.cull_mode = *faces;
    FrontFace(winding: vk::FrontFace) for FRONT_FACE => raster.front_face = *winding;
    ProvokingVertex(mode: vk::ProvokingVertexModeEXT) for PROVOKING_VERTEX_MODE_EXT
        => raster.provoking_vertex = *mode;
    DepthBiasEnable(enable: bool) for DEPTH_BIAS_ENABLE => raster.depth_bias.enable = *enable;
    DepthBias(factors: DepthBias) for DEPTH_BIAS
        => raster.depth_bias = DepthBias { enable: raster.depth_bias.enable, ..*factors };
    ConservativeMode(mode: vk::ConservativeRasterizationModeEXT)
        for CONSERVATIVE_RASTERIZATION_MODE_EXT => raster.conservative_mode = *mode;
    ExtraOverestimation(size: f32) for EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT
        => raster.extra_overestimation = *size;
    LineWidth(width: f32) for LINE_WIDTH => raster.line.width = *width;
    LineMode(mode: vk::LineRasterizationModeKHR) for LINE_RASTERIZATION_MODE_EXT
        => raster.line.mode = *mode;
    LineStippleEnable(enable: bool) for LINE_STIPPLE_ENABLE_EXT
        => raster.line.stipple_enable = *enable;
    LineStipple(factor: u32, pattern: u16) for LINE_STIPPLE_KHR
        => (raster.line.stipple_factor, raster.line.stipple_pattern) = (*factor, *pattern);

    Samples(count: vk::SampleCountFlags) for RASTERIZATION_SAMPLES_EXT
        => samples.samples = count.as_raw();
    SampleShading(fraction: Option<f32>) => samples.sample_shading = *fraction;
    SampleMask(mask: u32) for SAMPLE_MASK_EXT => samples.sample_mask = *mask;
    AlphaToCoverage(enable: bool) for ALPHA_TO_COVERAGE_ENABLE_EXT
        => samples.alpha_to_coverage = *enable;
    AlphaToOne(enable: bool) for ALPHA_TO_ONE_ENABLE_EXT => samples.alpha_to_one = *enable;
    SampleLocationsEnable(enable: bool) for SAMPLE_LOCATIONS_ENABLE_EXT
        => samples.sample_locations_enable = *enable;
    SampleLocations(locations: Slots<[f32; 2]>) for SAMPLE_LOCATIONS_EXT
        => locations.store(&mut samples.sample_locations);

    ShadingRate(pipeline: ShadingRate) for FRAGMENT_SHADING_RATE_KHR => *rate = *pipeline;

    DepthTest(enable: bool) for DEPTH_TEST_ENABLE => tests.depth_test = *enable;
    DepthWrite(enable: bool) for DEPTH_WRITE_ENABLE => tests.depth_write = *enable;
    DepthCompare(operation: vk::CompareOp) for DEPTH_COMPARE_OP
        => tests.depth_compare = *operation;
    DepthBoundsTest(enable: bool) for DEPTH_BOUNDS_TEST_ENABLE => tests.depth_bounds_test = *enable;
    DepthBounds(bounds: [f32; 2]) for DEPTH_BOUNDS => tests.depth_bounds = *bounds;
    StencilTest(enable: bool) for STENCIL_TEST_ENABLE => tests.stencil_test = *enable;
    StencilOperations(faces: vk::StencilFaceFlags, operations: vk::StencilOpState) for STENCIL_OP
        => update_faces(tests, *faces, |face| set_stencil_operations(face, operations));
    StencilCompareMask(faces: vk::StencilFaceFlags, mask: u32) for STENCIL_COMPARE_MASK
        => update_faces(tests, *faces, |face| face.compare_mask = *mask);
    StencilWriteMask(faces: vk::StencilFaceFlags, mask: u32) for STENCIL_WRITE_MASK
        => update_faces(tests, *faces, |face| face.write_mask = *mask);
    StencilReference(faces: vk::StencilFaceFlags, reference: u32) for STENCIL_REFERENCE
        => update_faces(tests, *faces, |face| face.reference = *reference);

    LogicOpEnable(enable: bool) for LOGIC_OP_ENABLE_EXT => blend.logic_op_enable = *enable;
    LogicOp(operation: vk::LogicOp) for LOGIC_OP_EXT => blend.logic_op = *operation;
    BlendEnables(enables: Slots<vk::Bool32>) for COLOR_BLEND_ENABLE_EXT
        => enables.update(&mut blend.attachments, |slot, enable| slot.blend_enable = enable);
    BlendEquations(equations: Slots<vk::ColorBlendEquationEXT>)
        for COLOR_BLEND_EQUATION_EXT | COLOR_BLEND_ADVANCED_EXT
        => equations.update(&mut blend.attachments, set_equation);
    AdvancedBlends(parameters: Slots<AdvancedBlend>) for COLOR_BLEND_ADVANCED_EXT
        => parameters.store(&mut blend.advanced);
    ColorWriteMasks(masks: Slots<vk::ColorComponentFlags>) for COLOR_WRITE_MASK_EXT
        => masks.update(&mut blend.attachments, |slot, mask| slot.color_write_mask = mask);
    ColorWriteEnables(enables: Slots<bool>) for COLOR_WRITE_ENABLE_EXT
        => enables.store(&mut blend.write_enable);
    BlendConstants(color: [f32; 4]) for BLEND_CONSTANTS => blend.constants = *color;
}

impl Setting {
    /// Whether it is part of the rasterizer's state, as all after those of geometry are.
    pub(crate) fn is_for_rasterizer(&self) -> bool {
        self.bit() >= 1 << Kind::Viewports as u32
    }
}

/// A pipeline's settings, sorted by when they are needed.
pub(crate) struct StaticState {
    /// Those that each draw reads.
    pub geometry: Box<[Setting]>,
    /// Those that only a new configuration of the rasterizer does.
    pub raster: Box<[Setting]>,
    /// What those of geometry say of the topology and of the vertices in a patch.
    pub topology: Option<vk::PrimitiveTopology>,
    pub patch_size: Option<u32>,
    /// A bit for each kind of setting that it has.
    kinds: u64,
}

impl StaticState {
    pub fn new(settings: &[Setting]) -> Self {
        // No command sets it, and a pipeline has the setting only if it is on.
        let all = [Setting::SampleShading(None)].into_iter().chain(settings.iter().cloned());
        let (raster, geometry): (Vec<_>, Vec<_>) = all.partition(Setting::is_for_rasterizer);
        let (mut topology, mut patch_size, mut kinds) = (None, None, 0);
        for setting in geometry.iter().chain(&raster) {
            kinds |= setting.bit();
            match *setting {
                Setting::Topology(value) => topology = Some(value),
                Setting::PatchControlPoints(value) => patch_size = Some(value),
                _ => {}
            }
        }
        Self { geometry: geometry.into(), raster: raster.into(), topology, patch_size, kinds }
    }

    /// Whether its settings overwrite all those of another.
    pub fn overwrites(&self, other: &Self) -> bool {
        other.kinds & !self.kinds == 0
    }
}

fn update_faces(
    tests: &mut tuff_raster::DepthStencilState,
    faces: vk::StencilFaceFlags,
    update: impl Fn(&mut vk::StencilOpState),
) {
    if faces.contains(vk::StencilFaceFlags::FRONT) {
        update(&mut tests.front);
    }
    if faces.contains(vk::StencilFaceFlags::BACK) {
        update(&mut tests.back);
    }
}

fn set_stencil_operations(face: &mut vk::StencilOpState, operations: &vk::StencilOpState) {
    let vk::StencilOpState { compare_mask, write_mask, reference, .. } = *face;
    *face = vk::StencilOpState { compare_mask, write_mask, reference, ..*operations };
}

fn set_equation(slot: &mut vk::PipelineColorBlendAttachmentState, from: vk::ColorBlendEquationEXT) {
    *slot = slot
        .src_color_blend_factor(from.src_color_blend_factor)
        .dst_color_blend_factor(from.dst_color_blend_factor)
        .color_blend_op(from.color_blend_op)
        .src_alpha_blend_factor(from.src_alpha_blend_factor)
        .dst_alpha_blend_factor(from.dst_alpha_blend_factor)
        .alpha_blend_op(from.alpha_blend_op);
}
