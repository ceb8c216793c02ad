//! The points at which the vectors of a call take turns.
//!
//! All vectors pass the same barriers, so the next one nearly always goes on where this one did.
//! Naming those places lets a direct jump stand in for an indirect one.

use tuff_ir::{Op, Type, Value};

use super::{Instructions, Selector};
use crate::frame;
use crate::machine::{Address, Instruction, PlaceId};
use crate::target::Target;

impl<T: Target> Selector<'_, T>
where
    Self: Instructions<T>,
{
    pub(super) fn select_fork(&mut self) {
        self.asm.push(Instruction::Fork(self.function.label_count()));
        let find = |op| self.function.values().find(|&value| self.function.op(value) == op);
        if let (Some(vector_index), Some(private)) = (find(Op::VectorIndex), find(Op::Private)) {
            let index = self.load_scalar(Type::I32, Address::new(T::FRAME, frame::INDEX));
            self.define_scalar(vector_index, index);
            let address = self.private();
            self.define_scalar(private, address);
        }
    }

    pub(super) fn select_barrier(&mut self, barrier: Value) {
        let (previous, own) = (
            self.resumption_before(barrier),
            self.resumption_before(Value::at(barrier.index() + 1)),
        );
        let is_first_in = |&top: &Value| self.resumption_before(top) == previous;
        let repeated = self.shape.loops_around(barrier).next().filter(is_first_in);
        let last_in_loop =
            repeated.and_then(|top| self.resumption_before(self.shape.loop_end(top)));
        self.asm.push(Instruction::Yield(own, [last_in_loop, previous]));
    }

    pub(super) fn select_end(&mut self) {
        if let Some(last) = self.resumption_before(Value::at(self.function.size())) {
            self.asm.push(Instruction::Yield(None, [Some(last), None]));
        }
    }

    /// The place of the last fork or barrier before a position.
    fn resumption_before(&self, position: Value) -> Option<PlaceId> {
        let index = self.resumptions.partition_point(|&value| value < position).checked_sub(1)?;
        Some(self.function.label_count() + index)
    }
}
