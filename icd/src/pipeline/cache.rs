//! Pipeline caches.

use std::ffi::c_void;

use ash::vk;
use tuff_device::{PipelineCache, Result};

use crate::abi::{Allocator, Handle, Out, bytes, entry_points, slice};

entry_points!(
    unsafe fn vkCreatePipelineCache(
        _device: vk::Device,
        info: &vk::PipelineCacheCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::PipelineCache>,
    ) -> Result {
        let cache = PipelineCache::new(bytes(info.p_initial_data, info.initial_data_size));
        out.write(Handle::create(cache, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyPipelineCache(
        _device: vk::Device,
        cache: vk::PipelineCache,
        _allocator: Allocator<'_>,
    ) {
        cache.destroy();
    }

    unsafe fn vkGetPipelineCacheData(
        _device: vk::Device,
        cache: vk::PipelineCache,
        size: &mut usize,
        out: *mut c_void,
    ) -> vk::Result {
        let room = if out.is_null() { usize::MAX } else { *size };
        *size = 0;
        for record in cache.object().records() {
            if record.len() > room - *size {
                return vk::Result::INCOMPLETE;
            }
            if !out.is_null() {
                out.cast::<u8>().add(*size).copy_from_nonoverlapping(record.as_ptr(), record.len());
            }
            *size += record.len();
        }
        vk::Result::SUCCESS
    }

    unsafe fn vkMergePipelineCaches(
        _device: vk::Device,
        destination: vk::PipelineCache,
        count: u32,
        sources: *const vk::PipelineCache,
    ) -> Result {
        slice(sources, count).iter().for_each(|source| destination.object().merge(source.object()));
        Ok(())
    }
);
