//! Capture and replay of device addresses. They belong to the process, so these tests run alone.

use ash::prelude::VkResult;
use ash::vk::{self, MemoryAllocateFlags as Flags};
use harness::{Buffer, Gpu, Setup, messages};

const TAKEN: Option<vk::Result> = Some(vk::Result::ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);

/// A buffer of one word, with the opaque addresses of a buffer and its memory, or with new ones.
fn create(gpu: &Gpu, [of_buffer, of_memory]: [u64; 2]) -> VkResult<Buffer> {
    let mut replay =
        vk::BufferOpaqueCaptureAddressCreateInfo::default().opaque_capture_address(of_buffer);
    let info = vk::BufferCreateInfo::default()
        .flags(vk::BufferCreateFlags::DEVICE_ADDRESS_CAPTURE_REPLAY)
        .usage(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS)
        .size(4)
        .push_next(&mut replay);
    let handle = gpu.own(unsafe { gpu.device.create_buffer(&info, None) }?);

    let mut replay =
        vk::MemoryOpaqueCaptureAddressAllocateInfo::default().opaque_capture_address(of_memory);
    let mut flags = vk::MemoryAllocateFlagsInfo::default()
        .flags(Flags::DEVICE_ADDRESS | Flags::DEVICE_ADDRESS_CAPTURE_REPLAY);
    let info = vk::MemoryAllocateInfo::default().allocation_size(4);
    let info = info.push_next(&mut flags).push_next(&mut replay);
    let memory = gpu.own(unsafe { gpu.device.allocate_memory(&info, None) }?);
    unsafe { gpu.device.bind_buffer_memory(handle, memory, 0) }?;
    Ok(Buffer { handle, memory, size: 4 })
}

fn opaque_addresses(gpu: &Gpu, Buffer { handle, memory, .. }: Buffer) -> [u64; 2] {
    let buffer = vk::BufferDeviceAddressInfo::default().buffer(handle);
    let memory = vk::DeviceMemoryOpaqueCaptureAddressInfo::default().memory(memory);
    let of_buffer = unsafe { gpu.device.get_buffer_opaque_capture_address(&buffer) };
    [of_buffer, unsafe { gpu.device.get_device_memory_opaque_capture_address(&memory) }]
}

#[test]
fn captured_pointers_reach_buffers_that_are_replayed_in_another_order() {
    let captured = Setup::new().alone().once(|gpu| {
        let buffers = [(); 3].map(|()| create(gpu, [0; 2]).unwrap());
        buffers.map(|buffer| (gpu.address(buffer), opaque_addresses(gpu, buffer)))
    });
    Setup::new().alone().once(|gpu| {
        let pointers = gpu.buffer(&captured.map(|(address, _)| address));
        let _ordinary = [(); 8].map(|()| gpu.zeroed_buffer(4));
        let replayed = [2, 0, 1].map(|index| (index, create(gpu, captured[index].1).unwrap()));
        let source = "
            #extension GL_EXT_buffer_reference : require
            layout(buffer_reference) buffer Word { uint value; };
            layout(binding = 0) buffer Pointers { Word words[]; };
            void main() { words[gl_GlobalInvocationID.x].value = gl_GlobalInvocationID.x + 7; }";
        gpu.dispatch(source, &[pointers.storage()], [3, 1, 1]);
        for (index, buffer) in replayed {
            assert_eq!(gpu.read::<u32>(buffer), [index as u32 + 7]);
            assert_eq!((gpu.address(buffer), opaque_addresses(gpu, buffer)), captured[index]);
        }
    });
}

#[test]
fn an_address_that_is_taken_or_foreign_is_refused() {
    Setup::new().unvalidated().once(|gpu| {
        let [of_buffer, of_memory] = opaque_addresses(gpu, create(gpu, [0; 2]).unwrap());
        let ordinary = gpu.scope(|| gpu.address(gpu.zeroed_buffer(4)));
        for addresses in [[of_buffer, 0], [0, of_memory], [ordinary, 0], [u64::MAX, 0]] {
            let (result, lines) = messages(|| create(gpu, addresses));
            assert_eq!(result.err(), TAKEN, "{addresses:x?}");
            assert!(lines[0].contains("capture address"), "{lines:?}");
        }
    });
}
