//! The limits of descriptor heaps.

use ash::vk;
use tuff_descriptor::{MAX_HEAP_SIZE, MAX_PUSH_CONSTANTS};
use tuff_spirv::Heap;

use crate::capability::limits::LIMITS;
use crate::capability::newer::PhysicalDeviceDescriptorHeapPropertiesEXT as Properties;

/// Tuff keeps nothing of its own in a heap, so no range is reserved.
pub(crate) fn heap_properties() -> Properties {
    let size = Heap::DESCRIPTOR_SIZE.into();
    Properties {
        sampler_heap_alignment: size,
        resource_heap_alignment: size,
        max_sampler_heap_size: MAX_HEAP_SIZE,
        max_resource_heap_size: MAX_HEAP_SIZE,
        sampler_descriptor_size: size,
        image_descriptor_size: size,
        buffer_descriptor_size: size,
        sampler_descriptor_alignment: size,
        image_descriptor_alignment: size,
        buffer_descriptor_alignment: size,
        max_push_data_size: MAX_PUSH_CONSTANTS as u64,
        max_descriptor_heap_embedded_samplers: LIMITS.max_sampler_allocation_count,
        sampler_ycbcr_conversion_count: 1,
        sparse_descriptor_heaps: vk::TRUE,
        ..Default::default()
    }
}
