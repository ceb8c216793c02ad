//! Creating acceleration structures, and asking about them.

use std::ffi::c_void;

use ash::vk;
use tuff_device::command::RayCommand;
use tuff_device::ray::{AccelerationStructure, StructureProperty, VERSION};
use tuff_device::{Result, invalid, structures};
use tuff_memory::Span;

use crate::abi::{Allocator, Handle, Out, bytes, entry_points, record, slice};

use crate::address::AddressRange;

structures! {
    AccelerationStructureCreateInfo2KHR = 1_000_318_015 {
        vk::AccelerationStructureCreateFlagsKHR: flags;
        AddressRange: range;
        u32: address_flags;
        vk::AccelerationStructureTypeKHR: ty;
    }
}

entry_points!(
    #[from(KHR_device_address_commands)]
    unsafe fn vkCreateAccelerationStructure2KHR(
        device: vk::Device,
        info: &AccelerationStructureCreateInfo2KHR,
        allocator: Allocator<'_>,
        out: Out<'_, vk::AccelerationStructureKHR>,
    ) -> Result {
        let (buffer, offset) = info.range.place(device.object())?;
        let structure = AccelerationStructure::new(buffer, offset, info.range.size, 0)?;
        out.write(create(device, structure, allocator)?);
        Ok(())
    }
    #[from(KHR_acceleration_structure)]
    unsafe fn vkCreateAccelerationStructureKHR(
        device: vk::Device,
        info: &vk::AccelerationStructureCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::AccelerationStructureKHR>,
    ) -> Result {
        let buffer = info.buffer.shared();
        let structure =
            AccelerationStructure::new(buffer, info.offset, info.size, info.device_address)?;
        out.write(create(device, structure, allocator)?);
        Ok(())
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkDestroyAccelerationStructureKHR(
        device: vk::Device,
        structure: vk::AccelerationStructureKHR,
        _allocator: Allocator<'_>,
    ) {
        device.object().structures.remove(structure);
        structure.destroy();
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkGetAccelerationStructureDeviceAddressKHR(
        _device: vk::Device,
        info: &vk::AccelerationStructureDeviceAddressInfoKHR<'_>,
    ) -> u64 {
        info.acceleration_structure.object().device_address()
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkGetDeviceAccelerationStructureCompatibilityKHR(
        _device: vk::Device,
        info: &vk::AccelerationStructureVersionInfoKHR<'_>,
        out: Out<'_, vk::AccelerationStructureCompatibilityKHR>,
    ) {
        out.write(if bytes(info.p_version_data, size_of_val(&VERSION)) == VERSION.as_flattened() {
            vk::AccelerationStructureCompatibilityKHR::COMPATIBLE
        } else {
            vk::AccelerationStructureCompatibilityKHR::INCOMPATIBLE
        });
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCmdWriteAccelerationStructuresPropertiesKHR(
        command_buffer: vk::CommandBuffer,
        count: u32,
        structures: *const vk::AccelerationStructureKHR,
        _kind: vk::QueryType,
        pool: vk::QueryPool,
        first_query: u32,
    ) {
        for (structure, query) in slice(structures, count).iter().zip(first_query..=u32::MAX) {
            let (structure, pool) = (structure.shared(), pool.shared());
            record(command_buffer, RayCommand::WriteProperty { structure, pool, query });
        }
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkWriteAccelerationStructuresPropertiesKHR(
        device: vk::Device,
        count: u32,
        structures: *const vk::AccelerationStructureKHR,
        kind: vk::QueryType,
        size: usize,
        data: *mut c_void,
        stride: usize,
    ) -> Result {
        let (property, data) = (StructureProperty::new(kind)?, Span::new(data.cast(), size as u64));
        for (index, structure) in slice(structures, count).iter().enumerate() {
            let value = structure.object().property(device.object(), property)?;
            let written = data.write(index.saturating_mul(stride) as u64, &value.to_ne_bytes());
            written.ok_or_else(|| invalid!("the properties overflow {size} bytes"))?;
        }
        Ok(())
    }
);

unsafe fn create(
    device: vk::Device,
    structure: AccelerationStructure,
    allocator: Allocator<'_>,
) -> Result<vk::AccelerationStructureKHR> {
    let device = device.object();
    Handle::create(device.introduce(structure), allocator).inspect(|&it| device.structures.add(it))
}
