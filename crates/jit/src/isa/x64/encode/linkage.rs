//! The prologue and epilogue, and the switch from one vector to the next.

use iced_x86::Code;

use super::unwind::{Deed, Prologue};
use super::{Writer, quad};
use crate::frame::{self, STACK_STEP};
use crate::isa::x64::machine::{
    Address, FIRST_VECTOR, FRAME, Operand, PlaceId, RAX, RSP, Resumptions, Size, Source, Temp,
};

const RESUME: Operand = Operand::Memory(Address::new(FRAME, frame::RESUME));

fn on_stack(offset: i32) -> Operand {
    Operand::Memory(Address::new(RSP, offset))
}

fn xmm(number: u32) -> Operand {
    Operand::Read(Temp(FIRST_VECTOR.0 + number), Size::Xmm)
}

impl Writer<'_> {
    /// The bytes of the stack that the routine's own code uses.
    fn stack_size(&self) -> u32 {
        (frame::SHARED_SLOTS as u32 + self.slots.stack_size).next_multiple_of(64)
    }

    /// Each vector register that must be saved, with its offset on the stack.
    fn saved_vectors(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let registers = self.program.target.convention.saved_vectors.clone();
        registers.zip((self.stack_size()..).step_by(16))
    }

    /// The size of a stack that is not aligned for vectors. The return address and an even number
    /// of pushes leave it 8 bytes short of what calls need.
    fn fixed_size(&self) -> u32 {
        self.stack_size() + 16 * self.saved_vectors().count() as u32 + 8
    }

    fn grow_aligned_stack(&mut self) {
        self.copy(RAX, Source::Temp(RSP));
        self.adjust(Code::And_rm64_imm32, RSP, !63);
        let size = self.stack_size();
        for done in (0..size).step_by(STACK_STEP as usize) {
            self.adjust(Code::Sub_rm64_imm32, RSP, STACK_STEP.min(size - done));
            self.write(Code::Mov_rm64_r64, &[on_stack(frame::CALLER_STACK), quad(RAX)]);
        }
    }

    pub(super) fn prologue(&mut self) -> Prologue {
        let (convention, size) = (self.program.target.convention, self.fixed_size());
        let [arguments, first_frame, ..] = convention.arguments;
        // Before anything is pushed, probes need no unwind data.
        for depth in (STACK_STEP..size).step_by(STACK_STEP as usize).filter(|_| convention.unwinds)
        {
            self.write(Code::Test_rm64_r64, &[on_stack(-(depth as i32)), quad(RAX)]);
        }
        let mut prologue = Prologue { start: self.length, deeds: Vec::new() };
        for &register in convention.callee_saved {
            self.write(Code::Push_r64, &[quad(register)]);
            prologue.deeds.push((self.length, Deed::Pushed(register.0)));
        }
        if convention.unwinds {
            self.adjust(Code::Sub_rm64_imm32, RSP, size);
            prologue.deeds.push((self.length, Deed::Allocated(size)));
        } else {
            self.grow_aligned_stack();
        }
        for (register, offset) in self.saved_vectors() {
            self.write(Code::VEX_Vmovups_xmmm128_xmm, &[on_stack(offset as i32), xmm(register)]);
            prologue.deeds.push((self.length, Deed::Saved { register, offset }));
        }
        self.write(Code::Mov_rm64_r64, &[on_stack(frame::ARGUMENTS), quad(arguments)]);
        self.write(
            Code::Mov_rm32_imm32,
            &[on_stack(frame::VECTORS_LEFT), Operand::Immediate(self.frames.vectors(), Size::Word)],
        );
        self.copy(FRAME, Source::Temp(first_frame));
        prologue
    }

    pub(super) fn epilogue(&mut self) {
        self.places[self.exit] = self.length;
        self.write(Code::VEX_Vzeroupper, &[]);
        for (register, offset) in self.saved_vectors() {
            self.write(Code::VEX_Vmovups_xmm_xmmm128, &[xmm(register), on_stack(offset as i32)]);
        }
        match self.program.target.convention.unwinds {
            true => self.adjust(Code::Add_rm64_imm32, RSP, self.fixed_size()),
            false => self.write(Code::Mov_r64_rm64, &[quad(RSP), on_stack(frame::CALLER_STACK)]),
        }
        for &register in self.program.target.convention.callee_saved.iter().rev() {
            self.write(Code::Pop_r64, &[quad(register)]);
        }
        self.write(Code::Retnq, &[]);
    }

    /// Lets the next vector go on. This one later resumes at a place, or else has ended.
    pub(super) fn next_vector(&mut self, place: Option<PlaceId>, likely: Resumptions) {
        let resumption = place.unwrap_or_else(|| {
            self.write(Code::Dec_rm32, &[on_stack(frame::VECTORS_LEFT)]);
            self.jump(Code::Je_rel32_64, self.exit);
            self.places.push(0);
            self.places.len() - 1
        });
        self.address_of(resumption);
        self.write(Code::Mov_rm64_r64, &[RESUME, quad(RAX)]);
        self.adjust(Code::Add_rm64_imm32, FRAME, self.frames.stride());
        for candidate in likely.into_iter().flatten() {
            self.address_of(candidate);
            self.write(Code::Cmp_r64_rm64, &[quad(RAX), RESUME]);
            self.jump(Code::Je_rel32_64, candidate);
        }
        self.write(Code::Jmp_rm64, &[RESUME]);
        self.places[resumption] = self.length;
        if place.is_none() {
            // A vector that has ended passes its turns on.
            self.adjust(Code::Add_rm64_imm32, FRAME, self.frames.stride());
            self.write(Code::Jmp_rm64, &[RESUME]);
            self.entry_points.wrap = self.length;
            self.adjust(Code::Sub_rm64_imm32, FRAME, self.frames.stride() * self.frames.vectors());
            self.write(Code::Jmp_rm64, &[RESUME]);
        }
    }

    fn adjust(&mut self, code: Code, register: Temp, immediate: u32) {
        self.write(code, &[quad(register), Operand::Immediate(immediate, Size::Quad)]);
    }
}
