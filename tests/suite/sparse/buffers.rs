//! Writes to the unbound blocks of buffers. While such a buffer exists, the shaders of the whole
//! process get other variants, so these tests run alone.

use ash::vk::{self, BufferCreateFlags as Flags, DescriptorType as Type};
use harness::{Binding, Buffer, Gpu, Setup};

use super::{BLOCK_SIZE, R32_UINT, assert_same};

const BLOCK_WORDS: usize = BLOCK_SIZE as usize / 4;

/// A buffer of three blocks, of which the middle one is unbound and the others hold zeros.
fn holed_buffer(gpu: &Gpu) -> Buffer {
    let size = 3 * BLOCK_SIZE as usize;
    let handle = gpu.unbound_buffer(size, Flags::SPARSE_BINDING | Flags::SPARSE_RESIDENCY);
    let memory = gpu.memory(unsafe { gpu.device.get_buffer_memory_requirements(handle) });
    let block = |offset| vk::SparseMemoryBind::default().resource_offset(offset).size(BLOCK_SIZE);
    let all = block(0).size(size as u64).memory(memory);
    gpu.bind_ranges(handle, &[all]).unwrap();
    gpu.bind_ranges(handle, &[block(BLOCK_SIZE)]).unwrap();
    let buffer = Buffer { handle, memory, size };
    gpu.submit(|commands| commands.fill(buffer, 0));
    buffer
}

/// What the device reads.
fn contents(gpu: &Gpu, buffer: Buffer) -> Vec<u32> {
    let (copy, region) =
        (gpu.uninitialized_buffer(buffer.size), vk::BufferCopy::default().size(buffer.size as u64));
    gpu.submit(|it| unsafe {
        it.device.cmd_copy_buffer(it.handle, buffer.handle, copy.handle, &[region])
    });
    gpu.read(copy)
}

#[test]
fn fills_updates_and_copies_leave_the_hole_empty() {
    Setup::new().alone().once(|gpu| {
        let (buffer, source) = (holed_buffer(gpu), gpu.buffer(&[1_u32, 2, 3, 4]));
        let region = vk::BufferCopy::default().dst_offset(2 * BLOCK_SIZE - 8).size(16);
        gpu.submit(|it| unsafe {
            it.fill(buffer, 7);
            it.barrier();
            it.device.cmd_update_buffer(it.handle, buffer.handle, BLOCK_SIZE - 4, &[9; 8]);
            it.device.cmd_copy_buffer(it.handle, source.handle, buffer.handle, &[region]);
        });
        let mut expected = [7, 0, 7].map(|word| vec![word; BLOCK_WORDS]).concat();
        expected[BLOCK_WORDS - 1] = 0x0909_0909;
        expected[2 * BLOCK_WORDS..][..2].copy_from_slice(&[3, 4]);
        assert_same(&contents(gpu, buffer), &expected);
    });
}

#[test]
fn no_way_of_writing_from_a_shader_reaches_the_hole() {
    let source = "
        #extension GL_EXT_scalar_block_layout : require
        #extension GL_EXT_buffer_reference : require
        layout(buffer_reference) buffer Words { uint words[]; };
        layout(binding = 0, scalar) volatile buffer Vectors { uint first[16382]; uvec4 vectors[]; };
        layout(binding = 1, r32ui) volatile uniform uimageBuffer texels;
        layout(binding = 2) buffer Results { Words address; uint seen[4]; };
        void main() {
            vectors[0] = uvec4(1, 2, 3, 4);
            vectors[4096] = uvec4(5, 6, 7, 8);
            address.words[16381] = address.words[20000] = 9;
            imageStore(texels, 20001, uvec4(10));
            imageAtomicAdd(texels, 20002, 11);
            atomicAdd(vectors[9].x, 12);
            seen[0] = vectors[0].z;
            seen[1] = imageLoad(texels, 20001).x;
            seen[2] = imageAtomicAdd(texels, 20002, 1);
            seen[3] = atomicAdd(vectors[9].x, 1);
        }";
    Setup::new().alone().run(|gpu| {
        let buffer = holed_buffer(gpu);
        let results = gpu.buffer(&[gpu.address(buffer), u64::MAX, u64::MAX]);
        let texels = Binding::texels(Type::STORAGE_TEXEL_BUFFER, gpu.buffer_view(buffer, R32_UINT));
        gpu.dispatch(source, &[buffer.storage(), texels, results.storage()], [1; 3]);
        assert_eq!(gpu.read::<u32>(results)[2..], [0; 4]);
        let mut expected = vec![0; 3 * BLOCK_WORDS];
        expected[BLOCK_WORDS - 3..][..3].copy_from_slice(&[9, 1, 2]);
        expected[2 * BLOCK_WORDS..][..2].copy_from_slice(&[7, 8]);
        assert_same(&contents(gpu, buffer), &expected);
    });
}

#[test]
fn memory_of_the_wrong_type_and_parts_of_blocks_can_be_bound_as_zink_binds_them() {
    Setup::new().unvalidated().once(|gpu| {
        let buffer = holed_buffer(gpu);
        let info = vk::MemoryAllocateInfo::default().allocation_size(BLOCK_SIZE);
        let memory = gpu.own(unsafe { gpu.device.allocate_memory(&info, None) }.unwrap());
        let block = |index| {
            vk::SparseMemoryBind::default().resource_offset(index * BLOCK_SIZE).size(BLOCK_SIZE)
        };
        gpu.bind_ranges(buffer.handle, &[block(0).size(256).memory(memory)]).unwrap();
        gpu.submit(|commands| commands.fill(buffer, 7));
        gpu.bind_ranges(buffer.handle, &[block(0), block(1).memory(memory), block(2)]).unwrap();
        assert_same(
            &contents(gpu, buffer),
            &[0, 7, 0].map(|word| vec![word; BLOCK_WORDS]).concat(),
        );
    });
}
