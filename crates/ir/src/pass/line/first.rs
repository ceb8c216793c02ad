//! Computes the first lane of a line, and its guards, in scalar code.

use super::{Guards, Lines};
use crate::BinaryOp::{
    Add, And, Div, DivSigned, Max, MaxSigned, Min, MinSigned, Mul, ShiftRight, ShiftRightSigned,
    Sub,
};
use crate::emit::{Emitter, Values};
use crate::pass::lower::arithmetic;
use crate::pass::rewrite::Rewrite;
use crate::{BinaryOp, Condition, Op, Type, UnaryOp, Value};

/// A rising line in the new function.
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
        let is_signed = matches!(test, Condition::LessSigned | Condition::LessEqualSigned);
        guards.add(if is_signed { self.is_not_negative(out) } else { self.does_not_wrap(out) });
        if (test, out.function.constant(limit)) != (Condition::LessEqualSigned, Some(0)) {
            guards.add(out.compare(test, limit, self.first));
        }
    }

    /// A guard that the lanes differ only within a mask of low bits.
    fn stays_within(self, out: &mut Emitter, mask: Value) -> Value {
        let first = out.binary(And, self.first, mask);
        Self { first, ..self }.below(out, Condition::LessEqual, mask)
    }
}

impl Lines<'_> {
    /// The first lane of a value that is a line. Its guards are added to `guards`.
    pub fn first(&mut self, rewrite: &mut Rewrite, value: Value, guards: &mut Guards) -> Value {
        if !self.uniformity.is_varying(value) {
            return rewrite.get(value);
        }
        let in_scope = |(first, guards): &&(Value, Guards)| {
            guards.0.iter().chain([first]).all(|&value| rewrite.out.scope.contains(value))
        };
        let (first, own) = self.firsts.get(&value).filter(in_scope).cloned().unwrap_or_else(|| {
            let mut own = Guards::default();
            let line = (self.compute_first(rewrite, value, &mut own), own);
            self.firsts.insert(value, line.clone());
            line
        });
        own.0.into_iter().for_each(|guard| guards.add(guard));
        first
    }

    pub fn rising(&mut self, rewrite: &mut Rewrite, value: Value, guards: &mut Guards) -> Rising {
        Rising { first: self.first(rewrite, value, guards), span: self.span(value) }
    }

    fn compute_first(&mut self, rewrite: &mut Rewrite, value: Value, guards: &mut Guards) -> Value {
        let (op, operands) = (self.source.op(value), self.source.operands(value));
        match op {
            Op::Lane => return rewrite.out.constant(Type::I32, 0),
            Op::Parameter(_) => {
                let (companion, own) =
                    self.inductions[&value].companion.clone().expect("its loop is open");
                *guards = own;
                return companion;
            }
            _ => {}
        }
        let firsts: Values =
            operands.iter().map(|&operand| self.first(rewrite, operand, guards)).collect();
        let out = &mut rewrite.out;
        if let Some(index) = operands.iter().position(|&operand| self.span(operand) != 0) {
            let line = Rising { first: firsts[index], span: self.span(operands[index]) };
            match op {
                Op::Unary(UnaryOp::ZeroExtend) => guards.add(line.does_not_wrap(out)),
                Op::Unary(UnaryOp::SignExtend) => guards.add(line.is_not_negative(out)),
                Op::Binary(op @ (Min | Max | MinSigned | MaxSigned)) => {
                    guard_clamp(out, op, line, firsts[1 - index], guards);
                    return line.first;
                }
                Op::Binary(op) => {
                    guard_binary(out, op, line, firsts[1 - index], self.span(value), guards)
                }
                _ => {}
            }
        }
        arithmetic::uniform(out, op, self.source.ty(value), &firsts)
    }

    /// Copies the top of a loop, with a companion for each parameter that is a line.
    pub fn begin_loop(&mut self, rewrite: &mut Rewrite, top: Value) {
        let mut arguments = rewrite.operands(top);
        let mut lines = Vec::new();
        for (parameter, &start) in self.source.results(top).zip(self.source.arguments(top)) {
            if self.is_induction(parameter) {
                let mut guards = Guards::default();
                arguments.push(self.first(rewrite, start, &mut guards));
                lines.push((parameter, guards));
            }
        }
        for (companion, (parameter, guards)) in
            rewrite.begin_loop(top, &arguments).into_iter().zip(lines)
        {
            self.inductions
                .entry(parameter)
                .and_modify(|it| it.companion = Some((companion, guards)));
        }
    }

    /// Copies the end of a loop, stepping the companions.
    pub fn end_loop(&mut self, rewrite: &mut Rewrite, repeat: Value) {
        let mut operands = rewrite.operands(repeat);
        for parameter in self.source.results(self.source.operands(repeat)[0]) {
            if self.is_induction(parameter) {
                let first = self.first(rewrite, parameter, &mut Guards::default());
                let add = |sum, &step: &Value| rewrite.out.binary(Add, sum, rewrite.get(step));
                operands.push(self.inductions[&parameter].steps.iter().fold(first, add));
            }
        }
        rewrite.copy_with(repeat, &operands);
    }

    fn is_induction(&self, parameter: Value) -> bool {
        self.uniformity.is_varying(parameter) && self.stride(parameter).is_some()
    }
}

/// Guards that a clamp changes no lane.
fn guard_clamp(out: &mut Emitter, op: BinaryOp, line: Rising, bound: Value, guards: &mut Guards) {
    let test =
        if matches!(op, Min | Max) { Condition::LessEqual } else { Condition::LessEqualSigned };
    match op {
        Min | MinSigned => guards.add(line.below(out, test, bound)),
        _ => line.above(out, test, bound, guards),
    }
}

/// Guards that `line op other` is a line with the given span.
fn guard_binary(
    out: &mut Emitter,
    op: BinaryOp,
    line: Rising,
    other: Value,
    span: u64,
    guards: &mut Guards,
) {
    let low_bits = |out: &mut Emitter, count: u64| out.constant(Type::I32, (1 << count) - 1);
    match (op, out.function.constant(other)) {
        (And, Some(mask)) if span == 0 => {
            let mask = low_bits(out, mask.trailing_zeros().into());
            guards.add(line.stays_within(out, mask));
        }
        (And, _) => {
            let size = out.binary_with(Add, other, 1);
            let stray_bits = out.binary(And, size, other);
            guards.add(out.compare_with(Condition::Equal, stray_bits, 0));
            guards.add(line.stays_within(out, other));
        }
        (ShiftRight, _) if span != 0 => guards.add(line.does_not_wrap(out)),
        (ShiftRight | ShiftRightSigned, Some(count)) => {
            let mask = low_bits(out, count);
            guards.add(line.stays_within(out, mask));
        }
        (Div | DivSigned, _) => {
            let quotient =
                arithmetic::uniform(out, Op::Binary(op), Type::I32, &[line.first, other]);
            let multiple = out.binary(Mul, quotient, other);
            let remainder = Rising { first: out.binary(Sub, line.first, multiple), ..line };
            guards.add(remainder.below(out, Condition::Less, other));
            guards.add(line.is_not_negative(out));
            guards.add(out.compare_with(Condition::Less, other, Type::I32.sign_bit()));
        }
        _ => {}
    }
}
