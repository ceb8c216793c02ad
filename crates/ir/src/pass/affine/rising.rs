//! The guards under which an operation keeps a rising value affine.

use super::{Guards, block_mask};
use crate::BinaryOp::{
    Add, And, Div, DivSigned, Max, MaxSigned, Min, MinSigned, Mul, Or, ShiftRight,
    ShiftRightSigned, Sub, Xor,
};
use crate::emit::Emitter;
use crate::pass::lower::arithmetic;
use crate::{BinaryOp, Condition, Op, Type, Value};

/// A rising value in the new function.
#[derive(Clone, Copy)]
pub struct Rising {
    pub first: Value,
    /// The last lane less the first.
    pub span: u64,
}

impl Rising {
    /// A guard that `lane < limit` or `lane <= limit` in every lane, and that none wraps.
    ///
    /// A signed test also asks that no lane is negative, so that all such guards have one form.
    pub fn below(self, out: &mut Emitter, test: Condition, limit: Value) -> Value {
        let is_signed = matches!(test, Condition::LessSigned | Condition::LessEqualSigned);
        // The last lane is below the limit if the first is below `limit - span`. Where that would
        // wrap, the maximum makes it zero, and no first lane passes.
        let reach = self.span
            - u64::from(matches!(test, Condition::LessEqual | Condition::LessEqualSigned));
        let limit = out.binary_with(if is_signed { MaxSigned } else { Max }, limit, reach);
        let limit = out.binary_with(Sub, limit, reach);
        out.compare(Condition::Less, self.first, limit)
    }

    pub fn does_not_wrap(self, out: &mut Emitter) -> Value {
        out.compare_with(Condition::Less, self.first, !self.span)
    }

    pub fn is_not_negative(self, out: &mut Emitter) -> Value {
        out.compare_with(Condition::Less, self.first, out.ty(self.first).sign_bit() - self.span)
    }

    /// Adds guards that `limit < lane` or `limit <= lane` in every lane.
    pub fn above(self, out: &mut Emitter, test: Condition, limit: Value, guards: &mut Guards) {
        guards.add(self.keeps_order(out, test));
        if (test, out.function.constant(limit)) != (Condition::LessEqualSigned, Some(0)) {
            guards.add(out.compare(test, limit, self.first));
        }
    }

    /// A guard that the lanes differ only within a mask of low bits.
    fn stays_within(self, out: &mut Emitter, mask: Value) -> Value {
        // No carry leaves the mask if the first lane's low bits have room for the whole span.
        let first = out.binary(And, self.first, mask);
        Self { first, ..self }.below(out, Condition::LessEqual, mask)
    }

    /// A guard that the lanes rise in the order that a test uses.
    fn keeps_order(self, out: &mut Emitter, test: Condition) -> Value {
        match test {
            Condition::LessSigned | Condition::LessEqualSigned => self.is_not_negative(out),
            _ => self.does_not_wrap(out),
        }
    }

    /// Adds guards that comparing with `other`, which is the operand at `index`, gives one answer.
    pub fn guard_compare(
        self,
        out: &mut Emitter,
        test: Condition,
        other: Value,
        index: usize,
        guards: &mut Guards,
    ) {
        // The distances from the first lane at which `other` divides the lanes: from, and how many.
        let (from, count) = match (test, index) {
            (Condition::Equal | Condition::NotEqual, _) => (0, self.span + 1),
            (Condition::Less | Condition::LessSigned, 1) => (1, self.span),
            (Condition::LessEqual | Condition::LessEqualSigned, 0) => (1, self.span),
            _ => (0, self.span),
        };
        let start = out.binary_with(Sub, other, from);
        let distance = out.binary(Sub, start, self.first);
        let divides = out.compare_with(Condition::Less, distance, count);
        guards.add(out.not(divides));
        guards.add(self.keeps_order(out, test));
    }

    /// Adds guards that a clamp changes no lane.
    pub fn guard_clamp(self, out: &mut Emitter, op: BinaryOp, bound: Value, guards: &mut Guards) {
        let test =
            if matches!(op, Min | Max) { Condition::LessEqual } else { Condition::LessEqualSigned };
        match op {
            Min | MinSigned => guards.add(self.below(out, test, bound)),
            _ => self.above(out, test, bound, guards),
        }
    }

    /// Adds guards that `self op other` is affine with the given span.
    pub fn guard_binary(
        self,
        out: &mut Emitter,
        op: BinaryOp,
        other: Value,
        span: u64,
        guards: &mut Guards,
    ) {
        let mut share_no_bit = |out: &mut Emitter, a, b| {
            let shared = out.binary(And, a, b);
            guards.add(out.compare_with(Condition::Equal, shared, 0));
        };
        let guard = match (op, span) {
            // A mask of low bits, which shares no bit with its successor, takes the same multiple
            // of its size off every lane.
            (And, 1..) => {
                let size = out.binary_with(Add, other, 1);
                share_no_bit(out, size, other);
                self.stays_within(out, other)
            }
            // The lanes differ only in low bits that the other operand lacks. So `And` makes them
            // equal, and the other two change them all alike.
            (And | Or | Xor, _) => {
                let mask = out.constant(Type::I32, block_mask(self.span));
                share_no_bit(out, other, mask);
                self.stays_within(out, mask)
            }
            // The stride is a multiple of what is shifted out, so every lane loses the same bits.
            (ShiftRight, 1..) => self.does_not_wrap(out),
            // Shifting keeps the order, so the lanes between two equal ends are equal too.
            (ShiftRight | ShiftRightSigned, _) => {
                let last = out.binary_with(Add, self.first, self.span);
                let [first, last] = [self.first, last].map(|lane| out.binary(op, lane, other));
                out.compare(Condition::Equal, first, last)
            }
            // All lanes have the first one's quotient if its remainder has room for the span.
            // Without sign bits, the signed quotient is the unsigned one.
            (Div | DivSigned, _) => {
                let quotient =
                    arithmetic::uniform(out, Op::Binary(op), Type::I32, &[self.first, other]);
                let multiple = out.binary(Mul, quotient, other);
                let remainder = Self { first: out.binary(Sub, self.first, multiple), ..self };
                guards.add(self.is_not_negative(out));
                guards.add(out.compare_with(Condition::Less, other, Type::I32.sign_bit()));
                remainder.below(out, Condition::Less, other)
            }
            _ => return,
        };
        guards.add(guard);
    }
}
