//! The result of each operation, bit for bit. Constant folding and the interpreter both use it.
//!
//! Values are bits in a `u64`, zero above their type's size. Arithmetic has [one NaN](nan), since
//! processors disagree on which to pass on. Rounding and converting keep a NaN's sign and payload.

use std::cmp::Ordering;

use half::f16;

use crate::{AtomicOp, BinaryOp, Condition, Signs, Type, UnaryOp};

/// The value as a signed integer.
#[inline]
pub fn signed(ty: Type, bits: u64) -> i64 {
    let unused = 64 - ty.bits();
    (bits << unused) as i64 >> unused
}

/// The value of a float of either size, exactly.
#[inline]
pub fn float(ty: Type, bits: u64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// The bits of the float of a type that is nearest to `number`.
#[inline]
pub fn float_bits(ty: Type, number: f64) -> u64 {
    if ty == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits() }
}

/// The NaN that arithmetic gives: negative and quiet, with no payload.
pub const fn nan(ty: Type) -> u64 {
    if ty.is_wide() { 0xfff8 << 48 } else { 0xffc0_0000 }
}

/// Rounds a result. A `F32` sum, product, quotient or root computed in `f64` rounds as if once.
#[inline(always)]
fn arithmetic(ty: Type, result: f64) -> u64 {
    if result.is_nan() { nan(ty) } else { float_bits(ty, result) }
}

/// Applies `op` to a value of type `from`, giving one of type `to`.
#[inline(always)]
pub fn unary(op: UnaryOp, from: Type, to: Type, a: u64) -> u64 {
    let apply = |rounding: fn(f64) -> f64| match float(from, a) {
        number if number.is_nan() => a | nan(to) & !to.sign_bit(),
        number => float_bits(to, rounding(number)),
    };
    match op {
        UnaryOp::Sqrt => arithmetic(to, float(from, a).sqrt()),
        UnaryOp::Floor => apply(f64::floor),
        UnaryOp::Ceil => apply(f64::ceil),
        UnaryOp::Trunc => apply(f64::trunc),
        UnaryOp::RoundEven => apply(f64::round_ties_even),
        UnaryOp::CountOnes => a.count_ones().into(),
        UnaryOp::LeadingZeros => (a as u32).leading_zeros().into(),
        UnaryOp::TrailingZeros => (a as u32).trailing_zeros().into(),
        UnaryOp::Bitcast | UnaryOp::ZeroExtend | UnaryOp::Low => a & to.ones(),
        UnaryOp::SignExtend => signed(from, a) as u64,
        UnaryOp::High => a >> 32,
        UnaryOp::SignedToFloat if to == Type::F32 => (signed(from, a) as f32).to_bits().into(),
        UnaryOp::SignedToFloat => (signed(from, a) as f64).to_bits(),
        UnaryOp::UnsignedToFloat if to == Type::F32 => (a as f32).to_bits().into(),
        UnaryOp::UnsignedToFloat => (a as f64).to_bits(),
        UnaryOp::FloatToSigned => to_integer(to, float(from, a).trunc()),
        UnaryOp::RoundToSigned => to_integer(to, float(from, a).round_ties_even()),
        UnaryOp::FloatResize => resize(from, to, a),
        UnaryOp::HalfToFloat => f16::from_bits(a as u16).to_f32_const().to_bits().into(),
        UnaryOp::FloatToHalf => f16::from_f32_const(f32::from_bits(a as u32)).to_bits().into(),
        UnaryOp::RoundToHalf => {
            unary(UnaryOp::HalfToFloat, from, to, unary(UnaryOp::FloatToHalf, from, to, a))
        }
        UnaryOp::FloatToHalfTowardZero => {
            let number = f32::from_bits(a as u32);
            let nearest = f16::from_f32_const(number);
            u64::from(nearest.to_bits()) - u64::from(nearest.to_f32_const().abs() > number.abs())
        }
    }
}

fn to_integer(ty: Type, whole: f64) -> u64 {
    let fits = whole.abs() < ty.sign_bit() as f64;
    if fits { whole as i64 as u64 & ty.ones() } else { ty.sign_bit() }
}

/// A NaN keeps its sign and the top of its payload.
fn resize(from: Type, to: Type, a: u64) -> u64 {
    match (float(from, a), to) {
        (number, _) if !number.is_nan() => float_bits(to, number),
        (_, Type::F64) => (a >> 31 << 63) | (0xfff << 51) | ((a & 0x7f_ffff) << 29),
        _ => (a >> 63 << 31) | (0x1ff << 22) | ((a >> 29) & 0x7f_ffff),
    }
}

/// Applies `op` to two values of type `ty`.
#[inline(always)]
pub fn binary(op: BinaryOp, ty: Type, a: u64, b: u64) -> u64 {
    let (signed_a, signed_b) = (signed(ty, a), signed(ty, b));
    let count = b as u32 & (ty.bits() - 1);
    let floats =
        |function: fn(f64, f64) -> f64| arithmetic(ty, function(float(ty, a), float(ty, b)));
    let either = |first| if first { a } else { b };
    let result = match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::MulHigh => ((u128::from(a) * u128::from(b)) >> ty.bits()) as u64,
        BinaryOp::MulHighSigned => ((signed_a as i128 * signed_b as i128) >> ty.bits()) as u64,
        BinaryOp::Div | BinaryOp::DivSigned if b == 0 => u64::MAX,
        BinaryOp::Div => a / b,
        BinaryOp::DivSigned => signed_a.wrapping_div(signed_b) as u64,
        BinaryOp::Min => a.min(b),
        BinaryOp::Max => a.max(b),
        BinaryOp::MinSigned => either(signed_a < signed_b),
        BinaryOp::MaxSigned => either(signed_a > signed_b),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::ShiftLeft => a << count,
        BinaryOp::ShiftRight => a >> count,
        BinaryOp::ShiftRightSigned => (signed_a >> count) as u64,
        BinaryOp::FloatAdd => floats(|a, b| a + b),
        BinaryOp::FloatSub => floats(|a, b| a - b),
        BinaryOp::FloatMul => floats(|a, b| a * b),
        BinaryOp::FloatDiv => floats(|a, b| a / b),
        BinaryOp::FloatMin => either(float(ty, a) < float(ty, b)),
        BinaryOp::FloatMax => either(float(ty, a) > float(ty, b)),
        BinaryOp::Pack => return a | b << 32,
        BinaryOp::MulHalves => halves(a, b, |a, b| a * b),
        BinaryOp::MulHighHalves => halves(a, b, |a, b| (a * b) >> 16),
        BinaryOp::DotHalves => {
            let half = |word: u64, shift: u32| i64::from((word >> shift) as i16);
            (half(a, 0) * half(b, 0) + half(a, 16) * half(b, 16)) as u64
        }
        BinaryOp::PickBytes => {
            let pick = |index: u8| if index < 0x80 { (a >> (8 * (index & 3))) as u8 } else { 0 };
            u32::from_le_bytes((b as u32).to_le_bytes().map(pick)).into()
        }
    };
    result & ty.ones()
}

fn halves(a: u64, b: u64, function: fn(u64, u64) -> u64) -> u64 {
    let result =
        |shift: u32| (function(a >> shift & 0xffff, b >> shift & 0xffff) & 0xffff) << shift;
    result(0) | result(16)
}

/// The word whose bytes are four signed words, each clamped to a byte's range.
#[inline(always)]
pub fn pack_bytes(words: [u64; 4]) -> u64 {
    u32::from_le_bytes(words.map(|word| (word as i32).clamp(0, 255) as u8)).into()
}

/// Compares two values of type `ty`.
#[inline(always)]
pub fn compare(condition: Condition, ty: Type, a: u64, b: u64) -> bool {
    let order = || float(ty, a).partial_cmp(&float(ty, b));
    match condition {
        Condition::Equal => a == b,
        Condition::NotEqual => a != b,
        Condition::Less => a < b,
        Condition::LessEqual => a <= b,
        Condition::LessSigned => signed(ty, a) < signed(ty, b),
        Condition::LessEqualSigned => signed(ty, a) <= signed(ty, b),
        Condition::FloatEqual => float(ty, a) == float(ty, b),
        Condition::FloatLess => float(ty, a) < float(ty, b),
        Condition::FloatLessEqual => float(ty, a) <= float(ty, b),
        Condition::FloatNotEqual => float(ty, a) != float(ty, b),
        Condition::FloatNotLess => order().is_none_or(Ordering::is_ge),
        Condition::FloatNotLessEqual => order().is_none_or(Ordering::is_gt),
    }
}

/// `a * b + c` with the given signs, rounded once.
#[inline(always)]
pub fn fused(signs: Signs, ty: Type, [a, b, c]: [u64; 3]) -> u64 {
    let negate = |bits: u64, negated| float(ty, if negated { bits ^ ty.sign_bit() } else { bits });
    let (x, y, z) = (negate(a, signs.negate_product), float(ty, b), negate(c, signs.negate_addend));
    let result = match ty {
        Type::F32 => libm::fmaf(x as f32, y as f32, z as f32).into(),
        _ => libm::fma(x, y, z),
    };
    arithmetic(ty, result)
}

/// What an atomic writes over `old`.
#[inline]
pub fn atomic(op: AtomicOp, ty: Type, old: u64, operand: u64, comparator: u64) -> u64 {
    match op {
        AtomicOp::CompareExchange if old != comparator => old,
        AtomicOp::Exchange | AtomicOp::CompareExchange => operand,
        // A NaN in memory gives way to a number, and never replaces one.
        AtomicOp::Combine(BinaryOp::FloatMin | BinaryOp::FloatMax) if float(ty, old).is_nan() => {
            operand
        }
        AtomicOp::Combine(op) => match op {
            BinaryOp::FloatMin | BinaryOp::FloatMax => binary(op, ty, operand, old),
            _ => binary(op, ty, old, operand),
        },
    }
}
