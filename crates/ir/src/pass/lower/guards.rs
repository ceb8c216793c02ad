//! Merges the guards of an access, so that a loop tests as few as it can.

use smallvec::SmallVec;

use super::Lowering;
use crate::emit::{LANE, Values};
use crate::pass::schedule::anchor;
use crate::{BinaryOp, Condition, Op, Value};

impl Lowering<'_> {
    /// Guards that pass when all the given ones do. Limits on one value become the least of them.
    pub(super) fn merge_guards(&mut self, guards: &[Value]) -> Values {
        let mut invariant = self.out().truth(true);
        let mut limits: SmallVec<[(Value, Value); 2]> = SmallVec::new();
        let mut merged = Values::new();
        for &guard in guards {
            if self.is_invariant(guard) {
                invariant = self.out().binary(BinaryOp::And, invariant, guard);
            } else if let Some((value, limit)) = self.as_invariant_limit(guard) {
                match limits.iter_mut().find(|(other, _)| *other == value) {
                    Some((_, least)) => *least = self.out().binary(BinaryOp::Min, *least, limit),
                    None => limits.push((value, limit)),
                }
            } else {
                merged.push(guard);
            }
        }
        let out = self.out();
        match limits.first_mut() {
            Some((_, limit)) => {
                let unreachable = out.constant(out.ty(*limit), 0);
                *limit = out.select(invariant, *limit, unreachable);
            }
            None => merged.push(invariant),
        }
        merged.extend(
            limits.into_iter().map(|(value, limit)| out.compare(Condition::Less, value, limit)),
        );
        merged
    }

    fn as_invariant_limit(&mut self, guard: Value) -> Option<(Value, Value)> {
        let (Op::Compare(Condition::Less), &[value, limit]) = self.rewrite.out.definition(guard)
        else {
            return None;
        };
        self.is_invariant(limit).then_some((value, limit))
    }

    /// Whether a uniform value of the new function will be computed less often than this code runs.
    fn is_invariant(&mut self, value: Value) -> bool {
        let out = &self.rewrite.out;
        for value in (self.anchors.len()..out.function.size()).map(Value::at) {
            self.anchors.push(anchor(&out.function, value, false, &self.anchors));
        }
        let anchor = self.anchors[value.index()];
        anchor <= LANE || Some(anchor) < out.current_loop()
    }
}
