//! The frame of a pass: it copies instructions, and remembers what each value became.

use crate::emit::{Emitter, PRIVATE, Values};
use crate::{Function, Label, Op, Value};

pub struct Rewrite<'a> {
    pub source: &'a Function,
    /// The new function. It has the source's labels.
    pub out: Emitter,
    /// What each value of the source became.
    pub copies: Vec<Value>,
}

impl<'a> Rewrite<'a> {
    pub fn new(source: &'a Function) -> Self {
        let mut out = Emitter::new(source.name.clone(), source.lanes, source.size());
        out.function.vectors = source.vectors;
        out.function.private_size = source.private_size;
        out.function.own_size = source.own_size;
        out.function.callees = source.callees.clone();
        for _ in 0..source.label_count() {
            out.label();
        }
        Self { source, out, copies: source.values().map(|value| value.min(PRIVATE)).collect() }
    }

    pub fn finish(self) -> Function {
        self.out.function
    }

    /// Gives what is appended from now on the source location of an instruction.
    #[inline]
    pub fn locate(&mut self, value: Value) {
        self.out.location = self.source.location(value);
    }

    /// What a value of the source became.
    #[inline]
    pub fn get(&self, value: Value) -> Value {
        self.copies[value.index()]
    }

    #[inline]
    pub fn set(&mut self, value: Value, copy: Value) {
        self.copies[value.index()] = copy;
    }

    /// What the operands of an instruction became.
    pub fn operands(&self, value: Value) -> Values {
        self.source.operands(value).iter().map(|&operand| self.get(operand)).collect()
    }

    /// Copies an instruction as it is.
    pub fn copy(&mut self, value: Value) {
        self.copy_with(value, &self.operands(value));
    }

    /// Copies an instruction with other operands. Parameters are copied with their place.
    pub fn copy_with(&mut self, value: Value, operands: &[Value]) {
        let (op, ty) = (self.source.op(value), self.source.ty(value));
        self.copies[value.index()] = match op {
            Op::Nothing | Op::Parameter(_) => return,
            Op::Argument(_) | Op::Lane | Op::VectorIndex | Op::Private => return,
            Op::Jump(label) => return self.out.jump_if(operands[0], label, &operands[1..]),
            Op::Label(label) => return drop(self.place(value, label)),
            Op::Loop => return drop(self.begin_loop(value, operands)),
            Op::Repeat => return self.out.end_loop(&operands[1..]),
            Op::Constant(bits) => self.out.constant(ty, bits),
            Op::Element(index) => self.out.element(operands[0], index),
            _ => self.out.emit(op, ty, operands),
        };
    }

    /// Copies a label, and gives the parameters that it has beyond those of the source.
    pub fn place(&mut self, place: Value, label: Label) -> Values {
        let parameters = self.out.place(label);
        self.bind(self.source.results(place), &parameters)
    }

    /// Copies the top of a loop, and gives the parameters that it has beyond those of the source.
    pub fn begin_loop(&mut self, top: Value, arguments: &[Value]) -> Values {
        let parameters = self.out.begin_loop(arguments);
        self.bind(self.source.results(top), &parameters)
    }

    /// Pairs parameters of the source with new ones, and gives the new ones that are left over.
    pub fn bind(
        &mut self,
        originals: impl IntoIterator<Item = Value>,
        parameters: &[Value],
    ) -> Values {
        let mut parameters = parameters.iter().copied();
        for original in originals {
            let unreachable = || self.out.constant(self.source.ty(original), 0);
            self.copies[original.index()] = parameters.next().unwrap_or_else(unreachable);
        }
        parameters.collect()
    }
}
