//! Finds the instructions whose results are needed, and those that only cold code needs.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Shape;
use crate::{Function, Op, Value};

/// How much a value is needed: not at all, by cold code this many steps away, or by hot code.
type Need = u8;

const UNNEEDED: Need = 0;
const COLD: Need = 1;
/// Cold code recomputes what it needs, so longer chains than this stay where they are.
const HOT: Need = 14;

pub struct Liveness {
    needs: Vec<Need>,
    is_read: Vec<bool>,
}

impl Liveness {
    pub fn of(function: &Function, shape: &Shape) -> Self {
        // What an instruction that stays in its place asks of its operands.
        let mut demands = Vec::with_capacity(function.size());
        let mut edges: FxHashMap<Value, SmallVec<[Value; 2]>> = FxHashMap::default();
        let mut work = Vec::new();
        let mut demand = HOT;
        for value in function.values() {
            let op = function.op(value);
            match op {
                Op::Label(label) => demand = if label.is_cold() { COLD } else { HOT },
                _ if op.is_control() => {
                    edges.entry(shape.target(function, value)).or_default().push(value)
                }
                _ => {}
            }
            demands.push(demand);
            if op.is_control() || op.has_effect() {
                work.push((value, UNNEEDED));
            }
        }
        let (mut needs, mut is_read) =
            (vec![UNNEEDED; function.size()], vec![false; function.size()]);
        while let Some((value, need)) = work.pop() {
            is_read[value.index()] |= need != UNNEEDED;
            let (op, operands) = (function.op(value), function.operands(value));
            let need = if op.is_pure() { need } else { HOT };
            if needs[value.index()] >= need {
                continue;
            }
            needs[value.index()] = need;
            let asked = if op.is_pure() { HOT.min(need + 1) } else { demands[value.index()] };
            match op {
                Op::Jump(_) => work.push((operands[0], asked)),
                Op::Loop | Op::Repeat => {}
                Op::Parameter(index) => work.extend(edges[&operands[0]].iter().map(|&edge| {
                    (function.arguments(edge)[index as usize], demands[edge.index()])
                })),
                _ => work.extend(operands.iter().map(|&operand| (operand, asked))),
            }
        }
        Self { needs, is_read }
    }

    /// Whether the result is used by something that has an effect in the end.
    pub fn is_read(&self, value: Value) -> bool {
        self.is_read[value.index()]
    }

    /// Whether the value must be computed even if no cold code runs.
    pub fn is_hot(&self, value: Value) -> bool {
        self.needs[value.index()] == HOT
    }
}
