//! Arithmetic that has no instruction of its own.

use super::division;
use super::each_lane::each_lane;
use crate::BinaryOp::{
    Add, And, Div, DivSigned, FloatAdd, Max, MaxSigned, Min, MinSigned, Mul, MulHigh,
    MulHighSigned, Or, Pack, ShiftLeft, ShiftRight, ShiftRightSigned, Sub, Xor,
};
use crate::UnaryOp::{
    Bitcast, CountOnes, FloatToSigned, High, LeadingZeros, Low, SignedToFloat, TrailingZeros,
    UnsignedToFloat,
};
use crate::emit::Emitter;
use crate::{Condition, Op, Signs, Type, Value, eval};

/// Emits an operation on uniform operands.
pub fn uniform(out: &mut Emitter, op: Op, ty: Type, operands: &[Value]) -> Value {
    match (op, operands) {
        (Op::Unary(UnsignedToFloat), &[a]) => unsigned_to_float(out, ty, a),
        (Op::Binary(op @ (Div | DivSigned)), &[a, b]) => {
            division::by_constant(out, op, a, b).unwrap_or_else(|| division::scalar(out, op, a, b))
        }
        (Op::Shuffle, &[a, _]) => a,
        _ => out.emit(op, ty, operands),
    }
}

/// Emits an operation on operands that may vary.
pub fn varying(out: &mut Emitter, op: Op, ty: Type, operands: &[Value]) -> Value {
    // Vectors do not take a count modulo the width. Here the mask often folds, or leaves a loop.
    if let (Op::Binary(ShiftLeft | ShiftRight | ShiftRightSigned), &[a, count]) = (op, operands) {
        let count = out.binary_with(And, count, (ty.bits() - 1).into());
        return varying_in_range(out, op, ty, &[a, count]);
    }
    varying_in_range(out, op, ty, operands)
}

fn varying_in_range(out: &mut Emitter, op: Op, ty: Type, operands: &[Value]) -> Value {
    match (op, operands, out.ty(operands[0])) {
        (Op::Unary(SignedToFloat | UnsignedToFloat), _, Type::I64)
        | (Op::Binary(MulHigh | MulHighSigned | Div | DivSigned), _, Type::I64) => {
            lane_by_lane(out, op, ty, operands)
        }
        (Op::Unary(FloatToSigned), ..) if ty == Type::I64 => lane_by_lane(out, op, ty, operands),
        (Op::Unary(UnsignedToFloat), &[a], _) => unsigned_to_float(out, ty, a),
        (Op::Unary(CountOnes), &[a], _) => count_ones(out, a),
        (Op::Unary(TrailingZeros), &[a], _) => {
            let (lower, inverse) = (out.binary_with(Sub, a, 1), out.not(a));
            let zeros = out.binary(And, lower, inverse);
            count_ones(out, zeros)
        }
        (Op::Unary(LeadingZeros), &[a], _) => leading_zeros(out, a),
        (Op::Binary(op @ (Div | DivSigned)), &[a, b], _) => division::by_constant(out, op, a, b)
            .unwrap_or_else(|| division::in_doubles(out, op, a, b)),
        (Op::Binary(op @ (Min | Max | MinSigned | MaxSigned)), &[a, b], Type::I64) => {
            let test =
                if matches!(op, Min | Max) { Condition::Less } else { Condition::LessSigned };
            let is_less = varying(out, Op::Compare(test), Type::Bool, operands);
            if matches!(op, Min | MinSigned) {
                out.select(is_less, a, b)
            } else {
                out.select(is_less, b, a)
            }
        }
        (Op::Binary(ShiftRightSigned), &[a, count], Type::I64) => {
            let (top, zero) = (out.binary_with(ShiftRight, a, 63), out.constant(ty, 0));
            let sign = out.binary(Sub, zero, top);
            let magnitude = out.binary(Xor, a, sign);
            let shifted = out.binary(ShiftRight, magnitude, count);
            out.binary(Xor, shifted, sign)
        }
        (Op::Compare(Condition::Less), &[a, b], _) => less_as_signed(out, a, b),
        (Op::Shuffle, &[a, lane], Type::I64 | Type::F64) => {
            let bits = out.unary(Bitcast, Type::I64, a);
            let [low, high] = [Low, High].map(|half| {
                let word = out.unary(half, Type::I32, bits);
                out.emit(Op::Shuffle, Type::I32, &[word, lane])
            });
            let bits = out.binary(Pack, low, high);
            out.unary(Bitcast, ty, bits)
        }
        _ => out.emit(op, ty, operands),
    }
}

fn lane_by_lane(out: &mut Emitter, op: Op, ty: Type, operands: &[Value]) -> Value {
    let all = out.constant(Type::I32, out.function.all_lanes());
    let result = each_lane(out, all, operands, (Some(ty), false), |out, scalars| {
        uniform(out, op, ty, scalars)
    });
    result.expect("a result was asked for")
}

/// Flipping the top bits turns the unsigned order into the signed one. Done here, it can be hoisted.
fn less_as_signed(out: &mut Emitter, a: Value, b: Value) -> Value {
    let top = out.ty(a).sign_bit();
    let flip = if out.upper_bound(a).max(out.upper_bound(b)) < top { 0 } else { top };
    let [a, b] = [a, b].map(|operand| out.binary_with(Xor, operand, flip));
    out.compare(Condition::LessSigned, a, b)
}

pub fn unsigned_to_float(out: &mut Emitter, ty: Type, a: Value) -> Value {
    match (out.ty(a), ty) {
        (Type::I32, Type::F32) => {
            let halves = [out.binary_with(ShiftRight, a, 16), out.binary_with(And, a, 0xffff)];
            let [high, low] = halves.map(|half| out.unary(SignedToFloat, ty, half));
            let scale = out.constant(ty, eval::float_bits(ty, 65536.0));
            out.emit(Op::Fused(Signs::default()), ty, &[high, scale, low])
        }
        (Type::I32, _) => {
            let lowered = out.binary_with(Xor, a, 1 << 31);
            let lowered = out.unary(SignedToFloat, ty, lowered);
            out.binary_with(FloatAdd, lowered, eval::float_bits(ty, 2147483648.0))
        }
        // A number with its top bit set is halved first, and keeps the lost bit for rounding.
        _ => {
            let (half, odd) = (out.binary_with(ShiftRight, a, 1), out.binary_with(And, a, 1));
            let half = out.binary(Or, half, odd);
            let [small, half] = [a, half].map(|integer| out.unary(SignedToFloat, ty, integer));
            let large = out.binary(FloatAdd, half, half);
            let is_large = out.compare_with(Condition::LessSigned, a, 0);
            out.select(is_large, large, small)
        }
    }
}

/// Adds neighbouring fields of 1, 2 and 4 bits, and then the four bytes.
fn count_ones(out: &mut Emitter, a: Value) -> Value {
    let add_fields = |sums, (size, mask): (u64, u64)| {
        let shifted = out.binary_with(ShiftRight, sums, size);
        let [low, high] = [sums, shifted].map(|fields| out.binary_with(And, fields, mask));
        out.binary(Add, low, high)
    };
    let bytes =
        [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f)].into_iter().fold(a, add_fields);
    let total = out.binary_with(Mul, bytes, 0x0101_0101);
    out.binary_with(ShiftRight, total, 24)
}

/// Reads the exponent of the number as a float, with the bits cleared that could round it up.
fn leading_zeros(out: &mut Emitter, a: Value) -> Value {
    let shifted = out.binary_with(ShiftRight, a, 8);
    let keep = out.not(shifted);
    let exact = out.binary(And, a, keep);
    let float = out.unary(SignedToFloat, Type::F32, exact);
    let bits = out.unary(Bitcast, Type::I32, float);
    let (exponent, top) =
        (out.binary_with(ShiftRight, bits, 23), out.constant(Type::I32, 127 + 31));
    let zeros = out.binary(Sub, top, exponent);
    let zeros = out.binary_with(MaxSigned, zeros, 0);
    out.binary_with(MinSigned, zeros, 32)
}
