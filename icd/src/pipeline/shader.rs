//! Shader modules and shader stages.

use std::sync::Arc;

use ash::vk;
use tuff_device::{EntryPoint, PipelineShaders, Result, ShaderModule, invalid};
use tuff_spirv::Shader;

use crate::abi::{Allocator, Chain, ChainMut, Handle, Out, bytes, entry_points, slice, text};

unsafe fn code<'a>(info: &vk::ShaderModuleCreateInfo<'a>) -> &'a [u8] {
    bytes(info.p_code, info.code_size)
}

/// The module of a stage, which is named by a handle or an identifier, or is given in place.
unsafe fn module(
    stages: &PipelineShaders<'_>,
    info: &vk::PipelineShaderStageCreateInfo<'_>,
) -> Result<Arc<ShaderModule>> {
    let named = info.find::<vk::PipelineShaderStageModuleIdentifierCreateInfoEXT<'_>>();
    let identifier = named.map(|named| slice(named.p_identifier, named.identifier_size));
    match (info.module.optional(), info.find(), identifier) {
        (Some(module), ..) => Ok(Arc::clone(module)),
        (_, Some(inline), _) => Ok(Arc::new(ShaderModule::new(code(inline))?)),
        (_, _, Some(identifier)) => stages.find_module(identifier),
        _ => Err(invalid!("the {:?} stage has no shader module", info.stage)),
    }
}

/// Adds the shader of a stage to a pipeline's `stages`, and returns it.
pub unsafe fn shader_stage(
    stages: &mut PipelineShaders<'_>,
    info: &vk::PipelineShaderStageCreateInfo<'_>,
) -> Result<Arc<Shader>> {
    let constants = info.p_specialization_info.as_ref().copied().unwrap_or_default();
    let entries = slice(constants.p_map_entries, constants.map_entry_count);
    let data = bytes(constants.p_data, constants.data_size);
    let entry_point = EntryPoint::new(info.stage, text(info.p_name).into_owned(), entries, data)?;
    stages.add(&module(stages, info)?, entry_point)
}

entry_points!(
    unsafe fn vkCreateShaderModule(
        _device: vk::Device,
        info: &vk::ShaderModuleCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::ShaderModule>,
    ) -> Result {
        out.write(Handle::create(ShaderModule::new(code(info))?, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyShaderModule(
        _device: vk::Device,
        module: vk::ShaderModule,
        _allocator: Allocator<'_>,
    ) {
        module.destroy();
    }

    #[from(EXT_shader_module_identifier)]
    unsafe fn vkGetShaderModuleIdentifierEXT(
        _device: vk::Device,
        module: vk::ShaderModule,
        out: &mut vk::ShaderModuleIdentifierEXT<'_>,
    ) {
        out.assign(
            vk::ShaderModuleIdentifierEXT::default().identifier(&module.object().identifier()),
        );
    }

    #[from(EXT_shader_module_identifier)]
    unsafe fn vkGetShaderModuleCreateInfoIdentifierEXT(
        _device: vk::Device,
        info: &vk::ShaderModuleCreateInfo<'_>,
        out: &mut vk::ShaderModuleIdentifierEXT<'_>,
    ) {
        out.assign(
            vk::ShaderModuleIdentifierEXT::default()
                .identifier(&ShaderModule::identify(code(info))),
        );
    }
);
