//! Appends instructions to a function, folding and merging them on the way.
//!
//! The builder and every pass write through an [`Emitter`], so each simplifies what it exposes.

mod bounds;
mod flow;
mod scope;
mod simplify;

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    ARGUMENT_COUNT, BinaryOp, Condition, Function, Location, Memory, Op, Type, UnaryOp, Value,
};

pub use scope::Scope;

/// A short list of values.
pub type Values = SmallVec<[Value; 8]>;

/// The values that every function starts with, after its arguments.
pub const LANE: Value = Value::at(ARGUMENT_COUNT);
pub const VECTOR_INDEX: Value = Value::at(ARGUMENT_COUNT + 1);
pub const PRIVATE: Value = Value::at(ARGUMENT_COUNT + 2);

#[derive(Debug)]
pub struct Emitter {
    pub function: Function,
    pub scope: Scope,
    /// The source location of what is appended from now on.
    pub location: Option<Location>,
    flow: flow::Flow,
    /// The latest instruction of each mergeable form.
    merged: FxHashMap<(Op, Type, [Value; 4]), Value>,
    /// The same for `PerLane`, which has more operands.
    tables: FxHashMap<Box<[Value]>, Value>,
    scratch: Option<u32>,
    /// The private memory that all calls of functions pass their values through.
    call_memory: Range<u32>,
}

impl Emitter {
    pub fn new(name: String, lanes: u32, capacity: usize) -> Self {
        let mut emitter = Self {
            function: Function::new(name, lanes, capacity),
            scope: Scope::default(),
            location: None,
            flow: flow::Flow::default(),
            tables: FxHashMap::default(),
            scratch: None,
            call_memory: 0..0,
            merged: FxHashMap::with_capacity_and_hasher(capacity, Default::default()),
        };
        emitter.function.values().for_each(|value| emitter.scope.define(value));
        emitter
    }

    /// Appends an instruction as it is.
    pub fn push(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        let value = self.function.push(op, ty, operands, self.location);
        self.scope.define(value);
        value
    }

    /// Gives the result of an instruction that steers no control, appending it if need be.
    pub fn emit(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        if !self.is_reachable() {
            return self.constant(ty, 0);
        }
        if let Some(simpler) = self.simplify(op, ty, operands) {
            return simpler;
        }
        if op == Op::PerLane {
            return self.per_lane(operands);
        }
        let mergeable = op.is_pure() || matches!(op, Op::Load(_, Memory::Constant));
        if !mergeable {
            return self.push_with_elements(op, ty, operands);
        }
        let mut key = [Value::default(); 4];
        key[..operands.len()].copy_from_slice(operands);
        match self.merged.get(&(op, ty, key)) {
            Some(&earlier) if self.scope.contains(earlier) => earlier,
            _ => {
                let value = self.push_with_elements(op, ty, operands);
                self.merged.insert((op, ty, key), value);
                value
            }
        }
    }

    fn per_lane(&mut self, constants: &[Value]) -> Value {
        let earlier =
            self.tables.get(constants).copied().filter(|&table| self.scope.contains(table));
        earlier.unwrap_or_else(|| {
            let table = self.push(Op::PerLane, Type::I32, constants);
            self.tables.insert(constants.into(), table);
            table
        })
    }

    fn push_with_elements(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        let value = self.push(op, ty, operands);
        if let Op::Load(access, _) = op {
            for index in 0..access.count {
                self.push(Op::Element(index), Type::I32, &[value]);
            }
        }
        value
    }

    /// An element of what [`Self::emit`] gave for a load.
    pub fn element(&mut self, load: Value, index: u8) -> Value {
        match self.function.op(load) {
            Op::Load(..) => Value::at(load.index() + 1 + usize::from(index)),
            _ => self.constant(Type::I32, 0),
        }
    }

    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        let op = Op::Constant(bits & ty.ones());
        *self.merged.entry((op, ty, Default::default())).or_insert_with(|| {
            self.scope.define_forever();
            self.function.push(op, ty, &[], None)
        })
    }

    /// Adds to the private memory, and gives the offset. The size saturates, for an engine to refuse.
    pub fn reserve_private(&mut self, size: u32) -> u32 {
        let offset = self.function.private_size;
        self.function.private_size = offset.saturating_add(size).saturating_add(63) & !63;
        offset
    }

    /// The offset of private memory for brief use, with room for five 64-bit values in each lane.
    pub fn scratch(&mut self) -> u32 {
        let offset =
            self.scratch.unwrap_or_else(|| self.reserve_private(5 * 8 * self.function.lanes));
        *self.scratch.insert(offset)
    }

    /// The offset of `size` bytes of private memory, which are a call's until the next call.
    pub fn call_memory(&mut self, size: u32) -> u32 {
        if self.call_memory.len() < size as usize {
            let start = self.reserve_private(size);
            self.call_memory = start..start.saturating_add(size);
        }
        self.call_memory.start
    }

    pub fn truth(&mut self, truth: bool) -> Value {
        self.constant(Type::Bool, truth.into())
    }

    pub fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    pub fn unary(&mut self, op: UnaryOp, ty: Type, a: Value) -> Value {
        self.emit(Op::Unary(op), ty, &[a])
    }

    pub fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let ty = if op == BinaryOp::Pack { Type::I64 } else { self.ty(a) };
        self.emit(Op::Binary(op), ty, &[a, b])
    }

    /// A binary operation with a constant on the right.
    pub fn binary_with(&mut self, op: BinaryOp, a: Value, bits: u64) -> Value {
        let b = self.constant(self.ty(a), bits);
        self.binary(op, a, b)
    }

    pub fn compare(&mut self, condition: Condition, a: Value, b: Value) -> Value {
        self.emit(Op::Compare(condition), Type::Bool, &[a, b])
    }

    /// A comparison with a constant on the right.
    pub fn compare_with(&mut self, condition: Condition, a: Value, bits: u64) -> Value {
        let b = self.constant(self.ty(a), bits);
        self.compare(condition, a, b)
    }

    pub fn not(&mut self, a: Value) -> Value {
        self.binary_with(BinaryOp::Xor, a, u64::MAX)
    }

    pub fn select(&mut self, condition: Value, a: Value, b: Value) -> Value {
        self.emit(Op::Select, self.ty(a), &[condition, a, b])
    }

    /// The operation and operands behind a value, if they can stand in for it here.
    pub fn definition(&self, value: Value) -> (Op, &[Value]) {
        match self.scope.contains(value) {
            true => (self.function.op(value), self.function.operands(value)),
            false => (Op::Nothing, &[]),
        }
    }

    /// The operands of a value that is the given binary operation.
    pub fn as_binary(&self, op: BinaryOp, value: Value) -> Option<(Value, Value)> {
        match self.definition(value) {
            (Op::Binary(actual), &[a, b]) if actual == op => Some((a, b)),
            _ => None,
        }
    }

    /// The operands of a value that is the given binary operation with a constant on the right.
    pub fn as_binary_with(&self, op: BinaryOp, value: Value) -> Option<(Value, u64)> {
        let (a, b) = self.as_binary(op, value)?;
        Some((a, self.function.constant(b)?))
    }
}
