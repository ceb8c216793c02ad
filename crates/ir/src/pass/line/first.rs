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
    pub fn below(self, out: &mut Emitter, test: Condition, limit: Value) -> Value {
        let is_signed = matches!(test, Condition::LessSigned | Condition::LessEqualSigned);
        let reach = self.span
            - u64::from(matches!(test, Condition::LessEqual | Condition::LessEqualSigned));
        let (max, less, lowest) = match is_signed {
            true => (MaxSigned, Condition::LessSigned, out.ty(limit).sign_bit()),
            false => (Max, Condition::Less, 0),
        };
        let limit = out.binary_with(max, limit, lowest + reach);
        let limit = out.binary_with(Sub, limit, reach);
        out.compare(less, self.first, limit)
    }

    /// A guard that no lane wraps, in the order that `test` uses.
    pub fn does_not_wrap(self, out: &mut Emitter, test: Condition) -> Value {
        let ty = out.ty(self.first);
        let (test, highest) = match test {
            Condition::Less | Condition::LessEqual => (Condition::LessEqual, ty.ones()),
            _ => (Condition::LessEqualSigned, ty.ones() >> 1),
        };
        out.compare_with(test, self.first, highest - self.span)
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
                Op::Unary(UnaryOp::ZeroExtend) => {
                    guards.add(line.does_not_wrap(out, Condition::Less))
                }
                Op::Unary(UnaryOp::SignExtend) => {
                    guards.add(line.does_not_wrap(out, Condition::LessSigned))
                }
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
    if matches!(op, Min | MinSigned) {
        return guards.add(line.below(out, test, bound));
    }
    if (op, out.function.constant(bound)) == (MaxSigned, Some(0)) {
        let highest = out.constant(Type::I32, i32::MAX as u64);
        return guards.add(line.below(out, Condition::LessEqual, highest));
    }
    guards.add(out.compare(test, bound, line.first));
    guards.add(line.does_not_wrap(out, test));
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
        (ShiftRight, _) if span != 0 => guards.add(line.does_not_wrap(out, Condition::Less)),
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
            let highest = out.constant(Type::I32, i32::MAX as u64);
            guards.add(line.below(out, Condition::LessEqual, highest));
            guards.add(out.compare(Condition::LessEqual, other, highest));
        }
        _ => {}
    }
}
