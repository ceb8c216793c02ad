//! Turns a varying condition, such as a bounds check, into guards that it holds in every lane.

use super::{AffineValues, Guards};
use crate::pass::rewrite::Rewrite;
use crate::{BinaryOp, Condition, Op, Type, Value};

/// The most parts of one condition that are looked at.
const BUDGET: u32 = 40;

impl AffineValues<'_> {
    /// Adds guards for the parts of a condition that scalar code can test, and gives the rest of it.
    pub fn assume(
        &mut self,
        rewrite: &mut Rewrite,
        condition: Value,
        guards: &mut Guards,
    ) -> Value {
        let mut rest = rewrite.out.truth(true);
        let mut parts = vec![(condition, true)];
        let mut budget = BUDGET;
        while let Some((part, truth)) = parts.pop() {
            budget = budget.saturating_sub(1);
            let splits = budget > 0 && self.uniformity.is_varying(part);
            match (self.source.op(part), self.source.operands(part), truth) {
                (Op::Binary(BinaryOp::And), &[a, b], true)
                | (Op::Binary(BinaryOp::Or), &[a, b], false)
                    if splits =>
                {
                    parts.extend([(a, truth), (b, truth)]);
                }
                (Op::Binary(BinaryOp::Xor), &[a, b], _)
                    if splits && self.source.constant(b).is_some() =>
                {
                    parts.push((a, !truth));
                }
                _ => match self.guards_for(rewrite, part, truth) {
                    Some(own) => own.0.into_iter().for_each(|guard| guards.add(guard)),
                    None => {
                        let part = rewrite.out.binary_with(
                            BinaryOp::Xor,
                            rewrite.get(part),
                            (!truth).into(),
                        );
                        rest = rewrite.out.binary(BinaryOp::And, rest, part);
                    }
                },
            }
        }
        rest
    }

    /// Guards that a truth value or comparison has the given truth, unless they could never pass.
    fn guards_for(&mut self, rewrite: &mut Rewrite, part: Value, truth: bool) -> Option<Guards> {
        let mut guards = Guards::default();
        match (self.source.op(part), self.source.operands(part)) {
            _ if !self.uniformity.is_varying(part) => {
                guards.add(rewrite.out.binary_with(
                    BinaryOp::Xor,
                    rewrite.get(part),
                    (!truth).into(),
                ));
            }
            (Op::Compare(test), &[a, b]) if self.source.ty(a) == Type::I32 => {
                let (test, a, b) = if truth { (test, a, b) } else { test.inverse(a, b) };
                self.guard_order(rewrite, test, a, b, &mut guards)?;
            }
            _ => return None,
        }
        guards
            .0
            .iter()
            .all(|&guard| rewrite.out.function.constant(guard) != Some(0))
            .then_some(guards)
    }

    fn guard_order(
        &mut self,
        rewrite: &mut Rewrite,
        test: Condition,
        a: Value,
        b: Value,
        guards: &mut Guards,
    ) -> Option<()> {
        match (test, self.stride(a)?, self.stride(b)?) {
            (Condition::Equal | Condition::NotEqual, ..) => return None,
            (_, 0, 0) => {
                let [a, b] = [a, b].map(|operand| self.first(rewrite, operand, guards));
                guards.add(rewrite.out.compare(test, a, b));
            }
            (_, 1.., 0) => {
                let (rising, limit) =
                    (self.rising(rewrite, a, guards), self.first(rewrite, b, guards));
                guards.add(rising.below(&mut rewrite.out, test, limit));
            }
            (_, 0, 1..) => {
                let (limit, rising) =
                    (self.first(rewrite, a, guards), self.rising(rewrite, b, guards));
                rising.above(&mut rewrite.out, test, limit, guards);
            }
            _ => return None,
        }
        Some(())
    }
}
