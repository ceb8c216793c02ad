//! The limits of descriptor buffers.

use ash::vk;
use tuff_descriptor::{Descriptor, MAX_SETS};

use crate::capability::limits::{MAX_ALLOCATION_SIZE, MAX_DESCRIPTORS};

/// `maxDescriptorBufferBindings`.
pub(crate) const MAX_DESCRIPTOR_BUFFERS: usize = MAX_SETS;

/// Every descriptor has the same size, and any buffer can hold any type.
pub(crate) fn buffer_properties() -> vk::PhysicalDeviceDescriptorBufferPropertiesEXT<'static> {
    let (size, buffers, space) =
        (Descriptor::SIZE, MAX_DESCRIPTOR_BUFFERS as u32, MAX_ALLOCATION_SIZE);
    vk::PhysicalDeviceDescriptorBufferPropertiesEXT {
        combined_image_sampler_descriptor_single_array: vk::TRUE,
        bufferless_push_descriptors: vk::TRUE,
        descriptor_buffer_offset_alignment: align_of::<Descriptor>() as u64,
        max_descriptor_buffer_bindings: buffers,
        max_resource_descriptor_buffer_bindings: buffers,
        max_sampler_descriptor_buffer_bindings: buffers,
        max_embedded_immutable_sampler_bindings: MAX_SETS as u32,
        max_embedded_immutable_samplers: MAX_DESCRIPTORS,
        sampler_descriptor_size: size,
        combined_image_sampler_descriptor_size: size,
        sampled_image_descriptor_size: size,
        storage_image_descriptor_size: size,
        uniform_texel_buffer_descriptor_size: size,
        robust_uniform_texel_buffer_descriptor_size: size,
        storage_texel_buffer_descriptor_size: size,
        robust_storage_texel_buffer_descriptor_size: size,
        uniform_buffer_descriptor_size: size,
        robust_uniform_buffer_descriptor_size: size,
        storage_buffer_descriptor_size: size,
        robust_storage_buffer_descriptor_size: size,
        input_attachment_descriptor_size: size,
        acceleration_structure_descriptor_size: size,
        max_sampler_descriptor_buffer_range: space,
        max_resource_descriptor_buffer_range: space,
        sampler_descriptor_buffer_address_space_size: space,
        resource_descriptor_buffer_address_space_size: space,
        descriptor_buffer_address_space_size: space,
        ..Default::default()
    }
}
