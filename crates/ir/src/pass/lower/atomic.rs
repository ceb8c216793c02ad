//! Atomics: one for each lane, or a single one if all lanes combine into the same word.

use super::Lowering;
use super::each_lane::{Cell, as_integer, each_lane};
use crate::BinaryOp::{Add, And, FloatMax, FloatMin, Max, MaxSigned, Min, MinSigned, Or, Sub, Xor};
use crate::emit::{Emitter, LANE, Values};
use crate::{AtomicOp, BinaryOp, Condition, Op, Sharing, Type, UnaryOp, Value, WIDE_LANES};

/// An atomic whose operands are uniform.
#[derive(Clone, Copy)]
struct Single {
    op: AtomicOp,
    sharing: Sharing,
    cell: Cell,
    operand: Value,
    comparator: Value,
}

impl Lowering<'_> {
    pub(super) fn atomic(&mut self, value: Value, op: AtomicOp, sharing: Sharing) {
        let (source, ty) = (self.rewrite.source, self.rewrite.source.ty(value));
        let mut operands = self.rewrite.operands(value);
        let enabled = operands.remove(2);
        let varying =
            [0, 1, 3, 4].map(|index| self.uniformity.is_varying(source.operands(value)[index]));
        let is_read = self.liveness.is_read(value);
        let single = |operands: &[Value]| {
            let cell = Cell { ty, base: operands[0], offset: operands[1], is_array: false };
            Single { op, sharing, cell, operand: operands[2], comparator: operands[3] }
        };
        let out = self.out();
        let lanes = out.emit(Op::LaneBits, Type::I32, &[enabled]);
        let old = match (identity(op, ty), varying) {
            (Some((op, identity)), [false, false, ..]) => {
                Some(single(&operands).emit_for_all(out, op, identity, enabled))
            }
            _ => {
                let positions = || (0..operands.len()).filter(|&index| varying[index]);
                let inputs: Values = positions().map(|index| operands[index]).collect();
                let is_brief =
                    sharing == Sharing::Exclusive && out.function.lanes as usize >= WIDE_LANES;
                each_lane(out, lanes, &inputs, (is_read.then_some(ty), is_brief), |out, scalars| {
                    let mut operands = operands.clone();
                    positions().zip(scalars).for_each(|(index, &scalar)| operands[index] = scalar);
                    single(&operands).emit(out)
                })
            }
        };
        let zero = out.constant(ty, 0);
        let result = out.select(enabled, old.unwrap_or(zero), zero);
        self.rewrite.set(value, result);
    }
}

/// The operation of an atomic that lanes can combine in any grouping, and its neutral operand.
fn identity(op: AtomicOp, ty: Type) -> Option<(BinaryOp, u64)> {
    let (AtomicOp::Combine(op), Type::I32) = (op, ty) else { return None };
    match op {
        Add | Or | Xor | Max => Some((op, 0)),
        And | Min => Some((op, ty.ones())),
        MaxSigned => Some((op, ty.sign_bit())),
        MinSigned => Some((op, ty.ones() >> 1)),
        _ => None,
    }
}

impl Single {
    /// Combines a varying operand across the lanes first, and gives each the value before its turn.
    fn emit_for_all(self, out: &mut Emitter, op: BinaryOp, identity: u64, enabled: Value) -> Value {
        let identity = out.constant(Type::I32, identity);
        let shift_up = |out: &mut Emitter, value, distance| {
            let from = out.binary_with(Sub, LANE, distance);
            let shifted = out.emit(Op::Shuffle, Type::I32, &[value, from]);
            let is_vacant = out.compare_with(Condition::LessSigned, LANE, distance);
            out.select(is_vacant, identity, shifted)
        };
        let done = out.label();
        let lanes = out.emit(Op::LaneBits, Type::I32, &[enabled]);
        let is_empty = out.compare_with(Condition::Equal, lanes, 0);
        out.jump_if(is_empty, done, &[identity]);
        let mut scan = out.select(enabled, self.operand, identity);
        for step in 0..out.function.lanes.ilog2() {
            let earlier = shift_up(out, scan, 1 << step);
            scan = out.binary(op, scan, earlier);
        }
        let last = out.constant(Type::I32, (out.function.lanes - 1).into());
        let old =
            Self { operand: out.emit(Op::Shuffle, Type::I32, &[scan, last]), ..self }.emit(out);
        let earlier = shift_up(out, scan, 1);
        let old = out.binary(op, old, earlier);
        out.jump(done, &[old]);
        out.place(done).first().copied().unwrap_or(identity)
    }

    fn emit(self, out: &mut Emitter) -> Value {
        match (self.sharing, self.op) {
            (Sharing::Exclusive, _) => {
                let old = self.cell.load(out);
                let new = self.new_value(out, old);
                self.cell.store(out, new);
                old
            }
            (_, AtomicOp::Exchange | AtomicOp::CompareExchange | AtomicOp::Combine(Add)) => {
                let old = self.native(out, self.op, self.operand, self.comparator);
                out.unary(UnaryOp::Bitcast, self.cell.ty, old)
            }
            _ => self.retry_until_undisturbed(out),
        }
    }

    fn native(self, out: &mut Emitter, op: AtomicOp, operand: Value, comparator: Value) -> Value {
        let offset = out.unary(UnaryOp::ZeroExtend, Type::I64, self.cell.offset);
        let address = out.binary(Add, self.cell.base, offset);
        let operands = [address, as_integer(out, operand), as_integer(out, comparator)];
        out.emit(Op::AtomicOnce(op), out.ty(operands[1]), &operands)
    }

    fn retry_until_undisturbed(self, out: &mut Emitter) -> Value {
        let done = out.label();
        out.begin_loop(&[]);
        let old = self.cell.load(out);
        let new = self.new_value(out, old);
        let [old_bits, new_bits] = [old, new].map(|value| as_integer(out, value));
        let is_unchanged = out.compare(Condition::Equal, old_bits, new_bits);
        out.jump_if(is_unchanged, done, &[old]);
        let seen = self.native(out, AtomicOp::CompareExchange, new, old);
        let succeeded = out.compare(Condition::Equal, seen, old_bits);
        out.jump_if(succeeded, done, &[old]);
        out.end_loop(&[]);
        out.place(done).first().copied().unwrap_or(old)
    }

    /// What [`crate::eval::atomic`] computes.
    fn new_value(self, out: &mut Emitter, old: Value) -> Value {
        match self.op {
            AtomicOp::Exchange => self.operand,
            AtomicOp::CompareExchange => {
                let [bits, expected] = [old, self.comparator].map(|value| as_integer(out, value));
                let matches = out.compare(Condition::Equal, bits, expected);
                out.select(matches, self.operand, old)
            }
            AtomicOp::Combine(op @ (FloatMin | FloatMax)) => {
                let is_nan = out.compare(Condition::FloatNotEqual, old, old);
                let extreme = out.binary(op, self.operand, old);
                out.select(is_nan, self.operand, extreme)
            }
            AtomicOp::Combine(op) => out.binary(op, old, self.operand),
        }
    }
}
