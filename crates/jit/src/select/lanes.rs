//! Constants that differ between lanes.

use smallvec::SmallVec;
use tuff_ir::{Op, Type, Value, eval};

use super::{Instructions, Selector};
use crate::machine::{Constant, Source};
use crate::target::Target;

impl<T: Target> Selector<'_, T>
where
    Self: Instructions<T>,
{
    /// Defines `Lane` or a `PerLane`.
    pub(super) fn select_table(&mut self, value: Value) {
        let (function, constants) = (self.function, self.function.operands(value));
        self.define(value, |this, piece| {
            let first = this.asm.lanes() * piece.part;
            this.asm.table(|index| {
                let word = constants.get(first + index).and_then(|&word| function.constant(word));
                word.unwrap_or((first + index) as u64) as u32
            })
        });
    }

    /// Computes a value now if it follows from the lane's index alone, and tells whether so.
    pub fn fold_lanes(&mut self, value: Value) -> bool {
        let (function, ty) = (self.function, self.ty(value));
        let operands = function.operands(value);
        let is_known = |&operand: &Value| {
            // A choice by the lane's index can be constant in some parts and not in others.
            let mut parts = self.forms.parts(operand).iter();
            let is_table = parts.all(|halves| matches!(halves[0], Source::Constant(_)));
            (is_table || function.constant(operand).is_some()) && !function.ty(operand).is_wide()
        };
        if ty.is_wide() || !operands.iter().all(is_known) {
            return false;
        }
        self.define(value, |this, piece| {
            let table = |&operand: &Value| {
                let source = this.vector(operand, piece);
                this.asm.words_of(source).unwrap_or_default()
            };
            let tables: SmallVec<[Constant; 3]> = operands.iter().map(table).collect();
            let from = function.ty(operands[0]);
            this.asm.table(|lane| {
                let bits = |index: usize| {
                    u64::from(tables[index][lane]) & function.ty(operands[index]).ones()
                };
                let result = match function.op(value) {
                    Op::Unary(op) => eval::unary(op, from, ty, bits(0)),
                    Op::Binary(op) => eval::binary(op, from, bits(0), bits(1)),
                    Op::Compare(test) => eval::compare(test, from, bits(0), bits(1)).into(),
                    Op::Fused(signs) => eval::fused(signs, ty, [0, 1, 2].map(bits)),
                    Op::PackBytes => eval::pack_bytes([0, 1, 2, 3].map(bits)),
                    _ => bits(if bits(0) != 0 { 1 } else { 2 }),
                };
                if ty == Type::Bool { (result as u32).wrapping_neg() } else { result as u32 }
            })
        });
        true
    }
}
