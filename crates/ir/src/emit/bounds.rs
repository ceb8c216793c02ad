//! What is known of an integer's size, which removes bounds checks that cannot fail.

use super::Emitter;
use crate::{BinaryOp, Op, UnaryOp, Value, Width};

/// How far to look into a value's operands.
const DEPTH: u32 = 6;

impl Emitter {
    /// A number that the unsigned value never exceeds.
    pub fn upper_bound(&self, value: Value) -> u64 {
        self.bound(value, DEPTH)
    }

    fn bound(&self, value: Value, depth: u32) -> u64 {
        let function = &self.function;
        let (most, operands) = (function.ty(value).ones(), function.operands(value));
        let of = |index: usize| self.bound(operands[index], depth - 1);
        let bound = match function.op(value) {
            Op::Constant(bits) => bits,
            Op::Lane => u64::from(function.lanes) - 1,
            Op::VectorIndex if function.vectors > 1 => u64::from(function.vectors) - 1,
            Op::LaneBits => (1 << function.lanes) - 1,
            Op::Unary(UnaryOp::CountOnes | UnaryOp::LeadingZeros | UnaryOp::TrailingZeros) => 32,
            Op::Unary(UnaryOp::FloatToHalf | UnaryOp::FloatToHalfTowardZero) => 0xffff,
            Op::Element(_) => match function.op(operands[0]) {
                Op::Load(access, _) if access.width != Width::Word => {
                    (1 << (8 * access.bytes())) - 1
                }
                _ => most,
            },
            _ if depth == 0 => most,
            Op::Unary(UnaryOp::ZeroExtend) => of(0),
            Op::Select => of(1).max(of(2)),
            Op::Binary(op) => match (op, function.constant(operands[1])) {
                (BinaryOp::Add, _) => of(1).saturating_add(of(0)),
                (BinaryOp::Mul, Some(factor)) => of(0).saturating_mul(factor),
                (BinaryOp::And, Some(mask)) => {
                    let known_zeros = (1u128 << self.zeros(operands[0], depth - 1)) - 1;
                    of(0).min(mask & !known_zeros as u64)
                }
                (BinaryOp::And | BinaryOp::Min, _) => of(0).min(of(1)),
                (BinaryOp::ShiftRight, Some(count)) => of(0) >> count,
                (BinaryOp::Div, Some(divisor @ 1..)) => of(0) / divisor,
                (BinaryOp::Sub, None) => match self.as_remainder(value) {
                    Some(divisor) => divisor - 1,
                    None => most,
                },
                _ => most,
            },
            _ => most,
        };
        bound.min(most)
    }

    /// The constant `c` of a value that is `x - x / c * c`.
    fn as_remainder(&self, value: Value) -> Option<u64> {
        let (x, product) = self.as_binary(BinaryOp::Sub, value)?;
        let (quotient, factor) = self.as_binary_with(BinaryOp::Mul, product)?;
        (self.as_binary_with(BinaryOp::Div, quotient)? == (x, factor)).then_some(factor)
    }

    /// A number of low bits that are zero in the value.
    fn zeros(&self, value: Value, depth: u32) -> u32 {
        let of = |index: usize| self.zeros(self.function.operands(value)[index], depth - 1);
        match self.function.op(value) {
            Op::Constant(bits) => bits.trailing_zeros(),
            _ if depth == 0 => 0,
            Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Or) => of(0).min(of(1)),
            Op::Binary(BinaryOp::Mul) => (of(0) + of(1)).min(64),
            Op::Binary(BinaryOp::And) => of(0).max(of(1)),
            _ => 0,
        }
    }
}
