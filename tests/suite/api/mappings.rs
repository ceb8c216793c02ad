//! A process has only so many mappings, and the application needs some too.

use ash::vk::{self, BufferCreateFlags as Flags};
use harness::{Buffer, Gpu, Setup};

use super::timeline;

const BLOCK: u64 = 64 << 10;

fn mapping_count() -> usize {
    std::fs::read_to_string("/proc/self/maps").unwrap().lines().count()
}

fn sparse_buffer(gpu: &Gpu, blocks: u64) -> vk::Buffer {
    let info = vk::BufferCreateInfo::default()
        .flags(Flags::SPARSE_BINDING | Flags::SPARSE_RESIDENCY | Flags::SPARSE_ALIASED)
        .usage(vk::BufferUsageFlags::TRANSFER_DST)
        .size(blocks * BLOCK);
    gpu.own(unsafe { gpu.device.create_buffer(&info, None) }.unwrap())
}

fn one_block(gpu: &Gpu, handle: vk::Buffer) -> Buffer {
    let needs = unsafe { gpu.device.get_buffer_memory_requirements(handle) };
    Buffer { handle, memory: gpu.memory(needs.size(BLOCK)), size: BLOCK as usize }
}

/// Binds the first block of `memory` to each of `blocks`.
fn bind(gpu: &Gpu, to: Buffer, blocks: impl Iterator<Item = u64>) -> Result<(), vk::Result> {
    let bind = vk::SparseMemoryBind::default().size(BLOCK).memory(to.memory);
    let binds = Vec::from_iter(blocks.map(|block| bind.resource_offset(block * BLOCK)));
    let buffers = [vk::SparseBufferMemoryBindInfo::default().buffer(to.handle).binds(&binds)];
    let info = vk::BindSparseInfo::default().buffer_binds(&buffers);
    unsafe { gpu.device.queue_bind_sparse(gpu.queue, &[info], vk::Fence::null()) }?;
    unsafe { gpu.device.queue_wait_idle(gpu.queue) }
}

#[test]
fn small_allocations_of_each_type_share_mappings() {
    Setup::new().unvalidated().alone().once(|gpu| unsafe {
        for (memory_type, size) in [(0, BLOCK), (0, 5 * BLOCK), (1, 256), (1, BLOCK)] {
            let info = vk::MemoryAllocateInfo::default().memory_type_index(memory_type);
            let allocate = |_| gpu.device.allocate_memory(&info.allocation_size(size), None);
            let free = |&memory| gpu.device.free_memory(memory, None);
            let before = mapping_count();
            let all: Vec<_> = (0..2000).map(allocate).map(Result::unwrap).collect();
            all.iter().step_by(2).for_each(free);
            assert!(mapping_count() < before + 50, "{size} bytes of type {memory_type}");
            all.iter().skip(1).step_by(2).for_each(free);
        }
    });
}

#[test]
fn binds_that_would_use_up_the_mappings_are_refused_and_change_nothing() {
    let limit = std::fs::read_to_string("/proc/sys/vm/max_map_count").unwrap();
    let limit: u64 = limit.trim().parse().unwrap();
    Setup::new().unvalidated().alone().once(|gpu| {
        // Binding every other block takes one mapping for each block.
        let too_many = (0..limit.div_ceil(65536)).find_map(|_| {
            let backing = one_block(gpu, sparse_buffer(gpu, 65536));
            Some((backing, bind(gpu, backing, (0..65536).step_by(2)).err()?))
        });
        let (backing, refusal) = too_many.unwrap();
        assert_eq!(refusal, vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
        assert!((mapping_count() as u64) < limit / 5 * 4);

        // Nor does a batch run that comes before the refused one in its call.
        let part = |block| vk::SparseMemoryBind::default().resource_offset(block * BLOCK);
        let parts = (2..65536).step_by(2).map(|it| part(it).size(BLOCK).memory(backing.memory));
        let parts = Vec::from_iter(parts);
        let buffer = vk::SparseBufferMemoryBindInfo::default().buffer(backing.handle);
        let [few, many] = [[buffer.binds(&parts[..1])], [buffer.binds(&parts)]];
        let (info, signals) = (vk::BindSparseInfo::default(), [timeline(gpu, 0)]);
        let mut values = vk::TimelineSemaphoreSubmitInfo::default().signal_semaphore_values(&[1]);
        let first = info.buffer_binds(&few).signal_semaphores(&signals).push_next(&mut values);
        unsafe {
            let infos = [first, info.buffer_binds(&many)];
            let result = gpu.device.queue_bind_sparse(gpu.queue, &infos, vk::Fence::null());
            assert_eq!(result, Err(refusal));
            gpu.device.queue_wait_idle(gpu.queue).unwrap();
            assert_eq!(gpu.device.get_semaphore_counter_value(signals[0]), Ok(0));
        }

        let fill = |block, word| {
            gpu.submit(|it| unsafe {
                it.device.cmd_fill_buffer(it.handle, backing.handle, block * BLOCK, 4, word);
            });
            gpu.read::<u32>(backing)[0]
        };
        bind(gpu, backing, [1].into_iter()).unwrap();
        assert_eq!([fill(1, 7), fill(2, 8)], [7, 7]);
    });
}

#[test]
fn memory_that_is_freed_while_it_is_bound_goes_to_no_other_allocation() {
    Setup::new().unvalidated().once(|gpu| {
        let sparse = sparse_buffer(gpu, 1);
        let [_neighbour, freed] = [(); 2].map(|()| one_block(gpu, sparse));
        bind(gpu, freed, 0..1).unwrap();
        gpu.destroy(freed.memory);
        let later = [(); 8].map(|()| one_block(gpu, sparse));
        gpu.submit(|it| it.fill(freed, 7));
        assert!(later.iter().all(|&memory| gpu.read::<u32>(memory)[0] == 0));
    });
}
