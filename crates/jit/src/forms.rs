//! Where selection finds each value of the IR.
//!
//! A varying value takes one vector register for each *part* of its lanes, however many that are,
//! and two *halves* of each part if it has 64 bits. A uniform value is offered both in a general
//! register and broadcast in a vector one. The form that nobody reads is removed afterwards.

use std::ops::Range;

use tuff_ir::Value;

use crate::machine::Source;

/// A register's worth of lanes of a value, or half of them if it has 64 bits.
#[derive(Clone, Copy)]
pub struct Piece {
    pub part: usize,
    pub half: usize,
}

impl Piece {
    pub const FIRST: Self = Self::of(0);

    pub const fn of(part: usize) -> Self {
        Self { part, half: 0 }
    }

    pub fn halves(self) -> [Self; 2] {
        [0, 1].map(|half| Self { half, ..self })
    }
}

/// The forms of all values of a function.
pub struct Forms {
    parts: usize,
    scalars: Vec<Source>,
    /// By value and part. A value that has fewer pieces repeats them.
    vectors: Vec<[Source; 2]>,
}

impl Forms {
    pub fn new(values: usize, parts: usize) -> Self {
        let none = Source::Immediate(0);
        Self { parts, scalars: vec![none; values], vectors: vec![[none; 2]; values * parts] }
    }

    pub fn scalar(&self, value: Value) -> Source {
        self.scalars[value.index()]
    }

    /// Both halves of each part.
    pub fn parts(&self, value: Value) -> &[[Source; 2]] {
        &self.vectors[self.range(value)]
    }

    pub fn piece(&self, value: Value, piece: Piece) -> Source {
        self.parts(value)[piece.part][piece.half]
    }

    pub fn set_scalar(&mut self, value: Value, scalar: Source) {
        self.scalars[value.index()] = scalar;
    }

    pub fn set_uniform(&mut self, value: Value, scalar: Source, vector: Source) {
        let range = self.range(value);
        self.set_scalar(value, scalar);
        self.vectors[range].fill([vector; 2]);
    }

    pub fn set_part(&mut self, value: Value, part: usize, halves: [Source; 2]) {
        self.vectors[value.index() * self.parts + part] = halves;
    }

    /// Lets `value` be another name of `original`.
    pub fn alias(&mut self, value: Value, original: Value) {
        let (from, to) = (self.range(original), self.range(value));
        self.set_scalar(value, self.scalar(original));
        self.vectors.copy_within(from, to.start);
    }

    fn range(&self, value: Value) -> Range<usize> {
        value.index() * self.parts..(value.index() + 1) * self.parts
    }
}
