//! Events.

use ash::vk;
use tuff_device::command::Command;
use tuff_device::{Event, Result};

use super::dependency::{dependency, dependency2};
use crate::abi::{Allocator, Handle, Out, entry_points, record, slice};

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
        if is_set {
            device.object().note_progress_seen();
        }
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
        stages: vk::PipelineStageFlags,
    ) {
        let stages = [stages, vk::PipelineStageFlags::NONE];
        let dependency = dependency(stages, vk::DependencyFlags::empty(), &[], &[], &[]);
        record(command_buffer, Command::SetEvent { event: event.shared(), dependency });
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdSetEvent2(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        info: &vk::DependencyInfo<'_>,
    ) {
        let dependency = dependency2(command_buffer, info);
        record(command_buffer, Command::SetEvent { event: event.shared(), dependency });
    }

    unsafe fn vkCmdResetEvent(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        stages: vk::PipelineStageFlags,
    ) {
        let stages = vk::PipelineStageFlags2::from_raw(stages.as_raw().into());
        vkCmdResetEvent2(command_buffer, event, stages);
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdResetEvent2(
        command_buffer: vk::CommandBuffer,
        event: vk::Event,
        stages: vk::PipelineStageFlags2,
    ) {
        record(command_buffer, Command::ResetEvent { event: event.shared(), stages });
    }

    unsafe fn vkCmdWaitEvents(
        command_buffer: vk::CommandBuffer,
        count: u32,
        events: *const vk::Event,
        source_stages: vk::PipelineStageFlags,
        destination_stages: vk::PipelineStageFlags,
        memory_barrier_count: u32,
        memory_barriers: *const vk::MemoryBarrier<'_>,
        buffer_barrier_count: u32,
        buffer_barriers: *const vk::BufferMemoryBarrier<'_>,
        image_barrier_count: u32,
        image_barriers: *const vk::ImageMemoryBarrier<'_>,
    ) {
        let dependencies = vec![dependency(
            [source_stages, destination_stages],
            vk::DependencyFlags::empty(),
            slice(memory_barriers, memory_barrier_count),
            slice(buffer_barriers, buffer_barrier_count),
            slice(image_barriers, image_barrier_count),
        )];
        let events = slice(events, count).iter().map(|event| event.shared()).collect();
        record(command_buffer, Command::WaitEvents { events, dependencies });
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdWaitEvents2(
        command_buffer: vk::CommandBuffer,
        count: u32,
        events: *const vk::Event,
        dependencies: *const vk::DependencyInfo<'_>,
    ) {
        let dependencies =
            slice(dependencies, count).iter().map(|it| dependency2(command_buffer, it)).collect();
        let events = slice(events, count).iter().map(|event| event.shared()).collect();
        record(command_buffer, Command::WaitEvents { events, dependencies });
    }
);
