//! Creating graphics pipelines and pipeline libraries.
//!
//! A create info may leave dangling any pointer to state that it does not need, so this file is
//! mostly about which ones to follow.

use std::sync::Arc;

use ash::vk::{
    self, GraphicsPipelineLibraryFlagsEXT as Parts, PipelineCreateFlags2KHR as Flags,
    ShaderStageFlags as Stages,
};

use tuff_device::capability::newer::CustomResolveCreateInfoEXT;
use tuff_device::graphics::{GraphicsPipeline, GraphicsShaders};
use tuff_device::{PipelineKind, PipelineShaders, Result, invalid};

use super::static_state::{StaticState, chained, or_default};
use crate::abi::{Allocator, Chain, Handle, entry_points, slice};
use crate::pipeline::{PipelineInfo, Stage, create_pipelines, place_shaders};

type Info<'a> = vk::GraphicsPipelineCreateInfo<'a>;

impl PipelineInfo for Info<'_> {
    fn plain_flags(&self) -> vk::PipelineCreateFlags {
        self.flags
    }

    fn layout(&self) -> vk::PipelineLayout {
        self.layout
    }

    unsafe fn stages(&self) -> Result<Vec<&Stage<'_>>> {
        Ok(stages(self, without_shaders(self)?.1).collect())
    }
}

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
            Ok(PipelineKind::Graphics(Arc::new(create(info, shaders)?)))
        })
    }
);

/// The attachments that a pipeline draws to.
struct Attachments {
    /// A bit for each colour attachment.
    colors: u32,
    has_depth_stencil: bool,
}

unsafe fn create(info: &Info<'_>, shaders: &mut PipelineShaders<'_>) -> Result<GraphicsPipeline> {
    let (mut pipeline, parts) = without_shaders(info)?;
    let shaders = place_shaders(shaders, stages(info, parts), info.layout)?;
    let hides_view = info.effective_flags().contains(Flags::VIEW_INDEX_FROM_DEVICE_INDEX);
    pipeline.add_shaders(GraphicsShaders::new(shaders, hides_view))?;
    Ok(pipeline)
}

/// A pipeline's libraries and static state, and the parts whose shaders it needs.
unsafe fn without_shaders(info: &Info<'_>) -> Result<(GraphicsPipeline, Parts)> {
    let libraries = info.libraries();
    let mut pipeline = GraphicsPipeline::default();
    for library in libraries {
        match &library.object().kind {
            PipelineKind::Graphics(library) => pipeline.link(library),
            _ => return Err(invalid!("a library is not a graphics pipeline")),
        }
    }
    let is_whole = libraries.is_empty() && !info.effective_flags().contains(Flags::LIBRARY);
    let parts = info.find::<vk::GraphicsPipelineLibraryCreateInfoEXT<'_>>().map(|info| info.flags);
    let mut parts = parts.unwrap_or(if is_whole { Parts::from_raw(!0) } else { Parts::empty() });

    let mut state = StaticState::new(info.p_dynamic_state.as_ref());
    let has_meshes = pipeline.stages.as_ref().is_some_and(|linked| linked.has_meshes())
        || stages(info, parts).any(|stage| stage.stage == Stages::MESH_EXT);
    if parts.contains(Parts::VERTEX_INPUT_INTERFACE) && !has_meshes {
        state.add_vertex_input(info);
    }
    if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
        state.add_rasterization(&or_default(info.p_rasterization_state));
        state.add_discard_rectangles(info);
        if stages(info, parts).any(|stage| stage.stage == Stages::TESSELLATION_CONTROL) {
            state.add_tessellation(&or_default(info.p_tessellation_state));
        }
    }
    if parts.intersects(Parts::PRE_RASTERIZATION_SHADERS | Parts::FRAGMENT_SHADER) {
        state.add_shading_rate(info.find());
    }
    pipeline.settings.append(&mut state.settings);
    if pipeline.always_discards() {
        parts &= Parts::PRE_RASTERIZATION_SHADERS;
    } else {
        pipeline.color_attachments |= add_rasterized_state(&mut state, info, parts)?;
        pipeline.settings.append(&mut state.settings);
    }

    Ok((pipeline, parts))
}

/// The shader stages that belong to `parts`.
unsafe fn stages<'a>(info: &Info<'a>, parts: Parts) -> impl Iterator<Item = &'a Stage<'a>> {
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
