//! Which values every lane that gets to the current position has computed.
//!
//! A label closes the scope of everything after the first jump to it, and the end of a loop that of
//! its body. This is less than dominance, and costs constant time an instruction.

use crate::pass::Shape;
use crate::{Function, Op, Value};

#[derive(Debug, Default)]
pub struct Scope {
    open: Vec<Value>,
    is_open: Vec<bool>,
}

impl Scope {
    /// Adds the next instruction.
    pub fn define(&mut self, value: Value) {
        self.open.push(value);
        self.define_forever();
    }

    /// Adds the next instruction, which no label will close.
    pub fn define_forever(&mut self) {
        self.is_open.push(true);
    }

    /// Moves past the next instruction of a finished function.
    pub fn follow(&mut self, function: &Function, shape: &Shape, value: Value) {
        match function.op(value) {
            Op::Constant(_) => return self.define_forever(),
            Op::Label(label) => self.close_from(shape.opening(label)),
            Op::Repeat => self.close_from(function.operands(value)[0]),
            _ => {}
        }
        self.define(value);
    }

    #[inline]
    pub fn contains(&self, value: Value) -> bool {
        self.is_open[value.index()]
    }

    /// Closes `first` and all later values.
    pub fn close_from(&mut self, first: Value) {
        while let Some(value) = self.open.pop_if(|value| *value >= first) {
            self.is_open[value.index()] = false;
        }
    }
}
