//! Elementary functions, derivatives and subgroup operations, written in IR.
//!
//! They use only exactly defined instructions, so every engine gives the same bits. Each is as
//! short as Vulkan's table of precisions allows. Unless it says otherwise, a function takes `F32`.

#![forbid(unsafe_code)]

mod exponential;
mod float;
mod quad;
mod rounding;
pub mod subgroup;
#[cfg(test)]
mod tests;
mod trigonometry;

pub use exponential::{acosh, asinh, atanh, cosh, exp, exp2, log, log2, pow, sinh, tanh};
pub use float::{
    copy_sign, frexp, inverse_sqrt, ldexp, max_number, min_number, round_to_odd_single,
};
pub use quad::{Axis, Derivative, dpdx, dpdy, neighbours};
pub use rounding::Rounding;
pub use trigonometry::{acos, asin, atan, atan2, cos, sin, tan};

use tuff_ir::Val;

/// Evaluates a polynomial whose coefficients start with the constant one.
fn polynomial<'b>(x: Val<'b>, coefficients: &[f32]) -> Val<'b> {
    let terms = coefficients.iter().rev().map(|&coefficient| x.like(coefficient));
    terms.reduce(|sum, coefficient| x.mul_add(sum, coefficient)).unwrap_or(x.like(0))
}

/// Clamps a float, and lets NaN through.
fn clamp_number(x: Val<'_>, low: f32, high: f32) -> Val<'_> {
    x.like(high).min(x.like(low).max(x))
}
