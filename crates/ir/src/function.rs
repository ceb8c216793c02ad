//! A function: a flat list of instructions in SSA form.

use std::num::NonZero;
use std::ops::Range;
use std::sync::Arc;

use crate::{Op, Type};

/// The number of `I64` arguments that every routine takes.
pub const ARGUMENT_COUNT: usize = 4;

/// The lanes of a wide vector, which every JIT can run.
pub const WIDE_LANES: usize = 16;

/// The most lanes that any JIT can run.
pub const MAX_LANES: usize = 32;

/// The bytes after a function's [own](Function::own_size): a word for each lane.
pub const SPARE_BYTES: usize = 4 * MAX_LANES;

/// The most lanes of a function at all. Wide subgroups have them, and only the interpreter runs them.
pub const MAX_INTERPRETED_LANES: usize = 64;

/// The values that every function starts with.
pub(crate) const ENTRY: [(Op, Type); ARGUMENT_COUNT + 3] = [
    (Op::Argument(0), Type::I64),
    (Op::Argument(1), Type::I64),
    (Op::Argument(2), Type::I64),
    (Op::Argument(3), Type::I64),
    (Op::Lane, Type::I32),
    (Op::VectorIndex, Type::I32),
    (Op::Private, Type::I64),
];

/// Where in its source an instruction comes from: for a shader, a word of its SPIR-V.
pub type Location = NonZero<u32>;

/// An instruction and its result. Values are ordered as their instructions are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

impl Value {
    /// The value of the instruction at a position.
    #[inline(always)]
    pub const fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// The instruction's position.
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The target of forward jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);

impl Label {
    const COLD: u32 = 1 << 31;

    /// A number below the function's label count.
    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.0 & !Self::COLD) as usize
    }

    /// Whether the code from the label to the next unconditional jump rarely runs.
    pub const fn is_cold(self) -> bool {
        self.0 & Self::COLD != 0
    }

    pub(crate) const fn cold(self) -> Self {
        Self(self.0 | Self::COLD)
    }
}

#[derive(Clone, Copy, Debug)]
struct Instruction {
    op: Op,
    ty: Type,
    first_operand: u32,
    operand_count: u32,
    location: Option<Location>,
}

/// The program of one lane.
#[derive(Clone, Debug)]
pub struct Function {
    /// What listings and messages call it.
    pub name: String,
    /// How many lanes run in step: 8 or 16.
    pub lanes: u32,
    /// How many vectors of lanes one call runs.
    pub vectors: u32,
    /// The bytes of private memory that each vector has.
    pub private_size: u32,
    /// The bytes at its last argument that no other thread touches. Unless there are none, accesses
    /// from that base stay within them, and [`SPARE_BYTES`] follow whose contents do not matter.
    pub own_size: u32,
    /// Tables whose addresses are constants in the function. They must outlive its routine.
    pub tables: Vec<Arc<[u32]>>,
    /// The functions that it calls.
    pub callees: Vec<Arc<Function>>,
    instructions: Vec<Instruction>,
    operands: Vec<Value>,
    label_count: usize,
}

impl Function {
    /// Whether a function can have so many lanes.
    pub(crate) fn is_lane_count(lanes: u32) -> bool {
        lanes.is_power_of_two() && (8..=MAX_INTERPRETED_LANES).contains(&(lanes as usize))
    }

    /// A bit for each lane.
    pub fn all_lanes(&self) -> u64 {
        u64::MAX >> (u64::BITS - self.lanes)
    }

    /// The type that holds those bits.
    pub fn lane_bits_type(&self) -> Type {
        if self.lanes > 32 { Type::I64 } else { Type::I32 }
    }

    pub(crate) fn new(name: String, lanes: u32, capacity: usize) -> Self {
        let mut function = Self {
            name,
            lanes,
            vectors: 1,
            private_size: 0,
            own_size: 0,
            tables: Vec::new(),
            callees: Vec::new(),
            instructions: Vec::with_capacity(capacity),
            operands: Vec::with_capacity(2 * capacity),
            label_count: 0,
        };
        for (op, ty) in ENTRY {
            function.push(op, ty, &[], None);
        }
        function
    }

    /// The number of instructions.
    pub fn size(&self) -> usize {
        self.instructions.len()
    }

    /// A bound on the indices of labels.
    pub fn label_count(&self) -> usize {
        self.label_count
    }

    /// All instructions, in order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = Value> + use<> {
        (0..self.size()).map(Value::at)
    }

    /// An instruction's operation.
    #[inline]
    pub fn op(&self, value: Value) -> Op {
        self.instructions[value.index()].op
    }

    /// The type of an instruction's result.
    #[inline]
    pub fn ty(&self, value: Value) -> Type {
        self.instructions[value.index()].ty
    }

    /// Where an instruction comes from, if that is known.
    #[inline]
    pub fn location(&self, value: Value) -> Option<Location> {
        self.instructions[value.index()].location
    }

    /// An instruction's operands.
    #[inline]
    pub fn operands(&self, value: Value) -> &[Value] {
        &self.operands[self.operand_range(value)]
    }

    /// The bits of a value, if it is a constant.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<u64> {
        match self.op(value) {
            Op::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// What a `Jump`, `Loop` or `Repeat` passes to the parameters of its target.
    pub fn arguments(&self, edge: Value) -> &[Value] {
        &self.operands(edge)[usize::from(self.op(edge) != Op::Loop)..]
    }

    /// Whether an instruction is a jump that every lane takes.
    pub fn always_jumps(&self, value: Value) -> bool {
        matches!(self.op(value), Op::Jump(_)) && self.constant(self.operands(value)[0]).is_some()
    }

    /// The parameters of a `Label` or `Loop`, or the elements of a `Load`.
    pub fn results(&self, owner: Value) -> impl Iterator<Item = Value> + '_ {
        let following = (owner.index() + 1..self.size()).map(Value::at);
        following.take_while(|&value| matches!(self.op(value), Op::Parameter(_) | Op::Element(_)))
    }

    /// The index of a callee, which is added if it is new.
    pub(crate) fn callee_index(&mut self, callee: &Arc<Self>) -> u16 {
        let known = self.callees.iter().position(|known| Arc::ptr_eq(known, callee));
        let index = known.unwrap_or_else(|| {
            self.callees.push(Arc::clone(callee));
            self.callees.len() - 1
        });
        index.try_into().expect("a function has few callees")
    }

    pub(crate) fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count as u32 - 1)
    }

    pub(crate) fn push(
        &mut self,
        op: Op,
        ty: Type,
        operands: &[Value],
        location: Option<Location>,
    ) -> Value {
        crate::interrupt::check_at(self.size());
        let (first_operand, operand_count) = (self.operands.len() as u32, operands.len() as u32);
        self.operands.extend_from_slice(operands);
        self.instructions.push(Instruction { op, ty, first_operand, operand_count, location });
        Value::at(self.size() - 1)
    }

    /// Turns an instruction that nothing uses into `Nothing`.
    pub(crate) fn erase(&mut self, value: Value) {
        self.instructions[value.index()] = Instruction {
            op: Op::Nothing,
            ty: Type::Void,
            first_operand: 0,
            operand_count: 0,
            location: None,
        };
    }

    /// Keeps only the arguments of a jump at the given rising positions.
    pub(crate) fn retain_arguments(&mut self, jump: Value, kept: &[usize]) {
        let first = self.operand_range(jump).start + 1;
        for (to, from) in kept.iter().enumerate() {
            self.operands[first + to] = self.operands[first + from];
        }
        self.instructions[jump.index()].operand_count = kept.len() as u32 + 1;
    }

    #[inline]
    fn operand_range(&self, value: Value) -> Range<usize> {
        let instruction = &self.instructions[value.index()];
        let first = instruction.first_operand as usize;
        first..first + instruction.operand_count as usize
    }
}
