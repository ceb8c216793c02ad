//! Shader modules and shader stages.

use std::sync::Arc;

use ash::vk;
use tuff_device::{Result, ShaderModule, invalid, require};
use tuff_spirv::Shader;

use crate::abi::{Allocator, Chain, Handle, Out, bytes, entry_points, slice, text};

unsafe fn module(info: &vk::ShaderModuleCreateInfo<'_>) -> Result<ShaderModule> {
    let code = bytes(info.p_code, info.code_size);
    require!(code.len().is_multiple_of(4), "SPIR-V of {} bytes is not made of words", code.len());
    match bytemuck::try_cast_slice(code) {
        Ok(words) => ShaderModule::new(words),
        Err(_) => {
            ShaderModule::new(&Vec::from_iter(code.chunks(4).map(bytemuck::pod_read_unaligned)))
        }
    }
}

/// The shader of a pipeline stage, whose module is named or given in place.
pub unsafe fn shader_stage(
    _device: vk::Device,
    info: &vk::PipelineShaderStageCreateInfo<'_>,
) -> Result<Arc<Shader>> {
    let module = match (info.module.optional(), info.find()) {
        (Some(named), _) => Arc::clone(named),
        (None, Some(inline)) => Arc::new(module(inline)?),
        (None, None) => return Err(invalid!("the {:?} stage has no shader module", info.stage)),
    };
    let constants = info.p_specialization_info.as_ref().copied().unwrap_or_default();
    let entries = slice(constants.p_map_entries, constants.map_entry_count);
    let data = bytes(constants.p_data, constants.data_size);
    module.specialize(info.stage, &text(info.p_name), entries, data)
}

entry_points!(
    unsafe fn vkCreateShaderModule(
        _device: vk::Device,
        info: &vk::ShaderModuleCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::ShaderModule>,
    ) -> Result {
        out.write(Handle::create(module(info)?, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyShaderModule(
        _device: vk::Device,
        module: vk::ShaderModule,
        _allocator: Allocator<'_>,
    ) {
        module.destroy();
    }
);
