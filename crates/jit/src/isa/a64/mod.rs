//! AArch64, with the NEON instructions that every Armv8.0 processor has.
//!
//! A register has four lanes, so a value takes two or four. A truth value is a word of all ones or
//! zeros in each lane.

mod codes;
mod convention;
mod encode;
mod flags;
mod listing;
mod machine;
mod select;

use tuff_ir::Function;

pub use self::listing::disassemble;
use crate::allocate::Allocation;
use crate::frame::Frames;
use crate::machine::MachineFunction;
use crate::registers::{Class, RegisterFile, Temp};
use crate::select::Selector;
use crate::target::{Image, Target};

#[derive(Clone, Copy, Debug)]
pub struct A64;

impl Target for A64 {
    type Opcode = machine::Code;
    /// The opcode says how much of a register is used.
    type Size = Class;
    type Condition = flags::Flags;
    type Recent = select::Sums;

    const POINTER: Class = Class::General;
    const FRAME: Temp = machine::FRAME;
    const STACK: Temp = machine::STACK;
    const RESULT: Temp = convention::ARGUMENTS[0];

    fn class(size: Class) -> Class {
        size
    }

    fn registers(self) -> RegisterFile {
        let [a, b, c, d] = convention::ARGUMENTS;
        RegisterFile {
            classes: [u32::MAX.into(), u64::MAX << 32, 0],
            reserved: machine::RESERVED.map(Temp::bit).iter().sum(),
            vector_bytes: 16,
            call: [convention::CALLEE, a, b, c, d],
        }
    }

    fn select(self, function: &Function) -> MachineFunction<Self> {
        Selector::run(function, self)
    }

    fn encode(
        program: &MachineFunction<Self>,
        allocation: &Allocation<Self>,
        frames: &Frames,
    ) -> Image {
        encode::encode(program, allocation, frames)
    }
}
