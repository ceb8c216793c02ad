//! The capabilities and constants of Vulkan that are newer than `ash` 0.38, in its style.

use std::ffi::c_void;

use ash::vk;

/// `VK_DYNAMIC_STATE_DEPTH_CLAMP_RANGE_EXT`.
pub const DYNAMIC_DEPTH_CLAMP_RANGE: vk::DynamicState = vk::DynamicState::from_raw(1_000_582_000);

/// `VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT`.
pub const MEMORY_ALLOCATE_ZERO_INITIALIZE: vk::MemoryAllocateFlags =
    vk::MemoryAllocateFlags::from_raw(8);

/// `VK_RESOLVE_MODE_CUSTOM_BIT_EXT`.
pub const RESOLVE_MODE_CUSTOM: vk::ResolveModeFlags = vk::ResolveModeFlags::from_raw(0x20);

/// `VK_PRESENT_MODE_FIFO_LATEST_READY_KHR`.
pub const PRESENT_MODE_FIFO_LATEST_READY: vk::PresentModeKHR =
    vk::PresentModeKHR::from_raw(1_000_361_000);

/// `VK_COMPONENT_TYPE_BFLOAT16_KHR`.
pub const COMPONENT_BFLOAT16: vk::ComponentTypeKHR = vk::ComponentTypeKHR::from_raw(1_000_141_000);

/// Declares structures, each as `Name = sType { type: members; ... }`.
#[macro_export]
macro_rules! structures {
    ($($name:ident = $tag:literal { $($type:ty: $($field:ident),+;)* })*) => {$(
        #[doc = concat!("`Vk", stringify!($name), "`.")]
        #[allow(missing_docs)]
        #[derive(Clone, Copy, Debug)]
        #[repr(C)]
        pub struct $name {
            pub s_type: vk::StructureType,
            pub p_next: *mut std::ffi::c_void,
            $($(pub $field: $type,)+)*
        }

        // SAFETY: the structure starts with `sType` and `pNext`, and this is its tag.
        unsafe impl vk::TaggedStructure for $name {
            const STRUCTURE_TYPE: vk::StructureType = vk::StructureType::from_raw($tag);
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    s_type: <Self as vk::TaggedStructure>::STRUCTURE_TYPE,
                    p_next: std::ptr::null_mut(),
                    $($($field: Default::default(),)+)*
                }
            }
        }
    )*};
}

structures! {
    PhysicalDeviceDepthClampControlFeaturesEXT = 1_000_582_000 {
        vk::Bool32: depth_clamp_control;
    }
    PipelineViewportDepthClampControlCreateInfoEXT = 1_000_582_001 {
        u32: depth_clamp_mode;
        usize: p_depth_clamp_range;
    }
    PhysicalDeviceVulkan14Features = 55 {
        vk::Bool32: global_priority_query, shader_subgroup_rotate, shader_subgroup_rotate_clustered,
            shader_float_controls2, shader_expect_assume, rectangular_lines, bresenham_lines,
            smooth_lines, stippled_rectangular_lines, stippled_bresenham_lines,
            stippled_smooth_lines, vertex_attribute_instance_rate_divisor,
            vertex_attribute_instance_rate_zero_divisor, index_type_uint8,
            dynamic_rendering_local_read, maintenance5, maintenance6, pipeline_protected_access,
            pipeline_robustness, host_image_copy, push_descriptor;
    }
    PhysicalDeviceVulkan14Properties = 56 {
        u32: line_sub_pixel_precision_bits, max_vertex_attrib_divisor;
        vk::Bool32: supports_non_zero_first_instance;
        u32: max_push_descriptors;
        vk::Bool32: dynamic_rendering_local_read_depth_stencil_attachments,
            dynamic_rendering_local_read_multisampled_attachments,
            early_fragment_multisample_coverage_after_sample_counting,
            early_fragment_sample_mask_test_before_sample_counting,
            depth_stencil_swizzle_one_support, polygon_mode_point_size,
            non_strict_single_pixel_wide_lines_use_parallelogram,
            non_strict_wide_lines_use_parallelogram, block_texel_view_compatible_multiple_layers;
        u32: max_combined_image_sampler_descriptor_count;
        vk::Bool32: fragment_shading_rate_clamp_combiner_inputs;
        vk::PipelineRobustnessBufferBehaviorEXT: default_robustness_storage_buffers,
            default_robustness_uniform_buffers, default_robustness_vertex_inputs;
        vk::PipelineRobustnessImageBehaviorEXT: default_robustness_images;
        u32: copy_src_layout_count;
        *mut vk::ImageLayout: p_copy_src_layouts;
        u32: copy_dst_layout_count;
        *mut vk::ImageLayout: p_copy_dst_layouts;
        [u8; vk::UUID_SIZE]: optimal_tiling_layout_uuid;
        vk::Bool32: identical_memory_type_requirements;
    }
    CustomResolveCreateInfoEXT = 1_000_628_002 {
        vk::Bool32: custom_resolve;
        u32: color_attachment_count;
        *const vk::Format: p_color_attachment_formats;
        vk::Format: depth_attachment_format, stencil_attachment_format;
    }
    PhysicalDeviceCustomResolveFeaturesEXT = 1_000_628_000 { vk::Bool32: custom_resolve; }
    PhysicalDeviceLegacyVertexAttributesFeaturesEXT = 1_000_495_000 {
        vk::Bool32: legacy_vertex_attributes;
    }
    PhysicalDeviceLegacyVertexAttributesPropertiesEXT = 1_000_495_001 {
        vk::Bool32: native_unaligned_performance;
    }
    PhysicalDeviceCopyMemoryIndirectFeaturesKHR = 1_000_549_000 {
        vk::Bool32: indirect_memory_copy, indirect_memory_to_image_copy;
    }
    PhysicalDeviceCopyMemoryIndirectPropertiesKHR = 1_000_426_001 {
        vk::QueueFlags: supported_queues;
    }
    PhysicalDeviceComputeShaderDerivativesPropertiesKHR = 1_000_511_000 {
        vk::Bool32: mesh_and_task_shader_derivatives;
    }
    PhysicalDeviceShaderFmaFeaturesKHR = 1_000_579_000 {
        vk::Bool32: shader_fma_float16, shader_fma_float32, shader_fma_float64;
    }
    PhysicalDeviceShaderRelaxedExtendedInstructionFeaturesKHR = 1_000_558_000 {
        vk::Bool32: shader_relaxed_extended_instruction;
    }
    PhysicalDeviceShaderReplicatedCompositesFeaturesEXT = 1_000_564_000 {
        vk::Bool32: shader_replicated_composites;
    }
    PhysicalDeviceShaderSubgroupPartitionedFeaturesEXT = 1_000_662_000 {
        vk::Bool32: shader_subgroup_partitioned;
    }
    PhysicalDeviceShaderUniformBufferUnsizedArrayFeaturesEXT = 1_000_642_000 {
        vk::Bool32: shader_uniform_buffer_unsized_array;
    }
    PhysicalDeviceShaderUntypedPointersFeaturesKHR = 1_000_387_000 {
        vk::Bool32: shader_untyped_pointers;
    }
    PhysicalDeviceMaintenance7FeaturesKHR = 1_000_562_000 { vk::Bool32: maintenance7; }
    PhysicalDeviceMaintenance7PropertiesKHR = 1_000_562_001 {
        vk::Bool32: robust_fragment_shading_rate_attachment_access,
            separate_depth_stencil_attachment_access;
        u32: max_descriptor_set_total_uniform_buffers_dynamic,
            max_descriptor_set_total_storage_buffers_dynamic,
            max_descriptor_set_total_buffers_dynamic,
            max_descriptor_set_update_after_bind_total_uniform_buffers_dynamic,
            max_descriptor_set_update_after_bind_total_storage_buffers_dynamic,
            max_descriptor_set_update_after_bind_total_buffers_dynamic;
    }
    PhysicalDeviceLayeredApiPropertiesListKHR = 1_000_562_002 {
        u32: layered_api_count;
        *mut c_void: p_layered_apis;
    }
    PhysicalDeviceMaintenance8FeaturesKHR = 1_000_574_000 { vk::Bool32: maintenance8; }
    PhysicalDeviceMaintenance9FeaturesKHR = 1_000_584_000 { vk::Bool32: maintenance9; }
    PhysicalDeviceMaintenance9PropertiesKHR = 1_000_584_001 {
        vk::Bool32: image2_d_view_of3_d_sparse;
        i32: default_vertex_attribute_value;
    }
    PhysicalDeviceInternallySynchronizedQueuesFeaturesKHR = 1_000_504_000 {
        vk::Bool32: internally_synchronized_queues;
    }
    PhysicalDeviceTextureCompressionASTC3DFeaturesEXT = 1_000_288_000 {
        vk::Bool32: texture_compression_astc_3d;
    }
    ResolveImageModeInfoKHR = 1_000_630_004 {
        u32: flags;
        vk::ResolveModeFlags: resolve_mode, stencil_resolve_mode;
    }
    PhysicalDeviceUnifiedImageLayoutsFeaturesKHR = 1_000_527_000 {
        vk::Bool32: unified_image_layouts, unified_image_layouts_video;
    }
    PhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT = 1_000_620_000 {
        vk::Bool32: zero_initialize_device_memory;
    }
    CooperativeMatrixFlexibleDimensionsPropertiesNV = 1_000_593_001 {
        [u32; 3]: granularities;
        vk::ComponentTypeKHR: a_type, b_type, c_type, result_type;
        vk::Bool32: saturating_accumulation;
        vk::ScopeKHR: scope;
        u32: workgroup_invocations;
    }
    PhysicalDeviceCooperativeMatrix2FeaturesNV = 1_000_593_000 {
        vk::Bool32: cooperative_matrix_workgroup_scope, cooperative_matrix_flexible_dimensions,
            cooperative_matrix_reductions, cooperative_matrix_conversions,
            cooperative_matrix_per_element_operations, cooperative_matrix_tensor_addressing,
            cooperative_matrix_block_loads;
    }
    PhysicalDeviceCooperativeMatrix2PropertiesNV = 1_000_593_002 {
        u32: cooperative_matrix_workgroup_scope_max_workgroup_size,
            cooperative_matrix_flexible_dimensions_max_dimension,
            cooperative_matrix_workgroup_scope_reserved_shared_memory;
    }
PhysicalDeviceDescriptorHeapFeaturesEXT = 1_000_135_009 {
        vk::Bool32: descriptor_heap, descriptor_heap_capture_replay;
    }
    PhysicalDeviceDescriptorHeapPropertiesEXT = 1_000_135_008 {
        u64: sampler_heap_alignment, resource_heap_alignment, max_sampler_heap_size,
            max_resource_heap_size, min_sampler_heap_reserved_range,
            min_sampler_heap_reserved_range_with_embedded, min_resource_heap_reserved_range,
            sampler_descriptor_size, image_descriptor_size, buffer_descriptor_size,
            sampler_descriptor_alignment, image_descriptor_alignment, buffer_descriptor_alignment,
            max_push_data_size;
        usize: image_capture_replay_opaque_data_size;
        u32: max_descriptor_heap_embedded_samplers, sampler_ycbcr_conversion_count;
        vk::Bool32: sparse_descriptor_heaps, protected_descriptor_heaps;
    }
    PhysicalDeviceDeviceAddressCommandsFeaturesKHR = 1_000_318_006 {
        vk::Bool32: device_address_commands;
    }
    PhysicalDeviceDeviceGeneratedCommandsFeaturesEXT = 1_000_572_000 {
        vk::Bool32: device_generated_commands, dynamic_generated_pipeline_layout;
    }
    PhysicalDeviceDeviceGeneratedCommandsPropertiesEXT = 1_000_572_001 {
        u32: max_indirect_pipeline_count, max_indirect_shader_object_count,
            max_indirect_sequence_count, max_indirect_commands_token_count,
            max_indirect_commands_token_offset, max_indirect_commands_indirect_stride,
            supported_indirect_commands_input_modes;
        vk::ShaderStageFlags: supported_indirect_commands_shader_stages,
            supported_indirect_commands_shader_stages_pipeline_binding,
            supported_indirect_commands_shader_stages_shader_binding;
        vk::Bool32: device_generated_commands_transform_feedback,
            device_generated_commands_multi_draw_indirect_count;
    }
    PhysicalDeviceMaintenance10FeaturesKHR = 1_000_630_000 { vk::Bool32: maintenance10; }
    PhysicalDeviceMaintenance10PropertiesKHR = 1_000_630_001 {
        vk::Bool32: rgba4_opaque_black_swizzled, resolve_srgb_format_applies_transfer_function,
            resolve_srgb_format_supports_transfer_function_control;
    }
    PhysicalDeviceMaintenance11FeaturesKHR = 1_000_657_000 { vk::Bool32: maintenance11; }
    PhysicalDeviceMultisampledRenderToSwapchainFeaturesEXT = 1_000_616_000 {
        vk::Bool32: multisampled_render_to_swapchain;
    }
    PhysicalDevicePipelineBinaryFeaturesKHR = 1_000_483_000 { vk::Bool32: pipeline_binaries; }
    PhysicalDevicePipelineBinaryPropertiesKHR = 1_000_483_004 {
        vk::Bool32: pipeline_binary_internal_cache, pipeline_binary_internal_cache_control,
            pipeline_binary_prefers_internal_cache, pipeline_binary_precompiled_internal_cache,
            pipeline_binary_compressed_data;
    }
    PhysicalDevicePresentId2FeaturesKHR = 1_000_479_002 { vk::Bool32: present_id2; }
    PhysicalDevicePresentModeFifoLatestReadyFeaturesKHR = 1_000_361_000 {
        vk::Bool32: present_mode_fifo_latest_ready;
    }
    PhysicalDevicePresentWait2FeaturesKHR = 1_000_480_001 { vk::Bool32: present_wait2; }
    PhysicalDevicePrimitiveRestartIndexFeaturesEXT = 1_000_678_000 {
        vk::Bool32: primitive_restart_index;
    }
    PhysicalDeviceShaderBfloat16FeaturesKHR = 1_000_141_000 {
        vk::Bool32: shader_b_float16_type, shader_b_float16_dot_product,
            shader_b_float16_cooperative_matrix;
    }
    QueueFamilyOptimalImageTransferGranularityPropertiesKHR = 1_000_657_001 {
        vk::Extent3D: optimal_image_transfer_granularity;
    }
    QueueFamilyOwnershipTransferPropertiesKHR = 1_000_584_002 {
        u32: optimal_image_transfer_to_queue_families;
    }
}
