//! Queries and timestamps.

use std::ffi::c_void;

use ash::vk;
use tuff_device::command::Command;
use tuff_device::{
    QueryKind, QueryPool, QueryResults, Result, TIME_DOMAINS, calibrated_timestamps,
};
use tuff_host::log;
use tuff_memory::Span;

use crate::abi::{Allocator, Handle, Out, entry_points, enumerate, record, slice, slice_mut};

entry_points!(
    unsafe fn vkCreateQueryPool(
        _device: vk::Device,
        info: &vk::QueryPoolCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::QueryPool>,
    ) -> Result {
        let kind = QueryKind::new(info.query_type, info.pipeline_statistics)?;
        out.write(Handle::create(QueryPool::new(kind, info.query_count)?, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyQueryPool(
        _device: vk::Device,
        pool: vk::QueryPool,
        _allocator: Allocator<'_>,
    ) {
        pool.destroy();
    }

    #[from(V1_2, EXT_host_query_reset)]
    unsafe fn vkResetQueryPool(_device: vk::Device, pool: vk::QueryPool, first: u32, count: u32) {
        if let Err(error) = pool.object().reset(first, count) {
            log!("vkResetQueryPool: {}", error.message);
        }
    }

    unsafe fn vkGetQueryPoolResults(
        device: vk::Device,
        pool: vk::QueryPool,
        first: u32,
        count: u32,
        size: usize,
        data: *mut c_void,
        stride: u64,
        flags: vk::QueryResultFlags,
    ) -> Result<vk::Result> {
        let (pool, results) = (pool.object(), QueryResults { first, count, stride, flags });
        let is_complete =
            pool.read(device.object(), results, Span::new(data.cast(), size as u64))?;
        Ok(if is_complete { vk::Result::SUCCESS } else { vk::Result::NOT_READY })
    }

    unsafe fn vkCmdResetQueryPool(
        command_buffer: vk::CommandBuffer,
        pool: vk::QueryPool,
        first: u32,
        count: u32,
    ) {
        let pool = pool.shared();
        record(command_buffer, Command::ResetQueries { pool, first, count });
    }

    unsafe fn vkCmdBeginQuery(
        command_buffer: vk::CommandBuffer,
        pool: vk::QueryPool,
        query: u32,
        flags: vk::QueryControlFlags,
    ) {
        vkCmdBeginQueryIndexedEXT(command_buffer, pool, query, flags, 0);
    }

    /// Occlusion queries are always precise.
    #[from(EXT_transform_feedback)]
    unsafe fn vkCmdBeginQueryIndexedEXT(
        command_buffer: vk::CommandBuffer,
        pool: vk::QueryPool,
        query: u32,
        _flags: vk::QueryControlFlags,
        stream: u32,
    ) {
        let pool = pool.shared();
        record(command_buffer, Command::BeginQuery { pool, query, stream });
    }

    unsafe fn vkCmdEndQuery(command_buffer: vk::CommandBuffer, pool: vk::QueryPool, query: u32) {
        let pool = pool.shared();
        record(command_buffer, Command::EndQuery { pool, query });
    }

    #[from(EXT_transform_feedback)]
    unsafe fn vkCmdEndQueryIndexedEXT(
        command_buffer: vk::CommandBuffer,
        pool: vk::QueryPool,
        query: u32,
        _stream: u32,
    ) {
        vkCmdEndQuery(command_buffer, pool, query);
    }

    unsafe fn vkCmdWriteTimestamp(
        command_buffer: vk::CommandBuffer,
        stage: vk::PipelineStageFlags,
        pool: vk::QueryPool,
        query: u32,
    ) {
        let stage = vk::PipelineStageFlags2::from_raw(stage.as_raw().into());
        vkCmdWriteTimestamp2(command_buffer, stage, pool, query);
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkCmdWriteTimestamp2(
        command_buffer: vk::CommandBuffer,
        stages: vk::PipelineStageFlags2,
        pool: vk::QueryPool,
        query: u32,
    ) {
        let pool = pool.shared();
        record(command_buffer, Command::WriteTimestamp { stages, pool, query });
    }

    unsafe fn vkCmdCopyQueryPoolResults(
        command_buffer: vk::CommandBuffer,
        pool: vk::QueryPool,
        first: u32,
        count: u32,
        buffer: vk::Buffer,
        offset: u64,
        stride: u64,
        flags: vk::QueryResultFlags,
    ) {
        let (pool, buffer) = (pool.shared(), buffer.shared());
        let results = QueryResults { first, count, stride, flags };
        record(command_buffer, Command::CopyQueryResults { pool, results, buffer, offset });
    }

    #[from(KHR_calibrated_timestamps, EXT_calibrated_timestamps)]
    unsafe fn vkGetPhysicalDeviceCalibrateableTimeDomains(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::TimeDomainKHR,
    ) -> vk::Result {
        enumerate(TIME_DOMAINS, count, out)
    }

    #[from(KHR_calibrated_timestamps, EXT_calibrated_timestamps)]
    unsafe fn vkGetCalibratedTimestamps(
        _device: vk::Device,
        count: u32,
        infos: *const vk::CalibratedTimestampInfoKHR<'_>,
        times: *mut u64,
        deviation: Out<'_, u64>,
    ) -> Result {
        let domains = slice(infos, count).iter().map(|info| info.time_domain);
        deviation.write(calibrated_timestamps(domains, slice_mut(times, count)));
        Ok(())
    }
);
