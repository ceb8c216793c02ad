//! The commands that set dynamic state.

use ash::vk;
use tuff_device::command::Command;
use tuff_device::graphics::{Setting, ShadingRate, Slots};

use super::static_state::{advanced_blend, depth_bias, depth_clamp_range, sample_locations};
use super::vertex_input::dynamic_vertex_input;
use crate::abi::{Chain, entry_points, record, slice};

pub(super) unsafe fn set(commands: vk::CommandBuffer, setting: Setting) {
    record(commands, Command::Set(setting));
}

unsafe fn slots<T: Copy>(first: u32, count: u32, values: *const T) -> Slots<T> {
    Slots::new(first, slice(values, count).iter().copied())
}

/// Declares commands that make one [`Setting`] each, and then, in braces, any others.
macro_rules! setters {
    (
        $($(#[from($($provider:ident),+)])? $name:ident($($argument:ident: $type:ty),+) => $setting:expr;)*
        { $($others:tt)* }
    ) => {
        entry_points!(
            $(
                $(#[from($($provider),+)])?
                unsafe fn $name(commands: vk::CommandBuffer, $($argument: $type),+) {
                    set(commands, $setting);
                }
            )*
            $($others)*
        );
    };
}

setters! {
    vkCmdSetViewport(first: u32, count: u32, viewports: *const vk::Viewport)
        => Setting::Viewports(slots(first, count, viewports));
    vkCmdSetScissor(first: u32, count: u32, scissors: *const vk::Rect2D)
        => Setting::Scissors(slots(first, count, scissors));
    vkCmdSetLineWidth(width: f32) => Setting::LineWidth(width);
    vkCmdSetDepthBias(constant: f32, clamp: f32, slope: f32)
        => depth_bias([constant, clamp, slope], None);
    vkCmdSetBlendConstants(color: &[f32; 4]) => Setting::BlendConstants(*color);
    vkCmdSetDepthBounds(least: f32, greatest: f32) => Setting::DepthBounds([least, greatest]);
    vkCmdSetStencilCompareMask(faces: vk::StencilFaceFlags, mask: u32)
        => Setting::StencilCompareMask(faces, mask);
    vkCmdSetStencilWriteMask(faces: vk::StencilFaceFlags, mask: u32)
        => Setting::StencilWriteMask(faces, mask);
    vkCmdSetStencilReference(faces: vk::StencilFaceFlags, reference: u32)
        => Setting::StencilReference(faces, reference);

    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetCullMode(faces: vk::CullModeFlags) => Setting::CullMode(faces);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetFrontFace(winding: vk::FrontFace) => Setting::FrontFace(winding);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetPrimitiveTopology(topology: vk::PrimitiveTopology) => Setting::Topology(topology);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetViewportWithCount(count: u32, viewports: *const vk::Viewport)
        => Setting::Viewports(slots(0, count, viewports));
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetScissorWithCount(count: u32, scissors: *const vk::Rect2D)
        => Setting::Scissors(slots(0, count, scissors));
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetDepthTestEnable(enable: vk::Bool32) => Setting::DepthTest(enable != 0);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetDepthWriteEnable(enable: vk::Bool32) => Setting::DepthWrite(enable != 0);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetDepthCompareOp(operation: vk::CompareOp) => Setting::DepthCompare(operation);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetDepthBoundsTestEnable(enable: vk::Bool32) => Setting::DepthBoundsTest(enable != 0);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetStencilTestEnable(enable: vk::Bool32) => Setting::StencilTest(enable != 0);
    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    vkCmdSetStencilOp(
        faces: vk::StencilFaceFlags,
        fail_op: vk::StencilOp,
        pass_op: vk::StencilOp,
        depth_fail_op: vk::StencilOp,
        compare_op: vk::CompareOp
    ) => Setting::StencilOperations(
        faces,
        vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, ..Default::default() },
    );

    #[from(V1_3, EXT_extended_dynamic_state2, EXT_shader_object)]
    vkCmdSetRasterizerDiscardEnable(enable: vk::Bool32) => Setting::RasterizerDiscard(enable != 0);
    #[from(V1_3, EXT_extended_dynamic_state2, EXT_shader_object)]
    vkCmdSetDepthBiasEnable(enable: vk::Bool32) => Setting::DepthBiasEnable(enable != 0);
    #[from(V1_3, EXT_extended_dynamic_state2, EXT_shader_object)]
    vkCmdSetPrimitiveRestartEnable(enable: vk::Bool32) => Setting::PrimitiveRestart(enable != 0);
    #[from(EXT_extended_dynamic_state2, EXT_shader_object)]
    vkCmdSetPatchControlPointsEXT(count: u32) => Setting::PatchControlPoints(count);
    #[from(EXT_extended_dynamic_state2, EXT_shader_object)]
    vkCmdSetLogicOpEXT(operation: vk::LogicOp) => Setting::LogicOp(operation);

    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetTessellationDomainOriginEXT(origin: vk::TessellationDomainOrigin)
        => Setting::DomainOrigin(origin);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetDepthClampEnableEXT(enable: vk::Bool32) => Setting::DepthClamp(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetPolygonModeEXT(mode: vk::PolygonMode) => Setting::PolygonMode(mode);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetRasterizationSamplesEXT(count: vk::SampleCountFlags) => Setting::Samples(count);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetSampleMaskEXT(_count: vk::SampleCountFlags, mask: Option<&u32>)
        => Setting::SampleMask(mask.map_or(u32::MAX, |mask| *mask));
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetAlphaToCoverageEnableEXT(enable: vk::Bool32) => Setting::AlphaToCoverage(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetAlphaToOneEnableEXT(enable: vk::Bool32) => Setting::AlphaToOne(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetLogicOpEnableEXT(enable: vk::Bool32) => Setting::LogicOpEnable(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetColorBlendEnableEXT(first: u32, count: u32, enables: *const vk::Bool32)
        => Setting::BlendEnables(slots(first, count, enables));
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetColorBlendEquationEXT(first: u32, count: u32, values: *const vk::ColorBlendEquationEXT)
        => Setting::BlendEquations(slots(first, count, values));
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetColorWriteMaskEXT(first: u32, count: u32, masks: *const vk::ColorComponentFlags)
        => Setting::ColorWriteMasks(slots(first, count, masks));
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetRasterizationStreamEXT(stream: u32) => Setting::RasterizationStream(stream);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetDepthClipEnableEXT(enable: vk::Bool32) => Setting::DepthClip(Some(enable != 0));
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetSampleLocationsEnableEXT(enable: vk::Bool32)
        => Setting::SampleLocationsEnable(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetProvokingVertexModeEXT(mode: vk::ProvokingVertexModeEXT)
        => Setting::ProvokingVertex(mode);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetLineRasterizationModeEXT(mode: vk::LineRasterizationModeKHR) => Setting::LineMode(mode);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetLineStippleEnableEXT(enable: vk::Bool32) => Setting::LineStippleEnable(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetDepthClipNegativeOneToOneEXT(enable: vk::Bool32)
        => Setting::NegativeOneToOne(enable != 0);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetConservativeRasterizationModeEXT(mode: vk::ConservativeRasterizationModeEXT)
        => Setting::ConservativeMode(mode);
    #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
    vkCmdSetExtraPrimitiveOverestimationSizeEXT(size: f32) => Setting::ExtraOverestimation(size);

    #[from(EXT_discard_rectangles)]
    vkCmdSetDiscardRectangleEXT(first: u32, count: u32, rectangles: *const vk::Rect2D)
        => Setting::DiscardRectangles(slots(first, count, rectangles));
    #[from(EXT_discard_rectangles)]
    vkCmdSetDiscardRectangleEnableEXT(enable: vk::Bool32) => Setting::DiscardEnable(enable != 0);
    #[from(EXT_discard_rectangles)]
    vkCmdSetDiscardRectangleModeEXT(mode: vk::DiscardRectangleModeEXT) => Setting::DiscardMode(mode);
    #[from(EXT_depth_clamp_control, EXT_shader_object)]
    vkCmdSetDepthClampRangeEXT(mode: u32, range: *const [f32; 2]) => depth_clamp_range(mode, range);
    #[from(V1_4, KHR_line_rasterization, EXT_line_rasterization)]
    vkCmdSetLineStipple(factor: u32, pattern: u16) => Setting::LineStipple(factor, pattern);
    #[from(EXT_color_write_enable)]
    vkCmdSetColorWriteEnableEXT(count: u32, enables: *const vk::Bool32)
        => Setting::ColorWriteEnables(Slots::new(0, slice(enables, count).iter().map(|&on| on != 0)));
    #[from(EXT_sample_locations)]
    vkCmdSetSampleLocationsEXT(info: &vk::SampleLocationsInfoEXT<'_>) => sample_locations(info);
    #[from(KHR_fragment_shading_rate)]
    vkCmdSetFragmentShadingRateKHR(
        size: &vk::Extent2D,
        combiners: &[vk::FragmentShadingRateCombinerOpKHR; 2]
    ) => Setting::ShadingRate(ShadingRate { size: *size, combiners: *combiners });
#[from(EXT_depth_bias_control)]
    vkCmdSetDepthBias2EXT(info: &vk::DepthBiasInfoEXT<'_>) => depth_bias(
        [info.depth_bias_constant_factor, info.depth_bias_clamp, info.depth_bias_slope_factor],
        info.find(),
    );

    {
        #[from(EXT_extended_dynamic_state3, EXT_shader_object)]
        unsafe fn vkCmdSetColorBlendAdvancedEXT(
            commands: vk::CommandBuffer,
            first: u32,
            count: u32,
            blends: *const vk::ColorBlendAdvancedEXT,
        ) {
            let blends = slice(blends, count).iter();
            let equations = blends.clone().map(|blend| {
                let operation = blend.advanced_blend_op;
                vk::ColorBlendEquationEXT::default().color_blend_op(operation).alpha_blend_op(operation)
            });
            let parameters = blends.map(|blend| {
                advanced_blend(blend.src_premultiplied, blend.dst_premultiplied, blend.blend_overlap)
            });
            set(commands, Setting::BlendEquations(Slots::new(first, equations)));
            set(commands, Setting::AdvancedBlends(Slots::new(first, parameters)));
        }

        #[from(EXT_vertex_input_dynamic_state, EXT_shader_object)]
        unsafe fn vkCmdSetVertexInputEXT(
            commands: vk::CommandBuffer,
            binding_count: u32,
            bindings: *const vk::VertexInputBindingDescription2EXT<'_>,
            attribute_count: u32,
            attributes: *const vk::VertexInputAttributeDescription2EXT<'_>,
        ) {
            let (bindings, attributes) =
                (slice(bindings, binding_count), slice(attributes, attribute_count));
            dynamic_vertex_input(bindings, attributes).for_each(|setting| set(commands, setting));
        }

        /// Attachments can always be sampled while they are drawn to.
        #[from(EXT_attachment_feedback_loop_dynamic_state)]
        unsafe fn vkCmdSetAttachmentFeedbackLoopEnableEXT(
            _commands: vk::CommandBuffer,
            _aspects: vk::ImageAspectFlags,
        ) {
        }
    }
}
