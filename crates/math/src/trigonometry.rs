//! The circular functions and their inverses.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, PI};

use tuff_ir::Val;

use crate::{clamp_number, copy_sign, polynomial};

/// (sin x − x) / x³ in powers of x², on [0, π/2]. The last is lowered so that the peak is 1.
const SINE: [f32; 4] = [-1.6666657e-1, 8.333017e-3, -1.9806615e-4, 2.599e-6];

/// cos x in powers of x², on [0, π/2].
const COSINE: [f32; 5] = [1.0, -4.999993e-1, 4.166399e-2, -1.3855927e-3, 2.319439e-5];

/// atan(x) / x in powers of x², on [0, 1], with a relative error below 8e-7.
const ARCTANGENT: [f32; 7] =
    [1.0, -3.332849e-1, 1.9897875e-1, -1.354458e-1, 8.4841035e-2, -3.7796642e-2, 8.106319e-3];

/// What `PI` lacks of π.
const PI_REST: f32 = (std::f64::consts::PI - PI as f64) as f32;

/// Adding this rounds a float to a whole number, and leaves it in the sum's low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The half turns in a lap. A float's quotient by π is close enough only up to about this many.
const LAP: f32 = 65536.0;

/// Splits an angle into whole half turns and a rest within ±π/2.
///
/// Gives the rest, and a zero that is negative for an odd number of half turns.
fn reduce(x: Val<'_>) -> (Val<'_>, Val<'_>) {
    // Multiples of `PI` come off exactly, so the small multiples of `PI_REST` are taken last.
    let laps = (x * (FRAC_1_PI / LAP)).round_even();
    let x = laps.mul_add(-PI * LAP, x);
    let drift = laps * (-PI_REST * LAP);
    let shifted = (x + drift).mul_add(FRAC_1_PI, ROUNDER);
    let turns = shifted - ROUNDER;
    let rest = turns.mul_add(-PI_REST, turns.mul_add(-PI, x) + drift);
    // The clamp keeps results within ±1 for angles too large to reduce.
    (clamp_number(rest, -1.585, 1.585), (shifted.to_bits() << 31u32).as_float())
}

/// The sine, within 4e-7 for angles up to 1e7.
pub fn sin(x: Val<'_>) -> Val<'_> {
    let (rest, sign) = reduce(x);
    let square = rest * rest;
    (polynomial(square, &SINE).mul_add(square, 1.0) * rest) ^ sign
}

/// The cosine, within 4e-7 for angles up to 1e7.
pub fn cos(x: Val<'_>) -> Val<'_> {
    let (rest, sign) = reduce(x);
    polynomial(rest * rest, &COSINE) ^ sign
}

/// The tangent.
pub fn tan(x: Val<'_>) -> Val<'_> {
    sin(x) / cos(x)
}

/// The angle within [0, π/2] of a point in the first quadrant. That of the origin is 0.
fn first_quadrant_angle<'b>(y: Val<'b>, x: Val<'b>) -> Val<'b> {
    let ratio = x.min(y) / y.like(f32::from_bits(1)).max(y.max(x));
    let angle = polynomial(ratio * ratio, &ARCTANGENT) * ratio;
    y.gt(x).select(FRAC_PI_2 - angle, angle)
}

/// The angle of the point (x, y), within ±π.
pub fn atan2<'b>(y: Val<'b>, x: Val<'b>) -> Val<'b> {
    // Two infinities have no ratio, but lie on a diagonal.
    let is_infinite = x.abs().eq(f32::INFINITY) & y.abs().eq(f32::INFINITY);
    let angle = is_infinite.select(x.like(FRAC_PI_4), first_quadrant_angle(y.abs(), x.abs()));
    copy_sign(x.lt(0.0).select(PI - angle, angle), y)
}

/// The inverse tangent.
pub fn atan(x: Val<'_>) -> Val<'_> {
    copy_sign(first_quadrant_angle(x.abs(), x.like(1.0)), x)
}

/// The inverse sine.
pub fn asin(x: Val<'_>) -> Val<'_> {
    copy_sign(first_quadrant_angle(x.abs(), (-x).mul_add(x, 1.0).sqrt()), x)
}

/// The inverse cosine.
pub fn acos(x: Val<'_>) -> Val<'_> {
    let angle = first_quadrant_angle((-x).mul_add(x, 1.0).sqrt(), x.abs());
    x.lt(0.0).select(PI - angle, angle)
}
