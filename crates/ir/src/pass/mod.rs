//! Passes. Each is a few linear sweeps that copy a function, so compile time follows size.

mod promote;
mod rewrite;
mod shape;

pub use promote::promote;
pub use shape::Shape;
