//! The sRGB transfer function in IR. [`tuff_format::srgb`] explains the polynomials.

use tuff_format::srgb::{DECODE, ENCODE, ENCODED_KNEE, LINEAR_KNEE, SCALE, SLOPE};
use tuff_ir::Val;

/// Decodes an `F32` between 0 and 1.
pub fn srgb_to_linear(encoded: Val<'_>) -> Val<'_> {
    let base = (encoded - 1.0).mul_add(1.0 / SCALE, 1.0);
    let curved = base * base * polynomial(DECODE, base.sqrt() - 1.0);
    encoded.le(ENCODED_KNEE).select(encoded * (1.0 / SLOPE), curved)
}

/// Encodes an `F32` between 0 and 1.
pub fn linear_to_srgb(linear: Val<'_>) -> Val<'_> {
    linear.le(LINEAR_KNEE).select(linear * SLOPE, polynomial(ENCODE, linear.sqrt().sqrt() - 1.0))
}

fn polynomial([highest, rest @ ..]: [f32; 6], x: Val<'_>) -> Val<'_> {
    rest.into_iter().fold(x.like(highest), |sum, coefficient| sum.mul_add(x, coefficient))
}
