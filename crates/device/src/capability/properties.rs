//! The property structures of extensions. A promoted one repeats members of its core version's.

use ash::vk;
use tuff_host::Settings;

use super::limits::{LIMITS, MAX_COMMAND_BUFFER_NESTING, MAX_DESCRIPTORS};
use super::{newer, shading, versions};
use crate::Memory;

/// The structures that an application asks to have filled.
pub trait PropertyChain {
    /// Fills the structure of `value`'s type, if it was asked for.
    fn answer<T: vk::TaggedStructure>(&mut self, value: T);
}

/// Answers with structures whose members come from `core`, under the same name unless one follows.
macro_rules! promoted {
    ($chain:ident, $core:ident, $($name:ident { $($field:ident $(: $source:ident)?),* $(,)? })*) => {
        $($chain.answer(vk::$name {
            $($field: promoted!(@member $core $($source)? $field),)*
            ..Default::default()
        });)*
    };
    (@member $core:ident $source:ident $($field:ident)?) => {
        $core.$source
    };
}

/// Fills every property structure in `chain`.
pub fn answer_properties(chain: &mut impl PropertyChain, settings: &Settings) {
    answer_vulkan11(chain, settings);
    answer_vulkan12(chain, settings);
    answer_vulkan13(chain, settings);
    answer_vulkan14(chain);
    answer_drawing_extensions(chain);
    answer_rasterizer_extensions(chain);
    answer_pipeline_extensions(chain);
    answer_other_extensions(chain);
}

fn answer_vulkan11(chain: &mut impl PropertyChain, settings: &Settings) {
    let core = versions::vulkan11(settings);
    promoted! { chain, core,
        PhysicalDeviceIDProperties {
            device_uuid, driver_uuid, device_luid, device_node_mask, device_luid_valid,
        }
        PhysicalDeviceSubgroupProperties {
            subgroup_size, supported_stages: subgroup_supported_stages,
            supported_operations: subgroup_supported_operations,
            quad_operations_in_all_stages: subgroup_quad_operations_in_all_stages,
        }
        PhysicalDevicePointClippingProperties { point_clipping_behavior }
        PhysicalDeviceMultiviewProperties { max_multiview_view_count, max_multiview_instance_index }
        PhysicalDeviceProtectedMemoryProperties { protected_no_fault }
        PhysicalDeviceMaintenance3Properties { max_per_set_descriptors, max_memory_allocation_size }
    }
    chain.answer(core);
}

fn answer_vulkan12(chain: &mut impl PropertyChain, settings: &Settings) {
    let [major, minor, subminor, patch] = settings.conformance_version;
    let version = vk::ConformanceVersion { major, minor, subminor, patch };
    let core = versions::vulkan12().conformance_version(version);
    promoted! { chain, core,
        PhysicalDeviceDriverProperties { driver_id, driver_name, driver_info, conformance_version }
        PhysicalDeviceFloatControlsProperties {
            denorm_behavior_independence, rounding_mode_independence,
            shader_signed_zero_inf_nan_preserve_float16,
            shader_signed_zero_inf_nan_preserve_float32,
            shader_signed_zero_inf_nan_preserve_float64, shader_denorm_preserve_float16,
            shader_denorm_preserve_float32, shader_denorm_preserve_float64,
            shader_denorm_flush_to_zero_float16, shader_denorm_flush_to_zero_float32,
            shader_denorm_flush_to_zero_float64, shader_rounding_mode_rte_float16,
            shader_rounding_mode_rte_float32, shader_rounding_mode_rte_float64,
            shader_rounding_mode_rtz_float16, shader_rounding_mode_rtz_float32,
            shader_rounding_mode_rtz_float64,
        }
        PhysicalDeviceDescriptorIndexingProperties {
            max_update_after_bind_descriptors_in_all_pools,
            shader_uniform_buffer_array_non_uniform_indexing_native,
            shader_sampled_image_array_non_uniform_indexing_native,
            shader_storage_buffer_array_non_uniform_indexing_native,
            shader_storage_image_array_non_uniform_indexing_native,
            shader_input_attachment_array_non_uniform_indexing_native,
            robust_buffer_access_update_after_bind, quad_divergent_implicit_lod,
            max_per_stage_descriptor_update_after_bind_samplers,
            max_per_stage_descriptor_update_after_bind_uniform_buffers,
            max_per_stage_descriptor_update_after_bind_storage_buffers,
            max_per_stage_descriptor_update_after_bind_sampled_images,
            max_per_stage_descriptor_update_after_bind_storage_images,
            max_per_stage_descriptor_update_after_bind_input_attachments,
            max_per_stage_update_after_bind_resources,
            max_descriptor_set_update_after_bind_samplers,
            max_descriptor_set_update_after_bind_uniform_buffers,
            max_descriptor_set_update_after_bind_uniform_buffers_dynamic,
            max_descriptor_set_update_after_bind_storage_buffers,
            max_descriptor_set_update_after_bind_storage_buffers_dynamic,
            max_descriptor_set_update_after_bind_sampled_images,
            max_descriptor_set_update_after_bind_storage_images,
            max_descriptor_set_update_after_bind_input_attachments,
        }
        PhysicalDeviceDepthStencilResolveProperties {
            supported_depth_resolve_modes, supported_stencil_resolve_modes,
            independent_resolve_none, independent_resolve,
        }
        PhysicalDeviceSamplerFilterMinmaxProperties {
            filter_minmax_single_component_formats, filter_minmax_image_component_mapping,
        }
        PhysicalDeviceTimelineSemaphoreProperties { max_timeline_semaphore_value_difference }
    }
    chain.answer(core);
}

fn answer_vulkan13(chain: &mut impl PropertyChain, settings: &Settings) {
    let core = versions::vulkan13(settings);
    promoted! { chain, core,
        PhysicalDeviceSubgroupSizeControlProperties {
            min_subgroup_size, max_subgroup_size, max_compute_workgroup_subgroups,
            required_subgroup_size_stages,
        }
        PhysicalDeviceInlineUniformBlockProperties {
            max_inline_uniform_block_size, max_per_stage_descriptor_inline_uniform_blocks,
            max_per_stage_descriptor_update_after_bind_inline_uniform_blocks,
            max_descriptor_set_inline_uniform_blocks,
            max_descriptor_set_update_after_bind_inline_uniform_blocks,
        }
        PhysicalDeviceTexelBufferAlignmentProperties {
            storage_texel_buffer_offset_alignment_bytes,
            storage_texel_buffer_offset_single_texel_alignment,
            uniform_texel_buffer_offset_alignment_bytes,
            uniform_texel_buffer_offset_single_texel_alignment,
        }
        PhysicalDeviceMaintenance4Properties { max_buffer_size }
    }
    chain.answer(vk::PhysicalDeviceShaderIntegerDotProductProperties::default());
    chain.answer(core);
}

fn answer_vulkan14(chain: &mut impl PropertyChain) {
    let core = versions::vulkan14();
    promoted! { chain, core,
        PhysicalDeviceLineRasterizationPropertiesKHR { line_sub_pixel_precision_bits }
        PhysicalDeviceVertexAttributeDivisorPropertiesEXT { max_vertex_attrib_divisor }
        PhysicalDeviceVertexAttributeDivisorPropertiesKHR {
            max_vertex_attrib_divisor, supports_non_zero_first_instance,
        }
        PhysicalDevicePushDescriptorPropertiesKHR { max_push_descriptors }
        PhysicalDeviceMaintenance5PropertiesKHR {
            early_fragment_multisample_coverage_after_sample_counting,
            early_fragment_sample_mask_test_before_sample_counting,
            depth_stencil_swizzle_one_support, polygon_mode_point_size,
            non_strict_single_pixel_wide_lines_use_parallelogram,
            non_strict_wide_lines_use_parallelogram,
        }
        PhysicalDeviceMaintenance6PropertiesKHR {
            block_texel_view_compatible_multiple_layers,
            max_combined_image_sampler_descriptor_count,
            fragment_shading_rate_clamp_combiner_inputs,
        }
        PhysicalDeviceHostImageCopyPropertiesEXT {
            optimal_tiling_layout_uuid, identical_memory_type_requirements,
        }
        PhysicalDevicePipelineRobustnessPropertiesEXT {
            default_robustness_storage_buffers, default_robustness_uniform_buffers,
            default_robustness_vertex_inputs, default_robustness_images,
        }
    }
    chain.answer(core);
}

fn answer_drawing_extensions(chain: &mut impl PropertyChain) {
    chain.answer(vk::PhysicalDeviceExtendedDynamicState3PropertiesEXT {
        dynamic_primitive_topology_unrestricted: vk::TRUE,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT {
        graphics_pipeline_library_fast_linking: vk::TRUE,
        graphics_pipeline_library_independent_interpolation_decoration: vk::TRUE,
        ..Default::default()
    });
    chain.answer(newer::PhysicalDeviceLegacyVertexAttributesPropertiesEXT {
        native_unaligned_performance: vk::TRUE,
        ..Default::default()
    });
    chain
        .answer(vk::PhysicalDeviceMultiDrawPropertiesEXT::default().max_multi_draw_count(u32::MAX));
    chain.answer(shading::mesh_properties());
    chain.answer(vk::PhysicalDeviceProvokingVertexPropertiesEXT {
        provoking_vertex_mode_per_pipeline: vk::TRUE,
        transform_feedback_preserves_triangle_fan_provoking_vertex: vk::TRUE,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceTransformFeedbackPropertiesEXT {
        max_transform_feedback_streams: tuff_geometry::MAX_STREAMS as u32,
        max_transform_feedback_buffers: tuff_geometry::MAX_FEEDBACK_BUFFERS as u32,
        max_transform_feedback_buffer_size: u32::MAX.into(),
        max_transform_feedback_stream_data_size: 2048,
        max_transform_feedback_buffer_data_size: 2048,
        max_transform_feedback_buffer_data_stride: 2048,
        transform_feedback_queries: vk::TRUE,
        transform_feedback_streams_lines_triangles: vk::TRUE,
        transform_feedback_rasterization_stream_select: vk::TRUE,
        transform_feedback_draw: vk::TRUE,
        ..Default::default()
    });
}

fn answer_rasterizer_extensions(chain: &mut impl PropertyChain) {
    chain.answer(vk::PhysicalDeviceBlendOperationAdvancedPropertiesEXT {
        advanced_blend_max_color_attachments: LIMITS.max_color_attachments,
        advanced_blend_independent_blend: vk::TRUE,
        advanced_blend_non_premultiplied_src_color: vk::TRUE,
        advanced_blend_non_premultiplied_dst_color: vk::TRUE,
        advanced_blend_correlated_overlap: vk::TRUE,
        advanced_blend_all_operations: vk::TRUE,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceConservativeRasterizationPropertiesEXT {
        primitive_overestimation_size: tuff_raster::OVERESTIMATION,
        max_extra_primitive_overestimation_size: tuff_raster::MAX_EXTRA_OVERESTIMATION,
        extra_primitive_overestimation_size_granularity: 0.25,
        primitive_underestimation: vk::TRUE,
        conservative_point_and_line_rasterization: vk::TRUE,
        degenerate_triangles_rasterized: vk::TRUE,
        fully_covered_fragment_shader_input_variable: vk::TRUE,
        conservative_rasterization_post_depth_coverage: vk::TRUE,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceFragmentShaderBarycentricPropertiesKHR::default());
    chain.answer(shading::shading_rate_properties());
    chain.answer(vk::PhysicalDeviceDiscardRectanglePropertiesEXT {
        max_discard_rectangles: tuff_raster::MAX_DISCARD_RECTANGLES as u32,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceSampleLocationsPropertiesEXT {
        sample_location_sample_counts: LIMITS.framebuffer_color_sample_counts,
        max_sample_location_grid_size: vk::Extent2D { width: 1, height: 1 },
        sample_location_coordinate_range: [0.0, 15.0 / 16.0],
        sample_location_sub_pixel_bits: 4,
        variable_sample_locations: vk::TRUE,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceShaderTileImagePropertiesEXT {
        shader_tile_image_coherent_read_accelerated: vk::TRUE,
        shader_tile_image_read_sample_from_pixel_rate_invocation: vk::TRUE,
        shader_tile_image_read_from_helper_invocation: vk::TRUE,
        ..Default::default()
    });
}

fn answer_pipeline_extensions(chain: &mut impl PropertyChain) {
    chain.answer(newer::PhysicalDeviceCooperativeMatrix2PropertiesNV {
        cooperative_matrix_flexible_dimensions_max_dimension:
            tuff_spirv::limits::MAX_COOPERATIVE_SIDE,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceCooperativeMatrixPropertiesKHR {
        cooperative_matrix_supported_stages: vk::ShaderStageFlags::COMPUTE,
        ..Default::default()
    });
    chain.answer(crate::descriptor::heap_properties());
    chain.answer(crate::generated::properties());
    chain.answer(newer::PhysicalDevicePipelineBinaryPropertiesKHR::default());
    chain.answer(vk::PhysicalDeviceShaderObjectPropertiesEXT {
        shader_binary_uuid: versions::BUILD_UUID,
        shader_binary_version: 1,
        ..Default::default()
    });
}

fn answer_other_extensions(chain: &mut impl PropertyChain) {
    chain.answer(vk::PhysicalDeviceCustomBorderColorPropertiesEXT {
        max_custom_border_color_samplers: LIMITS.max_sampler_allocation_count,
        ..Default::default()
    });
    chain.answer(crate::descriptor::buffer_properties());
    chain.answer(crate::ray::structure_properties());
    chain.answer(crate::ray::pipeline_properties());
    chain.answer(vk::PhysicalDeviceExternalMemoryHostPropertiesEXT {
        min_imported_host_pointer_alignment: Memory::HOST_POINTER_ALIGNMENT,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceNestedCommandBufferPropertiesEXT {
        max_command_buffer_nesting_level: MAX_COMMAND_BUFFER_NESTING,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceRobustness2PropertiesEXT {
        robust_storage_buffer_access_size_alignment: 1,
        robust_uniform_buffer_access_size_alignment: 1,
        ..Default::default()
    });
    chain.answer(newer::PhysicalDeviceCopyMemoryIndirectPropertiesKHR {
        supported_queues: crate::QUEUE_FAMILIES[0].queue_flags,
        ..Default::default()
    });
    chain.answer(vk::PhysicalDeviceShaderModuleIdentifierPropertiesEXT {
        shader_module_identifier_algorithm_uuid: versions::BUILD_UUID,
        ..Default::default()
    });
    chain.answer(newer::PhysicalDeviceMaintenance7PropertiesKHR {
        robust_fragment_shading_rate_attachment_access: vk::TRUE,
        separate_depth_stencil_attachment_access: vk::TRUE,
        max_descriptor_set_total_uniform_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_total_storage_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_total_buffers_dynamic: 2 * MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_total_uniform_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_total_storage_buffers_dynamic: MAX_DESCRIPTORS,
        max_descriptor_set_update_after_bind_total_buffers_dynamic: 2 * MAX_DESCRIPTORS,
        ..Default::default()
    });
    chain.answer(newer::PhysicalDeviceComputeShaderDerivativesPropertiesKHR {
        mesh_and_task_shader_derivatives: vk::TRUE,
        ..Default::default()
    });
    chain.answer(newer::PhysicalDeviceMaintenance10PropertiesKHR {
        rgba4_opaque_black_swizzled: vk::TRUE,
        resolve_srgb_format_applies_transfer_function: vk::TRUE,
        ..Default::default()
    });
    chain.answer(newer::PhysicalDeviceLayeredApiPropertiesListKHR::default());
    chain.answer(newer::PhysicalDeviceMaintenance9PropertiesKHR {
        // `VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ONE_KHR`.
        default_vertex_attribute_value: 1,
        image2_d_view_of3_d_sparse: vk::TRUE,
        ..Default::default()
    });
}
