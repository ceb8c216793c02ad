//! `VK_EXT_shader_object`. Code is made for the shaders that are bound when a draw executes, so
//! linked shaders are no different from others.

use std::ffi::c_void;
use std::sync::Arc;

use ash::vk;

use tuff_device::command::Command;
use tuff_device::{Binary, Device, Pipeline, PipelineKind, PipelineShaders, Result};
use tuff_device::{ShaderModule, ShaderSource};

use super::shader::entry_point;
use crate::abi::{Allocator, Handle, HostRange, bytes, entry_points, record, slice, slice_mut};
use crate::descriptor::{layout_of_sets, mappings};

/// `VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT`.
const USES_HEAPS: vk::ShaderCreateFlagsEXT = vk::ShaderCreateFlagsEXT::from_raw(1 << 10);

unsafe fn source(info: &vk::ShaderCreateInfoEXT<'_>) -> Result<ShaderSource> {
    let code = bytes(info.p_code, info.code_size);
    if info.code_type == vk::ShaderCodeTypeEXT::BINARY {
        let source = Binary::parse(code).and_then(|mut binary| binary.0.pop());
        let source = source.filter(|source| source.entry_point.stage == info.stage);
        return Ok(source.ok_or(vk::Result::INCOMPATIBLE_SHADER_BINARY_EXT)?);
    }
    Ok(ShaderSource {
        module: Arc::new(ShaderModule::new(code)?),
        entry_point: entry_point(info.stage, info.p_name, info.p_specialization_info)?,
        mappings: if info.flags.contains(USES_HEAPS) { mappings(info)? } else { Vec::new() },
    })
}

unsafe fn create(device: &Device, info: &vk::ShaderCreateInfoEXT<'_>) -> Result<Pipeline> {
    let layout = layout_of_sets(slice(info.p_set_layouts, info.set_layout_count));
    let mut shaders = PipelineShaders::new(device, None);
    let kind = PipelineKind::of_one(shaders.add(source(info)?, &layout)?);
    Ok(Pipeline::new(kind, shaders))
}

entry_points!(
    #[from(EXT_shader_object)]
    unsafe fn vkCreateShadersEXT(
        device: vk::Device,
        count: u32,
        infos: *const vk::ShaderCreateInfoEXT<'_>,
        allocator: Allocator<'_>,
        out: *mut vk::ShaderEXT,
    ) -> Result {
        let out = slice_mut(out, count);
        out.fill(vk::ShaderEXT::null());
        for (info, place) in slice(infos, count).iter().zip(out) {
            *place = Handle::create(create(device.object(), info)?, allocator)?;
        }
        Ok(())
    }

    #[from(EXT_shader_object)]
    unsafe fn vkDestroyShaderEXT(
        _device: vk::Device,
        shader: vk::ShaderEXT,
        _allocator: Allocator<'_>,
    ) {
        shader.destroy();
    }

    #[from(EXT_shader_object)]
    unsafe fn vkGetShaderBinaryDataEXT(
        _device: vk::Device,
        shader: vk::ShaderEXT,
        size: &mut usize,
        out: *mut c_void,
    ) -> vk::Result {
        let (_, data) = shader.object().binary.serialize();
        if !out.is_null() && *size < data.len() {
            *size = 0;
            return vk::Result::INCOMPLETE;
        }
        *size = data.len();
        HostRange { address: out, size: data.len() }.write(&data);
        vk::Result::SUCCESS
    }

    #[from(EXT_shader_object)]
    unsafe fn vkCmdBindShadersEXT(
        commands: vk::CommandBuffer,
        count: u32,
        stages: *const vk::ShaderStageFlags,
        shaders: *const vk::ShaderEXT,
    ) {
        let shaders = slice(shaders, count);
        for (index, &stage) in slice(stages, count).iter().enumerate() {
            let shader = shaders.get(index).and_then(|shader| shader.optional()).cloned();
            record(commands, Command::BindShader { stage, shader });
        }
    }
);
