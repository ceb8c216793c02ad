//! The boundary between the compiler's generic steps and one instruction set.

use std::fmt::Debug;

use tuff_ir::Function;

use crate::allocate::Allocation;
use crate::frame::Frames;
use crate::machine::MachineFunction;
use crate::registers::{Class, RegisterFile, Temp};

/// An instruction set, with its calling convention.
pub trait Target: Copy + Debug {
    /// What an instruction does.
    type Opcode: Copy + Debug;
    /// How much of a register an operand uses.
    type Size: Copy + Debug;
    /// What a conditional jump tests.
    type Condition: Copy + Debug;
    /// What selection remembers until control flow meets.
    type Recent: Default;

    /// The size of a whole general register.
    const POINTER: Self::Size;
    /// The registers that point to the vector's frame and to the stack, and that of a call's result.
    const FRAME: Temp;
    const STACK: Temp;
    const RESULT: Temp;

    /// The kind of register that has a size.
    fn class(size: Self::Size) -> Class;

    /// What does the same as an instruction of three operands, with its last two exchanged. It
    /// matters only where the last may be in memory.
    fn exchanged(_: Self::Opcode) -> Option<Self::Opcode> {
        None
    }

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
    /// The offset after the last instruction.
    pub code_end: usize,
    /// The offset of the `RUNTIME_FUNCTION` by which Windows unwinds through it, if it has one.
    pub unwind_entry: Option<usize>,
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
