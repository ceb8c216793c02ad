//! Command pools and command buffers, and the commands that steer execution.

use std::sync::Arc;

use ash::vk;
use tuff_device::command::{Command, CommandBuffer};
use tuff_device::{Object, Result};

use crate::abi::{Allocator, Children, Handle, Out, entry_points, record, slice, slice_mut};

/// A command pool. It owns only handles: each recording has its own memory.
pub struct CommandPool(Children<vk::CommandBuffer>);

impl Object for CommandPool {
    fn destroy(&self) {
        self.0.clear();
    }
}

entry_points!(
    unsafe fn vkCreateCommandPool(
        _device: vk::Device,
        _info: &vk::CommandPoolCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::CommandPool>,
    ) -> Result {
        out.write(Handle::create(CommandPool(Children::new(allocator)), allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyCommandPool(
        _device: vk::Device,
        pool: vk::CommandPool,
        _allocator: Allocator<'_>,
    ) {
        pool.destroy();
    }

    unsafe fn vkResetCommandPool(
        _device: vk::Device,
        pool: vk::CommandPool,
        flags: vk::CommandPoolResetFlags,
    ) -> Result {
        if flags.contains(vk::CommandPoolResetFlags::RELEASE_RESOURCES) {
            pool.object().0.for_each(CommandBuffer::release_resources);
        } else {
            pool.object().0.for_each(CommandBuffer::reset);
        }
        Ok(())
    }

    #[from(V1_1, KHR_maintenance1)]
    unsafe fn vkTrimCommandPool(
        _device: vk::Device,
        _pool: vk::CommandPool,
        _flags: vk::CommandPoolTrimFlags,
    ) {
    }

    unsafe fn vkAllocateCommandBuffers(
        device: vk::Device,
        info: &vk::CommandBufferAllocateInfo<'_>,
        out: *mut vk::CommandBuffer,
    ) -> Result {
        let out = slice_mut(out, info.command_buffer_count);
        let CommandPool(children) = &**info.command_pool.object();
        out.fill(vk::CommandBuffer::null());
        let result = out.iter_mut().try_for_each(|place| {
            *place = children.create(CommandBuffer::new(Arc::clone(device.object())))?;
            Ok(())
        });
        if result.is_err() {
            out.iter_mut().for_each(|place| children.destroy(std::mem::take(place)));
        }
        result
    }

    unsafe fn vkFreeCommandBuffers(
        _device: vk::Device,
        pool: vk::CommandPool,
        count: u32,
        command_buffers: *const vk::CommandBuffer,
    ) {
        slice(command_buffers, count).iter().for_each(|&handle| pool.object().0.destroy(handle));
    }

    /// A secondary command buffer runs in its primary's state, so it needs no inheritance info.
    unsafe fn vkBeginCommandBuffer(
        command_buffer: vk::CommandBuffer,
        _info: &vk::CommandBufferBeginInfo<'_>,
    ) -> Result {
        command_buffer.object().begin();
        Ok(())
    }

    unsafe fn vkEndCommandBuffer(command_buffer: vk::CommandBuffer) -> Result {
        command_buffer.object().end()
    }

    unsafe fn vkResetCommandBuffer(
        command_buffer: vk::CommandBuffer,
        flags: vk::CommandBufferResetFlags,
    ) -> Result {
        if flags.contains(vk::CommandBufferResetFlags::RELEASE_RESOURCES) {
            command_buffer.object().release_resources();
        } else {
            command_buffer.object().reset();
        }
        Ok(())
    }

    unsafe fn vkCmdExecuteCommands(
        command_buffer: vk::CommandBuffer,
        count: u32,
        secondaries: *const vk::CommandBuffer,
    ) {
        for secondary in slice(secondaries, count) {
            let commands = secondary.object().commands();
            record(
                command_buffer,
                commands.map_or_else(Command::Invalid, Command::ExecuteCommands),
            );
        }
    }

    #[from(EXT_conditional_rendering)]
    unsafe fn vkCmdBeginConditionalRenderingEXT(
        command_buffer: vk::CommandBuffer,
        info: &vk::ConditionalRenderingBeginInfoEXT<'_>,
    ) {
        let (buffer, offset) = (info.buffer.shared(), info.offset);
        let is_inverted = info.flags.contains(vk::ConditionalRenderingFlagsEXT::INVERTED);
        record(command_buffer, Command::BeginConditionalRendering { buffer, offset, is_inverted });
    }

    #[from(EXT_conditional_rendering)]
    unsafe fn vkCmdEndConditionalRenderingEXT(command_buffer: vk::CommandBuffer) {
        record(command_buffer, Command::EndConditionalRendering);
    }
);
