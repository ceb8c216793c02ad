//! Passes. Each is a few linear sweeps that copy a function, so compile time follows size.

mod line;
mod linearize;
mod liveness;
mod lower;
mod overlap;
mod promote;
mod rewrite;
mod schedule;
mod shape;
mod uniformity;
mod verify;

pub use promote::promote;
pub use shape::Shape;
pub use uniformity::Uniformity;
pub use verify::verify;

use crate::Function;

/// Prepares a function for vector hardware.
///
/// In the result every branch is uniform, and every access and operation is one that `lower` lists
/// as native.
pub fn vectorize(function: &Function) -> Function {
    let function = promote(function);
    let function = linearize::linearize(&function);
    let function = lower::lower(&function);
    schedule::schedule(&function)
}
