//! The limits of acceleration structures and ray tracing pipelines.

use ash::vk;
use tuff_ray::Version;
use tuff_spirv::limits::MAX_ATTRIBUTE_WORDS;
use tuff_trace::{GroupHandle, MAX_RECURSION};

use crate::capability::BUILD_UUID;
use crate::capability::limits::MAX_DESCRIPTORS;

/// The stages of a ray tracing pipeline, whose bits are consecutive.
pub const RAY_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    2 * vk::ShaderStageFlags::CALLABLE_KHR.as_raw() - vk::ShaderStageFlags::RAYGEN_KHR.as_raw(),
);

/// `maxRayDispatchInvocationCount`.
pub const MAX_INVOCATIONS: u32 = 1 << 30;

/// What serialized structures start with: `driverUUID`, and then the same, since both name the build.
pub const VERSION: Version = [BUILD_UUID; 2];

/// The counts are the least that Vulkan allows. The size of a structure is the limit that counts.
pub fn structure_properties() -> vk::PhysicalDeviceAccelerationStructurePropertiesKHR<'static> {
    vk::PhysicalDeviceAccelerationStructurePropertiesKHR {
        max_geometry_count: (1 << 24) - 1,
        max_instance_count: (1 << 24) - 1,
        max_primitive_count: (1 << 29) - 1,
        max_per_stage_descriptor_acceleration_structures: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_acceleration_structures: MAX_DESCRIPTORS,
        max_descriptor_set_acceleration_structures: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_acceleration_structures: MAX_DESCRIPTORS,
        min_acceleration_structure_scratch_offset_alignment: 1,
        ..Default::default()
    }
}

pub fn pipeline_properties() -> vk::PhysicalDeviceRayTracingPipelinePropertiesKHR<'static> {
    vk::PhysicalDeviceRayTracingPipelinePropertiesKHR {
        shader_group_handle_size: GroupHandle::SIZE as u32,
        shader_group_handle_capture_replay_size: GroupHandle::SIZE as u32,
        shader_group_handle_alignment: 16,
        shader_group_base_alignment: 32,
        max_shader_group_stride: 1 << 16,
        max_ray_recursion_depth: MAX_RECURSION,
        max_ray_dispatch_invocation_count: MAX_INVOCATIONS,
        // Even a byte takes a word.
        max_ray_hit_attribute_size: MAX_ATTRIBUTE_WORDS,
        ..Default::default()
    }
}
