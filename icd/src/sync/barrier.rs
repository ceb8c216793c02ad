//! Pipeline barriers.

use ash::vk;
use tuff_device::command::Command;

use super::dependency::{dependency, dependency2};
use crate::abi::{entry_points, record, slice};

entry_points!(
    unsafe fn vkCmdPipelineBarrier(
        command_buffer: vk::CommandBuffer,
        source_stages: vk::PipelineStageFlags,
        destination_stages: vk::PipelineStageFlags,
        flags: vk::DependencyFlags,
        memory_barrier_count: u32,
        memory_barriers: *const vk::MemoryBarrier<'_>,
        buffer_barrier_count: u32,
        buffer_barriers: *const vk::BufferMemoryBarrier<'_>,
        image_barrier_count: u32,
        image_barriers: *const vk::ImageMemoryBarrier<'_>,
    ) {
        let dependency = dependency(
            [source_stages, destination_stages],
            flags,
            slice(memory_barriers, memory_barrier_count),
            slice(buffer_barriers, buffer_barrier_count),
            slice(image_barriers, image_barrier_count),
        );
        record(command_buffer, Command::PipelineBarrier(dependency));
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdPipelineBarrier2(
        command_buffer: vk::CommandBuffer,
        info: &vk::DependencyInfo<'_>,
    ) {
        record(command_buffer, Command::PipelineBarrier(dependency2(command_buffer, info)));
    }
);
