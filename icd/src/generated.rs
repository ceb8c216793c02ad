//! `VK_EXT_device_generated_commands`.

use std::ffi::c_void;

use ash::vk;
use tuff_device::command::{Command, DrawKind};
use tuff_device::generated::{ExecutionSet, GeneratedCommands, SequenceLayout, Token};
use tuff_device::{Buffer, Result, invalid, structures};
use tuff_host::log;

use crate::abi::{Allocator, Handle, Out, entry_points, newer_handles, record, slice};

newer_handles! {
    IndirectCommandsLayout = 1_000_572_000 => SequenceLayout,
    IndirectExecutionSet = 1_000_572_001 => ExecutionSet,
}

/// `VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT`. The other type is for shader objects.
const OF_PIPELINES: u32 = 0;
/// `VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT`.
const DXGI_INDEX_BUFFER: u32 = 2;

structures! {
    IndirectCommandsLayoutCreateInfoEXT = 1_000_572_006 {
        u32: flags;
        vk::ShaderStageFlags: stages;
        u32: stride;
        vk::PipelineLayout: pipeline_layout;
        u32: token_count;
        *const IndirectCommandsLayoutTokenEXT: tokens;
    }
    IndirectCommandsLayoutTokenEXT = 1_000_572_007 { u32: ty; *const u32: data; u32: offset; }
    IndirectExecutionSetCreateInfoEXT = 1_000_572_003 { u32: ty; *const c_void: info; }
    IndirectExecutionSetPipelineInfoEXT = 1_000_572_010 { vk::Pipeline: initial; u32: size; }
    IndirectExecutionSetShaderInfoEXT = 1_000_572_011 {
        u32: initial_count;
        *const vk::ShaderEXT: initial;
        *const c_void: set_layouts;
        u32: size, push_constant_range_count;
        *const vk::PushConstantRange: push_constant_ranges;
    }
    WriteIndirectExecutionSetPipelineEXT = 1_000_572_008 { u32: index; vk::Pipeline: pipeline; }
    WriteIndirectExecutionSetShaderEXT = 1_000_572_009 { u32: index; vk::ShaderEXT: shader; }
    GeneratedCommandsInfoEXT = 1_000_572_004 {
        vk::ShaderStageFlags: stages;
        IndirectExecutionSet: set;
        IndirectCommandsLayout: layout;
        u64: address, size, preprocess_address, preprocess_size;
        u32: max_sequences;
        u64: count_address;
        u32: max_draws;
    }
}

/// A token's data is a structure of words, which its type selects.
unsafe fn token(info: &IndirectCommandsLayoutTokenEXT) -> Result<(u32, Token)> {
    let word = |index| info.data.add(index).read();
    let range = || info.data.cast::<vk::PushConstantRange>().read();
    let push_data = || range().stage_flags(vk::ShaderStageFlags::ALL);
    let token = match info.ty {
        0 if word(0) == OF_PIPELINES => Token::Pipeline,
        0 => Token::Shaders(vk::ShaderStageFlags::from_raw(word(1))),
        1 => Token::PushConstants(range()),
        2 => Token::SequenceIndex(range()),
        3 => Token::IndexBuffer { is_direct3d: word(0) == DXGI_INDEX_BUFFER },
        4 => Token::VertexBuffer(word(0) as usize),
        5 => Token::Draw(DrawKind::Indexed),
        6 => Token::Draw(DrawKind::Sequential),
        7 => Token::Draws(DrawKind::Indexed),
        8 => Token::Draws(DrawKind::Sequential),
        9 => Token::Dispatch,
        1_000_135_000 => Token::PushConstants(push_data()),
        1_000_135_001 => Token::SequenceIndex(push_data()),
        1_000_328_000 => Token::Draw(DrawKind::MeshTasks),
        1_000_328_001 => Token::Draws(DrawKind::MeshTasks),
        1_000_386_004 => Token::TraceRays,
        other => return Err(invalid!("tokens of type {other} are not offered")),
    };
    Ok((info.offset, token))
}

unsafe fn execution_set(info: &IndirectExecutionSetCreateInfoEXT) -> Result<ExecutionSet> {
    if info.ty == OF_PIPELINES {
        let info = &*info.info.cast::<IndirectExecutionSetPipelineInfoEXT>();
        return ExecutionSet::new(info.size, std::iter::once(info.initial.shared()));
    }
    let info = &*info.info.cast::<IndirectExecutionSetShaderInfoEXT>();
    ExecutionSet::new(
        info.size,
        slice(info.initial, info.initial_count).iter().map(|it| it.shared()),
    )
}

unsafe fn write_slot(
    set: IndirectExecutionSet,
    index: u32,
    content: impl Handle<Object = tuff_device::Pipeline>,
) {
    if let Err(error) = set.object().write(index, content.shared()) {
        log!("{}", error.message);
    }
}

entry_points!(
    #[from(EXT_device_generated_commands)]
    unsafe fn vkCreateIndirectCommandsLayoutEXT(
        _device: vk::Device,
        info: &IndirectCommandsLayoutCreateInfoEXT,
        allocator: Allocator<'_>,
        out: Out<'_, IndirectCommandsLayout>,
    ) -> Result {
        let tokens = slice(info.tokens, info.token_count).iter().map(|it| token(it));
        let layout = SequenceLayout { stride: info.stride, tokens: tokens.collect::<Result<_>>()? };
        out.write(Handle::create(layout, allocator)?);
        Ok(())
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkDestroyIndirectCommandsLayoutEXT(
        _device: vk::Device,
        layout: IndirectCommandsLayout,
        _allocator: Allocator<'_>,
    ) {
        layout.destroy();
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkCreateIndirectExecutionSetEXT(
        _device: vk::Device,
        info: &IndirectExecutionSetCreateInfoEXT,
        allocator: Allocator<'_>,
        out: Out<'_, IndirectExecutionSet>,
    ) -> Result {
        out.write(Handle::create(execution_set(info)?, allocator)?);
        Ok(())
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkDestroyIndirectExecutionSetEXT(
        _device: vk::Device,
        set: IndirectExecutionSet,
        _allocator: Allocator<'_>,
    ) {
        set.destroy();
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkUpdateIndirectExecutionSetPipelineEXT(
        _device: vk::Device,
        set: IndirectExecutionSet,
        count: u32,
        writes: *const WriteIndirectExecutionSetPipelineEXT,
    ) {
        slice(writes, count).iter().for_each(|write| write_slot(set, write.index, write.pipeline));
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkUpdateIndirectExecutionSetShaderEXT(
        _device: vk::Device,
        set: IndirectExecutionSet,
        count: u32,
        writes: *const WriteIndirectExecutionSetShaderEXT,
    ) {
        slice(writes, count).iter().for_each(|write| write_slot(set, write.index, write.shader));
    }

    /// Nothing is preprocessed, so no memory is needed.
    #[from(EXT_device_generated_commands)]
    unsafe fn vkGetGeneratedCommandsMemoryRequirementsEXT(
        _device: vk::Device,
        _info: *const c_void,
        out: &mut vk::MemoryRequirements2<'_>,
    ) {
        out.memory_requirements = Buffer::requirements(0, vk::BufferCreateFlags::empty());
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkCmdPreprocessGeneratedCommandsEXT(
        _commands: vk::CommandBuffer,
        _info: &GeneratedCommandsInfoEXT,
        _state: vk::CommandBuffer,
    ) {
    }

    #[from(EXT_device_generated_commands)]
    unsafe fn vkCmdExecuteGeneratedCommandsEXT(
        commands: vk::CommandBuffer,
        _is_preprocessed: vk::Bool32,
        info: &GeneratedCommandsInfoEXT,
    ) {
        let GeneratedCommandsInfoEXT { address, size, max_sequences, max_draws, .. } = *info;
        let (layout, set) = (info.layout.shared(), info.set.optional().cloned());
        let count = Some(info.count_address).filter(|&address| address != 0);
        let generated =
            GeneratedCommands { layout, set, address, size, count, max_sequences, max_draws };
        record(commands, Command::ExecuteGenerated(Box::new(generated)));
    }
);
