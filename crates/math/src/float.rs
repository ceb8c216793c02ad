//! Signs, exponents and changes of precision.

use tuff_ir::{BinaryOp, Type, Val};

/// The fraction bits and the exponent bias of a float type.
fn fields(ty: Type) -> (u32, i32) {
    if ty.is_wide() { (52, 1023) } else { (23, 127) }
}

/// `magnitude`, which must not be negative, with the sign of `sign`. Takes either float type.
pub fn copy_sign<'b>(magnitude: Val<'b>, sign: Val<'b>) -> Val<'b> {
    magnitude | (sign & sign.like(-0.0))
}

/// The lesser of two floats. A NaN gives way to the other operand.
pub fn min_number<'b>(a: Val<'b>, b: Val<'b>) -> Val<'b> {
    prefer_number(BinaryOp::FloatMin, a, b)
}

/// The greater of two floats. A NaN gives way to the other operand.
pub fn max_number<'b>(a: Val<'b>, b: Val<'b>) -> Val<'b> {
    prefer_number(BinaryOp::FloatMax, a, b)
}

/// The IR's operations give their second operand if either is NaN, so a constant goes there.
fn prefer_number<'b>(op: BinaryOp, a: Val<'b>, b: Val<'b>) -> Val<'b> {
    let (a, b) = if a.constant().is_some() { (b, a) } else { (a, b) };
    b.is_nan().select(a, a.binary(op, b))
}

/// 1 / √x, of either float type.
pub fn inverse_sqrt(x: Val<'_>) -> Val<'_> {
    1.0 / x.sqrt()
}

/// x · 2<sup>exponent</sup>, of either float type and a signed `I32`.
pub fn ldexp<'b>(x: Val<'b>, exponent: Val<'b>) -> Val<'b> {
    let (fraction_bits, bias) = fields(x.ty());
    let power = |exponent: Val<'b>| {
        let biased = exponent + bias;
        let biased = if x.ty().is_wide() { biased.zero_extend() } else { biased };
        (biased << fraction_bits).as_float()
    };
    // Three normal factors span every exponent that can give a finite, non-zero result.
    // The last takes all that it can, so that an earlier product rounds only if the result is zero.
    let normal = |exponent: Val<'b>| exponent.clamp_signed(1 - bias, bias);
    let last = normal(exponent);
    let middle = normal(exponent - last);
    x * power(normal(exponent - last - middle)) * power(middle) * power(last)
}

/// Splits either float type into a significand of magnitude in [0.5, 1) and an `I32` exponent.
pub fn frexp(x: Val<'_>) -> (Val<'_>, Val<'_>) {
    const LIFT: i32 = 64;
    let (fraction_bits, bias) = fields(x.ty());
    let is_denormal = x.abs().lt(2f64.powi(1 - bias));
    let normal = is_denormal.select(x * 2f64.powi(LIFT), x);
    let biased = normal.abs().to_bits() >> fraction_bits;
    let significand = (normal.to_bits() - ((biased - (bias - 1)) << fraction_bits)).as_float();
    let biased = if x.ty().is_wide() { biased.low() } else { biased };
    let exponent = biased - is_denormal.select(biased.like(bias - 1 + LIFT), bias - 1);
    let is_number = x.ne(0.0) & x.abs().lt(f64::INFINITY);
    (is_number.select(significand, x), is_number.select(exponent, 0))
}

/// An `F64` as an `F32` whose last bit says whether it is inexact.
///
/// Rounding that to a half, in any mode, gives what rounding the `F64` itself would.
pub fn round_to_odd_single(x: Val<'_>) -> Val<'_> {
    let nearest = x.resize_float(Type::F32);
    let (back, magnitude) = (nearest.resize_float(Type::F64).abs(), x.abs());
    let toward_zero = nearest.to_bits() - back.gt(magnitude).to_bits();
    (toward_zero | back.ne(magnitude).to_bits()).as_float()
}
