//! Ray tracing pipelines, their group handles, and launches.

use std::ffi::c_void;

use ash::vk::{self, PipelineCreateFlags2KHR as Flags};
use tuff_device::command::RayCommand;
use tuff_device::{Error, PipelineKind, PipelineShaders, Result, invalid};
use tuff_memory::Span;
use tuff_ray::RayFlags;
use tuff_trace::{GroupHandle, GroupInfo, RayPipeline, TableRegion, Tables, TraceRays};

use super::host::not_deferred;
use crate::abi::{Allocator, Handle, entry_points, record, slice};
use crate::pipeline::{PipelineInfo, Stage, create_pipelines, place_shaders};

type Region<'a> = Option<&'a vk::StridedDeviceAddressRegionKHR>;

const SKIP_FLAGS: [(Flags, u32); 2] = [
    (Flags::RAY_TRACING_SKIP_TRIANGLES, RayFlags::SKIP_TRIANGLES),
    (Flags::RAY_TRACING_SKIP_AABBS, RayFlags::SKIP_BOXES),
];

impl PipelineInfo for vk::RayTracingPipelineCreateInfoKHR<'_> {
    fn plain_flags(&self) -> vk::PipelineCreateFlags {
        self.flags
    }

    fn layout(&self) -> vk::PipelineLayout {
        self.layout
    }

    unsafe fn stages(&self) -> Result<Vec<&Stage<'_>>> {
        Ok(slice(self.p_stages, self.stage_count).iter().collect())
    }

    unsafe fn libraries(&self) -> &[vk::Pipeline] {
        self.p_library_info.as_ref().map_or(&[], |info| slice(info.p_libraries, info.library_count))
    }
}

unsafe fn group(info: &vk::RayTracingShaderGroupCreateInfoKHR<'_>, flags: Flags) -> GroupInfo {
    use vk::RayTracingShaderGroupTypeKHR as Type;
    let shader =
        |index, applies| (applies && index != vk::SHADER_UNUSED_KHR).then_some(index as usize);
    let replayed = info.p_shader_group_capture_replay_handle.cast::<GroupHandle>();
    let may_replay = flags.contains(Flags::RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY);
    GroupInfo {
        general: shader(info.general_shader, info.ty == Type::GENERAL),
        closest_hit: shader(info.closest_hit_shader, info.ty != Type::GENERAL),
        any_hit: shader(info.any_hit_shader, info.ty != Type::GENERAL),
        intersection: shader(info.intersection_shader, info.ty == Type::PROCEDURAL_HIT_GROUP),
        replayed: (may_replay && !replayed.is_null()).then(|| replayed.read_unaligned()),
    }
}

unsafe fn create(
    info: &vk::RayTracingPipelineCreateInfoKHR<'_>,
    stages: &mut PipelineShaders<'_>,
) -> Result<PipelineKind> {
    let flags = info.effective_flags();
    let shaders = place_shaders(stages, info.stages()?, info.layout)?;
    let groups =
        Vec::from_iter(slice(info.p_groups, info.group_count).iter().map(|it| group(it, flags)));
    let libraries: Vec<_> =
        info.libraries().iter().map(|&it| ray_pipeline(it)).collect::<Result<_>>()?;
    let mut pipeline = RayPipeline::new(shaders, &groups, &libraries).map_err(Error::invalid)?;
    pipeline.declared_depth = info.max_pipeline_ray_recursion_depth;
    let skipped = SKIP_FLAGS.into_iter().filter(|&(flag, _)| flags.contains(flag));
    pipeline.flags = RayFlags(skipped.map(|(_, ray_flag)| ray_flag).sum());
    Ok(PipelineKind::RayTracing(Box::new(pipeline)))
}

unsafe fn ray_pipeline<'a>(pipeline: vk::Pipeline) -> Result<&'a RayPipeline> {
    match &pipeline.object().kind {
        PipelineKind::RayTracing(pipeline) => Ok(pipeline),
        _ => Err(invalid!("pipeline {} is not for ray tracing", pipeline.object().name)),
    }
}

fn tables(regions: [Region<'_>; 4]) -> Tables {
    regions.map(|region| region.copied().unwrap_or_default()).map(|region| TableRegion {
        address: region.device_address,
        size: region.size,
        stride: region.stride,
    })
}

entry_points!(
    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkCreateRayTracingPipelinesKHR(
        device: vk::Device,
        operation: vk::DeferredOperationKHR,
        cache: vk::PipelineCache,
        count: u32,
        infos: *const vk::RayTracingPipelineCreateInfoKHR<'_>,
        allocator: Allocator<'_>,
        out: *mut vk::Pipeline,
    ) -> Result<vk::Result> {
        let infos = slice(infos, count);
        let created =
            create_pipelines(device, cache, infos, allocator, out, |info, all| create(info, all));
        not_deferred(operation, created)
    }

    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkGetRayTracingShaderGroupHandlesKHR(
        _device: vk::Device,
        pipeline: vk::Pipeline,
        first: u32,
        count: u32,
        size: usize,
        data: *mut c_void,
    ) -> Result {
        let (all, end) = (ray_pipeline(pipeline)?.handles(), first as usize + count as usize);
        let handles = all.get(first as usize..end).ok_or_else(|| {
            invalid!("shader groups {first}..{end} are outside their pipeline of {}", all.len())
        })?;
        let written = Span::new(data.cast(), size as u64).write(0, bytemuck::cast_slice(handles));
        written.ok_or_else(|| invalid!("{count} shader group handles overflow {size} bytes"))
    }

    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkGetRayTracingCaptureReplayShaderGroupHandlesKHR(
        device: vk::Device,
        pipeline: vk::Pipeline,
        first: u32,
        count: u32,
        size: usize,
        data: *mut c_void,
    ) -> Result {
        vkGetRayTracingShaderGroupHandlesKHR(device, pipeline, first, count, size, data)
    }

    /// Shaders take nothing from the stack whose size the application sets.
    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkGetRayTracingShaderGroupStackSizeKHR(
        _device: vk::Device,
        _pipeline: vk::Pipeline,
        _group: u32,
        _shader: vk::ShaderGroupShaderKHR,
    ) -> u64 {
        0
    }

    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkCmdSetRayTracingPipelineStackSizeKHR(
        _command_buffer: vk::CommandBuffer,
        _size: u32,
    ) {
    }

    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkCmdTraceRaysKHR(
        command_buffer: vk::CommandBuffer,
        generation: Region<'_>,
        miss: Region<'_>,
        hit: Region<'_>,
        callable: Region<'_>,
        width: u32,
        height: u32,
        depth: u32,
    ) {
        let (tables, size) = (tables([generation, miss, hit, callable]), [width, height, depth]);
        record(command_buffer, RayCommand::Trace(TraceRays { tables, size }));
    }

    #[from(KHR_ray_tracing_pipeline)]
    unsafe fn vkCmdTraceRaysIndirectKHR(
        command_buffer: vk::CommandBuffer,
        generation: Region<'_>,
        miss: Region<'_>,
        hit: Region<'_>,
        callable: Region<'_>,
        address: u64,
    ) {
        let tables = Some(tables([generation, miss, hit, callable]));
        record(command_buffer, RayCommand::TraceIndirect { tables, address });
    }

    #[from(KHR_ray_tracing_maintenance1)]
    unsafe fn vkCmdTraceRaysIndirect2KHR(command_buffer: vk::CommandBuffer, address: u64) {
        record(command_buffer, RayCommand::TraceIndirect { tables: None, address });
    }
);
