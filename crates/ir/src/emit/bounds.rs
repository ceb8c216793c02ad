//! What is known of a number's size, which removes bounds checks and clamps that change nothing.

use super::Emitter;
use crate::{BinaryOp, Op, Signs, Type, UnaryOp, Value, Width};

/// How far to look into a value's operands.
const DEPTH: u32 = 6;

impl Emitter {
    /// A number that the unsigned value never exceeds.
    pub fn upper_bound(&self, value: Value) -> u64 {
        self.bound(value, DEPTH)
    }

    /// A number that the unsigned value never falls below: the constant in a sum that cannot wrap.
    pub fn lower_bound(&self, value: Value) -> u64 {
        let fits = |&(x, c): &(Value, u64)| self.upper_bound(x) <= self.ty(x).ones() - c;
        self.as_binary_with(BinaryOp::Add, value).filter(fits).map_or(0, |(_, c)| c)
    }

    /// A finite number that an `F32` never exceeds, if it is known to be no NaN and to have no sign.
    pub fn float_bound(&self, value: Value) -> Option<f32> {
        self.magnitude(value, DEPTH).filter(|bound| bound.is_finite())
    }

    /// As [`Self::float_bound`], but it may be infinite. Rounding never changes the order of
    /// results, so the bound of arithmetic is the same arithmetic on bounds.
    fn magnitude(&self, value: Value, depth: u32) -> Option<f32> {
        let operands = self.function.operands(value);
        let of = |index: usize| self.magnitude(operands[index], depth - 1);
        let finite = |index| of(index).filter(|bound| bound.is_finite());
        let exactly =
            |index: usize| self.function.constant(operands[index]).and_then(|_| of(index));
        match self.function.op(value) {
            _ if self.ty(value) != Type::F32 => None,
            Op::Constant(bits) => {
                (bits <= f32::INFINITY.to_bits().into()).then(|| f32::from_bits(bits as u32))
            }
            _ if depth == 0 => None,
            Op::Unary(UnaryOp::SignedToFloat) => {
                let bound = self.upper_bound(operands[0]);
                (bound < self.ty(operands[0]).sign_bit()).then_some(bound as f32)
            }
            Op::Binary(BinaryOp::FloatMax) => {
                let unless_nan = if self.is_fraction(operands[0]) { 1.0 } else { f32::INFINITY };
                Some(of(1)?.max(of(0).unwrap_or(unless_nan)))
            }
            Op::Binary(BinaryOp::FloatMin) => Some(of(1)?.min(of(0)?)),
            Op::Binary(BinaryOp::FloatAdd) => Some(of(0)? + of(1)?),
            Op::Binary(BinaryOp::FloatSub) => {
                exactly(0).filter(|&whole| finite(1).is_some_and(|part| part <= whole))
            }
            Op::Binary(BinaryOp::FloatMul) => Some(finite(0)? * finite(1)?),
            Op::Fused(signs) if signs == Signs::default() => {
                Some(libm::fmaf(finite(0)?, finite(1)?, of(2)?))
            }
            Op::Select => Some(of(1)?.max(of(2)?)),
            _ => None,
        }
    }

    /// The integer part of an `F32` that is exactly a small `I32` plus a constant fraction.
    pub fn whole_part(&self, value: Value) -> Option<Value> {
        let (whole, fraction) =
            self.as_binary_with(BinaryOp::FloatAdd, value).unwrap_or((value, 0));
        let (Op::Unary(UnaryOp::SignedToFloat), &[integer]) = self.definition(whole) else {
            return None;
        };
        // With a fraction of at most a half, such a sum is never rounded up to the next integer.
        let is_exact = fraction <= 0.5_f32.to_bits().into() && self.upper_bound(integer) < 1 << 22;
        (is_exact && (self.ty(value), self.ty(integer)) == (Type::F32, Type::I32))
            .then_some(integer)
    }

    /// Whether a value is `x - floor(x)`.
    fn is_fraction(&self, value: Value) -> bool {
        self.as_binary(BinaryOp::FloatSub, value)
            .is_some_and(|(x, whole)| self.definition(whole) == (Op::Unary(UnaryOp::Floor), &[x]))
    }

    fn bound(&self, value: Value, depth: u32) -> u64 {
        let function = &self.function;
        let (most, operands) = (function.ty(value).ones(), function.operands(value));
        let of = |index: usize| self.bound(operands[index], depth - 1);
        let bound = match function.op(value) {
            Op::Constant(bits) => bits,
            Op::Lane => u64::from(function.lanes) - 1,
            Op::PerLane => {
                operands.iter().filter_map(|&it| function.constant(it)).max().unwrap_or(most)
            }
            Op::VectorIndex if function.vectors > 1 => u64::from(function.vectors) - 1,
            Op::LaneBits => function.all_lanes(),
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
                (BinaryOp::ShiftRight, None) => of(0),
                (BinaryOp::PickBytes, Some(picks)) => {
                    crate::eval::binary(op, Type::I32, most, picks)
                }
                (BinaryOp::Or | BinaryOp::Xor, _) => {
                    u64::MAX.unbounded_shr((of(0) | of(1)).leading_zeros())
                }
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
