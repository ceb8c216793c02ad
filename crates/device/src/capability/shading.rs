//! The limits of mesh shading and of fragment shading rates.

use ash::vk;
use tuff_geometry::{MAX_MESH_OUTPUTS, MAX_MESH_WORKGROUPS};
use tuff_raster::{MAX_FRAGMENT_SIZE, MAX_SAMPLES};

use super::limits::{LIMITS, MAX_VIEWS, MAX_WORKGROUP_INVOCATIONS};

/// The widths and heights that a fragment can have, in the order that Vulkan lists them.
pub const FRAGMENT_SIZES: [[u32; 2]; 4] = [[2, 2], [2, 1], [1, 2], [1, 1]];

const MAX_TASK_PAYLOAD: u32 = 1 << 14;

pub(super) fn mesh_properties() -> vk::PhysicalDeviceMeshShaderPropertiesEXT<'static> {
    // Shared memory, payloads and outputs are allocated apart, so their limits add up.
    let (shared, outputs) = (LIMITS.max_compute_shared_memory_size, 1 << 18);
    vk::PhysicalDeviceMeshShaderPropertiesEXT {
        max_task_work_group_total_count: MAX_MESH_WORKGROUPS,
        max_task_work_group_count: [MAX_MESH_WORKGROUPS; 3],
        max_task_work_group_invocations: MAX_WORKGROUP_INVOCATIONS,
        max_task_work_group_size: LIMITS.max_compute_work_group_size,
        max_task_payload_size: MAX_TASK_PAYLOAD,
        max_task_shared_memory_size: shared,
        max_task_payload_and_shared_memory_size: MAX_TASK_PAYLOAD + shared,
        max_mesh_work_group_total_count: MAX_MESH_WORKGROUPS,
        max_mesh_work_group_count: [MAX_MESH_WORKGROUPS; 3],
        max_mesh_work_group_invocations: MAX_WORKGROUP_INVOCATIONS,
        max_mesh_work_group_size: LIMITS.max_compute_work_group_size,
        max_mesh_shared_memory_size: shared,
        max_mesh_payload_and_shared_memory_size: MAX_TASK_PAYLOAD + shared,
        max_mesh_output_memory_size: outputs,
        max_mesh_payload_and_output_memory_size: MAX_TASK_PAYLOAD + outputs,
        max_mesh_output_components: LIMITS.max_vertex_output_components,
        max_mesh_output_vertices: MAX_MESH_OUTPUTS,
        max_mesh_output_primitives: MAX_MESH_OUTPUTS,
        max_mesh_output_layers: LIMITS.max_framebuffer_layers,
        max_mesh_multiview_view_count: MAX_VIEWS,
        mesh_output_per_vertex_granularity: 1,
        mesh_output_per_primitive_granularity: 1,
        max_preferred_task_work_group_invocations: 64,
        max_preferred_mesh_work_group_invocations: 128,
        prefers_local_invocation_vertex_output: vk::TRUE,
        prefers_local_invocation_primitive_output: vk::TRUE,
        prefers_compact_vertex_output: vk::TRUE,
        prefers_compact_primitive_output: vk::FALSE,
        ..Default::default()
    }
}

pub(super) fn shading_rate_properties()
-> vk::PhysicalDeviceFragmentShadingRatePropertiesKHR<'static> {
    let square = |side| vk::Extent2D { width: side, height: side };
    vk::PhysicalDeviceFragmentShadingRatePropertiesKHR {
        // These are Direct3D's tile sizes.
        min_fragment_shading_rate_attachment_texel_size: square(8),
        max_fragment_shading_rate_attachment_texel_size: square(32),
        max_fragment_shading_rate_attachment_texel_size_aspect_ratio: 1,
        primitive_fragment_shading_rate_with_multiple_viewports: vk::TRUE,
        layered_shading_rate_attachments: vk::TRUE,
        fragment_shading_rate_non_trivial_combiner_ops: vk::TRUE,
        max_fragment_size: square(MAX_FRAGMENT_SIZE),
        max_fragment_size_aspect_ratio: MAX_FRAGMENT_SIZE,
        max_fragment_shading_rate_coverage_samples: MAX_FRAGMENT_SIZE.pow(2) * MAX_SAMPLES as u32,
        max_fragment_shading_rate_rasterization_samples: vk::SampleCountFlags::from_raw(
            MAX_SAMPLES as u32,
        ),
        fragment_shading_rate_with_shader_depth_stencil_writes: vk::TRUE,
        fragment_shading_rate_with_sample_mask: vk::TRUE,
        fragment_shading_rate_with_shader_sample_mask: vk::TRUE,
        fragment_shading_rate_with_conservative_rasterization: vk::TRUE,
        fragment_shading_rate_with_fragment_shader_interlock: vk::TRUE,
        fragment_shading_rate_with_custom_sample_locations: vk::TRUE,
        fragment_shading_rate_strict_multiply_combiner: vk::TRUE,
        ..Default::default()
    }
}
