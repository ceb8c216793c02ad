//! Pipeline caches.

use std::ffi::c_void;

use ash::vk;
use tuff_device::{PipelineCache, Result};

use crate::abi::{Allocator, Handle, Out, entry_points};

entry_points!(
    unsafe fn vkCreatePipelineCache(
        _device: vk::Device,
        _info: &vk::PipelineCacheCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::PipelineCache>,
    ) -> Result {
        out.write(Handle::create(PipelineCache, allocator)?);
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
        let data = cache.object().data();
        if !out.is_null() {
            if *size < data.len() {
                *size = 0;
                return vk::Result::INCOMPLETE;
            }
            out.cast::<u8>().copy_from_nonoverlapping(data.as_ptr(), data.len());
        }
        *size = data.len();
        vk::Result::SUCCESS
    }

    unsafe fn vkMergePipelineCaches(
        _device: vk::Device,
        _destination: vk::PipelineCache,
        _count: u32,
        _sources: *const vk::PipelineCache,
    ) -> Result {
        Ok(())
    }
);
