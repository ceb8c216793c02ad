//! The C calling convention, by which routines are called and call out.

use std::ops::Range;

use super::machine::{FRAME, R8, R9, R12, R13, R14, R15, RBX, RCX, RDI, RDX, RSI};
use crate::registers::Temp;

/// What differs between the conventions of x86-64. A result is in `rax` in all of them.
#[derive(Debug)]
pub struct Convention {
    /// The registers of the first integer arguments.
    pub arguments: [Temp; tuff_ir::ARGUMENT_COUNT],
    /// The registers that a function must give back as it found them.
    pub callee_saved: &'static [Temp],
    /// The numbers of the `xmm` registers of which that holds too.
    pub saved_vectors: Range<u32>,
    /// Whether the system must be able to unwind through a function. Its stack then has a fixed size.
    pub unwinds: bool,
}

/// The System V AMD64 ABI, of Linux.
pub const SYSTEM_V: Convention = Convention {
    arguments: [RDI, RSI, RDX, RCX],
    callee_saved: &[RBX, FRAME, R12, R13, R14, R15],
    saved_vectors: 0..0,
    unwinds: false,
};

/// Microsoft's x64 convention.
pub const WINDOWS: Convention = Convention {
    arguments: [RCX, RDX, R8, R9],
    callee_saved: &[RBX, FRAME, RSI, RDI, R12, R13, R14, R15],
    saved_vectors: 6..16,
    unwinds: true,
};
