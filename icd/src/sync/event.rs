//! Events. As with barriers, their scopes need no attention.

use ash::vk;
use tuff_device::{Event, Result};

use crate::abi::{Allocator, Handle, Out, entry_points, record, slice};
use crate::image::layouts;

unsafe fn record_set(command_buffer: vk::CommandBuffer, event: vk::Event) {
    let event = event.shared();
    record(command_buffer, move |execution| {
        execution.finish_drawing().map(|()| event.signal(execution.device))
    });
}

unsafe fn record_reset(command_buffer: vk::CommandBuffer, event: vk::Event) {
    let event = event.shared();
    record(command_buffer, move |execution| execution.finish_drawing().map(|()| event.reset()));
}

unsafe fn record_wait(command_buffer: vk::CommandBuffer, events: &[vk::Event]) {
    let events: Vec<_> = events.iter().map(|event| event.shared()).collect();
    record(command_buffer, move |execution| execution.wait_for_events(&events));
}

entry_points!(
    unsafe fn vkCreateEvent(
        _device: vk::Device,
        _info: &vk::EventCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Event>,
    ) -> Result {
        out.write(Handle::create(Event::default(), allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyEvent(_device: vk::Device, event: vk::Event, _allocator: Allocator<'_>) {
        event.destroy();
    }

    unsafe fn vkGetEventStatus(device: vk::Device, event: vk::Event) -> Result<vk::Result> {
        let is_set = device.object().host_wait(0, || event.object().is_signaled())?;
        Ok(if is_set { vk::Result::EVENT_SET } else { vk::Result::EVENT_RESET })
    }

    unsafe fn vkSetEvent(device: vk::Device, event: vk::Event) -> Result {
        event.object().signal(device.object());
        Ok(())
    }

    unsafe fn vkResetEvent(_device: vk::Device, event: vk::Event) -> Result {
        event.object().reset();
        Ok(())
    }

    unsafe fn vkCmdSetEvent(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        _stages: vk::PipelineStageFlags,
    ) {
        record_set(command_buffer, event);
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdSetEvent2(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        _dependency: &vk::DependencyInfo<'_>,
    ) {
        record_set(command_buffer, event);
    }

    unsafe fn vkCmdResetEvent(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        _stages: vk::PipelineStageFlags,
    ) {
        record_reset(command_buffer, event);
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdResetEvent2(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        _stages: vk::PipelineStageFlags2,
    ) {
        record_reset(command_buffer, event);
    }

    unsafe fn vkCmdWaitEvents(
        command_buffer: vk::CommandBuffer,
        count: u32,
        events: *const vk::Event,
        _source_stages: vk::PipelineStageFlags,
        _destination_stages: vk::PipelineStageFlags,
        _memory_barrier_count: u32,
        _memory_barriers: *const vk::MemoryBarrier<'_>,
        _buffer_barrier_count: u32,
        _buffer_barriers: *const vk::BufferMemoryBarrier<'_>,
        image_barrier_count: u32,
        image_barriers: *const vk::ImageMemoryBarrier<'_>,
    ) {
        record_wait(command_buffer, slice(events, count));
        layouts::record_barriers(command_buffer, slice(image_barriers, image_barrier_count));
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdWaitEvents2(
        command_buffer: vk::CommandBuffer,
        count: u32,
        events: *const vk::Event,
        dependencies: *const vk::DependencyInfo<'_>,
    ) {
        record_wait(command_buffer, slice(events, count));
        for dependency in slice(dependencies, count) {
            layouts::record_dependency(command_buffer, dependency);
        }
    }
);
