//! Places in memory for temporaries. Those whose lifetimes do not overlap share one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lifetimes::Lifetimes;
use crate::frame;
use crate::machine::MachineFunction;
use crate::registers::{Class, Temp};
use crate::target::Target;

/// Where a temporary is kept in memory.
#[derive(Clone, Copy)]
pub enum Slot {
    /// At an offset from the frame pointer of its vector.
    Frame(i32),
    /// At an offset from the stack pointer, for all vectors.
    Stack(i32),
}

pub struct Slots {
    /// For each temporary: its offset from the frame pointer if negative, from the stack pointer if
    /// positive, and 0 if it has no slot.
    offsets: Vec<i32>,
    /// The bytes that slots take in each vector's frame.
    pub frame_size: u32,
    /// The bytes that the slots which all vectors share take on the stack.
    pub stack_size: u32,
}

impl Slots {
    pub(super) fn assign(
        program: &MachineFunction<impl Target>,
        lifetimes: &Lifetimes,
        needs_slot: &[bool],
    ) -> Self {
        let mut slots = Self { offsets: vec![0; needs_slot.len()], frame_size: 0, stack_size: 0 };
        let mut temps: Vec<_> = (0..needs_slot.len()).filter(|&temp| needs_slot[temp]).collect();
        temps.sort_unstable_by_key(|&temp| lifetimes.starts[temp]);
        // The largest come first, which keeps all aligned.
        let vector = program.registers.vector_bytes;
        for (class, bytes) in [(Class::Vector, vector), (Class::General, 8), (Class::Mask, 2)] {
            slots.offsets[Temp::parking(class).index()] = frame::SCRATCH;
            // Each slot in the frame, with the end of the last lifetime that it was given to.
            let mut taken: BinaryHeap<Reverse<(u32, i32)>> = BinaryHeap::new();
            for &temp in temps.iter().filter(|&&temp| program.classes[temp] == class) {
                if lifetimes.starts[temp] < lifetimes.fork {
                    slots.offsets[temp] = frame::SHARED_SLOTS + slots.stack_size as i32;
                    slots.stack_size += bytes;
                    continue;
                }
                slots.offsets[temp] = match taken.peek() {
                    Some(&Reverse((end, offset))) if end < lifetimes.starts[temp] => {
                        taken.pop();
                        offset
                    }
                    _ => {
                        slots.frame_size += bytes;
                        frame::SLOTS - slots.frame_size as i32
                    }
                };
                taken.push(Reverse((lifetimes.ends[temp], slots.offsets[temp])));
            }
        }
        slots
    }

    /// A temporary's slot, if it has one.
    pub fn of(&self, temp: Temp) -> Option<Slot> {
        match self.offsets[temp.index()] {
            0 => None,
            offset @ ..0 => Some(Slot::Frame(offset)),
            offset => Some(Slot::Stack(offset)),
        }
    }
}
