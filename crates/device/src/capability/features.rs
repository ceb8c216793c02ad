//! The table of features.

use ash::vk;

use super::feature_set::{FeatureField, FeatureStructure, features};
use super::newer;

type Core11 = vk::PhysicalDeviceVulkan11Features<'static>;
type Core12 = vk::PhysicalDeviceVulkan12Features<'static>;
type Core13 = vk::PhysicalDeviceVulkan13Features<'static>;
type Core14 = newer::PhysicalDeviceVulkan14Features;

features! {
    vk::PhysicalDeviceFeatures2 as features {
        robust_buffer_access, full_draw_index_uint32, image_cube_array, independent_blend,
        geometry_shader, tessellation_shader, sample_rate_shading, dual_src_blend, logic_op,
        multi_draw_indirect, draw_indirect_first_instance, depth_clamp, depth_bias_clamp,
        fill_mode_non_solid, depth_bounds, wide_lines, large_points, alpha_to_one, multi_viewport,
        sampler_anisotropy, texture_compression_etc2, texture_compression_astc_ldr,
        texture_compression_bc, occlusion_query_precise, pipeline_statistics_query,
        vertex_pipeline_stores_and_atomics, fragment_stores_and_atomics,
        shader_tessellation_and_geometry_point_size, shader_image_gather_extended,
        shader_storage_image_extended_formats, shader_storage_image_multisample,
        shader_storage_image_read_without_format, shader_storage_image_write_without_format,
        shader_uniform_buffer_array_dynamic_indexing, shader_sampled_image_array_dynamic_indexing,
        shader_storage_buffer_array_dynamic_indexing, shader_storage_image_array_dynamic_indexing,
        shader_clip_distance, shader_cull_distance, shader_float64, shader_int64, shader_int16,
        shader_resource_residency, shader_resource_min_lod, sparse_binding,
        sparse_residency_buffer, sparse_residency_image2_d,
        sparse_residency_image3_d, sparse_residency2_samples,
        sparse_residency4_samples, sparse_residency8_samples,
        sparse_residency16_samples = false, sparse_residency_aliased,
        variable_multisample_rate, inherited_queries,
    }

    Core11 | vk::PhysicalDevice16BitStorageFeatures {
        storage_buffer16_bit_access, uniform_and_storage_buffer16_bit_access,
        storage_push_constant16, storage_input_output16,
    }
    Core11 | vk::PhysicalDeviceMultiviewFeatures {
        multiview, multiview_geometry_shader, multiview_tessellation_shader,
    }
    Core11 | vk::PhysicalDeviceVariablePointersFeatures {
        variable_pointers_storage_buffer, variable_pointers,
    }
    Core11 | vk::PhysicalDeviceProtectedMemoryFeatures { protected_memory = false }
    Core11 | vk::PhysicalDeviceSamplerYcbcrConversionFeatures { sampler_ycbcr_conversion }
    Core11 | vk::PhysicalDeviceShaderDrawParametersFeatures { shader_draw_parameters }

    Core12 | vk::PhysicalDevice8BitStorageFeatures {
        storage_buffer8_bit_access, uniform_and_storage_buffer8_bit_access, storage_push_constant8,
    }
    Core12 | vk::PhysicalDeviceShaderAtomicInt64Features {
        shader_buffer_int64_atomics, shader_shared_int64_atomics,
    }
    Core12 | vk::PhysicalDeviceShaderFloat16Int8Features { shader_float16, shader_int8 }
    Core12 | vk::PhysicalDeviceDescriptorIndexingFeatures {
        shader_input_attachment_array_dynamic_indexing,
        shader_uniform_texel_buffer_array_dynamic_indexing,
        shader_storage_texel_buffer_array_dynamic_indexing,
        shader_uniform_buffer_array_non_uniform_indexing,
        shader_sampled_image_array_non_uniform_indexing,
        shader_storage_buffer_array_non_uniform_indexing,
        shader_storage_image_array_non_uniform_indexing,
        shader_input_attachment_array_non_uniform_indexing,
        shader_uniform_texel_buffer_array_non_uniform_indexing,
        shader_storage_texel_buffer_array_non_uniform_indexing,
        descriptor_binding_uniform_buffer_update_after_bind,
        descriptor_binding_sampled_image_update_after_bind,
        descriptor_binding_storage_image_update_after_bind,
        descriptor_binding_storage_buffer_update_after_bind,
        descriptor_binding_uniform_texel_buffer_update_after_bind,
        descriptor_binding_storage_texel_buffer_update_after_bind,
        descriptor_binding_update_unused_while_pending, descriptor_binding_partially_bound,
        descriptor_binding_variable_descriptor_count, runtime_descriptor_array,
    }
    Core12 | vk::PhysicalDeviceScalarBlockLayoutFeatures { scalar_block_layout }
    Core12 | vk::PhysicalDeviceImagelessFramebufferFeatures { imageless_framebuffer }
    Core12 | vk::PhysicalDeviceUniformBufferStandardLayoutFeatures {
        uniform_buffer_standard_layout,
    }
    Core12 | vk::PhysicalDeviceShaderSubgroupExtendedTypesFeatures {
        shader_subgroup_extended_types,
    }
    Core12 | vk::PhysicalDeviceSeparateDepthStencilLayoutsFeatures {
        separate_depth_stencil_layouts,
    }
    Core12 | vk::PhysicalDeviceHostQueryResetFeatures { host_query_reset }
    Core12 | vk::PhysicalDeviceTimelineSemaphoreFeatures { timeline_semaphore }
    Core12 | vk::PhysicalDeviceBufferDeviceAddressFeatures {
        buffer_device_address, buffer_device_address_capture_replay,
        buffer_device_address_multi_device = false,
    }
    Core12 | vk::PhysicalDeviceVulkanMemoryModelFeatures {
        vulkan_memory_model, vulkan_memory_model_device_scope,
        vulkan_memory_model_availability_visibility_chains,
    }
    Core12 {
        sampler_mirror_clamp_to_edge, draw_indirect_count, descriptor_indexing,
        sampler_filter_minmax, shader_output_viewport_index, shader_output_layer,
        subgroup_broadcast_dynamic_id,
    }

    Core13 | vk::PhysicalDeviceImageRobustnessFeatures { robust_image_access }
    Core13 | vk::PhysicalDeviceInlineUniformBlockFeatures {
        inline_uniform_block, descriptor_binding_inline_uniform_block_update_after_bind,
    }
    Core13 | vk::PhysicalDevicePipelineCreationCacheControlFeatures {
        pipeline_creation_cache_control,
    }
    Core13 | vk::PhysicalDevicePrivateDataFeatures { private_data }
    Core13 | vk::PhysicalDeviceShaderDemoteToHelperInvocationFeatures {
        shader_demote_to_helper_invocation,
    }
    Core13 | vk::PhysicalDeviceShaderTerminateInvocationFeatures { shader_terminate_invocation }
    Core13 | vk::PhysicalDeviceSubgroupSizeControlFeatures {
        subgroup_size_control, compute_full_subgroups,
    }
    Core13 | vk::PhysicalDeviceSynchronization2Features { synchronization2 }
    Core13 | vk::PhysicalDeviceTextureCompressionASTCHDRFeatures {
        texture_compression_astc_hdr,
    }
    Core13 | vk::PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures {
        shader_zero_initialize_workgroup_memory,
    }
    Core13 | vk::PhysicalDeviceDynamicRenderingFeatures { dynamic_rendering }
    Core13 | vk::PhysicalDeviceShaderIntegerDotProductFeatures { shader_integer_dot_product }
    Core13 | vk::PhysicalDeviceMaintenance4Features { maintenance4 }

    Core14 | vk::PhysicalDeviceIndexTypeUint8FeaturesKHR { index_type_uint8 }
    Core14 | vk::PhysicalDeviceLineRasterizationFeaturesKHR {
        rectangular_lines, bresenham_lines, smooth_lines, stippled_rectangular_lines,
        stippled_bresenham_lines, stippled_smooth_lines,
    }
    Core14 | vk::PhysicalDeviceMaintenance5FeaturesKHR { maintenance5 }
    Core14 | vk::PhysicalDeviceMaintenance6FeaturesKHR { maintenance6 }
    Core14 | vk::PhysicalDeviceVertexAttributeDivisorFeaturesKHR {
        vertex_attribute_instance_rate_divisor, vertex_attribute_instance_rate_zero_divisor,
    }
    Core14 | vk::PhysicalDeviceDynamicRenderingLocalReadFeaturesKHR { dynamic_rendering_local_read }
    Core14 | vk::PhysicalDeviceGlobalPriorityQueryFeaturesKHR { global_priority_query }
    Core14 | vk::PhysicalDeviceHostImageCopyFeaturesEXT { host_image_copy }
    Core14 | vk::PhysicalDevicePipelineProtectedAccessFeaturesEXT {
        pipeline_protected_access,
    }
    Core14 | vk::PhysicalDevicePipelineRobustnessFeaturesEXT { pipeline_robustness }
    Core14 | vk::PhysicalDeviceShaderExpectAssumeFeaturesKHR { shader_expect_assume }
    Core14 | vk::PhysicalDeviceShaderFloatControls2FeaturesKHR { shader_float_controls2 }
    Core14 | vk::PhysicalDeviceShaderSubgroupRotateFeaturesKHR {
        shader_subgroup_rotate, shader_subgroup_rotate_clustered,
    }
    Core14 { push_descriptor }

    vk::PhysicalDevice4444FormatsFeaturesEXT { format_a4r4g4b4, format_a4b4g4r4 }
    vk::PhysicalDeviceASTCDecodeFeaturesEXT { decode_mode_shared_exponent }
    vk::PhysicalDeviceAttachmentFeedbackLoopDynamicStateFeaturesEXT {
        attachment_feedback_loop_dynamic_state,
    }
    vk::PhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT { attachment_feedback_loop_layout }
    vk::PhysicalDeviceBlendOperationAdvancedFeaturesEXT { advanced_blend_coherent_operations }
    vk::PhysicalDeviceBorderColorSwizzleFeaturesEXT {
        border_color_swizzle, border_color_swizzle_from_image,
    }
    vk::PhysicalDeviceColorWriteEnableFeaturesEXT { color_write_enable }
    vk::PhysicalDeviceComputeShaderDerivativesFeaturesNV {
        compute_derivative_group_quads, compute_derivative_group_linear,
    }
    vk::PhysicalDeviceConditionalRenderingFeaturesEXT {
        conditional_rendering, inherited_conditional_rendering,
    }
    vk::PhysicalDeviceCooperativeMatrixFeaturesKHR {
        cooperative_matrix, cooperative_matrix_robust_buffer_access,
    }
    newer::PhysicalDeviceCopyMemoryIndirectFeaturesKHR {
        indirect_memory_copy, indirect_memory_to_image_copy,
    }
    vk::PhysicalDeviceCustomBorderColorFeaturesEXT {
        custom_border_colors, custom_border_color_without_format,
    }
    newer::PhysicalDeviceCustomResolveFeaturesEXT { custom_resolve }
    vk::PhysicalDeviceDepthBiasControlFeaturesEXT {
        depth_bias_control, least_representable_value_force_unorm_representation,
        float_representation, depth_bias_exact,
    }
    newer::PhysicalDeviceDepthClampControlFeaturesEXT { depth_clamp_control }
    vk::PhysicalDeviceDepthClampZeroOneFeaturesEXT { depth_clamp_zero_one }
    vk::PhysicalDeviceDepthClipControlFeaturesEXT { depth_clip_control }
    vk::PhysicalDeviceDepthClipEnableFeaturesEXT { depth_clip_enable }
    vk::PhysicalDeviceDescriptorBufferFeaturesEXT {
        descriptor_buffer, descriptor_buffer_capture_replay = false,
        descriptor_buffer_image_layout_ignored, descriptor_buffer_push_descriptors,
    }
    newer::PhysicalDeviceCooperativeMatrix2FeaturesNV {
        cooperative_matrix_workgroup_scope = false, cooperative_matrix_flexible_dimensions,
        cooperative_matrix_reductions, cooperative_matrix_conversions,
        cooperative_matrix_per_element_operations, cooperative_matrix_tensor_addressing = false,
        cooperative_matrix_block_loads = false,
    }
newer::PhysicalDeviceDescriptorHeapFeaturesEXT {
        descriptor_heap, descriptor_heap_capture_replay = false,
    }
    newer::PhysicalDeviceDeviceAddressCommandsFeaturesKHR { device_address_commands }
    newer::PhysicalDeviceDeviceGeneratedCommandsFeaturesEXT {
        device_generated_commands, dynamic_generated_pipeline_layout,
    }
    vk::PhysicalDeviceFaultFeaturesEXT { device_fault, device_fault_vendor_binary = false }
    vk::PhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT {
        dynamic_rendering_unused_attachments,
    }
    vk::PhysicalDeviceDeviceMemoryReportFeaturesEXT { device_memory_report }
    vk::PhysicalDeviceExtendedDynamicState2FeaturesEXT {
        extended_dynamic_state2, extended_dynamic_state2_logic_op,
        extended_dynamic_state2_patch_control_points,
    }
    vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT {
        extended_dynamic_state3_tessellation_domain_origin,
        extended_dynamic_state3_depth_clamp_enable, extended_dynamic_state3_polygon_mode,
        extended_dynamic_state3_rasterization_samples, extended_dynamic_state3_sample_mask,
        extended_dynamic_state3_alpha_to_coverage_enable,
        extended_dynamic_state3_alpha_to_one_enable, extended_dynamic_state3_logic_op_enable,
        extended_dynamic_state3_color_blend_enable, extended_dynamic_state3_color_blend_equation,
        extended_dynamic_state3_color_write_mask, extended_dynamic_state3_rasterization_stream,
        extended_dynamic_state3_conservative_rasterization_mode,
        extended_dynamic_state3_extra_primitive_overestimation_size,
        extended_dynamic_state3_depth_clip_enable,
        extended_dynamic_state3_sample_locations_enable,
        extended_dynamic_state3_color_blend_advanced,
        extended_dynamic_state3_provoking_vertex_mode,
        extended_dynamic_state3_line_rasterization_mode,
        extended_dynamic_state3_line_stipple_enable,
        extended_dynamic_state3_depth_clip_negative_one_to_one,
        extended_dynamic_state3_viewport_w_scaling_enable = false,
        extended_dynamic_state3_viewport_swizzle = false,
        extended_dynamic_state3_coverage_to_color_enable = false,
        extended_dynamic_state3_coverage_to_color_location = false,
        extended_dynamic_state3_coverage_modulation_mode = false,
        extended_dynamic_state3_coverage_modulation_table_enable = false,
        extended_dynamic_state3_coverage_modulation_table = false,
        extended_dynamic_state3_coverage_reduction_mode = false,
        extended_dynamic_state3_representative_fragment_test_enable = false,
        extended_dynamic_state3_shading_rate_image_enable = false,
    }
    vk::PhysicalDeviceExtendedDynamicStateFeaturesEXT { extended_dynamic_state }
    vk::PhysicalDeviceFragmentShaderInterlockFeaturesEXT {
        fragment_shader_sample_interlock, fragment_shader_pixel_interlock,
        fragment_shader_shading_rate_interlock,
    }
    vk::PhysicalDeviceFragmentShaderBarycentricFeaturesKHR { fragment_shader_barycentric }
    vk::PhysicalDeviceFragmentShadingRateFeaturesKHR {
        pipeline_fragment_shading_rate, primitive_fragment_shading_rate,
        attachment_fragment_shading_rate,
    }
    vk::PhysicalDeviceFrameBoundaryFeaturesEXT { frame_boundary }
    vk::PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT { graphics_pipeline_library }
    vk::PhysicalDeviceImage2DViewOf3DFeaturesEXT { image2_d_view_of3_d, sampler2_d_view_of3_d }
    vk::PhysicalDeviceImageCompressionControlFeaturesEXT { image_compression_control }
    vk::PhysicalDeviceImageSlicedViewOf3DFeaturesEXT { image_sliced_view_of3_d }
    vk::PhysicalDeviceImageViewMinLodFeaturesEXT { min_lod }
    newer::PhysicalDeviceInternallySynchronizedQueuesFeaturesKHR { internally_synchronized_queues }
    newer::PhysicalDeviceLegacyVertexAttributesFeaturesEXT { legacy_vertex_attributes }
    newer::PhysicalDeviceMaintenance7FeaturesKHR { maintenance7 }
    newer::PhysicalDeviceMaintenance8FeaturesKHR { maintenance8 }
    newer::PhysicalDeviceMaintenance9FeaturesKHR { maintenance9 }
    newer::PhysicalDeviceMaintenance10FeaturesKHR { maintenance10 }
    newer::PhysicalDeviceMaintenance11FeaturesKHR { maintenance11 }
    vk::PhysicalDeviceMemoryPriorityFeaturesEXT { memory_priority }
    vk::PhysicalDeviceMeshShaderFeaturesEXT {
        task_shader, mesh_shader, multiview_mesh_shader,
        primitive_fragment_shading_rate_mesh_shader, mesh_shader_queries,
    }
    vk::PhysicalDeviceMultiDrawFeaturesEXT { multi_draw }
    vk::PhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT {
        multisampled_render_to_single_sampled,
    }
    newer::PhysicalDeviceMultisampledRenderToSwapchainFeaturesEXT {
        multisampled_render_to_swapchain,
    }
    vk::PhysicalDeviceMutableDescriptorTypeFeaturesEXT { mutable_descriptor_type }
    vk::PhysicalDeviceNestedCommandBufferFeaturesEXT {
        nested_command_buffer, nested_command_buffer_rendering,
        nested_command_buffer_simultaneous_use,
    }
    vk::PhysicalDeviceNonSeamlessCubeMapFeaturesEXT { non_seamless_cube_map }
    vk::PhysicalDevicePageableDeviceLocalMemoryFeaturesEXT { pageable_device_local_memory }
    newer::PhysicalDevicePipelineBinaryFeaturesKHR { pipeline_binaries }
    vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR { pipeline_executable_info }
    vk::PhysicalDevicePipelineLibraryGroupHandlesFeaturesEXT { pipeline_library_group_handles }
    vk::PhysicalDevicePresentIdFeaturesKHR { present_id }
    newer::PhysicalDevicePresentId2FeaturesKHR { present_id2 }
    newer::PhysicalDevicePresentModeFifoLatestReadyFeaturesKHR { present_mode_fifo_latest_ready }
    vk::PhysicalDevicePresentWaitFeaturesKHR { present_wait }
    newer::PhysicalDevicePresentWait2FeaturesKHR { present_wait2 }
    newer::PhysicalDevicePrimitiveRestartIndexFeaturesEXT { primitive_restart_index }
    vk::PhysicalDevicePrimitivesGeneratedQueryFeaturesEXT {
        primitives_generated_query, primitives_generated_query_with_rasterizer_discard,
        primitives_generated_query_with_non_zero_streams,
    }
    vk::PhysicalDevicePrimitiveTopologyListRestartFeaturesEXT {
        primitive_topology_list_restart, primitive_topology_patch_list_restart,
    }
    vk::PhysicalDeviceProvokingVertexFeaturesEXT {
        provoking_vertex_last, transform_feedback_preserves_provoking_vertex,
    }
    vk::PhysicalDeviceRasterizationOrderAttachmentAccessFeaturesEXT {
        rasterization_order_color_attachment_access, rasterization_order_depth_attachment_access,
        rasterization_order_stencil_attachment_access,
    }
    vk::PhysicalDeviceRawAccessChainsFeaturesNV { shader_raw_access_chains }
    vk::PhysicalDeviceAccelerationStructureFeaturesKHR {
        acceleration_structure, acceleration_structure_capture_replay,
        acceleration_structure_indirect_build, acceleration_structure_host_commands,
        descriptor_binding_acceleration_structure_update_after_bind,
    }
    vk::PhysicalDeviceRayQueryFeaturesKHR { ray_query }
    vk::PhysicalDeviceRayTracingMaintenance1FeaturesKHR {
        ray_tracing_maintenance1, ray_tracing_pipeline_trace_rays_indirect2,
    }
    vk::PhysicalDeviceRayTracingPipelineFeaturesKHR {
        ray_tracing_pipeline, ray_tracing_pipeline_shader_group_handle_capture_replay,
        ray_tracing_pipeline_shader_group_handle_capture_replay_mixed = false,
        ray_tracing_pipeline_trace_rays_indirect, ray_traversal_primitive_culling,
    }
    vk::PhysicalDeviceRayTracingPositionFetchFeaturesKHR { ray_tracing_position_fetch }
    vk::PhysicalDeviceRobustness2FeaturesEXT {
        robust_buffer_access2, robust_image_access2, null_descriptor,
    }
    vk::PhysicalDeviceShaderAtomicFloat2FeaturesEXT {
        shader_buffer_float16_atomics, shader_buffer_float16_atomic_add,
        shader_buffer_float16_atomic_min_max, shader_buffer_float32_atomic_min_max,
        shader_buffer_float64_atomic_min_max, shader_shared_float16_atomics,
        shader_shared_float16_atomic_add, shader_shared_float16_atomic_min_max,
        shader_shared_float32_atomic_min_max, shader_shared_float64_atomic_min_max,
        shader_image_float32_atomic_min_max, sparse_image_float32_atomic_min_max,
    }
    vk::PhysicalDeviceShaderAtomicFloatFeaturesEXT {
        shader_buffer_float32_atomics, shader_buffer_float32_atomic_add,
        shader_buffer_float64_atomics, shader_buffer_float64_atomic_add,
        shader_shared_float32_atomics, shader_shared_float32_atomic_add,
        shader_shared_float64_atomics, shader_shared_float64_atomic_add,
        shader_image_float32_atomics, shader_image_float32_atomic_add,
        sparse_image_float32_atomics, sparse_image_float32_atomic_add,
    }
    newer::PhysicalDeviceShaderBfloat16FeaturesKHR {
        shader_b_float16_type, shader_b_float16_dot_product, shader_b_float16_cooperative_matrix,
    }
    vk::PhysicalDeviceShaderClockFeaturesKHR { shader_subgroup_clock, shader_device_clock }
    newer::PhysicalDeviceShaderFmaFeaturesKHR {
        shader_fma_float16 = false, shader_fma_float32, shader_fma_float64,
    }
    vk::PhysicalDeviceShaderImageAtomicInt64FeaturesEXT {
        shader_image_int64_atomics, sparse_image_int64_atomics,
    }
    vk::PhysicalDeviceShaderMaximalReconvergenceFeaturesKHR { shader_maximal_reconvergence }
    vk::PhysicalDeviceShaderModuleIdentifierFeaturesEXT { shader_module_identifier }
    vk::PhysicalDeviceShaderObjectFeaturesEXT { shader_object }
    vk::PhysicalDeviceShaderQuadControlFeaturesKHR { shader_quad_control }
    newer::PhysicalDeviceShaderRelaxedExtendedInstructionFeaturesKHR {
        shader_relaxed_extended_instruction,
    }
    newer::PhysicalDeviceShaderReplicatedCompositesFeaturesEXT { shader_replicated_composites }
    newer::PhysicalDeviceShaderSubgroupPartitionedFeaturesEXT { shader_subgroup_partitioned }
    vk::PhysicalDeviceShaderSubgroupUniformControlFlowFeaturesKHR {
        shader_subgroup_uniform_control_flow,
    }
    vk::PhysicalDeviceShaderTileImageFeaturesEXT {
        shader_tile_image_color_read_access, shader_tile_image_depth_read_access,
        shader_tile_image_stencil_read_access,
    }
    newer::PhysicalDeviceShaderUniformBufferUnsizedArrayFeaturesEXT {
        shader_uniform_buffer_unsized_array,
    }
    newer::PhysicalDeviceShaderUntypedPointersFeaturesKHR { shader_untyped_pointers }
    vk::PhysicalDeviceSwapchainMaintenance1FeaturesEXT { swapchain_maintenance1 }
    vk::PhysicalDeviceTexelBufferAlignmentFeaturesEXT { texel_buffer_alignment }
    newer::PhysicalDeviceTextureCompressionASTC3DFeaturesEXT { texture_compression_astc_3d }
    vk::PhysicalDeviceTransformFeedbackFeaturesEXT { transform_feedback, geometry_streams }
    newer::PhysicalDeviceUnifiedImageLayoutsFeaturesKHR {
        unified_image_layouts, unified_image_layouts_video = false,
    }
    vk::PhysicalDeviceVertexInputDynamicStateFeaturesEXT { vertex_input_dynamic_state }
    vk::PhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR {
        workgroup_memory_explicit_layout, workgroup_memory_explicit_layout_scalar_block_layout,
        workgroup_memory_explicit_layout8_bit_access, workgroup_memory_explicit_layout16_bit_access,
    }
    vk::PhysicalDeviceYcbcr2Plane444FormatsFeaturesEXT { ycbcr2plane444_formats }
    vk::PhysicalDeviceYcbcrImageArraysFeaturesEXT { ycbcr_image_arrays }
    newer::PhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT { zero_initialize_device_memory }
}
