//! Passes. Each is a few linear sweeps that copy a function, so compile time follows size.

mod affine;
mod linearize;
mod link;
mod liveness;
mod lower;
mod overlap;
mod promote;
mod rewrite;
mod schedule;
mod shape;
mod uniformity;

pub use link::link;
use promote::promote;
pub use shape::Shape;
pub use uniformity::Uniformity;

use crate::{Form, Function, verify};

/// One step on the way to vector hardware.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// What file tests call it.
    pub name: &'static str,
    apply: fn(&Function) -> Function,
    gives: Form,
}

/// The first pass, whose result the interpreter runs.
pub const PROMOTE: Pass = Pass { name: "promote", apply: promote, gives: Form::Promoted };

/// The passes that prepare a function for vector hardware, in order.
///
/// After them every branch is uniform, and every access and operation is one that `lower` lists as
/// native.
pub const PIPELINE: [Pass; 4] = [
    PROMOTE,
    Pass { name: "linearize", apply: linearize::linearize, gives: Form::Linear },
    Pass { name: "lower", apply: lower::lower, gives: Form::Linear },
    Pass { name: "schedule", apply: schedule::schedule, gives: Form::Linear },
];

impl Pass {
    /// Runs the pass on the result of the one before. Debug builds verify what it gives.
    pub fn run(&self, function: &Function) -> Function {
        let result = (self.apply)(function);
        if cfg!(debug_assertions)
            && let Err(violation) = verify(&result, self.gives)
        {
            panic!("after {}, {violation}", self.name);
        }
        result
    }
}

/// Runs the whole [`PIPELINE`].
pub fn vectorize(function: &Function) -> Function {
    let [first, rest @ ..] = &PIPELINE;
    rest.iter().fold(first.run(function), |function, pass| pass.run(&function))
}
