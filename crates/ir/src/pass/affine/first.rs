//! Computes the first lane of an affine value, and its guards, in scalar code.

use super::rising::Rising;
use super::{AffineValues, Guards};
use crate::BinaryOp::{Add, Max, MaxSigned, Min, MinSigned, Xor};
use crate::emit::Values;
use crate::pass::lower::arithmetic;
use crate::pass::rewrite::Rewrite;
use crate::{Op, Type, UnaryOp, Value};

impl AffineValues<'_> {
    /// The first lane of a value that is affine. Its guards are added to `guards`.
    pub fn first(&mut self, rewrite: &mut Rewrite, value: Value, guards: &mut Guards) -> Value {
        if !self.uniformity.is_varying(value) || !rewrite.out.is_reachable() {
            return rewrite.get(value);
        }
        let in_scope = |(first, guards): &&(Value, Guards)| {
            guards.0.iter().chain([first]).all(|&value| rewrite.out.scope.contains(value))
        };
        let (first, own) = self.firsts.get(&value).filter(in_scope).cloned().unwrap_or_else(|| {
            let mut own = Guards::default();
            let known = (self.compute_first(rewrite, value, &mut own), own);
            self.firsts.insert(value, known.clone());
            known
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
            let rising = Rising { first: firsts[index], span: self.span(operands[index]) };
            match op {
                Op::Unary(UnaryOp::ZeroExtend) => guards.add(rising.does_not_wrap(out)),
                Op::Unary(UnaryOp::SignExtend) => guards.add(rising.is_not_negative(out)),
                Op::Binary(op @ (Min | Max | MinSigned | MaxSigned)) => {
                    rising.guard_clamp(out, op, firsts[1 - index], guards);
                    return rising.first;
                }
                Op::Compare(test) => {
                    rising.guard_compare(out, test, firsts[1 - index], 1 - index, guards)
                }
                // One arm is not affine, and is taken to be the exception at an edge.
                Op::Select if self.span(operands[1]) != self.span(operands[2]) => {
                    guards.add(out.binary_with(Xor, firsts[0], index as u64 - 1));
                    return rising.first;
                }
                Op::Binary(op) => {
                    rising.guard_binary(out, op, firsts[1 - index], self.span(value), guards)
                }
                _ => {}
            }
        }
        arithmetic::uniform(out, op, self.source.ty(value), &firsts)
    }

    /// Copies the top of a loop, with a companion for each parameter that is affine.
    pub fn begin_loop(&mut self, rewrite: &mut Rewrite, top: Value) {
        let mut arguments = rewrite.operands(top);
        let mut inductions = Vec::new();
        for (parameter, &start) in self.source.results(top).zip(self.source.arguments(top)) {
            if self.is_induction(parameter) {
                let mut guards = Guards::default();
                arguments.push(self.first(rewrite, start, &mut guards));
                inductions.push((parameter, guards));
            }
        }
        for (companion, (parameter, guards)) in
            rewrite.begin_loop(top, &arguments).into_iter().zip(inductions)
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
