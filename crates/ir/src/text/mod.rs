//! The text form of a function, which `TUFF_DEBUG=ir` prints and the file tests are written in.
//!
//! ```text
//! double: 8 lanes, 1 vectors, 0 private bytes
//!   %offset: I32 = Mul %lane, 4          ; a comment
//!   %load = Load(4 bytes, stride 0, Mutable) %arg0, %offset, true
//!   %word: I32 = Element(0) %load
//!   %is_zero: Bool = Equal %word, 0
//!   Jump(done) %is_zero
//!   Store(4 bytes, stride 0) %arg0, %offset, true, 7 @ 130
//!   Jump(done) true
//! %done = Label(done)
//! ```
//!
//! | Written | Means |
//! |---|---|
//! | `%arg0` to `%arg3`, `%lane`, `%vector`, `%private` | The values that every function starts with |
//! | `7`, `0xff`, `1.5`, `true` | A constant `I32`, `F32` or `Bool` |
//! | `7:I64`, `1.5:F64`, `0x7fc00000:F32` | One of another type. Hexadecimal gives its bits. |
//! | `256 own bytes`, before the private ones | The function's [own](crate::Function::own_size) memory |
//! | `Jump(cold name)` | A label whose code rarely runs |
//! | `@ 130` | The instruction's source location |
//!
//! Printing renumbers values and labels, so equal functions have equal text. Tables are left out.

mod parse;
mod print;

pub use parse::ParseError;

/// The names of the values that every function starts with.
const ENTRY_NAMES: [&str; crate::function::ENTRY.len()] =
    ["arg0", "arg1", "arg2", "arg3", "lane", "vector", "private"];
