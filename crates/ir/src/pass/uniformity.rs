//! Finds the values that all active lanes share, and the jumps at which lanes may part.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Shape;
use crate::{Function, Label, Op, Value};

/// What varies between lanes in a function without variables.
#[derive(Debug)]
pub struct Uniformity {
    /// For a jump: whether it can leave other lanes behind. For a label: whether such a jump goes there.
    varying: Vec<bool>,
}

impl Uniformity {
    /// Analyses a function. Everything is uniform until shown otherwise.
    pub fn of(function: &Function, shape: &Shape) -> Self {
        let mut uniformity = Self { varying: vec![false; function.size()] };
        while uniformity.sweep(function, shape) {}
        uniformity
    }

    /// Whether active lanes may have different results.
    #[inline]
    pub fn is_varying(&self, value: Value) -> bool {
        self.varying[value.index()]
    }

    /// Whether lanes may part at a jump, or meet again at a label.
    pub fn is_divergent(&self, control: Value) -> bool {
        self.varying[control.index()]
    }

    /// Propagates forward, and tells whether it learned something about code that it had passed.
    fn sweep(&mut self, function: &Function, shape: &Shape) -> bool {
        let mut waiting = Waiting::new(function, shape, self);
        let mut again = false;
        for value in function.values() {
            let (op, operands) = (function.op(value), function.operands(value));
            if !op.is_control() {
                self.varying[value.index()] |= varies(op, operands, |v| self.is_varying(v));
                continue;
            }
            waiting.advance(value);
            let target = shape.target(function, value);
            if let Op::Jump(label) = op {
                let passes_lanes =
                    waiting.nearest().is_some_and(|other| shape.place(other) < target);
                if passes_lanes || self.is_varying(operands[0]) {
                    self.mark(value);
                    if self.mark(target) {
                        waiting.open(function, target);
                        again |= shape.opening(label) < value;
                    }
                }
            }
            if !matches!(op, Op::Label(_)) {
                for (parameter, &argument) in
                    function.results(target).zip(function.arguments(value))
                {
                    again |= self.is_varying(argument) && self.mark(parameter) && op == Op::Repeat;
                }
            }
        }
        again
    }

    /// Marks a value, and tells whether that is news.
    fn mark(&mut self, value: Value) -> bool {
        !std::mem::replace(&mut self.varying[value.index()], true)
    }
}

/// Whether an instruction's result varies, given which operands do.
fn varies(op: Op, operands: &[Value], is_varying: impl Fn(Value) -> bool) -> bool {
    match op {
        Op::Lane | Op::PerLane | Op::Active | Op::LoadRuns(_) | Op::Atomic(..) => true,
        Op::Load(access, _) | Op::Store(access) if access.stride != 0 => true,
        Op::LaneBits | Op::StoreRuns(_) | Op::Call | Op::CallFunction(_) | Op::Poll => false,
        Op::Shuffle => operands.iter().all(|&operand| is_varying(operand)),
        _ => operands.iter().any(|&operand| is_varying(operand)),
    }
}

/// Tracks, along a function, the divergent labels at which lanes may be waiting.
pub struct Waiting {
    /// The labels that have not opened yet, with the next one last.
    upcoming: Vec<(Value, Value, Label)>,
    open: BinaryHeap<Reverse<(Value, Label)>>,
}

impl Waiting {
    pub fn new(function: &Function, shape: &Shape, uniformity: &Uniformity) -> Self {
        let divergent = shape.labels().filter(|&place| uniformity.is_divergent(place));
        let entry = |place| match function.op(place) {
            Op::Label(label) => Some((shape.opening(label), place, label)),
            _ => None,
        };
        let mut upcoming: Vec<_> = divergent.filter_map(entry).collect();
        upcoming.sort_unstable_by(|a, b| b.cmp(a));
        Self { upcoming, open: BinaryHeap::new() }
    }

    /// Moves to a control instruction, and gives the labels that open there.
    pub fn advance(&mut self, position: Value) -> Vec<Label> {
        while self.open.peek().is_some_and(|Reverse((place, _))| *place <= position) {
            self.open.pop();
        }
        let mut opened = Vec::new();
        while let Some((_, place, label)) = self.upcoming.pop_if(|next| next.0 <= position) {
            self.open.push(Reverse((place, label)));
            opened.push(label);
        }
        opened
    }

    /// The first label ahead at which lanes may be waiting.
    pub fn nearest(&self) -> Option<Label> {
        self.open.peek().map(|Reverse((_, label))| *label)
    }

    fn open(&mut self, function: &Function, place: Value) {
        if let Op::Label(label) = function.op(place) {
            self.open.push(Reverse((place, label)));
        }
    }
}
