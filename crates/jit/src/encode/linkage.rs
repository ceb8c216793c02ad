//! The prologue and epilogue, and the switch from one vector to the next.

use iced_x86::Code;

use super::{Writer, quad};
use crate::frame;
use crate::machine::{Address, Operand, PlaceId, Resumptions, Size, Source, Temp};

const CALLEE_SAVED: [Temp; 6] = [Temp(3), Temp::FRAME, Temp(12), Temp(13), Temp(14), Temp(15)];

/// The stack grows by no more than this without being touched, so that it meets its guard page.
const STACK_STEP: u32 = 2048;

const RESUME: Operand = Operand::Memory(Address::new(Temp::FRAME, frame::RESUME));

fn on_stack(offset: i32) -> Operand {
    Operand::Memory(Address::new(Temp::RSP, offset))
}

impl Writer<'_> {
    pub(super) fn prologue(&mut self) {
        CALLEE_SAVED.iter().for_each(|&register| self.write(Code::Push_r64, &[quad(register)]));
        self.copy(Temp::RAX, Source::Temp(Temp::RSP));
        self.adjust(Code::And_rm64_imm32, Temp::RSP, !63);
        let size = (frame::SHARED_SLOTS as u32 + self.slots.stack_size).next_multiple_of(64);
        for done in (0..size).step_by(STACK_STEP as usize) {
            self.adjust(Code::Sub_rm64_imm32, Temp::RSP, STACK_STEP.min(size - done));
            self.write(Code::Mov_rm64_r64, &[on_stack(frame::CALLER_STACK), quad(Temp::RAX)]);
        }
        self.write(Code::Mov_rm64_r64, &[on_stack(frame::ARGUMENTS), quad(Temp::RDI)]);
        self.write(
            Code::Mov_rm32_imm32,
            &[on_stack(frame::VECTORS_LEFT), Operand::Immediate(self.vectors, Size::Word)],
        );
        self.copy(Temp::FRAME, Source::Temp(Temp::RSI));
    }

    pub(super) fn epilogue(&mut self) {
        self.places[self.exit] = self.length;
        self.write(Code::VEX_Vzeroupper, &[]);
        self.write(Code::Mov_r64_rm64, &[quad(Temp::RSP), on_stack(frame::CALLER_STACK)]);
        CALLEE_SAVED
            .iter()
            .rev()
            .for_each(|&register| self.write(Code::Pop_r64, &[quad(register)]));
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
        self.write(Code::Mov_rm64_r64, &[RESUME, quad(Temp::RAX)]);
        self.adjust(Code::Add_rm64_imm32, Temp::FRAME, self.frame_stride);
        for candidate in likely.into_iter().flatten() {
            self.address_of(candidate);
            self.write(Code::Cmp_r64_rm64, &[quad(Temp::RAX), RESUME]);
            self.jump(Code::Je_rel32_64, candidate);
        }
        self.write(Code::Jmp_rm64, &[RESUME]);
        self.places[resumption] = self.length;
        if place.is_none() {
            // A vector that has ended passes its turns on.
            self.adjust(Code::Add_rm64_imm32, Temp::FRAME, self.frame_stride);
            self.write(Code::Jmp_rm64, &[RESUME]);
            self.landmarks.wrap = self.length;
            self.adjust(Code::Sub_rm64_imm32, Temp::FRAME, self.frame_stride * self.vectors);
            self.write(Code::Jmp_rm64, &[RESUME]);
        }
    }

    fn adjust(&mut self, code: Code, register: Temp, immediate: u32) {
        self.write(code, &[quad(register), Operand::Immediate(immediate, Size::Quad)]);
    }
}
