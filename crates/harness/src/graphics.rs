//! Graphics pipelines.

use ash::prelude::VkResult;
use ash::vk::{self, ShaderStageFlags as Stage};

use crate::{Binding, Descriptors, Gpu, Pass, Pipeline, Shader};

/// A vertex shader whose three vertices cover the viewport. `uv` runs from 0 to 1 across it.
pub const FULL_SCREEN: &str = "
    layout(location = 0) out vec2 uv;
    void main() {
        uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2;
        gl_Position = vec4(uv * 2 - 1, 0, 1);
    }";

/// Blends a colour that is not premultiplied over the attachment.
pub const ALPHA_BLEND: vk::PipelineColorBlendAttachmentState =
    vk::PipelineColorBlendAttachmentState {
        blend_enable: vk::TRUE,
        src_color_blend_factor: vk::BlendFactor::SRC_ALPHA,
        dst_color_blend_factor: vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
        color_blend_op: vk::BlendOp::ADD,
        src_alpha_blend_factor: vk::BlendFactor::ONE,
        dst_alpha_blend_factor: vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
        alpha_blend_op: vk::BlendOp::ADD,
        color_write_mask: vk::ColorComponentFlags::RGBA,
    };

/// Describes a graphics pipeline. Change a field for what has no method. The viewport and scissor
/// are dynamic, and the formats and sample count come from the [`Pass`].
#[derive(Clone, Debug)]
pub struct GraphicsInfo<'a> {
    /// The stages.
    pub shaders: Vec<Shader>,
    /// The vertex bindings.
    pub bindings: Vec<vk::VertexInputBindingDescription>,
    /// The vertex attributes.
    pub attributes: Vec<vk::VertexInputAttributeDescription>,
    /// By default, a triangle list.
    pub assembly: vk::PipelineInputAssemblyStateCreateInfo<'a>,
    /// The patch size.
    pub tessellation: vk::PipelineTessellationStateCreateInfo<'a>,
    /// By default, one viewport.
    pub viewport: vk::PipelineViewportStateCreateInfo<'a>,
    /// By default, filled polygons with no culling.
    pub rasterization: vk::PipelineRasterizationStateCreateInfo<'a>,
    /// By default, no sample shading.
    pub multisample: vk::PipelineMultisampleStateCreateInfo<'a>,
    /// By default, no tests.
    pub depth_stencil: vk::PipelineDepthStencilStateCreateInfo<'a>,
    /// The logic operation and blend constants.
    pub color: vk::PipelineColorBlendStateCreateInfo<'a>,
    /// The blending of every colour attachment; by default, none.
    pub blend: vk::PipelineColorBlendAttachmentState,
    /// The dynamic states.
    pub dynamic: Vec<vk::DynamicState>,
    /// A render pass object and a subpass, in place of dynamic rendering.
    pub subpass: Option<(vk::RenderPass, u32)>,
}

impl GraphicsInfo<'_> {
    /// From the GLSL of a vertex and a fragment shader.
    pub fn new(vertex: &str, fragment: &str) -> Self {
        Self::of(vec![Shader::glsl(Stage::VERTEX, vertex), Shader::glsl(Stage::FRAGMENT, fragment)])
    }

    /// From the GLSL of a mesh and a fragment shader.
    pub fn meshes(mesh: &str, fragment: &str) -> Self {
        Self::of(vec![Shader::glsl(Stage::MESH_EXT, mesh), Shader::glsl(Stage::FRAGMENT, fragment)])
    }

    /// From compiled shaders.
    pub fn of(shaders: Vec<Shader>) -> Self {
        Self {
            shaders,
            bindings: Vec::new(),
            attributes: Vec::new(),
            assembly: vk::PipelineInputAssemblyStateCreateInfo::default()
                .topology(vk::PrimitiveTopology::TRIANGLE_LIST),
            tessellation: Default::default(),
            viewport: vk::PipelineViewportStateCreateInfo::default()
                .viewport_count(1)
                .scissor_count(1),
            rasterization: vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0),
            multisample: Default::default(),
            depth_stencil: Default::default(),
            color: Default::default(),
            blend: vk::PipelineColorBlendAttachmentState::default()
                .color_write_mask(vk::ColorComponentFlags::RGBA),
            dynamic: vec![vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR],
            subpass: None,
        }
    }

    /// Adds a stage from GLSL.
    pub fn stage(mut self, stage: Stage, source: &str) -> Self {
        self.shaders.push(Shader::glsl(stage, source));
        self
    }

    /// Reads locations 0, 1 and so on from vertex buffer 0, each with a format and an offset.
    pub fn vertices(mut self, stride: u32, attributes: &[(vk::Format, u32)]) -> Self {
        let attribute = |(&(format, offset), location)| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset,
        };
        self.bindings = vec![vk::VertexInputBindingDescription::default().stride(stride)];
        self.attributes = attributes.iter().zip(0..).map(attribute).collect();
        self
    }

    /// Sets the topology.
    pub fn topology(self, topology: vk::PrimitiveTopology) -> Self {
        Self { assembly: self.assembly.topology(topology), ..self }
    }

    /// Draws patches of this many control points.
    pub fn patches(self, size: u32) -> Self {
        let tessellation = self.tessellation.patch_control_points(size);
        Self { tessellation, ..self.topology(vk::PrimitiveTopology::PATCH_LIST) }
    }

    /// Culls faces. Front faces are counter-clockwise.
    pub fn cull(self, faces: vk::CullModeFlags) -> Self {
        Self { rasterization: self.rasterization.cull_mode(faces), ..self }
    }

    /// Tests and writes depth.
    pub fn depth(self, compare: vk::CompareOp) -> Self {
        let state = self.depth_stencil.depth_test_enable(true).depth_write_enable(true);
        Self { depth_stencil: state.depth_compare_op(compare), ..self }
    }

    /// Tests and updates stencil, alike for both faces.
    pub fn stencil(self, state: vk::StencilOpState) -> Self {
        let depth_stencil = self.depth_stencil.stencil_test_enable(true).front(state).back(state);
        Self { depth_stencil, ..self }
    }

    /// Sets the blending.
    pub fn blend(self, blend: vk::PipelineColorBlendAttachmentState) -> Self {
        Self { blend, ..self }
    }
}

impl Gpu {
    /// Creates a pipeline, draws `vertices` vertices with it in one pass, and waits.
    pub fn draw(&self, info: &GraphicsInfo<'_>, pass: &Pass, bindings: &[Binding], vertices: u32) {
        let pipeline = self.graphics(info, pass, bindings);
        self.submit(|commands| commands.render(pass, || commands.draw(pipeline, vertices, 1)));
    }

    /// Creates a pipeline for passes like `pass`, and its descriptor set.
    pub fn graphics(&self, info: &GraphicsInfo<'_>, pass: &Pass, bindings: &[Binding]) -> Pipeline {
        self.try_graphics(info, pass, self.descriptors(bindings))
            .expect("vkCreateGraphicsPipelines")
    }

    /// Creates a pipeline that the driver may refuse.
    pub fn try_graphics(
        &self,
        info: &GraphicsInfo<'_>,
        pass: &Pass,
        descriptors: Descriptors,
    ) -> VkResult<Pipeline> {
        let vertices = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&info.bindings)
            .vertex_attribute_descriptions(&info.attributes);
        let samples = vk::SampleCountFlags::from_raw(pass.samples.max(1));
        let multisample = info.multisample.rasterization_samples(samples);
        let blends = vec![info.blend; pass.colors.len()];
        let color = info.color.attachments(&blends);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&info.dynamic);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(pass.view_mask)
            .color_attachment_formats(&pass.color_formats)
            .depth_attachment_format(pass.depth_format)
            .stencil_attachment_format(pass.stencil_format);
        let state = vk::GraphicsPipelineCreateInfo::default()
            .vertex_input_state(&vertices)
            .input_assembly_state(&info.assembly)
            .tessellation_state(&info.tessellation)
            .viewport_state(&info.viewport)
            .rasterization_state(&info.rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&info.depth_stencil)
            .color_blend_state(&color)
            .dynamic_state(&dynamic)
            .layout(descriptors.layout);
        let rates = vk::PipelineCreateFlags::RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_KHR;
        let state = if pass.shading_rates.is_some() { state.flags(rates) } else { state };
        let state = match info.subpass {
            Some((render_pass, subpass)) => state.render_pass(render_pass).subpass(subpass),
            None => state.push_next(&mut rendering),
        };
        let created = self.with_stages(&info.shaders, |stages| unsafe {
            let infos = [state.stages(stages)];
            self.device.create_graphics_pipelines(vk::PipelineCache::null(), &infos, None)
        })?;
        let handle = self.own(created.map_err(|(_, error)| error)?[0]);
        Ok(Pipeline { handle, bind_point: vk::PipelineBindPoint::GRAPHICS, descriptors })
    }
}
