//! The prologue and epilogue, and the switch from one vector to the next.

use iced_x86::Code;

use super::{Writer, quad};
use crate::frame;
use crate::isa::x64::machine::{
    Address, FRAME, Operand, PlaceId, RAX, RSP, Resumptions, Size, Source, Temp,
};

/// The stack grows by no more than this without being touched, so that it meets its guard page.
const STACK_STEP: u32 = 2048;

const RESUME: Operand = Operand::Memory(Address::new(FRAME, frame::RESUME));

fn on_stack(offset: i32) -> Operand {
    Operand::Memory(Address::new(RSP, offset))
}

impl Writer<'_> {
    pub(super) fn prologue(&mut self) {
        let convention = self.program.target.convention;
        let [arguments, first_frame, ..] = convention.arguments;
        for &register in convention.callee_saved {
            self.write(Code::Push_r64, &[quad(register)]);
        }
        self.copy(RAX, Source::Temp(RSP));
        self.adjust(Code::And_rm64_imm32, RSP, !63);
        let size = (frame::SHARED_SLOTS as u32 + self.slots.stack_size).next_multiple_of(64);
        for done in (0..size).step_by(STACK_STEP as usize) {
            self.adjust(Code::Sub_rm64_imm32, RSP, STACK_STEP.min(size - done));
            self.write(Code::Mov_rm64_r64, &[on_stack(frame::CALLER_STACK), quad(RAX)]);
        }
        self.write(Code::Mov_rm64_r64, &[on_stack(frame::ARGUMENTS), quad(arguments)]);
        self.write(
            Code::Mov_rm32_imm32,
            &[on_stack(frame::VECTORS_LEFT), Operand::Immediate(self.frames.vectors(), Size::Word)],
        );
        self.copy(FRAME, Source::Temp(first_frame));
    }

    pub(super) fn epilogue(&mut self) {
        self.places[self.exit] = self.length;
        self.write(Code::VEX_Vzeroupper, &[]);
        self.write(Code::Mov_r64_rm64, &[quad(RSP), on_stack(frame::CALLER_STACK)]);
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
