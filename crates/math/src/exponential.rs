//! Exponentials, logarithms and the hyperbolic functions.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use tuff_ir::{Type, Val};

use crate::{clamp_number, copy_sign, polynomial};

/// 2<sup>x</sup> on [0, 1], with a relative error below 9e-8.
const EXP2: [f32; 6] = [1.0, 6.931513e-1, 2.4016445e-1, 5.5799914e-2, 9.01703e-3, 1.8671303e-3];

/// log2(1 + x) / x on [√½ − 1, √2 − 1]. The logarithm's error is below 5e-8.
const LOG2: [f32; 8] = [
    1.4426948,
    -7.2135715e-1,
    4.8093944e-1,
    -3.6008726e-1,
    2.867076e-1,
    -2.5006877e-1,
    2.3688907e-1,
    -1.4574353e-1,
];

/// 2<sup>x</sup>, within 2 ULP and exact for whole numbers. Denormal results become zero.
pub fn exp2(x: Val<'_>) -> Val<'_> {
    let x = clamp_number(x, -127.0, 128.0);
    let whole = x.floor();
    let power = ((whole.float_to_signed(Type::I32) + 127) << 23u32).as_float();
    polynomial(x - whole, &EXP2) * power
}

/// The base-2 logarithm, exact for powers of two. Denormals count as zero.
pub fn log2(x: Val<'_>) -> Val<'_> {
    let exponent = (x.to_bits() - FRAC_1_SQRT_2.to_bits()).shr_signed(23);
    let fraction = (x.to_bits() - (exponent << 23u32)).as_float() - 1.0;
    let normal = polynomial(fraction, &LOG2).mul_add(fraction, exponent.signed_to_float(Type::F32));
    let small = x.lt(0.0).select(x.like(f32::NAN), f32::NEG_INFINITY);
    x.lt(f32::MIN_POSITIVE).select(small, x.lt(f32::INFINITY).select(normal, x))
}

/// e<sup>x</sup>.
pub fn exp(x: Val<'_>) -> Val<'_> {
    exp2(x * LOG2_E)
}

/// The natural logarithm.
pub fn log(x: Val<'_>) -> Val<'_> {
    log2(x) * LN_2
}

/// x<sup>y</sup>, for x ≥ 0. Small whole constant powers are products, which suit any x.
pub fn pow<'b>(x: Val<'b>, y: Val<'b>) -> Val<'b> {
    match y.constant().map(|bits| f32::from_bits(bits as u32)) {
        Some(whole @ 1.0..=64.0) if whole.fract() == 0.0 => by_squaring(x, whole as u32),
        _ => exp2(y * log2(x)),
    }
}

fn by_squaring(x: Val<'_>, power: u32) -> Val<'_> {
    (0..power.ilog2()).rev().fold(x, |root, bit| match power >> bit & 1 {
        0 => root * root,
        _ => root * root * x,
    })
}

/// The hyperbolic sine.
pub fn sinh(x: Val<'_>) -> Val<'_> {
    (exp(x) - exp(-x)) * 0.5
}

/// The hyperbolic cosine.
pub fn cosh(x: Val<'_>) -> Val<'_> {
    (exp(x) + exp(-x)) * 0.5
}

/// The hyperbolic tangent, which reaches ±1 rather than overflowing.
pub fn tanh(x: Val<'_>) -> Val<'_> {
    let square = exp2(clamp_number(x, -10.0, 10.0) * (2.0 * LOG2_E));
    // Near zero the difference cancels, and x itself is nearer.
    x.abs().lt(0.004).select(x, (square - 1.0) / (square + 1.0))
}

/// The inverse hyperbolic sine.
pub fn asinh(x: Val<'_>) -> Val<'_> {
    copy_sign(log(x.abs() + x.mul_add(x, 1.0).sqrt()), x)
}

/// The inverse hyperbolic cosine.
pub fn acosh(x: Val<'_>) -> Val<'_> {
    log(x + x.mul_add(x, -1.0).sqrt())
}

/// The inverse hyperbolic tangent.
pub fn atanh(x: Val<'_>) -> Val<'_> {
    log((1.0 + x) / (1.0 - x)) * 0.5
}
