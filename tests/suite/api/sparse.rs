//! Sparse buffers.

use ash::vk::{self, BufferCreateFlags as Flags};
use harness::{Buffer, Setup};

use super::{PATIENCE, fence, wait};

#[test]
fn blocks_can_be_bound_twice_unbound_and_left_out() {
    Setup::new().alone().once(|gpu| unsafe {
        let info = vk::BufferCreateInfo::default()
            .flags(Flags::SPARSE_BINDING | Flags::SPARSE_RESIDENCY | Flags::SPARSE_ALIASED)
            .usage(vk::BufferUsageFlags::TRANSFER_DST)
            .size(1 << 30);
        let handle = gpu.own(gpu.device.create_buffer(&info, None).unwrap());
        let needs = gpu.device.get_buffer_memory_requirements(handle);
        let block = needs.alignment;
        let memory = gpu.memory(needs.size(2 * block));
        let backing = Buffer { handle, memory, size: 2 * block as usize };
        gpu.mapped(backing, |bytes| bytes.fill(0));

        let bind = |index, memory, memory_offset| {
            let bind = vk::SparseMemoryBind::default().resource_offset(index * block).size(block);
            let binds = [bind.memory(memory).memory_offset(memory_offset)];
            let buffers = [vk::SparseBufferMemoryBindInfo::default().buffer(handle).binds(&binds)];
            let (info, done) = (vk::BindSparseInfo::default().buffer_binds(&buffers), fence(gpu));
            gpu.device.queue_bind_sparse(gpu.queue, &[info], done).unwrap();
            wait(gpu, done, PATIENCE).unwrap();
        };
        let fill = |index, word| {
            gpu.submit(|it| gpu.device.cmd_fill_buffer(it.handle, handle, index * block, 4, word));
            let words = gpu.read::<u32>(backing);
            [words[0], words[block as usize / 4]]
        };
        bind(100, memory, 0);
        bind(7, memory, block);
        bind(8, memory, block);
        assert_eq!([fill(100, 1), fill(7, 2), fill(8, 3)], [[1, 0], [1, 2], [1, 3]]);
        bind(7, vk::DeviceMemory::null(), 0);
        assert_eq!([fill(7, 4), fill(9, 5)], [[1, 3], [1, 3]]);
    });
}
