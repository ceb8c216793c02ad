//! Cloning, compacting, serializing and deserializing acceleration structures.

use ash::vk;
use tuff_device::Result;
use tuff_device::command::RayCommand;
use tuff_device::ray::StructureCopy;

use super::host::{HostMemory, not_deferred};
use crate::abi::{Handle, entry_points, record};

unsafe fn clone(info: &vk::CopyAccelerationStructureInfoKHR<'_>) -> StructureCopy {
    StructureCopy::Clone { source: info.src.shared(), target: info.dst.shared() }
}

// Both members of an address's union are 64 bits, so the device's stands for the host's too.

unsafe fn serialize(info: &vk::CopyAccelerationStructureToMemoryInfoKHR<'_>) -> StructureCopy {
    StructureCopy::Serialize { source: info.src.shared(), address: info.dst.device_address }
}

unsafe fn deserialize(info: &vk::CopyMemoryToAccelerationStructureInfoKHR<'_>) -> StructureCopy {
    StructureCopy::Deserialize { address: info.src.device_address, target: info.dst.shared() }
}

unsafe fn on_host(
    device: vk::Device,
    operation: vk::DeferredOperationKHR,
    copy: StructureCopy,
) -> Result<vk::Result> {
    not_deferred(operation, copy.run(device.object(), &HostMemory::of(device)))
}

entry_points!(
    #[from(KHR_acceleration_structure)]
    unsafe fn vkCmdCopyAccelerationStructureKHR(
        command_buffer: vk::CommandBuffer,
        info: &vk::CopyAccelerationStructureInfoKHR<'_>,
    ) {
        record(command_buffer, RayCommand::Copy(clone(info)));
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCopyAccelerationStructureKHR(
        device: vk::Device,
        operation: vk::DeferredOperationKHR,
        info: &vk::CopyAccelerationStructureInfoKHR<'_>,
    ) -> Result<vk::Result> {
        on_host(device, operation, clone(info))
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCmdCopyAccelerationStructureToMemoryKHR(
        command_buffer: vk::CommandBuffer,
        info: &vk::CopyAccelerationStructureToMemoryInfoKHR<'_>,
    ) {
        record(command_buffer, RayCommand::Copy(serialize(info)));
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCopyAccelerationStructureToMemoryKHR(
        device: vk::Device,
        operation: vk::DeferredOperationKHR,
        info: &vk::CopyAccelerationStructureToMemoryInfoKHR<'_>,
    ) -> Result<vk::Result> {
        on_host(device, operation, serialize(info))
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCmdCopyMemoryToAccelerationStructureKHR(
        command_buffer: vk::CommandBuffer,
        info: &vk::CopyMemoryToAccelerationStructureInfoKHR<'_>,
    ) {
        record(command_buffer, RayCommand::Copy(deserialize(info)));
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCopyMemoryToAccelerationStructureKHR(
        device: vk::Device,
        operation: vk::DeferredOperationKHR,
        info: &vk::CopyMemoryToAccelerationStructureInfoKHR<'_>,
    ) -> Result<vk::Result> {
        on_host(device, operation, deserialize(info))
    }
);
