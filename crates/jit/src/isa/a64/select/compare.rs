//! Comparisons and choices in vector registers.

use tuff_ir::{BinaryOp, Condition, Op, UnaryOp, Value, eval};

use super::{Piece, Selector};
use crate::isa::a64::codes::vector::{
    AND, BIC, BIF, BIT, BSL, CMEQ, CMGE, CMGT, CMHI, CMHS, FCMEQ, FCMGE, FCMGT, FMAXNM, FMINNM,
    NOT, UZP, ZIP, sized,
};
use crate::isa::a64::machine::Source;

/// The instruction that makes a test of swapped operands, and whether it gives the opposite.
fn instruction(test: Condition) -> (u32, bool) {
    match test {
        Condition::Equal => (CMEQ, false),
        Condition::NotEqual => (CMEQ, true),
        Condition::Less => (CMHI, false),
        Condition::LessEqual => (CMHS, false),
        Condition::LessSigned => (CMGT, false),
        Condition::LessEqualSigned => (CMGE, false),
        Condition::FloatEqual => (FCMEQ, false),
        Condition::FloatNotEqual => (FCMEQ, true),
        Condition::FloatLess => (FCMGT, false),
        Condition::FloatNotLess => (FCMGT, true),
        Condition::FloatLessEqual => (FCMGE, false),
        Condition::FloatNotLessEqual => (FCMGE, true),
    }
}

impl Selector<'_> {
    pub(super) fn vector_compare(
        &mut self,
        test: Condition,
        [a, b]: [Value; 2],
        piece: Piece,
    ) -> Source {
        let (ty, (code, is_opposite)) = (self.ty(a), instruction(test));
        let mut compare = |piece| {
            let swapped = [b, a].map(|operand| self.vector(operand, piece));
            self.asm.vector(sized(code, ty), &swapped)
        };
        let mask = if ty.is_wide() {
            let halves = piece.halves().map(compare);
            self.asm.vector(UZP[0], &halves)
        } else {
            compare(piece)
        };
        if is_opposite { self.asm.vector(NOT, &[mask]) } else { mask }
    }

    /// Overwrites an operand that is not needed again, if there is one.
    pub(super) fn vector_select(
        &mut self,
        value: Value,
        [condition, left, right]: [Value; 3],
        piece: Piece,
    ) -> Source {
        let [mut mask, a, b] = [condition, left, right].map(|operand| self.vector(operand, piece));
        if self.ty(left).is_wide() && self.is_varying(condition) {
            mask = self.asm.vector(ZIP[piece.half], &[mask, mask]);
        }
        let ends_here = |operand| self.is_varying(operand) && self.ends_at(operand, value);
        match (self.function.constant(left), self.function.constant(right)) {
            (_, Some(0)) => self.asm.vector(AND, &[a, mask]),
            (Some(0), _) => self.asm.vector(BIC, &[b, mask]),
            _ if ends_here(right) => self.asm.merge(BIT, b, &[a, mask]),
            _ if ends_here(left) => self.asm.merge(BIF, a, &[b, mask]),
            _ => self.asm.merge(BSL, mask, &[a, b]),
        }
    }

    /// `FloatMin` or `FloatMax`. NEON's own differ for two zeros, for a NaN on the right, and for a
    /// signalling one on the left.
    pub(super) fn extreme(
        &mut self,
        op: BinaryOp,
        operands @ [left, right]: [Value; 2],
        piece: Piece,
    ) -> Source {
        let (ty, [a, b]) = (self.ty(left), operands.map(|operand| self.vector(operand, piece)));
        let (native, losing_zero, order) = if op == BinaryOp::FloatMin {
            (FMINNM, 0, [b, a])
        } else {
            (FMAXNM, ty.sign_bit(), [a, b])
        };
        let is_plain = |bits| bits != losing_zero && !eval::float(ty, bits).is_nan();
        if self.function.constant(right).is_some_and(is_plain) && self.is_quiet(left) {
            return self.asm.vector(sized(native, ty), &[a, b]);
        }
        let takes_left = self.asm.vector(sized(FCMGT, ty), &order);
        self.asm.merge(BSL, takes_left, &[a, b])
    }

    /// Whether a float cannot be a signalling NaN.
    fn is_quiet(&self, value: Value) -> bool {
        match (self.function.op(value), self.function.operands(value)) {
            (Op::Binary(BinaryOp::FloatMin | BinaryOp::FloatMax), &[_, right]) => self
                .function
                .constant(right)
                .is_some_and(|bits| !eval::float(self.ty(right), bits).is_nan()),
            (Op::Binary(op), _) => !matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor),
            (Op::Unary(op), _) => op != UnaryOp::Bitcast,
            (op, _) => matches!(op, Op::Fused(_)),
        }
    }
}
