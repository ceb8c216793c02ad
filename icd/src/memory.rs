//! Device memory. It is always mapped and always coherent.

use std::ffi::{c_int, c_void};
use std::sync::Arc;

use ash::vk;
use tuff_device::capability::newer::MEMORY_ALLOCATE_ZERO_INITIALIZE;
use tuff_device::{Device, Memory, Result, invalid};
use tuff_os::{give_away, lend_number, take_number};

use crate::abi::{Allocator, Chain, Handle, Out, entry_points};

/// The file descriptor that an allocation imports, if any.
unsafe fn imported_descriptor(info: &vk::MemoryAllocateInfo<'_>) -> Option<c_int> {
    let import = info.find::<vk::ImportMemoryFdInfoKHR<'_>>()?;
    (!import.handle_type.is_empty()).then_some(import.fd)
}

unsafe fn flags(info: &vk::MemoryAllocateInfo<'_>) -> vk::MemoryAllocateFlags {
    info.find::<vk::MemoryAllocateFlagsInfo<'_>>().map(|info| info.flags).unwrap_or_default()
}

unsafe fn allocate(device: &Arc<Device>, info: &vk::MemoryAllocateInfo<'_>) -> Result<Memory> {
    let size = info.allocation_size;
    let host = info.find::<vk::ImportMemoryHostPointerInfoEXT<'_>>();
    let memory = match (imported_descriptor(info), host.filter(|host| !host.handle_type.is_empty()))
    {
        (Some(..0), _) => Err(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE.into()),
        (Some(descriptor), _) => Memory::import(device, size, lend_number(descriptor)),
        (None, Some(host)) => Memory::borrow(device, host.p_host_pointer.cast(), size),
        (None, None) => allocate_new(device, info),
    }?;
    if !flags(info).contains(vk::MemoryAllocateFlags::DEVICE_ADDRESS_CAPTURE_REPLAY) {
        return Ok(memory);
    }
    let replay = info.find::<vk::MemoryOpaqueCaptureAddressAllocateInfo<'_>>();
    memory.with_capture_address(replay.map_or(0, |replay| replay.opaque_capture_address))
}

unsafe fn allocate_new(device: &Device, info: &vk::MemoryAllocateInfo<'_>) -> Result<Memory> {
    let export = info.find::<vk::ExportMemoryAllocateInfo<'_>>();
    let allocate = match export.filter(|export| !export.handle_types.is_empty()) {
        Some(_) => Memory::allocate_shareable,
        None if info.memory_type_index == Memory::SPARSE_TYPE => Memory::allocate_for_sparse,
        None => Memory::allocate,
    };
    let memory = allocate(device, info.allocation_size)?;
    if !flags(info).contains(MEMORY_ALLOCATE_ZERO_INITIALIZE) {
        device.make_undefined(memory.span());
    }
    Ok(memory)
}

/// Binds each of `infos`, and gives each its own result if it asks for that.
pub unsafe fn bind_each<I: Chain>(infos: &[I], bind: impl Fn(&I) -> Result) -> Result {
    let results = infos.iter().map(|info| {
        let result = bind(info);
        if let Some(status) = info.find::<vk::BindMemoryStatusKHR<'_>>() {
            let code = result.as_ref().map_or_else(|error| error.code, |()| vk::Result::SUCCESS);
            status.p_result.write(code);
        }
        result
    });
    results.collect::<Vec<_>>().into_iter().collect()
}

entry_points!(
    unsafe fn vkAllocateMemory(
        device: vk::Device,
        info: &vk::MemoryAllocateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::DeviceMemory>,
    ) -> Result {
        let reporters = &device.object().memory_reporters;
        let memory = allocate(device.object(), info).and_then(|it| Handle::create(it, allocator));
        reporters
            .created(*out.write(memory.inspect_err(|_| reporters.failed(info.allocation_size))?));
        // Only an import that succeeds takes the descriptor over.
        drop(imported_descriptor(info).map(|descriptor| take_number(descriptor)));
        Ok(())
    }

    unsafe fn vkFreeMemory(
        device: vk::Device,
        memory: vk::DeviceMemory,
        _allocator: Allocator<'_>,
    ) {
        device.object().memory_reporters.freed(memory);
        memory.destroy();
    }

    unsafe fn vkMapMemory(
        _device: vk::Device,
        memory: vk::DeviceMemory,
        offset: u64,
        size: u64,
        _flags: vk::MemoryMapFlags,
        out: Out<'_, *mut c_void>,
    ) -> Result {
        let whole = memory.object().span();
        let size = if size == vk::WHOLE_SIZE { 0 } else { size };
        let mapped = whole.get(offset, size).ok_or_else(|| {
            invalid!("{size} bytes at offset {offset} are outside memory of {}", whole.size())
        })?;
        out.write(mapped.as_ptr().cast());
        Ok(())
    }

    #[from(V1_4, KHR_map_memory2)]
    unsafe fn vkMapMemory2(
        device: vk::Device,
        info: &vk::MemoryMapInfoKHR<'_>,
        out: Out<'_, *mut c_void>,
    ) -> Result {
        vkMapMemory(device, info.memory, info.offset, info.size, info.flags, out)
    }

    unsafe fn vkUnmapMemory(_device: vk::Device, _memory: vk::DeviceMemory) {}

    #[from(V1_4, KHR_map_memory2)]
    unsafe fn vkUnmapMemory2(_device: vk::Device, _info: &vk::MemoryUnmapInfoKHR<'_>) -> Result {
        Ok(())
    }

    unsafe fn vkFlushMappedMemoryRanges(
        _device: vk::Device,
        _count: u32,
        _ranges: *const vk::MappedMemoryRange<'_>,
    ) -> Result {
        Ok(())
    }

    unsafe fn vkInvalidateMappedMemoryRanges(
        _device: vk::Device,
        _count: u32,
        _ranges: *const vk::MappedMemoryRange<'_>,
    ) -> Result {
        Ok(())
    }

    unsafe fn vkGetDeviceMemoryCommitment(
        _device: vk::Device,
        memory: vk::DeviceMemory,
        out: Out<'_, u64>,
    ) {
        out.write(memory.object().span().size());
    }

    /// There is one heap and nowhere to page it out to, so priorities change nothing.
    #[from(EXT_pageable_device_local_memory)]
    unsafe fn vkSetDeviceMemoryPriorityEXT(
        _device: vk::Device,
        _memory: vk::DeviceMemory,
        _priority: f32,
    ) {
    }

    #[from(V1_2, KHR_buffer_device_address)]
    unsafe fn vkGetDeviceMemoryOpaqueCaptureAddress(
        _device: vk::Device,
        info: &vk::DeviceMemoryOpaqueCaptureAddressInfo<'_>,
    ) -> u64 {
        info.memory.object().capture_address()
    }

    #[from(KHR_external_memory_fd)]
    unsafe fn vkGetMemoryFdKHR(
        _device: vk::Device,
        info: &vk::MemoryGetFdInfoKHR<'_>,
        out: Out<'_, c_int>,
    ) -> Result {
        out.write(give_away(info.memory.object().export()?));
        Ok(())
    }

    /// The query is not for opaque descriptors, and there are no others.
    #[from(KHR_external_memory_fd)]
    unsafe fn vkGetMemoryFdPropertiesKHR(
        _device: vk::Device,
        _handle_type: vk::ExternalMemoryHandleTypeFlags,
        _descriptor: c_int,
        _out: &mut vk::MemoryFdPropertiesKHR<'_>,
    ) -> vk::Result {
        vk::Result::ERROR_INVALID_EXTERNAL_HANDLE
    }

    #[from(EXT_external_memory_host)]
    unsafe fn vkGetMemoryHostPointerPropertiesEXT(
        _device: vk::Device,
        handle_type: vk::ExternalMemoryHandleTypeFlags,
        _pointer: *const c_void,
        out: &mut vk::MemoryHostPointerPropertiesEXT<'_>,
    ) -> Result {
        if handle_type != vk::ExternalMemoryHandleTypeFlags::HOST_ALLOCATION_EXT {
            return Err(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE.into());
        }
        out.memory_type_bits = Memory::TYPE_BITS & !(1 << Memory::SPARSE_TYPE);
        Ok(())
    }
);
