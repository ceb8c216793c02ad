//! Instructions that involve the stage or the host: derivatives, discards, barriers, emits, clocks.

use std::sync::LazyLock;
use std::time::Instant;

use spirv::{Op, Scope};
use tuff_ir::Val;
use tuff_math::{Axis, Derivative, neighbours};

use super::Translator;
use super::scalar::Sign;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, require};
use crate::module::{Id, Instruction};
use crate::observer::Synchronization;
use crate::reflection::ShaderStage;

/// The nanoseconds since a shader first read the clock.
extern "C" fn read_clock(_: u64, _: u64, _: u64, _: u64) -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_nanos() as u64
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Notes that the shader takes differences within quads, which only some stages have.
    pub(super) fn require_quads(&mut self) -> Fallible {
        self.uses(|uses| &mut uses.derivatives);
        let has_quads = self.program.stage == ShaderStage::Fragment
            || self.program.entry.modes.derivative_group.is_some();
        require(has_quads, "the stage has no derivatives")
    }

    pub(super) fn derivative(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        self.require_quads()?;
        let control = match operation.op {
            Op::DPdxCoarse | Op::DPdyCoarse | Op::FwidthCoarse => Derivative::Coarse,
            _ => Derivative::Fine,
        };
        self.map_rounded(operation, |rounding, [x]| {
            let along = |axis| {
                let [first, second] = neighbours(x, control, axis);
                rounding.sub(second, first)
            };
            match operation.op {
                Op::DPdx | Op::DPdxFine | Op::DPdxCoarse => along(Axis::X),
                Op::DPdy | Op::DPdyFine | Op::DPdyCoarse => along(Axis::Y),
                _ => rounding.add(along(Axis::X).abs(), along(Axis::Y).abs()),
            }
        })
    }

    /// Makes the active invocations helpers, whose outputs are discarded.
    pub(super) fn demote(&mut self) -> Fallible {
        self.require_stage(&[ShaderStage::Fragment])?;
        self.uses(|uses| &mut uses.discard);
        self.b.set(self.discarded, true);
        Ok(())
    }

    pub(super) fn is_helper(&self) -> Val<'b> {
        match self.program.stage {
            ShaderStage::Fragment => self.started_as_helper | self.b.get(self.discarded),
            _ => self.started_as_helper,
        }
    }

    /// Notes that the shader writes memory, and gives the lanes that may.
    pub(super) fn side_effect(&mut self) -> Val<'b> {
        self.uses(|uses| &mut uses.side_effects);
        !self.is_helper()
    }

    pub(super) fn control_barrier(
        &mut self,
        [execution_scope, scope, semantics]: [Id; 3],
    ) -> Fallible {
        let order = self.order([scope, semantics]);
        let is_of_subgroup = self.literal(execution_scope)? == Scope::Subgroup as u32;
        self.fence(order.before());
        if order.before().is_some() {
            self.observe_barrier(Synchronization::Release);
            self.note_release([scope, semantics], !is_of_subgroup);
        }
        let has_groups =
            self.shares_outputs() || ShaderStage::WORKGROUPS.contains(&self.program.stage);
        if is_of_subgroup {
            self.uses(|uses| &mut uses.subgroups);
            self.signals(|signals| &mut signals.subgroup_barriers);
            self.observe_barrier(Synchronization::Subgroup);
        } else if has_groups {
            self.workgroup_barrier();
        }
        self.fence(order.after());
        Ok(())
    }

    pub(super) fn workgroup_barrier(&mut self) {
        self.uses(|uses| &mut uses.barriers);
        self.observe_barrier(Synchronization::Workgroup);
        self.stage.barrier();
        self.observe(|observer| observer.resume());
    }

    pub(super) fn geometry_instruction(&mut self, instruction: Instruction) -> Fallible {
        self.require_stage(&[ShaderStage::Geometry])?;
        let stream = instruction.operands.first().map_or(Ok(0), |&stream| self.literal(stream))?;
        match instruction.op {
            Op::EmitVertex | Op::EmitStreamVertex => {
                self.stage.emit_vertex(stream, &self.outputs())
            }
            _ => self.stage.end_primitive(stream),
        }
        Ok(())
    }

    /// `OpEmitMeshTasksEXT` and `OpSetMeshOutputsEXT`, each of which belongs to one stage.
    pub(super) fn set_output_counts(&mut self, stage: ShaderStage, counts: &[Id]) -> Fallible {
        self.require_stage(&[stage])?;
        let counts = counts.iter().map(|&count| self.word(count, Sign::Unsigned));
        let counts = counts.collect::<Fallible<Scalars>>()?;
        self.stage.set_output_counts(&counts);
        Ok(())
    }

    pub(super) fn read_clock(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let now = self.b.call(self.b.pointer(read_clock as *const ()), &[]);
        Ok(match operation.ty.scalars {
            1 => Scalars::from_slice(&[now]),
            _ => Scalars::from_slice(&[now.low(), now.high()]),
        })
    }
}
