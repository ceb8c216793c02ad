//! The properties of each core version.

use std::ffi::c_char;

use ash::vk;
use tuff_descriptor::MAX_INLINE_BLOCK_SIZE;
use tuff_host::Settings;

use super::limits::{
    BUFFER_OFFSET_ALIGNMENT, GRAPHICS_STAGES, LIMITS, MAX_ALLOCATION_SIZE, MAX_DESCRIPTORS,
    MAX_VIEWS, MAX_WORKGROUP_INVOCATIONS, SAMPLE_COUNTS, SUB_PIXEL_BITS,
};
use super::newer;

/// The newest version of Vulkan that Tuff implements.
pub const API_VERSION: u32 = vk::make_api_version(0, 1, 4, 360);

/// Tells this release's pipeline caches, shared memory and image layouts from those of others.
pub const BUILD_UUID: [u8; vk::UUID_SIZE] = padded(concat!("tuff-", env!("CARGO_PKG_VERSION")));

const MAX_INLINE_UNIFORM_BLOCKS: u32 = 64;

const fn padded<const N: usize>(text: &str) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
    bytes
}

/// `text` as a fixed array of C characters. It is cut short to leave room for the terminator.
pub fn c_string<const N: usize>(text: &str) -> [c_char; N] {
    let mut characters = [0; N];
    let length = text.floor_char_boundary(N - 1);
    characters[..length].copy_from_slice(bytemuck::cast_slice(&text.as_bytes()[..length]));
    characters
}

fn driver_version() -> u32 {
    let mut parts = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse().unwrap_or(0));
    let [major, minor, patch] = [(); 3].map(|()| parts.next().unwrap_or(0));
    vk::make_api_version(0, major, minor, patch)
}

/// The properties of Vulkan 1.0. The vendor is 0, since Khronos has registered none for Tuff.
pub fn vulkan10(settings: &Settings) -> vk::PhysicalDeviceProperties {
    let capped = |minor| vk::make_api_version(0, 1, minor, vk::api_version_patch(API_VERSION));
    vk::PhysicalDeviceProperties {
        api_version: settings.api_minor.map_or(API_VERSION, capped),
        driver_version: driver_version(),
        device_type: vk::PhysicalDeviceType::from_raw(settings.device_type as i32),
        device_name: c_string("Tuff"),
        pipeline_cache_uuid: BUILD_UUID,
        limits: LIMITS,
        sparse_properties: vk::PhysicalDeviceSparseProperties {
            residency_standard2_d_block_shape: vk::TRUE,
            residency_standard2_d_multisample_block_shape: vk::TRUE,
            residency_standard3_d_block_shape: vk::TRUE,
            residency_aligned_mip_size: vk::FALSE,
            residency_non_resident_strict: vk::TRUE,
        },
        ..Default::default()
    }
}

pub(super) fn vulkan11(settings: &Settings) -> vk::PhysicalDeviceVulkan11Properties<'static> {
    use vk::SubgroupFeatureFlags as Operations;
    vk::PhysicalDeviceVulkan11Properties {
        device_uuid: padded("tuff"),
        driver_uuid: BUILD_UUID,
        subgroup_size: settings.subgroup_size,
        subgroup_supported_stages: vk::ShaderStageFlags::COMPUTE
            | GRAPHICS_STAGES
            | crate::ray::RAY_STAGES,
        subgroup_quad_operations_in_all_stages: vk::TRUE,
        subgroup_supported_operations: Operations::BASIC
            | Operations::VOTE
            | Operations::ARITHMETIC
            | Operations::BALLOT
            | Operations::SHUFFLE
            | Operations::SHUFFLE_RELATIVE
            | Operations::CLUSTERED
            | Operations::QUAD
            | Operations::PARTITIONED_NV
            | Operations::ROTATE_KHR
            | Operations::ROTATE_CLUSTERED_KHR,
        point_clipping_behavior: vk::PointClippingBehavior::ALL_CLIP_PLANES,
        max_multiview_view_count: MAX_VIEWS,
        max_multiview_instance_index: i32::MAX as u32,
        max_per_set_descriptors: MAX_DESCRIPTORS,
        max_memory_allocation_size: MAX_ALLOCATION_SIZE,
        ..Default::default()
    }
}

pub(super) fn vulkan12() -> vk::PhysicalDeviceVulkan12Properties<'static> {
    use vk::ResolveModeFlags as Resolve;
    vk::PhysicalDeviceVulkan12Properties {
        driver_name: c_string("Tuff"),
        driver_info: c_string(concat!("Tuff ", env!("CARGO_PKG_VERSION"))),
        denorm_behavior_independence: vk::ShaderFloatControlsIndependence::ALL,
        rounding_mode_independence: vk::ShaderFloatControlsIndependence::ALL,
        shader_signed_zero_inf_nan_preserve_float16: vk::TRUE,
        shader_signed_zero_inf_nan_preserve_float32: vk::TRUE,
        shader_signed_zero_inf_nan_preserve_float64: vk::TRUE,
        shader_denorm_preserve_float16: vk::TRUE,
        shader_denorm_preserve_float32: vk::TRUE,
        shader_denorm_preserve_float64: vk::TRUE,
        shader_denorm_flush_to_zero_float16: vk::TRUE,
        shader_denorm_flush_to_zero_float32: vk::TRUE,
        shader_denorm_flush_to_zero_float64: vk::TRUE,
        shader_rounding_mode_rte_float16: vk::TRUE,
        shader_rounding_mode_rte_float32: vk::TRUE,
        shader_rounding_mode_rte_float64: vk::TRUE,
        shader_rounding_mode_rtz_float16: vk::TRUE,
        shader_rounding_mode_rtz_float32: vk::TRUE,
        shader_rounding_mode_rtz_float64: vk::TRUE,
        max_update_after_bind_descriptors_in_all_pools: u32::MAX,
        shader_uniform_buffer_array_non_uniform_indexing_native: vk::TRUE,
        shader_storage_buffer_array_non_uniform_indexing_native: vk::TRUE,
        robust_buffer_access_update_after_bind: vk::TRUE,
        quad_divergent_implicit_lod: vk::TRUE,
        max_per_stage_descriptor_update_after_bind_samplers: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_uniform_buffers: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_storage_buffers: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_sampled_images: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_storage_images: MAX_DESCRIPTORS,
        max_per_stage_descriptor_update_after_bind_input_attachments: MAX_DESCRIPTORS,
        max_per_stage_update_after_bind_resources: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_samplers: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_uniform_buffers: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_uniform_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_storage_buffers: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_storage_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_sampled_images: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_storage_images: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_input_attachments: MAX_DESCRIPTORS,
        supported_depth_resolve_modes: Resolve::SAMPLE_ZERO
            | Resolve::AVERAGE
            | Resolve::MIN
            | Resolve::MAX
            | newer::RESOLVE_MODE_CUSTOM,
        supported_stencil_resolve_modes: Resolve::SAMPLE_ZERO
            | Resolve::MIN
            | Resolve::MAX
            | newer::RESOLVE_MODE_CUSTOM,
        independent_resolve_none: vk::TRUE,
        independent_resolve: vk::TRUE,
        filter_minmax_single_component_formats: vk::TRUE,
        filter_minmax_image_component_mapping: vk::TRUE,
        max_timeline_semaphore_value_difference: u64::MAX,
        framebuffer_integer_color_sample_counts: SAMPLE_COUNTS,
        ..Default::default()
    }
}

pub(super) fn vulkan13(settings: &Settings) -> vk::PhysicalDeviceVulkan13Properties<'static> {
    vk::PhysicalDeviceVulkan13Properties {
        min_subgroup_size: settings.subgroup_size,
        max_subgroup_size: settings.subgroup_size,
        max_compute_workgroup_subgroups: MAX_WORKGROUP_INVOCATIONS / settings.subgroup_size,
        required_subgroup_size_stages: vulkan11(settings).subgroup_supported_stages,
        max_inline_uniform_block_size: MAX_INLINE_BLOCK_SIZE,
        max_per_stage_descriptor_inline_uniform_blocks: MAX_INLINE_UNIFORM_BLOCKS,
        max_per_stage_descriptor_update_after_bind_inline_uniform_blocks: MAX_INLINE_UNIFORM_BLOCKS,
        max_descriptor_set_inline_uniform_blocks: MAX_INLINE_UNIFORM_BLOCKS,
        max_descriptor_set_update_after_bind_inline_uniform_blocks: MAX_INLINE_UNIFORM_BLOCKS,
        max_inline_uniform_total_size: MAX_INLINE_UNIFORM_BLOCKS * MAX_INLINE_BLOCK_SIZE,
        storage_texel_buffer_offset_alignment_bytes: BUFFER_OFFSET_ALIGNMENT,
        storage_texel_buffer_offset_single_texel_alignment: vk::TRUE,
        uniform_texel_buffer_offset_alignment_bytes: BUFFER_OFFSET_ALIGNMENT,
        uniform_texel_buffer_offset_single_texel_alignment: vk::TRUE,
        max_buffer_size: MAX_ALLOCATION_SIZE,
        ..Default::default()
    }
}

pub(super) fn vulkan14() -> newer::PhysicalDeviceVulkan14Properties {
    let robust = vk::PipelineRobustnessBufferBehaviorEXT::ROBUST_BUFFER_ACCESS_2;
    newer::PhysicalDeviceVulkan14Properties {
        line_sub_pixel_precision_bits: SUB_PIXEL_BITS,
        max_vertex_attrib_divisor: u32::MAX,
        supports_non_zero_first_instance: vk::TRUE,
        max_push_descriptors: 32,
        dynamic_rendering_local_read_depth_stencil_attachments: vk::TRUE,
        dynamic_rendering_local_read_multisampled_attachments: vk::TRUE,
        early_fragment_sample_mask_test_before_sample_counting: vk::TRUE,
        early_fragment_multisample_coverage_after_sample_counting: vk::TRUE,
        polygon_mode_point_size: vk::TRUE,
        depth_stencil_swizzle_one_support: vk::TRUE,
        block_texel_view_compatible_multiple_layers: vk::TRUE,
        max_combined_image_sampler_descriptor_count: 1,
        fragment_shading_rate_clamp_combiner_inputs: vk::TRUE,
        default_robustness_storage_buffers: robust,
        default_robustness_uniform_buffers: robust,
        default_robustness_vertex_inputs: robust,
        default_robustness_images: vk::PipelineRobustnessImageBehaviorEXT::ROBUST_IMAGE_ACCESS_2,
        optimal_tiling_layout_uuid: BUILD_UUID,
        identical_memory_type_requirements: vk::TRUE,
        ..Default::default()
    }
}
