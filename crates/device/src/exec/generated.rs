//! Runs device-generated commands, token by token.
//!
//! Their bytes may be anything. The first that makes no sense ends the whole command with a message.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;
use tuff_memory::{SharedSpan, Span, handle};

use super::Execution;
use crate::command::RayCommand;
use crate::generated::{GeneratedCommands, Token};
use crate::graphics::Setting;
use crate::{Error, Grid, Pipeline, Result};

/// The `DXGI_FORMAT`s of indices.
const DXGI_R32_UINT: u32 = 42;
const DXGI_R16_UINT: u32 = 57;

/// One token's part of one sequence.
#[derive(Clone, Copy)]
struct Arguments<'a> {
    sequence: u32,
    /// From the token's offset to the end of all sequences.
    bytes: Span<'a>,
    /// Their device address.
    address: u64,
}

impl Execution<'_> {
    pub(super) fn execute_generated(&mut self, commands: &GeneratedCommands) -> Result {
        if self.is_condition_false {
            return Ok(());
        }
        let count = match commands.count {
            Some(address) => self.read_generated(self.generated_bytes(address, 4)?.span(), 0)?,
            None => u32::MAX,
        };
        let count = commands.max_sequences.min(count);
        let sequences =
            self.generated_bytes(commands.address, if count > 0 { commands.size } else { 0 })?;
        for sequence in 0..count {
            self.device.check()?;
            for &(offset, token) in &commands.layout.tokens {
                let offset =
                    u64::from(sequence) * u64::from(commands.layout.stride) + u64::from(offset);
                let (bytes, address) = (
                    sequences.span().clamp(offset, u64::MAX),
                    commands.address.wrapping_add(offset),
                );
                self.execute_token(commands, token, Arguments { sequence, bytes, address })?;
            }
        }
        Ok(())
    }

    fn execute_token(
        &mut self,
        commands: &GeneratedCommands,
        token: Token,
        arguments: Arguments<'_>,
    ) -> Result {
        let Arguments { sequence, bytes, address } = arguments;
        match token {
            Token::Pipeline => self.bind_pipeline(&self.chosen(commands, bytes, 0)?),
            Token::Shaders(stages) => {
                let stages =
                    (0..u32::BITS).map(|bit| stages & vk::ShaderStageFlags::from_raw(1 << bit));
                for (stage, index) in stages.filter(|stage| !stage.is_empty()).zip(0..) {
                    self.bind_shader(stage, Some(&self.chosen(commands, bytes, index)?));
                }
            }
            Token::PushConstants(range) => {
                let data = bytes.get(0, range.size.into()).ok_or_else(|| self.cut_short())?;
                let data = Vec::<u8>::from_iter(data.values());
                self.descriptors.push_constants(range.stage_flags.into(), range.offset, &data);
            }
            Token::SequenceIndex(vk::PushConstantRange { stage_flags, offset, .. }) => {
                self.descriptors.push_constants(
                    stage_flags.into(),
                    offset,
                    &sequence.to_ne_bytes(),
                );
            }
            Token::IndexBuffer { is_direct3d } => {
                let (address, [size, format]) = self.addressed(bytes)?;
                let index_type = match (is_direct3d, format) {
                    (true, DXGI_R32_UINT) => vk::IndexType::UINT32,
                    (true, DXGI_R16_UINT) => vk::IndexType::UINT16,
                    _ => vk::IndexType::from_raw(format as i32),
                };
                self.bind_index_buffer(self.bound_bytes(address, size)?, index_type);
            }
            Token::VertexBuffer(binding) => {
                let (address, [size, stride]) = self.addressed(bytes)?;
                self.bind_vertex_buffer(binding, self.bound_bytes(address, size)?)?;
                self.apply_setting(&Setting::VertexStride(binding, stride));
            }
            Token::Draw(kind) => {
                self.draw_from(
                    kind,
                    bytes.get(0, kind.argument_size()).ok_or_else(|| self.cut_short())?,
                    0,
                )?;
            }
            Token::Draws(kind) => {
                let (address, [stride, count]) = self.addressed(bytes)?;
                for index in 0..count.min(commands.max_draws) {
                    let address = address.wrapping_add(u64::from(index) * u64::from(stride));
                    self.draw_from(
                        kind,
                        self.generated_bytes(address, kind.argument_size())?.span(),
                        index,
                    )?;
                }
            }
            Token::Dispatch => {
                self.dispatch(Grid::new(self.read_generated(bytes, 0)?))?;
                self.judge_so_far()?;
            }
            Token::TraceRays => {
                self.execute_ray_command(&RayCommand::TraceIndirect { tables: None, address })?;
                self.judge_so_far()?;
            }
        }
        Ok(())
    }

    /// The pipeline or shader object that the `index`th word of some arguments names.
    fn chosen(
        &self,
        commands: &GeneratedCommands,
        bytes: Span<'_>,
        index: u64,
    ) -> Result<Arc<Pipeline>> {
        let slot = self.read_generated(bytes, 4 * index)?;
        commands.set.as_ref().and_then(|set| set.get(slot)).ok_or_else(|| {
            self.generated_fault(
                "generated-command",
                format!("slot {slot} of the execution set is empty"),
            )
        })
    }

    /// Arguments that are an address and two words.
    fn addressed(&self, bytes: Span<'_>) -> Result<(u64, [u32; 2])> {
        Ok((self.read_generated(bytes, 0)?, self.read_generated(bytes, 8)?))
    }

    fn read_generated<T: Pod>(&self, bytes: Span<'_>, offset: u64) -> Result<T> {
        bytes.read(offset).ok_or_else(|| self.cut_short())
    }

    /// The bytes of a vertex or index buffer, which may be null.
    fn bound_bytes(&self, address: u64, size: u32) -> Result<SharedSpan> {
        self.generated_bytes(address, if address == 0 { 0 } else { size.into() })
    }

    fn generated_bytes(&self, address: u64, size: u64) -> Result<SharedSpan> {
        let bytes =
            handle::resolve(address).map(|(_, bytes)| bytes.clamp(0, size)).unwrap_or_default();
        if bytes.span().size() < size {
            let message = format!(
                "generated commands name {size} bytes at address {address:#x}, outside any buffer"
            );
            return Err(self.generated_fault("wild-address", message));
        }
        Ok(bytes)
    }

    fn cut_short(&self) -> Error {
        self.generated_fault("generated-command", "a sequence runs past indirectAddressSize".into())
    }

    /// The error for a mistake that ends the commands. Checked mode reports it too.
    fn generated_fault(&self, rule: &'static str, message: String) -> Error {
        let error = Error::invalid(&message);
        if let Some(checker) = self.device.runtime.checker() {
            checker.report_command(rule, message);
        }
        error
    }
}
