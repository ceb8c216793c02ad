//! The intermediate representation of every routine, with its builder and passes.
//!
//! A [`Function`] is the program of one lane. An engine runs several lanes of it in step, and finds
//! out by itself which values they share and which addresses are neighbours.
//!
//! ```
//! use tuff_ir::{Address, Builder, Type};
//!
//! // Doubles the first `count` floats of an array.
//! let b = Builder::new("double", 8);
//! let (array, count) = (b.argument(0), b.argument(1).low());
//! b.for_range(b.u32(0), count, b.lanes(), |first| {
//!     let index = first + b.lane();
//!     let element = Address::new(array, index * 4).when(index.lt(count));
//!     b.store(element, b.load(Type::F32, element) * 2.0);
//! });
//! assert!(b.finish().to_string().contains("FloatMul"));
//! ```
//!
//! [`Op`] defines the instructions, and [`eval`] their results, bit for bit.

#![forbid(unsafe_code)]

mod builder;
mod emit;
pub mod eval;
pub mod frame;
mod function;
pub mod interrupt;
mod op;
pub mod pass;
mod text;
mod verify;

pub use builder::{Address, Builder, Callee, CalleeBody, Operand, Val, Var, Words};
pub use function::{
    ARGUMENT_COUNT, Function, Label, Location, MAX_INTERPRETED_LANES, MAX_LANES, SPARE_BYTES,
    Value, WIDE_LANES,
};
pub use op::{
    Access, AtomicOp, BinaryOp, Condition, Memory, Op, Ordering, Sharing, Signs, Type, UnaryOp,
    Width,
};
pub use text::ParseError;
pub use verify::{Form, Violation, verify};
