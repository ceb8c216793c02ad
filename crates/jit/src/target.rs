//! The boundary between the compiler's generic steps and one instruction set.

use std::fmt::Debug;

use tuff_ir::Function;

use crate::allocate::Allocation;
use crate::frame::Frames;
use crate::machine::MachineFunction;
use crate::registers::RegisterFile;

/// An instruction set, with its calling convention.
pub trait Target: Copy + Debug {
    /// What an instruction does.
    type Opcode: Copy + Debug;
    /// How much of a register an operand uses.
    type Size: Copy + Debug;
    /// What a conditional jump tests.
    type Condition: Copy + Debug;

    fn registers(self) -> RegisterFile;

    /// Picks the instructions for a vectorized function.
    fn select(self, function: &Function) -> MachineFunction<Self>;

    /// Writes the bytes of a function that the C calling convention can call as an `Entry`.
    fn encode(
        program: &MachineFunction<Self>,
        allocation: &Allocation<Self>,
        frames: &Frames,
    ) -> Image;
}

/// A routine's bytes, which hold no address of their own.
#[derive(Debug)]
pub struct Image {
    pub bytes: Vec<u8>,
    pub entry_points: EntryPoints,
}

/// Offsets in a routine's bytes.
#[derive(Clone, Copy, Debug)]
pub struct EntryPoints {
    /// The prologue. Only constants come before it.
    pub prologue: usize,
    /// Where each vector starts.
    pub start: usize,
    /// The code that leads from the last vector's frame back to the first.
    pub wrap: usize,
}
