//! Shader modules and shader stages.

use std::ffi::c_char;
use std::sync::Arc;

use ash::vk;
use tuff_descriptor::{BindingMapping, PipelineLayout};
use tuff_device::{
    EntryPoint, PipelineShaders, PlacedShader, Result, ShaderModule, ShaderSource, invalid,
};

use super::Stage;
use crate::abi::{Allocator, Chain, ChainMut, Handle, Out, bytes, entry_points, slice, text};
use crate::descriptor::mappings;

unsafe fn code<'a>(info: &vk::ShaderModuleCreateInfo<'a>) -> &'a [u8] {
    bytes(info.p_code, info.code_size)
}

/// How a stage names its module.
enum NamedModule<'a> {
    Handle(&'a Arc<ShaderModule>),
    Code(&'a [u8]),
    Identifier(&'a [u8]),
}

impl<'a> NamedModule<'a> {
    unsafe fn of(info: &'a Stage<'_>) -> Result<Self> {
        let named = info.find::<vk::PipelineShaderStageModuleIdentifierCreateInfoEXT<'_>>();
        match (info.module.optional(), info.find(), named) {
            (Some(module), ..) => Ok(Self::Handle(module)),
            (_, Some(inline), _) => Ok(Self::Code(code(inline))),
            (_, _, Some(named)) => {
                Ok(Self::Identifier(slice(named.p_identifier, named.identifier_size)))
            }
            _ => Err(invalid!("the {:?} stage has no shader module", info.stage)),
        }
    }
}

pub(super) unsafe fn entry_point(
    stage: vk::ShaderStageFlags,
    name: *const c_char,
    constants: *const vk::SpecializationInfo<'_>,
) -> Result<EntryPoint> {
    let constants = constants.as_ref().copied().unwrap_or_default();
    let entries = slice(constants.p_map_entries, constants.map_entry_count);
    let data = bytes(constants.p_data, constants.data_size);
    EntryPoint::new(stage, text(name).into_owned(), entries, data)
}

/// All of a stage but its module. Pipelines that use descriptor heaps are those without a layout.
unsafe fn usage(
    info: &Stage<'_>,
    layout: vk::PipelineLayout,
) -> Result<(EntryPoint, Vec<BindingMapping>)> {
    let mappings = if layout.optional().is_none() { mappings(info)? } else { Vec::new() };
    Ok((entry_point(info.stage, info.p_name, info.p_specialization_info)?, mappings))
}

/// Appends what tells a stage's shader from any other, however its module is named.
pub(super) unsafe fn append_identity(
    bytes: &mut Vec<u8>,
    info: &Stage<'_>,
    layout: vk::PipelineLayout,
) -> Result {
    match NamedModule::of(info)? {
        NamedModule::Handle(module) => bytes.extend(module.identifier()),
        NamedModule::Code(code) => bytes.extend(ShaderModule::identify(code)),
        NamedModule::Identifier(identifier) => bytes.extend(identifier),
    }
    usage(info, layout).map(|(entry_point, mappings)| entry_point.append_to(bytes, &mappings))
}

unsafe fn source(
    shaders: &PipelineShaders<'_>,
    info: &Stage<'_>,
    layout: vk::PipelineLayout,
) -> Result<ShaderSource> {
    let module = match NamedModule::of(info)? {
        NamedModule::Handle(module) => Arc::clone(module),
        NamedModule::Code(code) => Arc::new(ShaderModule::new(code)?),
        NamedModule::Identifier(identifier) => shaders.find_module(identifier)?,
    };
    usage(info, layout).map(|(entry_point, mappings)| ShaderSource {
        module,
        entry_point,
        mappings,
    })
}

/// Adds the shaders of some stages to those of a pipeline, and returns them.
pub unsafe fn place_shaders<'a>(
    shaders: &mut PipelineShaders<'_>,
    stages: impl IntoIterator<Item = &'a Stage<'a>>,
    layout: vk::PipelineLayout,
) -> Result<Vec<PlacedShader>> {
    let no_sets = PipelineLayout::default();
    let place = |info: &Stage<'_>| {
        let given = shaders.next_given(info.stage);
        let source = given.unwrap_or_else(|| source(shaders, info, layout))?;
        shaders.add(source, layout.optional().map_or(&no_sets, Arc::as_ref))
    };
    stages.into_iter().map(place).collect()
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
