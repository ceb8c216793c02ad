//! Pipeline barriers.
//!
//! Commands complete in order, memory is coherent, and an image has the same bytes in every layout.
//! So all that is left for a barrier to do is to finish deferred drawing and decoding.

use ash::vk;

use crate::abi::{entry_points, record, slice};
use crate::image::layouts;

entry_points!(
    unsafe fn vkCmdPipelineBarrier(
        command_buffer: vk::CommandBuffer,
        _source_stages: vk::PipelineStageFlags,
        _destination_stages: vk::PipelineStageFlags,
        _flags: vk::DependencyFlags,
        _memory_barrier_count: u32,
        _memory_barriers: *const vk::MemoryBarrier<'_>,
        _buffer_barrier_count: u32,
        _buffer_barriers: *const vk::BufferMemoryBarrier<'_>,
        image_barrier_count: u32,
        image_barriers: *const vk::ImageMemoryBarrier<'_>,
    ) {
        vkCmdPipelineBarrier2(command_buffer, &vk::DependencyInfo::default());
        layouts::record_barriers(command_buffer, slice(image_barriers, image_barrier_count));
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdPipelineBarrier2(
        command_buffer: vk::CommandBuffer,
        dependency: &vk::DependencyInfo<'_>,
    ) {
        record(command_buffer, |execution| {
            execution.finish_drawing().and(execution.refresh_images())
        });
        layouts::record_dependency(command_buffer, dependency);
    }
);
