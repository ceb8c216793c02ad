//! Descriptor heaps: the application writes descriptors from create infos, and shaders index them.

use std::ffi::c_void;

use ash::vk::{self, DescriptorType as Type};
use smallvec::SmallVec;
use tuff_descriptor::{Descriptor, HeapDescriptor};
use tuff_device::command::Command;
use tuff_device::descriptor::{image_descriptor, texel_buffer_at};
use tuff_device::{Device, Result, invalid, structures};
use tuff_spirv::Heap;

use super::sampler::sampler;
use crate::abi::{Handle, HostRange, bytes, entry_points, record, slice};
use crate::address::AddressRange;
use crate::image::view_info;

structures! {
    TexelBufferDescriptorInfoEXT = 1_000_135_000 { vk::Format: format; AddressRange: range; }
    ImageDescriptorInfoEXT = 1_000_135_001 {
        *const vk::ImageViewCreateInfo<'static>: view;
        vk::ImageLayout: layout;
    }
    ResourceDescriptorInfoEXT = 1_000_135_002 { Type: ty; *const c_void: data; }
    BindHeapInfoEXT = 1_000_135_003 { AddressRange: range; u64: reserved_offset, reserved_size; }
    PushDataInfoEXT = 1_000_135_004 { u32: offset; HostRange: data; }
}

unsafe fn resource(device: &Device, info: &ResourceDescriptorInfoEXT) -> Result<Descriptor> {
    let ResourceDescriptorInfoEXT { ty, data, .. } = *info;
    let range = || data.cast::<AddressRange>().read();
    Ok(match ty {
        _ if data.is_null() => Descriptor::NULL,
        Type::SAMPLED_IMAGE | Type::STORAGE_IMAGE | Type::INPUT_ATTACHMENT => {
            let ImageDescriptorInfoEXT { view, layout, .. } =
                data.cast::<ImageDescriptorInfoEXT>().read();
            let view = (*view).image.object().implicit_view(device, &view_info(&*view)?)?;
            image_descriptor(&view, ty, layout)
        }
        Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => {
            let texels = &*data.cast::<TexelBufferDescriptorInfoEXT>();
            texel_buffer_at(texels.range.address, texels.range.size, texels.format)
        }
        Type::UNIFORM_BUFFER | Type::STORAGE_BUFFER => {
            Descriptor::at_address(range().address, range().size, Default::default())
        }
        Type::ACCELERATION_STRUCTURE_KHR => Descriptor::structure_at(range().address),
        _ => return Err(invalid!("a resource heap holds no descriptors of type {ty:?}")),
    })
}

unsafe fn bind(commands: vk::CommandBuffer, heap: Heap, info: &BindHeapInfoEXT) {
    let AddressRange { address, size } = info.range;
    record(commands, Command::BindHeap { heap, address, size });
}

entry_points!(
    #[from(EXT_descriptor_heap)]
    unsafe fn vkGetPhysicalDeviceDescriptorSizeEXT(_device: vk::PhysicalDevice, _ty: Type) -> u64 {
        size_of::<HeapDescriptor>() as u64
    }

    #[from(EXT_descriptor_heap)]
    unsafe fn vkWriteSamplerDescriptorsEXT(
        device: vk::Device,
        count: u32,
        infos: *const vk::SamplerCreateInfo<'_>,
        places: *const HostRange,
    ) -> Result {
        for (info, place) in slice(infos, count).iter().zip(slice(places, count)) {
            let descriptor = device.object().heap_samplers.descriptor(sampler(info));
            place.write(&descriptor.ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?);
        }
        Ok(())
    }

    #[from(EXT_descriptor_heap)]
    unsafe fn vkWriteResourceDescriptorsEXT(
        device: vk::Device,
        count: u32,
        infos: *const ResourceDescriptorInfoEXT,
        places: *const HostRange,
    ) -> Result {
        for (info, place) in slice(infos, count).iter().zip(slice(places, count)) {
            place.write(&resource(device.object(), info)?.in_heap());
        }
        Ok(())
    }

    #[from(EXT_descriptor_heap)]
    unsafe fn vkCmdBindSamplerHeapEXT(commands: vk::CommandBuffer, info: &BindHeapInfoEXT) {
        bind(commands, Heap::Sampler, info);
    }

    #[from(EXT_descriptor_heap)]
    unsafe fn vkCmdBindResourceHeapEXT(commands: vk::CommandBuffer, info: &BindHeapInfoEXT) {
        bind(commands, Heap::Resource, info);
    }

    #[from(EXT_descriptor_heap)]
    unsafe fn vkCmdPushDataEXT(commands: vk::CommandBuffer, info: &PushDataInfoEXT) {
        let (points, offset) = (vk::ShaderStageFlags::ALL.into(), info.offset);
        let bytes = SmallVec::from_slice(bytes(info.data.address, info.data.size));
        record(commands, Command::PushConstants { points, offset, bytes });
    }

    /// Each sampler holds its own border colour, so any index serves any colour.
    #[from(EXT_descriptor_heap)]
    unsafe fn vkRegisterCustomBorderColorEXT(
        _device: vk::Device,
        _color: &vk::SamplerCustomBorderColorCreateInfoEXT<'_>,
        is_requested: vk::Bool32,
        index: &mut u32,
    ) -> Result {
        if is_requested == vk::FALSE {
            *index = 0;
        }
        Ok(())
    }

    #[from(EXT_descriptor_heap)]
    unsafe fn vkUnregisterCustomBorderColorEXT(_device: vk::Device, _index: u32) {}

    #[from(EXT_descriptor_heap)]
    unsafe fn vkGetImageOpaqueCaptureDataEXT(
        _device: vk::Device,
        _count: u32,
        _images: *const vk::Image,
        _places: *mut HostRange,
    ) -> Result {
        Err(invalid!("the feature descriptorHeapCaptureReplay is not offered"))
    }
);
