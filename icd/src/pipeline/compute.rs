//! Compute pipelines and dispatches.

use std::sync::Arc;

use ash::vk;
use tuff_device::command::Command;
use tuff_device::{Grid, Kernel, PipelineKind, Result};

use super::{create_pipelines, shader_stage};
use crate::abi::{Allocator, Handle, entry_points, record, slice};

entry_points!(
    unsafe fn vkCreateComputePipelines(
        device: vk::Device,
        cache: vk::PipelineCache,
        count: u32,
        infos: *const vk::ComputePipelineCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: *mut vk::Pipeline,
    ) -> Result {
        create_pipelines(device, cache, slice(infos, count), allocator, out, |info, stages| {
            let kernel = Kernel::new(shader_stage(stages, &info.stage)?, info.layout.object());
            Ok(PipelineKind::Compute(Arc::new(kernel)))
        })
    }

    unsafe fn vkCmdDispatch(command_buffer: vk::CommandBuffer, x: u32, y: u32, z: u32) {
        vkCmdDispatchBase(command_buffer, 0, 0, 0, x, y, z);
    }

    #[from(V1_1, KHR_device_group)]
    unsafe fn vkCmdDispatchBase(
        command_buffer: vk::CommandBuffer,
        base_x: u32,
        base_y: u32,
        base_z: u32,
        x: u32,
        y: u32,
        z: u32,
    ) {
        let grid = Grid { base: [base_x, base_y, base_z], count: [x, y, z] };
        record(command_buffer, Command::Dispatch(grid));
    }

    unsafe fn vkCmdDispatchIndirect(
        command_buffer: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
    ) {
        let buffer = buffer.shared();
        record(command_buffer, Command::DispatchIndirect { buffer, offset });
    }
);
