//! The prologue and epilogue, and the switch from one vector to the next.

use super::Writer;
use super::instruction::{ADRP, split_distance};
use crate::frame::{self, STACK_STEP};
use crate::isa::a64::codes::general::SUBS_IMMEDIATE;
use crate::isa::a64::convention::{ARGUMENTS, callee_saved};
use crate::isa::a64::flags::Flags;
use crate::isa::a64::machine::{
    Address, CONSTANTS, FRAME, FRAME_RECORD, PlaceId, SCRATCH, STACK, Temp, Transfer, ZERO,
};

const BR: u32 = 0xd61f_0000;
const RET: u32 = 0xd65f_03c0;

const LOAD: Transfer = Transfer { is_load: true, bytes: 8 };
const STORE: Transfer = Transfer { is_load: false, bytes: 8 };

const RESUME: Address = Address::new(FRAME, frame::RESUME);
const VECTORS_LEFT: Address = Address::new(STACK, frame::VECTORS_LEFT);

impl Writer<'_> {
    pub(super) fn prologue(&mut self) {
        let [arguments, first_frame, ..] = ARGUMENTS;
        self.adjust(STACK, -8 * callee_saved().count() as i32);
        self.transfer_saved(STORE);
        self.compute(FRAME_RECORD, Address::new(STACK, 0));
        let size = (frame::SHARED_SLOTS as u32 + self.slots.stack_size).next_multiple_of(16);
        for done in (0..size).step_by(STACK_STEP as usize) {
            (done > 0).then(|| self.transfer(STORE, ZERO, Address::new(STACK, 0)));
            self.adjust(STACK, -(STACK_STEP.min(size - done) as i32));
        }
        self.load_word(SCRATCH, self.frames.vectors());
        self.transfer(STORE, arguments, Address::new(STACK, frame::ARGUMENTS));
        self.transfer(STORE, SCRATCH, VECTORS_LEFT);
        self.compute(FRAME, Address::new(first_frame, -self.frame_bias));
        self.write(ADRP | split_distance(-(self.words.len() as i64 / 1024)), &[CONSTANTS]);
    }

    pub(super) fn epilogue(&mut self) {
        self.place(self.exit);
        self.compute(STACK, Address::new(FRAME_RECORD, 0));
        self.transfer_saved(LOAD);
        self.adjust(STACK, 8 * callee_saved().count() as i32);
        self.write(RET, &[]);
    }

    fn transfer_saved(&mut self, transfer: Transfer) {
        for (register, index) in callee_saved().zip(0..) {
            self.transfer(transfer, register, Address::new(STACK, 8 * index));
        }
    }

    /// Lets the next vector go on. This one later resumes at a place, or else has ended.
    pub(super) fn next_vector(&mut self, place: Option<PlaceId>) {
        let stride = self.frames.stride() as i32;
        let resumption = place.unwrap_or_else(|| {
            self.transfer(LOAD, SCRATCH, VECTORS_LEFT);
            self.write(SUBS_IMMEDIATE | 1 << 10, &[SCRATCH, SCRATCH]);
            self.transfer(STORE, SCRATCH, VECTORS_LEFT);
            self.jump_if(Flags::Equal as u32, self.exit);
            self.places.push(0);
            self.places.len() - 1
        });
        self.address_of(resumption);
        self.transfer(STORE, SCRATCH, RESUME);
        self.resume(stride);
        self.place(resumption);
        if place.is_none() {
            // A vector that has ended passes its turns on.
            self.resume(stride);
            self.entry_points.wrap = 4 * self.words.len();
            self.resume(-stride * self.frames.vectors() as i32);
        }
    }

    /// Goes on with the vector whose frame is some bytes away.
    fn resume(&mut self, distance: i32) {
        self.adjust(FRAME, distance);
        self.transfer(LOAD, SCRATCH, RESUME);
        self.write(BR, &[Temp(0), SCRATCH]);
    }

    fn adjust(&mut self, register: Temp, bytes: i32) {
        self.compute(register, Address::new(register, bytes));
    }
}
