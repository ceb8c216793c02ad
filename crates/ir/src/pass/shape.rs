//! Where a function's loops and labels lie.

use crate::{Function, Label, Op, Value};

/// The extents of a function's loops and labels.
#[derive(Debug)]
pub struct Shape {
    /// For each instruction, the top of the innermost loop around it. A loop holds its `Repeat`.
    enclosing: Vec<Option<Value>>,
    /// At the top of each loop, its `Repeat`.
    ends: Vec<Value>,
    ranges: Vec<LabelRange>,
}

#[derive(Clone, Copy, Debug, Default)]
struct LabelRange {
    opening: Option<Value>,
    place: Value,
}

impl Shape {
    /// Measures a function.
    pub fn of(function: &Function) -> Self {
        let mut shape = Self {
            enclosing: Vec::with_capacity(function.size()),
            ends: vec![Value::default(); function.size()],
            ranges: vec![LabelRange::default(); function.label_count()],
        };
        let mut current = None;
        for value in function.values() {
            shape.enclosing.push(current);
            match function.op(value) {
                Op::Loop => current = Some(value),
                Op::Repeat => {
                    let top = function.operands(value)[0];
                    shape.ends[top.index()] = value;
                    current = shape.enclosing_loop(top);
                }
                Op::Jump(label) => _ = shape.ranges[label.index()].opening.get_or_insert(value),
                Op::Label(label) => {
                    let mut opening = shape.opening(label);
                    while let Some(top) =
                        shape.enclosing_loop(opening).filter(|&top| Some(top) > current)
                    {
                        opening = top;
                    }
                    shape.ranges[label.index()] =
                        LabelRange { opening: Some(opening), place: value };
                }
                _ => {}
            }
        }
        shape
    }

    /// The top of the innermost loop around an instruction.
    pub fn enclosing_loop(&self, value: Value) -> Option<Value> {
        self.enclosing[value.index()]
    }

    /// The `Repeat` of a loop.
    pub fn loop_end(&self, top: Value) -> Value {
        self.ends[top.index()]
    }

    /// From where lanes may be waiting at a label: its first jump, or the outermost loop that it leaves.
    pub fn opening(&self, label: Label) -> Value {
        self.ranges[label.index()].opening.unwrap_or_default()
    }

    /// The `Label` instructions, in no particular order.
    pub fn labels(&self) -> impl Iterator<Item = Value> + '_ {
        self.ranges.iter().filter(|range| range.opening.is_some()).map(|range| range.place)
    }

    /// The `Label` instruction of a label.
    pub fn place(&self, label: Label) -> Value {
        self.ranges[label.index()].place
    }

    /// The instruction whose parameters a `Jump`, `Loop` or `Repeat` sets.
    pub fn target(&self, function: &Function, edge: Value) -> Value {
        match function.op(edge) {
            Op::Jump(label) => self.place(label),
            Op::Repeat => function.operands(edge)[0],
            _ => edge,
        }
    }

    /// The tops of the loops around an instruction, from the innermost outward.
    pub fn loops_around(&self, value: Value) -> impl Iterator<Item = Value> + '_ {
        std::iter::successors(self.enclosing_loop(value), |&top| self.enclosing_loop(top))
    }

    /// The outermost loop that holds `user` but not `definition`, which comes before it.
    pub fn outermost_loop_between(&self, definition: Value, user: Value) -> Option<Value> {
        self.loops_around(user).take_while(|&top| top > definition).last()
    }
}
