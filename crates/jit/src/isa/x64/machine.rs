//! The registers and operand sizes of x86-64, and the generic machine's types for them.

use super::X64;
pub use crate::machine::{Address, Constant, PlaceId, Resumptions, Source};
pub use crate::registers::{Class, Temp};

pub type Operand = crate::machine::Operand<Size>;
pub type MachineFunction = crate::machine::MachineFunction<X64>;

/// The scratch register of instruction sequences and moves.
pub const RAX: Temp = Temp(0);
pub const RCX: Temp = Temp(1);
pub const RDX: Temp = Temp(2);
pub const RBX: Temp = Temp(3);
pub const RSP: Temp = Temp(4);
/// The frame pointer, `rbp`.
pub const FRAME: Temp = Temp(5);
pub const RSI: Temp = Temp(6);
pub const RDI: Temp = Temp(7);
pub const R8: Temp = Temp(8);
pub const R9: Temp = Temp(9);
pub const R11: Temp = Temp(11);
pub const R12: Temp = Temp(12);
pub const R13: Temp = Temp(13);
pub const R14: Temp = Temp(14);
pub const R15: Temp = Temp(15);
pub const FIRST_VECTOR: Temp = Temp(16);
/// The scratch register of vector moves.
pub const VECTOR_SCRATCH: Temp = Temp(31);
/// The scratch register of mask moves, `k0`, which cannot mask an instruction.
pub const MASK_SCRATCH: Temp = Temp(48);

/// How much of a register an operand uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Byte,
    Half,
    Word,
    Quad,
    Xmm,
    HalfVector,
    Vector,
    Mask,
    /// A mask, as the last operand: the instruction leaves the other lanes as they are.
    Merging,
    /// A mask, as the last operand: the instruction gives zero in the other lanes.
    Zeroing,
}

impl Size {
    pub fn class(self) -> Class {
        match self {
            Self::Byte | Self::Half | Self::Word | Self::Quad => Class::General,
            Self::Xmm | Self::HalfVector | Self::Vector => Class::Vector,
            Self::Mask | Self::Merging | Self::Zeroing => Class::Mask,
        }
    }
}

/// A bit for each lane of a constant truth value.
pub fn mask_bits(words: &Constant) -> u16 {
    words.iter().rev().fold(0, |bits, word| bits << 1 | (word >> 31) as u16)
}
