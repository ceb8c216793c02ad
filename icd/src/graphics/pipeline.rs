//! Creating graphics pipelines and pipeline libraries.
//!
//! A create info may leave dangling any pointer to state that it does not need, so this file is
//! mostly about which ones to follow.

use std::sync::Arc;

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts, ShaderStageFlags as Stages};
use tuff_descriptor::PipelineLayout;
use tuff_device::capability::newer::CustomResolveCreateInfoEXT;
use tuff_device::graphics::GraphicsPipeline;
use tuff_device::{PipelineKind, PipelineShaders, Result, invalid};

use super::static_state::{StaticState, chained, or_default};
use crate::abi::{Allocator, Chain, Handle, entry_points, slice};
use crate::pipeline::{PipelineInfo, create_pipelines, shader_stage};

type Info<'a> = vk::GraphicsPipelineCreateInfo<'a>;

entry_points!(
    unsafe fn vkCreateGraphicsPipelines(
        device: vk::Device,
        cache: vk::PipelineCache,
        count: u32,
        infos: *const Info<'_>,
        allocator: Allocator<'_>,
        out: *mut vk::Pipeline,
    ) -> Result {
        create_pipelines(device, cache, slice(infos, count), allocator, out, |info, shaders| {
            Ok(PipelineKind::Graphics(Arc::new(create(info, info.effective_flags(), shaders)?)))
        })
    }
);

/// The attachments that a pipeline draws to.
struct Attachments {
    /// A bit for each colour attachment.
    colors: u32,
    has_depth_stencil: bool,
}

unsafe fn create(
    info: &Info<'_>,
    flags: vk::PipelineCreateFlags2KHR,
    shaders: &mut PipelineShaders<'_>,
) -> Result<GraphicsPipeline> {
    let libraries: vk::PipelineLibraryCreateInfoKHR<'_> = chained(info);
    let libraries = slice(libraries.p_libraries, libraries.library_count);
    let mut pipeline = GraphicsPipeline::default();
    for library in libraries {
        match &library.object().kind {
            PipelineKind::Graphics(library) => pipeline.link(library),
            _ => return Err(invalid!("a library is not a graphics pipeline")),
        }
    }
    let is_whole = libraries.is_empty() && !flags.contains(vk::PipelineCreateFlags2KHR::LIBRARY);
    let parts = info.find::<vk::GraphicsPipelineLibraryCreateInfoEXT<'_>>().map(|info| info.flags);
    let mut parts = parts.unwrap_or(if is_whole { Parts::from_raw(!0) } else { Parts::empty() });

    let mut state = StaticState::new(info.p_dynamic_state.as_ref());
    if parts.contains(Parts::VERTEX_INPUT_INTERFACE) {
        state.add_vertex_input(info);
    }
    if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
        state.add_rasterization(&or_default(info.p_rasterization_state));
        state.add_discard_rectangles(info);
        if stages(info, parts).any(|stage| stage.stage == Stages::TESSELLATION_CONTROL) {
            state.add_tessellation(&or_default(info.p_tessellation_state));
        }
    }
    pipeline.settings.append(&mut state.settings);
    if pipeline.always_discards() {
        parts &= Parts::PRE_RASTERIZATION_SHADERS;
    } else {
        pipeline.color_attachments |= add_rasterized_state(&mut state, info, parts)?;
        pipeline.settings.append(&mut state.settings);
    }

    let shaders = stages(info, parts).map(|stage| shader_stage(shaders, stage));
    let shaders = shaders.collect::<Result<Vec<_>>>()?;
    if !shaders.is_empty() {
        let no_sets = PipelineLayout::default();
        pipeline.add_shaders(
            shaders,
            info.layout.optional().map_or(&no_sets, Arc::as_ref),
            flags,
        )?;
    }
    Ok(pipeline)
}

/// The shader stages that belong to `parts`.
unsafe fn stages<'a>(
    info: &Info<'a>,
    parts: Parts,
) -> impl Iterator<Item = &'a vk::PipelineShaderStageCreateInfo<'a>> {
    let has_shaders = parts.intersects(Parts::PRE_RASTERIZATION_SHADERS | Parts::FRAGMENT_SHADER);
    slice(info.p_stages, if has_shaders { info.stage_count } else { 0 }).iter().filter(
        move |info| match info.stage {
            Stages::FRAGMENT => parts.contains(Parts::FRAGMENT_SHADER),
            _ => parts.contains(Parts::PRE_RASTERIZATION_SHADERS),
        },
    )
}

/// Adds the state that matters only if primitives are rasterized, and gives a bit for each colour
/// attachment that the parts declare.
unsafe fn add_rasterized_state(
    state: &mut StaticState<'_>,
    info: &Info<'_>,
    parts: Parts,
) -> Result<u32> {
    if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
        state.add_viewports(&or_default(info.p_viewport_state));
    }
    if !parts.intersects(Parts::FRAGMENT_SHADER | Parts::FRAGMENT_OUTPUT_INTERFACE) {
        return Ok(0);
    }
    let Attachments { colors, has_depth_stencil } = attachments(info, parts)?;
    let single_sample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let multisample = info.p_multisample_state.as_ref().unwrap_or(&single_sample);
    state.add_sample_shading(multisample);
    if parts.contains(Parts::FRAGMENT_SHADER) {
        let tests = has_depth_stencil.then(|| or_default(info.p_depth_stencil_state));
        state.add_depth_stencil(&tests.unwrap_or_default());
    }
    if !parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) {
        return Ok(0);
    }
    state.add_multisample(multisample);
    if colors != 0 {
        state.add_color_blend(&or_default(info.p_color_blend_state));
    }
    Ok(colors)
}

unsafe fn attachments(info: &Info<'_>, parts: Parts) -> Result<Attachments> {
    fn bits(present: impl DoubleEndedIterator<Item = bool>) -> u32 {
        present.rev().fold(0, |bits, is_present| bits << 1 | u32::from(is_present))
    }
    if let Some(pass) = info.render_pass.optional() {
        let subpass = pass.subpass(info.subpass);
        let subpass = subpass.ok_or_else(|| invalid!("there is no subpass {}", info.subpass))?;
        let has_depth_stencil = subpass.depth.is_some() || subpass.stencil.is_some();
        return Ok(Attachments {
            colors: bits(subpass.colors.iter().map(Option::is_some)),
            has_depth_stencil,
        });
    }
    if !parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) {
        return Ok(Attachments { colors: 0, has_depth_stencil: true });
    }
    let formats = match info.find::<CustomResolveCreateInfoEXT>() {
        Some(resolve) if resolve.custom_resolve != 0 => vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(slice(
                resolve.p_color_attachment_formats,
                resolve.color_attachment_count,
            ))
            .depth_attachment_format(resolve.depth_attachment_format)
            .stencil_attachment_format(resolve.stencil_attachment_format),
        _ => chained(info),
    };
    let is_defined = |format: &vk::Format| *format != vk::Format::UNDEFINED;
    let colors = slice(formats.p_color_attachment_formats, formats.color_attachment_count);
    let depth_stencil = [formats.depth_attachment_format, formats.stencil_attachment_format];
    Ok(Attachments {
        colors: bits(colors.iter().map(is_defined)),
        has_depth_stencil: depth_stencil.iter().any(is_defined),
    })
}
