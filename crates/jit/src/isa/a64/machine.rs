//! The registers and the shapes of instructions of AArch64, and the generic machine's types for them.

use tuff_ir::{AtomicOp, Type};

use super::A64;
pub use crate::machine::{Address, PlaceId, Source};
pub use crate::registers::{Class, Temp};

pub type Operand = crate::machine::Operand<Class>;
pub type MachineFunction = crate::machine::MachineFunction<A64>;

/// The encoder's register for addresses that no instruction can form, and an atomic's result.
pub const ADDRESS_SCRATCH: Temp = Temp(16);
/// The encoder's register for a value on its way between two slots.
pub const SCRATCH: Temp = Temp(17);
/// The register that some systems keep for themselves.
const PLATFORM: Temp = Temp(18);
/// The address of the routine's constants.
pub const CONSTANTS: Temp = Temp(27);
/// The frame pointer. The encoder keeps it below the slots, since only positive offsets reach far.
pub const FRAME: Temp = Temp(28);
pub const FRAME_RECORD: Temp = Temp(29);
/// The return address, which is saved, and so free for the status of an exclusive store.
pub const LINK: Temp = Temp(30);
/// Number 31 is the stack pointer in addresses, and zero in most other places.
pub const STACK: Temp = Temp(31);
pub const ZERO: Temp = STACK;
pub const VECTOR_SCRATCH: Temp = Temp(63);

pub const RESERVED: [Temp; 9] = [
    ADDRESS_SCRATCH,
    SCRATCH,
    PLATFORM,
    CONSTANTS,
    FRAME,
    FRAME_RECORD,
    LINK,
    STACK,
    VECTOR_SCRATCH,
];

/// A load or a store of the low bytes of a register. A load zeroes the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    pub is_load: bool,
    pub bytes: u32,
}

/// What an instruction does.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    /// These bits, with the operands' registers at bits 0, 5 and 16.
    Bits(u32),
    /// The operands are a register and an address.
    Transfer(Transfer),
    /// The operands are a register and the address that it gets.
    AddressOf,
    /// The operands are the address, the operand and the comparator.
    Atomic(AtomicOp, Type),
}
