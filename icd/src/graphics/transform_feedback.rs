//! The commands of transform feedback. Its queries are with the others.

use ash::vk;
use tuff_device::command::{BufferRange, Command};
use tuff_device::graphics::DrawArguments;

use super::draw::ranges;
use crate::abi::{Handle, entry_points, record};

entry_points!(
    #[from(EXT_transform_feedback)]
    unsafe fn vkCmdBindTransformFeedbackBuffersEXT(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        buffers: *const vk::Buffer,
        offsets: *const u64,
        sizes: *const u64,
    ) {
        for (binding, range) in (first as usize..).zip(ranges(count, buffers, offsets, sizes)) {
            record(commands, Command::BindTransformFeedbackBuffer { binding, range });
        }
    }

    #[from(EXT_transform_feedback)]
    unsafe fn vkCmdBeginTransformFeedbackEXT(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        buffers: *const vk::Buffer,
        offsets: *const u64,
    ) {
        let counters = counters(first, count, buffers, offsets);
        record(commands, Command::BeginTransformFeedback(counters));
    }

    #[from(EXT_transform_feedback)]
    unsafe fn vkCmdEndTransformFeedbackEXT(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        buffers: *const vk::Buffer,
        offsets: *const u64,
    ) {
        let counters = counters(first, count, buffers, offsets);
        record(commands, Command::EndTransformFeedback(counters));
    }

    #[from(EXT_transform_feedback)]
    unsafe fn vkCmdDrawIndirectByteCountEXT(
        commands: vk::CommandBuffer,
        instance_count: u32,
        first_instance: u32,
        buffer: vk::Buffer,
        offset: u64,
        skipped_bytes: u32,
        stride: u32,
    ) {
        let arguments = DrawArguments { instance_count, first_instance, ..Default::default() };
        let counter = buffer.shared();
        record(
            commands,
            Command::DrawByteCount { counter, offset, skipped_bytes, stride, arguments },
        );
    }
);

/// The counter of each binding from `first` on.
unsafe fn counters(
    first: u32,
    count: u32,
    buffers: *const vk::Buffer,
    offsets: *const u64,
) -> Vec<(usize, BufferRange)> {
    (first as usize..).zip(ranges(count, buffers, offsets, std::ptr::null())).collect()
}
