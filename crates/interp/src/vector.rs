//! One vector of lanes on its way through a function.

use std::ops::{Index, IndexMut};

use tuff_host::filled;
use tuff_ir::pass::Shape;
use tuff_ir::{ARGUMENT_COUNT, Function, Op, Value};

use crate::arithmetic::{evaluate, lane_bits};

/// Why a vector stopped.
pub enum Stop {
    Barrier,
    End,
    Cancelled,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct CacheLine {
    _bytes: [u8; 64],
}

#[derive(Debug)]
pub struct Vector {
    pub lanes: usize,
    /// A bit for each lane that executes the next instruction.
    active: u64,
    next: usize,
    /// The bits of every value in every lane.
    values: Vec<u64>,
    /// The labels at which lanes wait, with the nearest last, and those lanes.
    waiting: Vec<(Value, u64)>,
    _private: Vec<CacheLine>,
    scratch: Vec<u64>,
}

impl Index<Value> for Vector {
    type Output = [u64];

    #[inline]
    fn index(&self, value: Value) -> &[u64] {
        &self.values[value.index() * self.lanes..][..self.lanes]
    }
}

impl IndexMut<Value> for Vector {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut [u64] {
        &mut self.values[value.index() * self.lanes..][..self.lanes]
    }
}

impl Vector {
    pub fn new(function: &Function, index: u32) -> Self {
        let lanes = function.lanes as usize;
        let lines = function.private_size as usize / size_of::<CacheLine>();
        let mut private = filled(CacheLine { _bytes: [0; 64] }, lines);
        let private_address = private.as_mut_ptr().expose_provenance() as u64;
        let mut vector = Self {
            lanes,
            active: 0,
            next: 0,
            values: filled(0, function.size() * lanes),
            waiting: Vec::new(),
            _private: private,
            scratch: Vec::new(),
        };
        for value in function.values() {
            match function.op(value) {
                Op::Constant(bits) => vector[value].fill(bits),
                Op::Lane => vector.compute(value, |_, lane| lane as u64),
                Op::VectorIndex => vector[value].fill(index.into()),
                Op::Private => vector[value].fill(private_address),
                _ => {}
            }
        }
        vector
    }

    pub fn start(&mut self, arguments: [u64; ARGUMENT_COUNT]) {
        (self.active, self.next) = (u64::MAX >> (64 - self.lanes), 0);
        self.waiting.clear();
        for (index, argument) in arguments.into_iter().enumerate() {
            self[Value::at(index)].fill(argument);
        }
    }

    /// Runs up to the next barrier or the end.
    ///
    /// # Safety
    ///
    /// Every access and call that the function makes must be valid.
    pub unsafe fn resume(&mut self, function: &Function, shape: &Shape) -> Stop {
        while self.next < function.size() {
            let value = Value::at(self.next);
            self.next += 1;
            match function.op(value) {
                Op::Barrier => return Stop::Barrier,
                // SAFETY: the caller vouches for the flag's address.
                Op::Poll if unsafe { self.is_cancelled(function.operands(value)[0]) } => {
                    return Stop::Cancelled;
                }
                Op::Jump(label) => self.jump(function, value, shape.place(label)),
                Op::Loop | Op::Repeat => {
                    let top = shape.target(function, value);
                    self.pass_arguments(function.arguments(value), top, u64::MAX);
                    self.next = top.index() + 1;
                }
                Op::Nothing | Op::Constant(_) | Op::Parameter(_) | Op::Element(_) => {}
                Op::Active => self.compute(value, |v, lane| v.active >> lane & 1),
                op if op.is_pure() => {
                    let (earlier, rest) = self.values.split_at_mut(value.index() * self.lanes);
                    evaluate(function, value, earlier, &mut rest[..self.lanes]);
                }
                // SAFETY: the caller vouches for the accesses.
                _ => unsafe { self.access_memory(function, value) },
            }
        }
        Stop::End
    }

    /// Sets a value in every lane.
    #[inline]
    pub fn compute(&mut self, value: Value, result: impl Fn(&Self, usize) -> u64) {
        for lane in 0..self.lanes {
            self[value][lane] = result(self, lane);
        }
    }

    /// The active lanes in which a condition holds.
    pub fn active_where(&self, condition: Value) -> u64 {
        self.active & lane_bits(&self[condition])
    }

    pub fn first_active(&self, value: Value) -> u64 {
        self[value][self.active.trailing_zeros() as usize]
    }

    fn jump(&mut self, function: &Function, jump: Value, place: Value) {
        let leaving = self.active_where(function.operands(jump)[0]);
        if leaving == 0 {
            return;
        }
        match self.waiting.binary_search_by(|(other, _)| place.cmp(other)) {
            Ok(index) => {
                self.waiting[index].1 |= leaving;
                self.pass_arguments(function.arguments(jump), place, leaving);
            }
            Err(index) => {
                self.waiting.insert(index, (place, leaving));
                self.pass_arguments(function.arguments(jump), place, u64::MAX);
            }
        }
        self.active &= !leaving;
        if self.active == 0
            && let Some((nearest, lanes)) = self.waiting.pop()
        {
            (self.next, self.active) = (nearest.index() + 1, lanes);
        }
    }

    /// Sets the parameters of a place in some lanes, all at once.
    fn pass_arguments(&mut self, arguments: &[Value], place: Value, lanes: u64) {
        let mut passed = std::mem::take(&mut self.scratch);
        passed.clear();
        for &argument in arguments {
            passed.extend_from_slice(&self[argument]);
        }
        let parameters = &mut self.values[(place.index() + 1) * self.lanes..];
        for (index, &bits) in passed.iter().enumerate() {
            if lanes >> (index & (self.lanes - 1)) & 1 != 0 {
                parameters[index] = bits;
            }
        }
        self.scratch = passed;
    }
}
