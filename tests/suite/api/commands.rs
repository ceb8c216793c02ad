//! Command buffers, dispatch commands and conditional rendering.

use ash::{ext, vk};
use harness::{Commands, Gpu, Setup, messages};

use super::counter;

fn secondary(gpu: &Gpu, record: impl FnOnce(Commands<'_>)) -> vk::CommandBuffer {
    let pool = unsafe { gpu.device.create_command_pool(&Default::default(), None) }.unwrap();
    let info = vk::CommandBufferAllocateInfo::default()
        .command_pool(gpu.own(pool))
        .level(vk::CommandBufferLevel::SECONDARY)
        .command_buffer_count(1);
    let handle = unsafe { gpu.device.allocate_command_buffers(&info) }.unwrap()[0];
    let inheritance = vk::CommandBufferInheritanceInfo::default();
    let begin = vk::CommandBufferBeginInfo::default()
        .flags(vk::CommandBufferUsageFlags::SIMULTANEOUS_USE)
        .inheritance_info(&inheritance);
    unsafe { gpu.device.begin_command_buffer(handle, &begin) }.unwrap();
    record(Commands { handle, device: &gpu.device });
    unsafe { gpu.device.end_command_buffer(handle) }.unwrap();
    handle
}

#[test]
fn a_secondary_buffer_runs_each_time_that_it_is_named() {
    Setup::new().once(|gpu| {
        let (word, pipeline) = counter(gpu);
        let inner = secondary(gpu, |commands| {
            commands.dispatch(pipeline, [5, 1, 1]);
            commands.barrier();
        });
        let outer = gpu.record(|commands| unsafe {
            gpu.device.cmd_execute_commands(commands.handle, &[inner, inner]);
        });
        (0..2).for_each(|_| gpu.execute(outer).unwrap());
        assert_eq!(gpu.read::<u32>(word), [20]);
    });
}

#[test]
fn conditional_rendering_discards_dispatches_on_zero_or_inverted() {
    Setup::new().once(|gpu| {
        let functions = ext::conditional_rendering::Device::new(&gpu.instance, &gpu.device);
        let (word, pipeline) = counter(gpu);
        let conditions = gpu.buffer(&[0u32, 256]);
        let plain = vk::ConditionalRenderingFlagsEXT::empty();
        let inverted = vk::ConditionalRenderingFlagsEXT::INVERTED;
        let cases = [(0, plain, 1), (4, plain, 2), (0, inverted, 4), (4, inverted, 8)];
        gpu.submit(|commands| unsafe {
            for (offset, flags, amount) in cases {
                let info =
                    vk::ConditionalRenderingBeginInfoEXT::default().buffer(conditions.handle);
                let info = info.offset(offset).flags(flags);
                (functions.fp().cmd_begin_conditional_rendering_ext)(commands.handle, &info);
                commands.dispatch(pipeline, [amount, 1, 1]);
                (functions.fp().cmd_end_conditional_rendering_ext)(commands.handle);
                commands.barrier();
            }
            commands.dispatch(pipeline, [16, 1, 1]);
        });
        assert_eq!(gpu.read::<u32>(word), [2 + 4 + 16]);
    });
}

#[test]
fn bad_indirect_dispatches_are_reported_and_skipped() {
    Setup::new().unvalidated().once(|gpu| {
        let (word, pipeline) = counter(gpu);
        let arguments = gpu.buffer(&[[u32::MAX; 3], [2, 3, 1]]);
        let ((), lines) = messages(|| {
            gpu.submit(|commands| unsafe {
                commands.bind(pipeline);
                for offset in [0, 16, 12] {
                    gpu.device.cmd_dispatch_indirect(commands.handle, arguments.handle, offset);
                }
            });
        });
        assert!(lines[0].contains("past the limit") && lines[1].contains("outside buffer"));
        assert_eq!((lines.len(), gpu.read::<u32>(word)), (2, vec![6]));
    });
}

#[test]
fn a_copy_that_overruns_a_buffer_is_reported_and_cut_short() {
    Setup::new().unvalidated().once(|gpu| {
        let (source, target) = (gpu.buffer(&[1u32, 2, 3, 4]), gpu.buffer(&[0u32; 3]));
        let region = vk::BufferCopy { src_offset: 0, dst_offset: 4, size: 16 };
        let ((), lines) = messages(|| {
            gpu.submit(|commands| unsafe {
                gpu.device.cmd_copy_buffer(
                    commands.handle,
                    source.handle,
                    target.handle,
                    &[region],
                );
            });
        });
        assert_eq!(gpu.read::<u32>(target), [0, 1, 2]);
        assert!(lines.len() == 1 && lines[0].contains("room for only 8"), "{lines:?}");
    });
}

#[test]
fn a_buffer_that_is_destroyed_after_recording_is_left_alone() {
    Setup::new().unvalidated().once(|gpu| {
        let buffer = gpu.buffer(&[1u32]);
        let commands = gpu.record(|commands| commands.fill(buffer, 2));
        gpu.destroy(buffer.handle);
        let (result, lines) = messages(|| gpu.execute(commands));
        assert_eq!((result, gpu.read::<u32>(buffer)), (Ok(()), vec![1]));
        assert!(lines[0].contains("destroyed"));
    });
}

#[test]
fn a_buffer_without_memory_is_reported_by_commands_and_null_to_shaders() {
    Setup::new().unvalidated().run(|gpu| {
        let (word, _) = counter(gpu);
        let info =
            vk::BufferCreateInfo::default().size(4).usage(vk::BufferUsageFlags::STORAGE_BUFFER);
        let mut unbound = word;
        unbound.handle = gpu.own(unsafe { gpu.device.create_buffer(&info, None) }.unwrap());
        let ((), lines) = messages(|| gpu.submit(|commands| commands.fill(unbound, 2)));
        assert!(matches!(&lines[..], [line] if line.contains("no memory")), "{lines:?}");
        let source = "
            layout(binding = 0) buffer Word { uint word; };
            layout(binding = 1) volatile buffer Unbound { uint unbound; };
            void main() { unbound = 5; word = unbound + 1; }";
        gpu.dispatch(source, &[word.storage(), unbound.storage()], [1, 1, 1]);
        assert_eq!(gpu.read::<u32>(word), [1]);
    });
}

#[test]
fn a_null_handle_is_reported_and_the_device_lives_on() {
    Setup::new().unvalidated().once(|gpu| {
        let (word, pipeline) = counter(gpu);
        let ((), lines) = messages(|| {
            gpu.submit(|commands| unsafe {
                gpu.device.cmd_dispatch_indirect(commands.handle, vk::Buffer::null(), 0);
                commands.dispatch(pipeline, [1, 1, 1]);
            });
        });
        assert_eq!(lines, ["vkCmdDispatchIndirect: a required BUFFER handle is null"]);
        assert_eq!(gpu.read::<u32>(word), [1]);
    });
}
