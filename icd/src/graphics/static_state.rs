//! A pipeline's fixed-function state, as the settings that commands would make.

use ash::vk;
use tuff_device::capability::newer;
use tuff_device::graphics::{
    AdvancedBlend, DepthBias, MAX_COLOR_ATTACHMENTS, Setting, ShadingRate, Slots,
};

use super::vertex_input::static_vertex_input;
use crate::abi::{Chain, slice};

/// Gathers the settings that a pipeline does not leave dynamic.
///
/// A pointer that dynamic state makes irrelevant may dangle, so it is never followed.
pub struct StaticState<'a> {
    dynamic: &'a [vk::DynamicState],
    /// The settings so far.
    pub settings: Vec<Setting>,
}

impl<'a> StaticState<'a> {
    pub unsafe fn new(info: Option<&'a vk::PipelineDynamicStateCreateInfo<'_>>) -> Self {
        let dynamic = info.map(|info| slice(info.p_dynamic_states, info.dynamic_state_count));
        Self { dynamic: dynamic.unwrap_or_default(), settings: Vec::with_capacity(64) }
    }

    fn is_static(&self, states: &[vk::DynamicState]) -> bool {
        !states.iter().any(|state| self.dynamic.contains(state))
    }

    fn add(&mut self, settings: impl IntoIterator<Item = Setting>) {
        for setting in settings {
            if self.is_static(setting.dynamic_states()) {
                self.settings.push(setting);
            }
        }
    }

    pub unsafe fn add_vertex_input(&mut self, info: &vk::GraphicsPipelineCreateInfo<'_>) {
        if self.is_static(&[vk::DynamicState::VERTEX_INPUT_EXT]) {
            self.add(static_vertex_input(&or_default(info.p_vertex_input_state)));
        }
        let assembly = or_default(info.p_input_assembly_state);
        self.add([
            Setting::Topology(assembly.topology),
            Setting::PrimitiveRestart(assembly.primitive_restart_enable != 0),
        ]);
    }

    pub unsafe fn add_tessellation(&mut self, info: &vk::PipelineTessellationStateCreateInfo<'_>) {
        let origin: vk::PipelineTessellationDomainOriginStateCreateInfo<'_> = chained(info);
        self.add([
            Setting::PatchControlPoints(info.patch_control_points),
            Setting::DomainOrigin(origin.domain_origin),
        ]);
    }

    pub unsafe fn add_viewports(&mut self, info: &vk::PipelineViewportStateCreateInfo<'_>) {
        use vk::DynamicState as Dynamic;
        if self.is_static(&[Dynamic::VIEWPORT, Dynamic::VIEWPORT_WITH_COUNT]) {
            let viewports = slice(info.p_viewports, info.viewport_count).iter().copied();
            self.add([Setting::Viewports(Slots::new(0, viewports))]);
        }
        if self.is_static(&[Dynamic::SCISSOR, Dynamic::SCISSOR_WITH_COUNT]) {
            let scissors = slice(info.p_scissors, info.scissor_count).iter().copied();
            self.add([Setting::Scissors(Slots::new(0, scissors))]);
        }
        let clip: vk::PipelineViewportDepthClipControlCreateInfoEXT<'_> = chained(info);
        self.add([Setting::NegativeOneToOne(clip.negative_one_to_one != 0)]);
        if self.is_static(&[newer::DYNAMIC_DEPTH_CLAMP_RANGE]) {
            let clamp: newer::PipelineViewportDepthClampControlCreateInfoEXT = chained(info);
            self.add([depth_clamp_range(clamp.depth_clamp_mode, clamp.p_depth_clamp_range as _)]);
        }
    }

    pub unsafe fn add_discard_rectangles(&mut self, pipeline: &vk::GraphicsPipelineCreateInfo<'_>) {
        let Some(info) = pipeline.find::<vk::PipelineDiscardRectangleStateCreateInfoEXT<'_>>()
        else {
            // Dynamic state may still enable the test, which then has every rectangle.
            return self.add([Setting::DiscardEnable(false), Setting::DiscardCount(u32::MAX)]);
        };
        let count = info.discard_rectangle_count;
        if self.is_static(&[vk::DynamicState::DISCARD_RECTANGLE_EXT]) {
            let rectangles = slice(info.p_discard_rectangles, count).iter().copied();
            self.add([Setting::DiscardRectangles(Slots::new(0, rectangles))]);
        }
        self.add([
            Setting::DiscardEnable(count > 0),
            Setting::DiscardMode(info.discard_rectangle_mode),
            Setting::DiscardCount(count),
        ]);
    }

    pub unsafe fn add_rasterization(
        &mut self,
        info: &vk::PipelineRasterizationStateCreateInfo<'_>,
    ) {
        let clip = info.find::<vk::PipelineRasterizationDepthClipStateCreateInfoEXT<'_>>();
        let line: vk::PipelineRasterizationLineStateCreateInfoKHR<'_> = chained(info);
        let stream: vk::PipelineRasterizationStateStreamCreateInfoEXT<'_> = chained(info);
        let flat: vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT<'_> = chained(info);
        let cover: vk::PipelineRasterizationConservativeStateCreateInfoEXT<'_> = chained(info);
        let bias =
            [info.depth_bias_constant_factor, info.depth_bias_clamp, info.depth_bias_slope_factor];
        self.add([
            Setting::RasterizerDiscard(info.rasterizer_discard_enable != 0),
            Setting::RasterizationStream(stream.rasterization_stream),
            Setting::DepthClamp(info.depth_clamp_enable != 0),
            Setting::DepthClip(clip.map(|clip| clip.depth_clip_enable != 0)),
            Setting::PolygonMode(info.polygon_mode),
            Setting::CullMode(info.cull_mode),
            Setting::FrontFace(info.front_face),
            Setting::ProvokingVertex(flat.provoking_vertex_mode),
            Setting::DepthBiasEnable(info.depth_bias_enable != 0),
            depth_bias(bias, info.find()),
            Setting::ConservativeMode(cover.conservative_rasterization_mode),
            Setting::ExtraOverestimation(cover.extra_primitive_overestimation_size),
            Setting::LineWidth(info.line_width),
            Setting::LineMode(line.line_rasterization_mode),
            Setting::LineStippleEnable(line.stippled_line_enable != 0),
            Setting::LineStipple(line.line_stipple_factor, line.line_stipple_pattern),
        ]);
    }

    pub fn add_shading_rate(
        &mut self,
        info: Option<&vk::PipelineFragmentShadingRateStateCreateInfoKHR<'_>>,
    ) {
        let rate =
            info.map(|it| ShadingRate { size: it.fragment_size, combiners: it.combiner_ops });
        self.add([Setting::ShadingRate(rate.unwrap_or_default())]);
    }

    pub fn add_sample_shading(&mut self, info: &vk::PipelineMultisampleStateCreateInfo<'_>) {
        if info.sample_shading_enable != 0 {
            self.add([Setting::SampleShading(Some(info.min_sample_shading))]);
        }
    }

    pub unsafe fn add_multisample(&mut self, info: &vk::PipelineMultisampleStateCreateInfo<'_>) {
        if self.is_static(&[vk::DynamicState::SAMPLE_MASK_EXT]) {
            self.add([Setting::SampleMask(
                info.p_sample_mask.as_ref().map_or(u32::MAX, |&mask| mask),
            )]);
        }
        let locations: vk::PipelineSampleLocationsStateCreateInfoEXT<'_> = chained(info);
        let may_use_locations = locations.sample_locations_enable != 0
            || !self.is_static(&[vk::DynamicState::SAMPLE_LOCATIONS_ENABLE_EXT]);
        if may_use_locations && self.is_static(&[vk::DynamicState::SAMPLE_LOCATIONS_EXT]) {
            self.add([sample_locations(&locations.sample_locations_info)]);
        }
        self.add([
            Setting::Samples(info.rasterization_samples),
            Setting::AlphaToCoverage(info.alpha_to_coverage_enable != 0),
            Setting::AlphaToOne(info.alpha_to_one_enable != 0),
            Setting::SampleLocationsEnable(locations.sample_locations_enable != 0),
        ]);
    }

    pub fn add_depth_stencil(&mut self, info: &vk::PipelineDepthStencilStateCreateInfo<'_>) {
        self.add([
            Setting::DepthTest(info.depth_test_enable != 0),
            Setting::DepthWrite(info.depth_write_enable != 0),
            Setting::DepthCompare(info.depth_compare_op),
            Setting::DepthBoundsTest(info.depth_bounds_test_enable != 0),
            Setting::DepthBounds([info.min_depth_bounds, info.max_depth_bounds]),
            Setting::StencilTest(info.stencil_test_enable != 0),
        ]);
        for (face, state) in
            [(vk::StencilFaceFlags::FRONT, info.front), (vk::StencilFaceFlags::BACK, info.back)]
        {
            self.add([
                Setting::StencilOperations(face, state),
                Setting::StencilCompareMask(face, state.compare_mask),
                Setting::StencilWriteMask(face, state.write_mask),
                Setting::StencilReference(face, state.reference),
            ]);
        }
    }

    pub unsafe fn add_color_blend(&mut self, info: &vk::PipelineColorBlendStateCreateInfo<'_>) {
        use vk::DynamicState as Dynamic;
        let reads_attachments = self.is_static(&[Dynamic::COLOR_BLEND_ENABLE_EXT])
            || self
                .is_static(&[Dynamic::COLOR_BLEND_EQUATION_EXT, Dynamic::COLOR_BLEND_ADVANCED_EXT])
            || self.is_static(&[Dynamic::COLOR_WRITE_MASK_EXT]);
        if reads_attachments {
            let states = || slice(info.p_attachments, info.attachment_count).iter();
            self.add([
                Setting::BlendEnables(Slots::new(0, states().map(|state| state.blend_enable))),
                Setting::BlendEquations(Slots::new(0, states().map(blend_equation))),
                Setting::ColorWriteMasks(Slots::new(
                    0,
                    states().map(|state| state.color_write_mask),
                )),
            ]);
        }
        if self.is_static(&[Dynamic::COLOR_WRITE_ENABLE_EXT]) {
            let given: vk::PipelineColorWriteCreateInfoEXT<'_> = chained(info);
            let given = slice(given.p_color_write_enables, given.attachment_count);
            let enables = (0..MAX_COLOR_ATTACHMENTS).map(|index| given.get(index) != Some(&0));
            self.add([Setting::ColorWriteEnables(Slots::new(0, enables))]);
        }
        let advanced = info.find::<vk::PipelineColorBlendAdvancedStateCreateInfoEXT<'_>>();
        let advanced = advanced.map_or_else(AdvancedBlend::default, |info| {
            advanced_blend(info.src_premultiplied, info.dst_premultiplied, info.blend_overlap)
        });
        self.add([
            Setting::AdvancedBlends(Slots::new(0, [advanced; MAX_COLOR_ATTACHMENTS])),
            Setting::LogicOpEnable(info.logic_op_enable != 0),
            Setting::LogicOp(info.logic_op),
            Setting::BlendConstants(info.blend_constants),
        ]);
    }
}

/// The structure at `pointer`, or one with everything off if that is null.
pub unsafe fn or_default<T: Copy + Default>(pointer: *const T) -> T {
    pointer.as_ref().copied().unwrap_or_default()
}

/// The structure of type `T` in a chain, or one with everything off if there is none.
pub unsafe fn chained<T: vk::TaggedStructure + Copy + Default>(head: &impl Chain) -> T {
    head.find().copied().unwrap_or_default()
}

pub fn depth_bias(
    [constant_factor, clamp, slope_factor]: [f32; 3],
    info: Option<&vk::DepthBiasRepresentationInfoEXT<'_>>,
) -> Setting {
    let info = info.copied().unwrap_or_default();
    let (representation, exact) = (info.depth_bias_representation, info.depth_bias_exact != 0);
    let factors = DepthBias { constant_factor, clamp, slope_factor, ..DepthBias::default() };
    Setting::DepthBias(DepthBias { representation, exact, ..factors })
}

/// `mode` is a `VkDepthClampModeEXT`, which is zero for each viewport's own range.
pub unsafe fn depth_clamp_range(mode: u32, range: *const [f32; 2]) -> Setting {
    Setting::DepthClampRange(if mode == 0 { None } else { range.as_ref().copied() })
}

pub unsafe fn sample_locations(info: &vk::SampleLocationsInfoEXT<'_>) -> Setting {
    let locations = slice(info.p_sample_locations, info.sample_locations_count);
    Setting::SampleLocations(Slots::new(0, locations.iter().map(|at| [at.x, at.y])))
}

pub fn advanced_blend(
    source: vk::Bool32,
    destination: vk::Bool32,
    overlap: vk::BlendOverlapEXT,
) -> AdvancedBlend {
    AdvancedBlend { src_premultiplied: source != 0, dst_premultiplied: destination != 0, overlap }
}

fn blend_equation(state: &vk::PipelineColorBlendAttachmentState) -> vk::ColorBlendEquationEXT {
    vk::ColorBlendEquationEXT {
        src_color_blend_factor: state.src_color_blend_factor,
        dst_color_blend_factor: state.dst_color_blend_factor,
        color_blend_op: state.color_blend_op,
        src_alpha_blend_factor: state.src_alpha_blend_factor,
        dst_alpha_blend_factor: state.dst_alpha_blend_factor,
        alpha_blend_op: state.alpha_blend_op,
    }
}
