//! The C calling convention, by which routines are called and call out.

use super::machine::{FRAME, R12, R13, R14, R15, RBX, RCX, RDI, RDX, RSI};
use crate::registers::Temp;

/// What differs between the conventions of x86-64. A result is in `rax` in all of them.
#[derive(Debug)]
pub struct Convention {
    /// The registers of the first integer arguments.
    pub arguments: [Temp; tuff_ir::ARGUMENT_COUNT],
    /// The registers that a function must give back as it found them.
    pub callee_saved: &'static [Temp],
}

/// The System V AMD64 ABI, of Linux.
pub const SYSTEM_V: Convention =
    Convention { arguments: [RDI, RSI, RDX, RCX], callee_saved: &[RBX, FRAME, R12, R13, R14, R15] };
