//! Integer division, which vectors lack and which traps in scalar code.

use super::arithmetic::unsigned_to_float;
use crate::BinaryOp::{Add, Div, FloatDiv, MulHigh, ShiftRight, ShiftRightSigned, Sub, Xor};
use crate::emit::Emitter;
use crate::{BinaryOp, Condition, Type, UnaryOp, Value};

/// Divides an `I32` by a constant, as a product with its reciprocal (Granlund and Montgomery).
pub fn by_constant(out: &mut Emitter, op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    let divisor = out.function.constant(b).filter(|&bits| bits != 0 && out.ty(b) == Type::I32)?;
    if op == Div {
        return Some(unsigned_by_constant(out, a, out.upper_bound(a), divisor));
    }
    let divisor = divisor as i32;
    let sign = out.binary_with(ShiftRightSigned, a, 31);
    let magnitude = negate_where(out, sign, a);
    let quotient = unsigned_by_constant(out, magnitude, 1 << 31, divisor.unsigned_abs().into());
    let sign = out.binary_with(Xor, sign, (divisor >> 31) as u64);
    Some(negate_where(out, sign, quotient))
}

/// Negates a value in the lanes where `sign` is all ones.
fn negate_where(out: &mut Emitter, sign: Value, value: Value) -> Value {
    let flipped = out.binary(Xor, value, sign);
    out.binary(Sub, flipped, sign)
}

fn unsigned_by_constant(out: &mut Emitter, a: Value, upper_bound: u64, divisor: u64) -> Value {
    let bits = u64::from(divisor.next_power_of_two().ilog2());
    if divisor.is_power_of_two() {
        return out.binary_with(ShiftRight, a, bits);
    }
    let scaled = if upper_bound <= 1 << 31 {
        out.binary_with(MulHigh, a, (1u64 << (31 + bits)).div_ceil(divisor))
    } else {
        // The reciprocal needs 33 bits, and its top one is added without overflow.
        let product = out.binary_with(MulHigh, a, (((1 << bits) - divisor) << 32) / divisor + 1);
        let rest = out.binary(Sub, a, product);
        let half = out.binary_with(ShiftRight, rest, 1);
        out.binary(Add, product, half)
    };
    out.binary_with(ShiftRight, scaled, bits - 1)
}

/// Divides `I32`s as doubles, whose quotient truncates to the right integer.
pub fn in_doubles(out: &mut Emitter, op: BinaryOp, a: Value, b: Value) -> Value {
    let [x, y] = [a, b].map(|operand| match op {
        Div => unsigned_to_float(out, Type::F64, operand),
        _ => out.unary(UnaryOp::SignedToFloat, Type::F64, operand),
    });
    let quotient = out.binary(FloatDiv, x, y);
    let quotient = out.unary(UnaryOp::FloatToSigned, Type::I32, quotient);
    // Only a division by one can give a quotient beyond the signed range.
    let is_one = out.compare_with(Condition::Equal, b, 1);
    let quotient = if op == Div { out.select(is_one, a, quotient) } else { quotient };
    all_ones_if_zero(out, b, quotient)
}

/// Divides uniform integers, keeping the divisors that can trap from the instruction.
pub fn scalar(out: &mut Emitter, op: BinaryOp, a: Value, b: Value) -> Value {
    let ty = out.ty(a);
    let quotient = if op == Div {
        let divisor = out.binary_with(BinaryOp::Max, b, 1);
        out.binary(op, a, divisor)
    } else {
        let next = out.binary_with(Add, b, 1);
        let can_trap = out.compare_with(Condition::Less, next, 2);
        let (zero, one) = (out.constant(ty, 0), out.constant(ty, 1));
        let divisor = out.select(can_trap, one, b);
        let (quotient, negated) = (out.binary(op, a, divisor), out.binary(Sub, zero, a));
        out.select(can_trap, negated, quotient)
    };
    all_ones_if_zero(out, b, quotient)
}

fn all_ones_if_zero(out: &mut Emitter, divisor: Value, quotient: Value) -> Value {
    let is_zero = out.compare_with(Condition::Equal, divisor, 0);
    let ones = out.constant(out.ty(divisor), u64::MAX);
    out.select(is_zero, ones, quotient)
}
