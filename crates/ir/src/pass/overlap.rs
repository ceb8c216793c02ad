//! Reorders straight-line code, so that independent chains of slow operations overlap.
//!
//! Shaders tend to finish one `normalize` or `pow` before they begin the next, and a CPU looks too
//! few instructions ahead to find other work. Where the next instruction would wait for long, this
//! brings a later one forward: the one that heads the longest chain.

use crate::{BinaryOp, Function, Op, UnaryOp, Value};

type Cycles = u32;

/// How long an instruction may wait for its operands while the CPU finds other work by itself.
const SLACK: Cycles = 10;
/// How far ahead to look. The further, the more values live at once.
const WINDOW: usize = 96;
/// When the result of an instruction that has no place yet is ready.
const NEVER: Cycles = Cycles::MAX;

fn latency(op: Op) -> Cycles {
    match op {
        Op::Unary(UnaryOp::Sqrt) | Op::Binary(BinaryOp::FloatDiv) | Op::Load(..) => 14,
        Op::Binary(
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor | BinaryOp::Add | BinaryOp::Sub,
        ) => 1,
        Op::Constant(_) | Op::Element(_) | Op::Unary(UnaryOp::Bitcast) => 0,
        Op::Fused(_) => 4,
        _ => 3,
    }
}

fn is_load(op: Op) -> bool {
    matches!(op, Op::Load(..) | Op::LoadRuns(_))
}

fn is_gather(function: &Function, load: Value) -> bool {
    matches!(function.op(load), Op::Load(access, _) if access.stride == 0)
}

/// Reorders a list of instructions. Loads keep their order, and nothing passes control or effects.
pub fn overlap(function: &Function, instructions: &mut [Value]) {
    let mut planner = Planner {
        function,
        ready: vec![0; function.size()],
        chains: vec![0; function.size()],
        now: 0,
    };
    let stays = |&value: &Value| match function.op(value) {
        Op::Constant(_) | Op::Element(_) => false,
        op => !op.is_pure() && !is_load(op),
    };
    instructions.split_mut(stays).for_each(|run| planner.order(run));
}

struct Planner<'a> {
    function: &'a Function,
    /// When each result is ready.
    ready: Vec<Cycles>,
    /// For each value, the longest chain in its run that waits for it.
    chains: Vec<Cycles>,
    now: Cycles,
}

impl Planner<'_> {
    fn order(&mut self, run: &mut [Value]) {
        for &value in run.iter().rev() {
            self.ready[value.index()] = NEVER;
            self.chains[value.index()] += latency(self.function.op(value));
            let chain = self.chains[value.index()];
            for operand in self.function.operands(value) {
                self.chains[operand.index()] = self.chains[operand.index()].max(chain);
            }
        }
        for position in 0..run.len() {
            let end = run.len().min(position + WINDOW);
            let choice = self.choose(&run[position..end]);
            run[position..=position + choice].rotate_right(1);
            let (value, op) = (run[position], self.function.op(run[position]));
            let start = self.start(value).max(self.now);
            self.ready[value.index()] = start + latency(op);
            self.now = start.saturating_sub(SLACK).max(self.now + latency(op).min(1));
        }
    }

    /// When all operands are ready.
    fn start(&self, value: Value) -> Cycles {
        self.function.operands(value).iter().map(|it| self.ready[it.index()]).max().unwrap_or(0)
    }

    /// The index of the instruction to place next.
    fn choose(&self, window: &[Value]) -> usize {
        let can_start = |value| self.start(value) <= self.now + SLACK;
        if can_start(window[0]) {
            return 0;
        }
        // The CPU starts a load of neighbours early by itself, so here it would only take a register.
        let first_load = window.iter().position(|&value| is_load(self.function.op(value)));
        let first_load = first_load.filter(|&index| is_gather(self.function, window[index]));
        let is_candidate = |&index: &usize| {
            can_start(window[index])
                && (!is_load(self.function.op(window[index])) || Some(index) == first_load)
        };
        let candidates = (0..window.len()).rev().filter(is_candidate);
        candidates.max_by_key(|&index| self.chains[window[index].index()]).unwrap_or(0)
    }
}
