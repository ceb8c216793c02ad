//! Passes. Each is a few linear sweeps that copy a function, so compile time follows size.

mod affine;
mod linearize;
mod link;
mod liveness;
mod lower;
mod nans;
mod overlap;
mod promote;
mod rewrite;
mod schedule;
mod shape;
mod uniformity;
mod unroll;

pub use link::link;
use promote::promote;
pub use shape::Shape;
pub use uniformity::Uniformity;
pub use unroll::unroll_vectors;

use crate::{Form, Function, verify};

/// What not all vector hardware has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hardware {
    /// Loads and stores of consecutive words, and gathers, that leave out some lanes.
    pub masks_accesses: bool,
    /// Comparisons of unsigned integers that are as cheap as signed ones.
    pub compares_unsigned: bool,
}

/// One step on the way to vector hardware.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// What file tests call it.
    pub name: &'static str,
    apply: fn(&Function, Hardware) -> Function,
    gives: Form,
}

/// The first pass, whose result the interpreter runs.
pub const PROMOTE: Pass =
    Pass { name: "promote", apply: |function, _| promote(function), gives: Form::Promoted };

/// The passes that prepare a function for vector hardware, in order.
///
/// After them every branch is uniform, and every access and operation is one that `lower` lists as
/// native.
pub const PIPELINE: [Pass; 5] = [
    PROMOTE,
    Pass { name: "linearize", apply: |it, _| linearize::linearize(it), gives: Form::Linear },
    Pass { name: "lower", apply: lower::lower, gives: Form::Linear },
    Pass { name: "nans", apply: |it, _| nans::settle_nans(it), gives: Form::Linear },
    Pass { name: "schedule", apply: |it, _| schedule::schedule(it), gives: Form::Linear },
];

impl Pass {
    /// Runs the pass on the result of the one before. Debug builds verify what it gives.
    pub fn run(&self, function: &Function, hardware: Hardware) -> Function {
        let result = (self.apply)(function, hardware);
        if cfg!(debug_assertions)
            && let Err(violation) = verify(&result, self.gives)
        {
            panic!("after {}, {violation}", self.name);
        }
        result
    }
}

/// Runs the whole [`PIPELINE`].
pub fn vectorize(function: &Function, hardware: Hardware) -> Function {
    let [first, rest @ ..] = &PIPELINE;
    rest.iter().fold(first.run(function, hardware), |function, pass| pass.run(&function, hardware))
}
