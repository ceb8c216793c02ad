//! Compute pipelines and dispatches.

use ash::vk;
use tuff_device::command::Command;
use tuff_device::{Grid, PipelineKind, Result, require};

use super::{PipelineInfo, Stage, create_pipelines, place_shaders};
use crate::abi::{Allocator, Handle, entry_points, record, slice};

impl PipelineInfo for vk::ComputePipelineCreateInfo<'_> {
    fn plain_flags(&self) -> vk::PipelineCreateFlags {
        self.flags
    }

    fn layout(&self) -> vk::PipelineLayout {
        self.layout
    }

    unsafe fn stages(&self) -> Result<Vec<&Stage<'_>>> {
        let stage = self.stage.stage;
        require!(
            stage == vk::ShaderStageFlags::COMPUTE,
            "a compute pipeline has no {stage:?} stage"
        );
        Ok(vec![&self.stage])
    }
}

entry_points!(
    unsafe fn vkCreateComputePipelines(
        device: vk::Device,
        cache: vk::PipelineCache,
        count: u32,
        infos: *const vk::ComputePipelineCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: *mut vk::Pipeline,
    ) -> Result {
        create_pipelines(device, cache, slice(infos, count), allocator, out, |info, shaders| {
            Ok(PipelineKind::of_one(place_shaders(shaders, info.stages()?, info.layout)?.remove(0)))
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
