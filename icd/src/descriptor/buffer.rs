//! Descriptor buffers: the application itself stores the bytes of descriptors in a buffer.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk::{self, DescriptorType as Type};
use tuff_descriptor::{BoundSet, Descriptor, DescriptorSet, PipelineLayout};
use tuff_device::capability::Feature;
use tuff_device::command::Command;
use tuff_device::descriptor::{BindPoints, texel_buffer_at};
use tuff_device::{Device, Result, invalid};

use super::layout::{layout_of_set, named_layout};
use super::update::image;
use crate::abi::{Handle, HostRange, Out, entry_points, record, slice};

unsafe fn descriptor(device: &Device, info: &vk::DescriptorGetInfoEXT<'_>) -> Option<Descriptor> {
    // The types of each arm share a kind of member in the union.
    Some(match info.ty {
        Type::SAMPLER => image(
            info.ty,
            &vk::DescriptorImageInfo::default().sampler(*info.data.p_sampler.as_ref()?),
        ),
        Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => {
            let texels = info.data.p_uniform_texel_buffer.as_ref()?;
            texel_buffer_at(texels.address, texels.range, texels.format)
        }
        Type::UNIFORM_BUFFER | Type::STORAGE_BUFFER => {
            let bytes = info.data.p_uniform_buffer.as_ref()?;
            Descriptor::at_address(bytes.address, bytes.range, Default::default())
        }
        Type::ACCELERATION_STRUCTURE_KHR => {
            Descriptor::structure_at(info.data.acceleration_structure)
        }
        _ => {
            let mut view = *info.data.p_sampled_image.as_ref()?;
            if device.has(Feature::descriptor_buffer_image_layout_ignored) {
                view.image_layout = Descriptor::ANY_LAYOUT;
            }
            image(info.ty, &view)
        }
    })
}

unsafe fn set_offsets(
    command_buffer: vk::CommandBuffer,
    points: BindPoints,
    layout: &PipelineLayout,
    info: &vk::SetDescriptorBufferOffsetsInfoEXT<'_>,
) {
    let buffers = slice(info.p_buffer_indices, info.set_count);
    let places = buffers.iter().zip(slice(info.p_offsets, info.set_count));
    for (number, (&buffer, &offset)) in (info.first_set..).zip(places) {
        let command = layout_of_set(layout, number).map(|layout| {
            Command::SetDescriptorBufferOffset { points, number, layout, buffer, offset }
        });
        record(command_buffer, command.unwrap_or_else(Command::Invalid));
    }
}

/// Embedded samplers need no buffer: a new set holds its layout's immutable samplers.
unsafe fn bind_embedded(
    command_buffer: vk::CommandBuffer,
    points: BindPoints,
    layout: &PipelineLayout,
    number: u32,
) {
    let set = layout_of_set(layout, number).and_then(|layout| {
        let set = DescriptorSet::new(layout, 0).ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
        Ok(BoundSet::new(Arc::new(set), &mut std::iter::empty()))
    });
    let bind = |set| Command::BindDescriptorSet { points, number, set };
    record(command_buffer, set.map_or_else(Command::Invalid, bind));
}

fn no_capture() -> Result {
    Err(invalid!("the feature descriptorBufferCaptureReplay is not offered"))
}

entry_points!(
    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetDescriptorSetLayoutSizeEXT(
        _device: vk::Device,
        layout: vk::DescriptorSetLayout,
        out: Out<'_, u64>,
    ) {
        out.write(layout.object().size() as u64);
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetDescriptorSetLayoutBindingOffsetEXT(
        _device: vk::Device,
        layout: vk::DescriptorSetLayout,
        binding: u32,
        out: Out<'_, u64>,
    ) {
        out.write(layout.object().binding(binding).map_or(0, |binding| binding.offset.into()));
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetDescriptorEXT(
        device: vk::Device,
        info: &vk::DescriptorGetInfoEXT<'_>,
        size: usize,
        out: *mut c_void,
    ) {
        let descriptor = descriptor(device.object(), info).unwrap_or(Descriptor::NULL);
        HostRange { address: out, size }.write(bytemuck::bytes_of(&descriptor));
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkCmdBindDescriptorBuffersEXT(
        command_buffer: vk::CommandBuffer,
        count: u32,
        infos: *const vk::DescriptorBufferBindingInfoEXT<'_>,
    ) {
        let addresses: Vec<_> = slice(infos, count).iter().map(|info| info.address).collect();
        record(command_buffer, Command::BindDescriptorBuffers(addresses));
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkCmdSetDescriptorBufferOffsetsEXT(
        command_buffer: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        first_set: u32,
        set_count: u32,
        p_buffer_indices: *const u32,
        p_offsets: *const u64,
    ) {
        let info = vk::SetDescriptorBufferOffsetsInfoEXT {
            first_set,
            set_count,
            p_buffer_indices,
            p_offsets,
            ..Default::default()
        };
        set_offsets(command_buffer, point.into(), layout.object(), &info);
    }

    #[from(KHR_maintenance6)]
    unsafe fn vkCmdSetDescriptorBufferOffsets2EXT(
        command_buffer: vk::CommandBuffer,
        info: &vk::SetDescriptorBufferOffsetsInfoEXT<'_>,
    ) {
        let layout = named_layout(info.layout, info);
        set_offsets(command_buffer, info.stage_flags.into(), &layout, info);
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkCmdBindDescriptorBufferEmbeddedSamplersEXT(
        command_buffer: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        set: u32,
    ) {
        bind_embedded(command_buffer, point.into(), layout.object(), set);
    }

    #[from(KHR_maintenance6)]
    unsafe fn vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(
        command_buffer: vk::CommandBuffer,
        info: &vk::BindDescriptorBufferEmbeddedSamplersInfoEXT<'_>,
    ) {
        let layout = named_layout(info.layout, info);
        bind_embedded(command_buffer, info.stage_flags.into(), &layout, info.set);
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetBufferOpaqueCaptureDescriptorDataEXT(
        _device: vk::Device,
        _info: *const c_void,
        _data: *mut c_void,
    ) -> Result {
        no_capture()
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetImageOpaqueCaptureDescriptorDataEXT(
        _device: vk::Device,
        _info: *const c_void,
        _data: *mut c_void,
    ) -> Result {
        no_capture()
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetImageViewOpaqueCaptureDescriptorDataEXT(
        _device: vk::Device,
        _info: *const c_void,
        _data: *mut c_void,
    ) -> Result {
        no_capture()
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetSamplerOpaqueCaptureDescriptorDataEXT(
        _device: vk::Device,
        _info: *const c_void,
        _data: *mut c_void,
    ) -> Result {
        no_capture()
    }

    #[from(EXT_descriptor_buffer)]
    unsafe fn vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
        _device: vk::Device,
        _info: *const c_void,
        _data: *mut c_void,
    ) -> Result {
        no_capture()
    }
);
