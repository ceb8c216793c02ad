//! Commands that take device addresses in place of buffers.

use harness::{Raw, Setup, call, messages};

use super::{adder, and_range};

fn setup() -> Setup {
    Setup::new().extension(c"VK_KHR_device_address_commands")
}

/// `VK_ADDRESS_COMMAND_STORAGE_BUFFER_USAGE_BIT_KHR` and its like for transform feedback.
const USAGE: u32 = 1 << 2 | 1 << 4;

#[test]
fn memory_is_filled_copied_and_read_by_address() {
    setup().run(|gpu| {
        let [source, target] = [(); 2].map(|()| gpu.buffer(&[9u32; 5]));
        let word = gpu.buffer(&[0u32]);
        let pipeline = gpu.compute(&adder(1), &[word.storage()]);
        let range = |structure: Raw, buffer, offset: u64| {
            structure.and(gpu.address(buffer) + offset).and(12u64)
        };
        let filled = range(Raw::plain(), source, 4);
        let region =
            range(range(Raw::new(1_000_318_000), source, 4).and(USAGE), target, 8).and(USAGE);
        let copy = Raw::new(1_000_318_001).and(1u32).and(region.address());
        let dispatch = range(Raw::new(1_000_318_011), target, 8).and(USAGE);
        gpu.submit(|commands| {
            call!(gpu, vkCmdFillMemoryKHR(commands.handle, filled.address(), USAGE, 2u32));
            commands.barrier();
            call!(gpu, vkCmdCopyMemoryKHR(commands.handle, copy.address()));
            commands.barrier();
            commands.bind(pipeline);
            call!(gpu, vkCmdDispatchIndirect2KHR(commands.handle, dispatch.address()));
        });
        assert_eq!(gpu.read::<u32>(source), [9, 2, 2, 2, 9]);
        assert_eq!(gpu.read::<u32>(target), [9, 9, 2, 2, 2]);
        assert_eq!(gpu.read::<u32>(word), [8]);
    });
}

#[test]
fn a_command_with_a_wild_range_is_skipped_with_a_message() {
    setup().unvalidated().once(|gpu| {
        let [gone, small] = [(); 2].map(|()| gpu.buffer(&[9u32]));
        let ranges = [
            and_range(gpu, Raw::plain(), gone),
            Raw::plain().and(u64::MAX).and(4u64),
            Raw::plain().and(gpu.address(small)).and(8u64),
        ];
        gpu.destroy(gone.handle);
        for range in ranges {
            let fill =
                |handle| call!(gpu, vkCmdFillMemoryKHR(handle, range.address(), USAGE, 0u32));
            let ((), lines) = messages(|| gpu.submit(|commands| fill(commands.handle)));
            assert!(matches!(&lines[..], [line] if line.contains("outside")), "{lines:?}");
        }
        assert_eq!(gpu.read::<u32>(small), [9]);
    });
}
