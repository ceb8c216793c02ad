//! Draws and dispatches, and the buffers that they use, by address.

use ash::vk;
use tuff_device::command::{BufferRange, Command, DrawKind, IndirectDraws};
use tuff_device::graphics::{DrawArguments, Setting};
use tuff_device::{Device, Result, structures};

use super::{AddressRange, StridedRange, record_traced};
use crate::abi::{entry_points, record, slice};

structures! {
    BindIndexBuffer3InfoKHR = 1_000_318_007 { AddressRange: range; u32: flags; vk::IndexType: index_type; }
    BindVertexBuffer3InfoKHR = 1_000_318_008 { vk::Bool32: set_stride; StridedRange: vertices; u32: flags; }
    DrawIndirect2InfoKHR = 1_000_318_009 { StridedRange: draws; u32: flags, count; }
    DrawIndirectCount2InfoKHR = 1_000_318_010 {
        StridedRange: draws;
        u32: flags;
        AddressRange: count;
        u32: count_flags, max_count;
    }
    DispatchIndirect2InfoKHR = 1_000_318_011 { AddressRange: range; u32: flags; }
    ConditionalRenderingBeginInfo2EXT = 1_000_318_012 {
        AddressRange: range;
        u32: address_flags;
        vk::ConditionalRenderingFlagsEXT: flags;
    }
    BindTransformFeedbackBuffer2InfoEXT = 1_000_318_013 { AddressRange: range; u32: flags; }
}

type FeedbackBuffer = BindTransformFeedbackBuffer2InfoEXT;

entry_points!(
    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdBindIndexBuffer3KHR(
        commands: vk::CommandBuffer,
        info: &BindIndexBuffer3InfoKHR,
    ) {
        record_traced(commands, |device| {
            let range = info.range.binding(device)?;
            Ok(Command::BindIndexBuffer { range, index_type: info.index_type })
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdBindVertexBuffers3KHR(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        infos: *const BindVertexBuffer3InfoKHR,
    ) {
        for (binding, info) in (first as usize..).zip(slice(infos, count)) {
            let StridedRange { range, stride } = info.vertices;
            record_traced(commands, |device| {
                Ok(Command::BindVertexBuffer { binding, range: range.binding(device)? })
            });
            if info.set_stride != 0 {
                record(commands, Command::Set(Setting::VertexStride(binding, stride as u32)));
            }
        }
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawIndirect2KHR(commands: vk::CommandBuffer, info: &DrawIndirect2InfoKHR) {
        draw(commands, DrawKind::Sequential, info.draws, None, info.count);
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawIndexedIndirect2KHR(
        commands: vk::CommandBuffer,
        info: &DrawIndirect2InfoKHR,
    ) {
        draw(commands, DrawKind::Indexed, info.draws, None, info.count);
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawMeshTasksIndirect2EXT(
        commands: vk::CommandBuffer,
        info: &DrawIndirect2InfoKHR,
    ) {
        draw(commands, DrawKind::MeshTasks, info.draws, None, info.count);
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawIndirectCount2KHR(
        commands: vk::CommandBuffer,
        info: &DrawIndirectCount2InfoKHR,
    ) {
        draw(commands, DrawKind::Sequential, info.draws, Some(info.count), info.max_count);
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawIndexedIndirectCount2KHR(
        commands: vk::CommandBuffer,
        info: &DrawIndirectCount2InfoKHR,
    ) {
        draw(commands, DrawKind::Indexed, info.draws, Some(info.count), info.max_count);
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawMeshTasksIndirectCount2EXT(
        commands: vk::CommandBuffer,
        info: &DrawIndirectCount2InfoKHR,
    ) {
        draw(commands, DrawKind::MeshTasks, info.draws, Some(info.count), info.max_count);
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDispatchIndirect2KHR(
        commands: vk::CommandBuffer,
        info: &DispatchIndirect2InfoKHR,
    ) {
        record_traced(commands, |device| {
            let (buffer, offset) = info.range.place(device)?;
            Ok(Command::DispatchIndirect { buffer, offset })
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdBeginConditionalRendering2EXT(
        commands: vk::CommandBuffer,
        info: &ConditionalRenderingBeginInfo2EXT,
    ) {
        let is_inverted = info.flags.contains(vk::ConditionalRenderingFlagsEXT::INVERTED);
        record_traced(commands, |device| {
            let (buffer, offset) = info.range.place(device)?;
            Ok(Command::BeginConditionalRendering { buffer, offset, is_inverted })
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdBindTransformFeedbackBuffers2EXT(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        infos: *const FeedbackBuffer,
    ) {
        for (binding, info) in (first as usize..).zip(slice(infos, count)) {
            record_traced(commands, |device| {
                let range = info.range.binding(device)?;
                Ok(Command::BindTransformFeedbackBuffer { binding, range })
            });
        }
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdBeginTransformFeedback2EXT(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        infos: *const FeedbackBuffer,
    ) {
        record_traced(commands, |device| {
            counters(device, first, slice(infos, count)).map(Command::BeginTransformFeedback)
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdEndTransformFeedback2EXT(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        infos: *const FeedbackBuffer,
    ) {
        record_traced(commands, |device| {
            counters(device, first, slice(infos, count)).map(Command::EndTransformFeedback)
        });
    }

    #[from(KHR_device_address_commands)]
    unsafe fn vkCmdDrawIndirectByteCount2EXT(
        commands: vk::CommandBuffer,
        instance_count: u32,
        first_instance: u32,
        counter: &FeedbackBuffer,
        skipped_bytes: u32,
        stride: u32,
    ) {
        let arguments = DrawArguments { instance_count, first_instance, ..Default::default() };
        record_traced(commands, |device| {
            let (counter, offset) = counter.range.place(device)?;
            Ok(Command::DrawByteCount { counter, offset, skipped_bytes, stride, arguments })
        });
    }
);

unsafe fn draw(
    commands: vk::CommandBuffer,
    kind: DrawKind,
    StridedRange { range, stride }: StridedRange,
    count: Option<AddressRange>,
    max_count: u32,
) {
    if max_count == 0 {
        return;
    }
    record_traced(commands, |device| {
        let (buffer, offset) = range.place(device)?;
        let count = count.map(|count| count.place(device)).transpose()?;
        let draws = IndirectDraws { buffer, offset, stride: stride as u32, count, max_count };
        Ok(Command::DrawIndirect { kind, draws })
    });
}

/// The counter of each binding from `first` on.
fn counters(
    device: &Device,
    first: u32,
    infos: &[FeedbackBuffer],
) -> Result<Vec<(usize, BufferRange)>> {
    let bindings = (first as usize..).zip(infos);
    bindings.map(|(binding, info)| Ok((binding, info.range.binding(device)?))).collect()
}
