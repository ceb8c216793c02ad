//! Device-generated commands: the layout of their sequences, and the shaders that they choose among.
//!
//! A queue reads the sequences when their turn comes, so there is nothing to preprocess.

use std::sync::Arc;

use ash::vk;
use parking_lot::RwLock;

use crate::capability::limits::GRAPHICS_STAGES;
use crate::capability::newer::PhysicalDeviceDeviceGeneratedCommandsPropertiesEXT as Properties;
use crate::command::DrawKind;
use crate::{Object, Pipeline, Result, invalid, require};

/// The most pipelines or shader objects in an execution set.
const MAX_SET_SIZE: u32 = 1 << 16;

pub(crate) fn properties() -> Properties {
    let in_shader_objects = GRAPHICS_STAGES | vk::ShaderStageFlags::COMPUTE;
    let all = in_shader_objects | crate::ray::RAY_STAGES;
    Properties {
        max_indirect_pipeline_count: MAX_SET_SIZE,
        max_indirect_shader_object_count: MAX_SET_SIZE,
        max_indirect_sequence_count: 1 << 24,
        max_indirect_commands_token_count: 256,
        max_indirect_commands_token_offset: (1 << 16) - 1,
        max_indirect_commands_indirect_stride: 1 << 16,
        // Index buffers are given as in Vulkan or as in Direct3D.
        supported_indirect_commands_input_modes: 0b11,
        supported_indirect_commands_shader_stages: all,
        supported_indirect_commands_shader_stages_pipeline_binding: all,
        supported_indirect_commands_shader_stages_shader_binding: in_shader_objects,
        device_generated_commands_transform_feedback: vk::TRUE,
        device_generated_commands_multi_draw_indirect_count: vk::TRUE,
        ..Default::default()
    }
}

/// What one part of each sequence does.
#[derive(Clone, Copy, Debug)]
pub enum Token {
    /// Binds a pipeline of the execution set.
    Pipeline,
    /// Binds a shader object of the execution set to each of these stages, lowest bit first.
    Shaders(vk::ShaderStageFlags),
    /// Sets push constants, or push data.
    PushConstants(vk::PushConstantRange),
    /// Sets a push constant to the sequence's number.
    SequenceIndex(vk::PushConstantRange),
    /// Binds the index buffer, whose type is a `DXGI_FORMAT` if it `is_direct3d`.
    IndexBuffer { is_direct3d: bool },
    /// Binds the vertex buffer of a binding.
    VertexBuffer(usize),
    /// Draws once.
    Draw(DrawKind),
    /// Draws as a list at another address says.
    Draws(DrawKind),
    /// Dispatches.
    Dispatch,
    /// Traces rays.
    TraceRays,
}

/// An indirect commands layout.
pub struct SequenceLayout {
    /// The bytes from one sequence to the next.
    pub stride: u32,
    /// Each token, with the offset of its arguments in a sequence.
    pub tokens: Vec<(u32, Token)>,
}

impl Object for SequenceLayout {}

/// An indirect execution set. Its slots may change while commands that use others are pending.
pub struct ExecutionSet(RwLock<Vec<Option<Arc<Pipeline>>>>);

impl Object for ExecutionSet {}

impl ExecutionSet {
    /// A set of `size` slots, of which the first have these pipelines or shader objects.
    pub fn new(size: u32, initial: impl Iterator<Item = Arc<Pipeline>>) -> Result<Self> {
        require!(
            size <= MAX_SET_SIZE,
            "an execution set has at most {MAX_SET_SIZE} slots, not {size}"
        );
        let slots = initial.map(Some).chain(std::iter::repeat(None)).take(size as usize);
        Ok(Self(RwLock::new(slots.collect())))
    }

    /// Fills a slot.
    pub fn write(&self, index: u32, pipeline: Arc<Pipeline>) -> Result {
        let mut slots = self.0.write();
        let slot = slots.get_mut(index as usize);
        *slot.ok_or_else(|| invalid!("the execution set has no slot {index}"))? = Some(pipeline);
        Ok(())
    }

    pub(crate) fn get(&self, index: u32) -> Option<Arc<Pipeline>> {
        self.0.read().get(index as usize)?.clone()
    }
}

/// The arguments of `vkCmdExecuteGeneratedCommandsEXT`.
pub struct GeneratedCommands {
    /// The layout of the sequences.
    pub layout: Arc<SequenceLayout>,
    /// What they may bind.
    pub set: Option<Arc<ExecutionSet>>,
    /// The device address of the first sequence.
    pub address: u64,
    /// The bytes of all sequences.
    pub size: u64,
    /// The device address of their number, if that is indirect.
    pub count: Option<u64>,
    /// Their number, or its limit.
    pub max_sequences: u32,
    /// The most draws of one [`Token::Draws`].
    pub max_draws: u32,
}
