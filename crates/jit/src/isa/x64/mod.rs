//! x86-64, with AVX2 or AVX-512.
//!
//! Both share every step: selection names an instruction by its AVX2 code, and the encoder widens
//! it. Twice a register's lanes run as two interleaved parts.

mod convention;
mod encode;
mod extension;
mod flags;
mod listing;
mod machine;
mod select;

use tuff_ir::Function;

use self::convention::{Convention, SYSTEM_V, WINDOWS};
pub use self::extension::Extension;
pub use self::listing::disassemble;
use self::machine::{FIRST_VECTOR, FRAME, MASK_SCRATCH, R11, RAX, RSP, VECTOR_SCRATCH};
use crate::allocate::Allocation;
use crate::frame::Frames;
use crate::isa::System;
use crate::machine::MachineFunction;
use crate::registers::{Class, RegisterFile, Temp};
use crate::select::Selector;
use crate::target::{Image, Target};

#[derive(Clone, Copy, Debug)]
pub struct X64 {
    isa: Extension,
    convention: &'static Convention,
}

impl X64 {
    pub fn new(isa: Extension, system: System) -> Self {
        Self { isa, convention: if system == System::Windows { &WINDOWS } else { &SYSTEM_V } }
    }
}

pub fn prepare() {
    drop(iced_x86::Encoder::new(64));
}

impl Target for X64 {
    type Opcode = iced_x86::Code;
    type Size = machine::Size;
    type Condition = flags::Flags;
    type Recent = select::Recent;

    const POINTER: Self::Size = machine::Size::Quad;
    const FRAME: Temp = FRAME;
    const STACK: Temp = RSP;
    const RESULT: Temp = RAX;

    fn class(size: Self::Size) -> Class {
        size.class()
    }

    fn exchanged(code: Self::Opcode) -> Option<Self::Opcode> {
        select::exchanged(code)
    }

    fn registers(self) -> RegisterFile {
        let run = |first: Temp, count: u32| ((1 << count) - 1) << first.0;
        let (vectors, masks) = if self.isa.has_masks() { (32, 8) } else { (16, 0) };
        let [a, b, c, d] = self.convention.arguments;
        RegisterFile {
            classes: [run(RAX, 16), run(FIRST_VECTOR, vectors), run(MASK_SCRATCH, masks)],
            reserved: [RAX, RSP, FRAME, VECTOR_SCRATCH, MASK_SCRATCH].map(Temp::bit).iter().sum(),
            vector_bytes: self.isa.bytes() as u32,
            call: [R11, a, b, c, d],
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
