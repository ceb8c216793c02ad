//! Memory semantics, as fences.
//!
//! A workgroup runs on one thread, so only a wider scope needs any.

use spirv::{MemorySemantics as Semantics, Op, Scope};
use tuff_ir::Ordering;

use super::Translator;
use crate::error::Fallible;
use crate::module::{Id, Instruction};
use crate::observer::Synchronization;

/// The ordering that a barrier or an atomic asks for between threads.
#[derive(Clone, Copy)]
pub struct Order(Semantics);

impl Order {
    fn has(self, half: Semantics) -> bool {
        self.0.intersects(half | Semantics::ACQUIRE_RELEASE | Semantics::SEQUENTIALLY_CONSISTENT)
    }

    /// The fence that goes before the operation.
    pub fn before(self) -> Option<Ordering> {
        self.has(Semantics::RELEASE).then_some(Ordering::Release)
    }

    /// The fence that goes after the operation.
    pub fn after(self) -> Option<Ordering> {
        self.has(Semantics::ACQUIRE).then_some(Ordering::Acquire)
    }

    /// The fence that is the whole operation.
    pub fn alone(self) -> Option<Ordering> {
        match (self.before(), self.after()) {
            _ if self.0.contains(Semantics::SEQUENTIALLY_CONSISTENT) => Some(Ordering::Sequential),
            (Some(_), Some(_)) => Some(Ordering::AcquireRelease),
            (before, after) => before.or(after),
        }
    }
}

impl Translator<'_, '_> {
    /// Operands that are no constants count as the strongest that Vulkan knows.
    pub(super) fn order(&self, [scope, semantics]: [Id; 2]) -> Order {
        let narrow = [Scope::Workgroup, Scope::Subgroup, Scope::Invocation].map(|it| it as u32);
        if self.program.constant_word(scope).is_ok_and(|scope| narrow.contains(&scope)) {
            return Order(Semantics::empty());
        }
        self.order_in_any_scope(semantics)
    }

    pub(super) fn order_in_any_scope(&self, semantics: Id) -> Order {
        let bits = self.program.constant_word(semantics);
        let strongest = Semantics::ACQUIRE_RELEASE | Semantics::UNIFORM_MEMORY;
        Order(bits.map_or(strongest, Semantics::from_bits_truncate))
    }

    /// `OpMemoryBarrier`.
    pub(super) fn memory_barrier(&mut self, instruction: Instruction) -> Fallible {
        let operands @ [_, semantics] = instruction.first()?;
        self.fence(self.order(operands).alone());
        self.observe_semantics(Synchronization::Acquire, semantics);
        self.observe_semantics(Synchronization::Release, semantics);
        self.note_release(operands, self.leads_to_barrier(instruction));
        self.note_synchronization();
        Ok(())
    }

    /// Whether only fences and debug information lie between an instruction and a workgroup barrier.
    fn leads_to_barrier(&self, instruction: Instruction) -> bool {
        let mut following = self.program.module.instructions_from(instruction.word);
        let is_skipped = |op| matches!(op, Op::MemoryBarrier | Op::Line | Op::NoLine | Op::ExtInst);
        following.find(|it| !is_skipped(it.op)).is_some_and(|next| {
            let scope = next.operand(0).and_then(|scope| self.program.constant_word(scope));
            next.op == Op::ControlBarrier && scope.is_ok_and(|it| it == Scope::Workgroup as u32)
        })
    }

    /// Notes in the reflection what a scope and some semantics release, if anything.
    pub(super) fn note_release(&mut self, operands @ [_, semantics]: [Id; 2], is_at_barrier: bool) {
        let order = self.order(operands);
        let of_resources = order.0.intersects(Semantics::UNIFORM_MEMORY | Semantics::IMAGE_MEMORY);
        if order.before().is_some() && of_resources {
            self.signals(|signals| &mut signals.device_releases);
        }
        if self.order_in_any_scope(semantics).before().is_some() && !is_at_barrier {
            self.signals(|signals| &mut signals.lone_releases);
        }
    }

    pub(super) fn fence(&self, ordering: Option<Ordering>) {
        if let Some(ordering) = ordering {
            self.b.fence(ordering);
        }
    }
}
