//! Random control flow: branches, loops, jumps out of both, and barriers.

use tuff_ir::{Builder, Function, Label, Type, Val, Var};

use crate::memory::MEMORY_BYTES;
use crate::random::Random;

pub const TYPES: [Type; 8] =
    [Type::Bool, Type::I32, Type::I32, Type::I32, Type::F32, Type::F32, Type::I64, Type::F64];

pub struct Generator<'b> {
    pub b: &'b Builder,
    pub random: Random,
    /// The values that every lane here has computed.
    pub values: Vec<Val<'b>>,
    /// Integers that mostly rise from lane to lane.
    pub lines: Vec<Val<'b>>,
    variables: Vec<Var>,
    /// The labels that can be jumped to from here.
    exits: Vec<Label>,
    pub results: u32,
}

pub fn generate(seed: u64) -> Function {
    let mut random = Random::new(seed);
    let b = Builder::new(format!("program {seed}"), random.pick(&[8, 16, 16, 32]));
    b.set_vectors(random.pick(&[1, 1, 3]));
    b.own_last_argument(MEMORY_BYTES);
    let noise = b.field(Type::I64, b.argument(1), MEMORY_BYTES as usize - 8);
    let index = b.vector_index() * b.lanes() + b.lane();
    let mut generator = Generator {
        b: &b,
        random,
        values: vec![index, noise, noise.low(), noise.high() & 15],
        lines: vec![index],
        variables: Vec::new(),
        exits: Vec::new(),
        results: 0,
    };
    generator.program(1 + (seed % 24) as u32);
    b.finish()
}

impl<'b> Generator<'b> {
    fn program(&mut self, size: u32) {
        for ty in TYPES {
            let (varying, uniform) = (self.input(ty, self.b.lane()), self.input(ty, self.b.u32(9)));
            self.values.extend([varying, uniform]);
        }
        for _ in 0..self.random.below(size + 2) {
            let ty = self.random.pick(&TYPES);
            let initial = self.value(ty);
            self.variables.push(self.b.var(initial));
        }
        for _ in 0..=self.random.below(3) {
            self.block(size, 4);
            self.b.barrier();
        }
        for variable in self.variables.clone() {
            self.record(self.b.get(variable));
        }
    }

    /// A recent value of a type, or a constant.
    pub fn value(&mut self, ty: Type) -> Val<'b> {
        let reach = self.random.pick(&[2, 6, 40]);
        let recent: Vec<_> = self
            .values
            .iter()
            .rev()
            .filter(|value| value.ty() == ty)
            .take(reach)
            .copied()
            .collect();
        match recent.is_empty() || self.random.one_in(7) {
            true => self.b.constant(ty, self.random.bits(ty)),
            false => self.random.pick(&recent),
        }
    }

    pub fn condition(&mut self) -> Val<'b> {
        match self.random.below(4) {
            0 => self.value(Type::Bool),
            1 => (self.values[2] >> self.random.below(6) & 1).eq(0),
            2 => self.line().lt(self.random.below(40)),
            _ => self.arithmetic(Type::Bool),
        }
    }

    /// Statements whose values are forgotten afterwards.
    fn scope(&mut self, body: impl FnOnce(&mut Self)) {
        let lengths = (self.values.len(), self.lines.len(), self.exits.len());
        body(self);
        self.values.truncate(lengths.0);
        self.lines.truncate(lengths.1);
        self.exits.truncate(lengths.2);
    }

    fn block(&mut self, size: u32, depth: u32) {
        let end = self.b.label();
        self.scope(|this| {
            this.exits.push(end);
            (0..=this.random.below(size)).for_each(|_| this.statement(size, depth));
        });
        self.b.place(end);
    }

    fn statement(&mut self, size: u32, depth: u32) {
        let (b, ty, inner) = (self.b, self.random.pick(&TYPES), size / 2 + 1);
        match self.random.below(if depth == 0 { 16 } else { 20 }) {
            0..=5 => {
                let value = self.arithmetic(ty);
                self.values.push(value);
                self.record(value);
            }
            6..=9 => self.access(),
            10..=14 if !self.variables.is_empty() => {
                let variable = self.random.pick(&self.variables);
                self.values.push(b.get(variable));
                let value = self.arithmetic(variable.ty());
                b.set(variable, value);
            }
            10..=15 => {
                let condition = self.condition();
                b.jump_if(condition, self.random.pick(&self.exits));
            }
            16 | 17 => {
                let (condition, otherwise, end) = (self.condition(), b.label(), b.label());
                b.jump_if(condition, otherwise);
                self.block(inner, depth - 1);
                b.jump(if self.random.one_in(5) { self.random.pick(&self.exits) } else { end });
                b.place(otherwise);
                (0..self.random.below(2)).for_each(|_| self.block(inner, depth - 1));
                b.place(end);
            }
            _ => self.random_loop(inner, depth - 1),
        }
    }

    fn random_loop(&mut self, size: u32, depth: u32) {
        let (b, exit) = (self.b, self.b.label());
        let (limit, start, step) = (self.value(Type::I32) & 3, self.line(), self.random.below(9));
        let (counter, line) = (b.var(b.u32(0)), b.var(start));
        b.begin_loop();
        let (iteration, position) = (b.get(counter), b.get(line));
        self.values.extend([iteration, position]);
        let escaping = self.arithmetic(Type::I32);
        b.jump_if(iteration.ge(limit), exit);
        self.scope(|this| {
            this.exits.push(exit);
            this.lines.push(position);
            this.block(size, depth);
        });
        b.set(counter, iteration + 1);
        b.set(line, position + step);
        b.end_loop();
        b.place(exit);
        self.values.push(escaping);
    }
}
