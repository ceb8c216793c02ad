//! The limits of Vulkan 1.0, and the constants that several limits share.

use ash::vk;
pub use tuff_image::SAMPLE_COUNTS;
use tuff_image::{MAX_EXTENT, MAX_EXTENT_3D, MAX_EXTENT_CUBE, MAX_LAYERS, MAX_SPARSE_SIZE};

use crate::Memory;
use crate::image::MAX_TEXEL_BUFFER_ELEMENTS;

/// The most descriptors of any one type, in a stage, a set or a pipeline layout.
pub const MAX_DESCRIPTORS: u32 = 1 << 20;
/// The largest buffer and the largest allocation, in bytes.
pub const MAX_ALLOCATION_SIZE: u64 = 1 << 32;
/// The number of invocations in a subgroup, unless the user asks for another.
pub const SUBGROUP_SIZE: u32 = 8;
/// The most invocations in a workgroup.
pub const MAX_WORKGROUP_INVOCATIONS: u32 = 1024;
/// The most workgroups of a dispatch along each axis.
pub const MAX_WORKGROUP_COUNT: [u32; 3] = [1 << 24, 65535, 65535];
/// The alignment of the offsets of uniform, storage and texel buffers.
pub const BUFFER_OFFSET_ALIGNMENT: u64 = 16;
/// The deepest nesting of secondary command buffers.
pub const MAX_COMMAND_BUFFER_NESTING: u32 = 256;
/// The stages of a draw of mesh tasks.
pub const MESH_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::TASK_EXT.as_raw() | vk::ShaderStageFlags::MESH_EXT.as_raw(),
);
/// The stages of any draw.
pub const GRAPHICS_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::ALL_GRAPHICS.as_raw() | MESH_STAGES.as_raw(),
);
/// The most views in a subpass.
pub const MAX_VIEWS: u32 = 8;
/// The bits of fraction in framebuffer coordinates.
pub const SUB_PIXEL_BITS: u32 = tuff_raster::SUBPIXEL_BITS;

/// The limits of Vulkan 1.0.
pub const LIMITS: vk::PhysicalDeviceLimits = vk::PhysicalDeviceLimits {
    max_image_dimension1_d: MAX_EXTENT,
    max_image_dimension2_d: MAX_EXTENT,
    max_image_dimension3_d: MAX_EXTENT_3D,
    max_image_dimension_cube: MAX_EXTENT_CUBE,
    max_image_array_layers: MAX_LAYERS,
    max_texel_buffer_elements: MAX_TEXEL_BUFFER_ELEMENTS,
    max_uniform_buffer_range: 1 << 16,
    max_storage_buffer_range: 1 << 31,
    max_push_constants_size: tuff_descriptor::MAX_PUSH_CONSTANTS as u32,
    max_memory_allocation_count: u32::MAX,
    max_sampler_allocation_count: 1 << 20,
    buffer_image_granularity: 1,
    sparse_address_space_size: MAX_SPARSE_SIZE,
    max_bound_descriptor_sets: tuff_descriptor::MAX_SETS as u32,
    max_per_stage_descriptor_samplers: MAX_DESCRIPTORS,
    max_per_stage_descriptor_uniform_buffers: MAX_DESCRIPTORS,
    max_per_stage_descriptor_storage_buffers: MAX_DESCRIPTORS,
    max_per_stage_descriptor_sampled_images: MAX_DESCRIPTORS,
    max_per_stage_descriptor_storage_images: MAX_DESCRIPTORS,
    max_per_stage_descriptor_input_attachments: MAX_DESCRIPTORS,
    max_per_stage_resources: MAX_DESCRIPTORS,
    max_descriptor_set_samplers: MAX_DESCRIPTORS,
    max_descriptor_set_uniform_buffers: MAX_DESCRIPTORS,
    max_descriptor_set_uniform_buffers_dynamic: MAX_DESCRIPTORS,
    max_descriptor_set_storage_buffers: MAX_DESCRIPTORS,
    max_descriptor_set_storage_buffers_dynamic: MAX_DESCRIPTORS,
    max_descriptor_set_sampled_images: MAX_DESCRIPTORS,
    max_descriptor_set_storage_images: MAX_DESCRIPTORS,
    max_descriptor_set_input_attachments: MAX_DESCRIPTORS,
    max_vertex_input_attributes: tuff_geometry::MAX_VERTEX_ATTRIBUTES as u32,
    max_vertex_input_bindings: tuff_geometry::MAX_VERTEX_BINDINGS as u32,
    max_vertex_input_attribute_offset: 2047,
    max_vertex_input_binding_stride: 2048,
    max_vertex_output_components: 128,
    max_tessellation_generation_level: tuff_geometry::MAX_TESSELLATION_LEVEL,
    max_tessellation_patch_size: tuff_geometry::MAX_PATCH_SIZE,
    max_tessellation_control_per_vertex_input_components: 128,
    max_tessellation_control_per_vertex_output_components: 128,
    max_tessellation_control_per_patch_output_components: 128,
    max_tessellation_control_total_output_components: 4096,
    max_tessellation_evaluation_input_components: 128,
    max_tessellation_evaluation_output_components: 128,
    max_geometry_shader_invocations: tuff_geometry::MAX_GEOMETRY_INVOCATIONS,
    max_geometry_input_components: 128,
    max_geometry_output_components: 128,
    max_geometry_output_vertices: tuff_geometry::MAX_GEOMETRY_VERTICES,
    max_geometry_total_output_components: 1024,
    max_fragment_input_components: 128,
    max_fragment_output_attachments: 8,
    max_fragment_dual_src_attachments: 8,
    max_fragment_combined_output_resources: MAX_DESCRIPTORS,
    max_compute_shared_memory_size: 1 << 16,
    max_compute_work_group_count: MAX_WORKGROUP_COUNT,
    max_compute_work_group_invocations: MAX_WORKGROUP_INVOCATIONS,
    max_compute_work_group_size: [MAX_WORKGROUP_INVOCATIONS; 3],
    sub_pixel_precision_bits: SUB_PIXEL_BITS,
    sub_texel_precision_bits: 8,
    mipmap_precision_bits: 6,
    max_draw_indexed_index_value: u32::MAX,
    max_draw_indirect_count: u32::MAX,
    max_sampler_lod_bias: tuff_texture::MAX_LOD_BIAS,
    max_sampler_anisotropy: tuff_texture::MAX_ANISOTROPY,
    max_viewports: tuff_raster::MAX_VIEWPORTS as u32,
    max_viewport_dimensions: [16384; 2],
    viewport_bounds_range: [-32768.0, 32768.0],
    viewport_sub_pixel_bits: SUB_PIXEL_BITS,
    min_memory_map_alignment: Memory::ALIGNMENT as usize,
    min_texel_buffer_offset_alignment: BUFFER_OFFSET_ALIGNMENT,
    min_uniform_buffer_offset_alignment: BUFFER_OFFSET_ALIGNMENT,
    min_storage_buffer_offset_alignment: BUFFER_OFFSET_ALIGNMENT,
    min_texel_offset: -32,
    max_texel_offset: 31,
    min_texel_gather_offset: -32,
    max_texel_gather_offset: 31,
    min_interpolation_offset: -2.0,
    max_interpolation_offset: 2.0,
    sub_pixel_interpolation_offset_bits: 8,
    max_framebuffer_width: tuff_raster::MAX_EXTENT as u32,
    max_framebuffer_height: tuff_raster::MAX_EXTENT as u32,
    max_framebuffer_layers: tuff_raster::MAX_LAYERS,
    framebuffer_color_sample_counts: SAMPLE_COUNTS,
    framebuffer_depth_sample_counts: SAMPLE_COUNTS,
    framebuffer_stencil_sample_counts: SAMPLE_COUNTS,
    framebuffer_no_attachments_sample_counts: SAMPLE_COUNTS,
    max_color_attachments: 8,
    sampled_image_color_sample_counts: SAMPLE_COUNTS,
    sampled_image_integer_sample_counts: SAMPLE_COUNTS,
    sampled_image_depth_sample_counts: SAMPLE_COUNTS,
    sampled_image_stencil_sample_counts: SAMPLE_COUNTS,
    storage_image_sample_counts: SAMPLE_COUNTS,
    max_sample_mask_words: 1,
    timestamp_compute_and_graphics: vk::TRUE,
    timestamp_period: 1.0,
    max_clip_distances: tuff_raster::MAX_DISTANCES as u32,
    max_cull_distances: tuff_raster::MAX_DISTANCES as u32,
    max_combined_clip_and_cull_distances: 8,
    discrete_queue_priorities: 2,
    point_size_range: [1.0, tuff_raster::MAX_POINT_SIZE],
    line_width_range: [1.0, tuff_raster::MAX_LINE_WIDTH],
    point_size_granularity: 1.0 / 128.0,
    line_width_granularity: 1.0 / 128.0,
    strict_lines: vk::TRUE,
    standard_sample_locations: vk::TRUE,
    optimal_buffer_copy_offset_alignment: Memory::ALIGNMENT,
    optimal_buffer_copy_row_pitch_alignment: Memory::ALIGNMENT,
    non_coherent_atom_size: Memory::ALIGNMENT,
};
