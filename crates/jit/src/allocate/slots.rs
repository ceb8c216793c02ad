//! Places in the frame for temporaries. Those whose lifetimes do not overlap share one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lifetimes::Lifetimes;
use crate::frame;
use crate::machine::{Address, Class, Program, Temp};

pub struct Slots {
    /// For each temporary, its offset from the frame pointer, or 0 if it has no slot.
    offsets: Vec<i32>,
    /// The bytes that all slots take.
    pub size: u32,
}

impl Slots {
    pub(super) fn assign(program: &Program, lifetimes: &Lifetimes, needs_slot: &[bool]) -> Self {
        let mut slots = Self { offsets: vec![0; needs_slot.len()], size: 0 };
        let mut temps: Vec<_> = (0..needs_slot.len()).filter(|&temp| needs_slot[temp]).collect();
        temps.sort_unstable_by_key(|&temp| lifetimes.starts[temp]);
        for (class, bytes) in [(Class::Vector, 32), (Class::General, 8)] {
            slots.offsets[Temp::parking(class).index()] = frame::SCRATCH;
            // Each slot, with the end of the last lifetime that it was given to.
            let mut taken: BinaryHeap<Reverse<(u32, i32)>> = BinaryHeap::new();
            for &temp in temps.iter().filter(|&&temp| program.classes[temp] == class) {
                slots.offsets[temp] = match taken.peek() {
                    Some(&Reverse((end, offset))) if end < lifetimes.starts[temp] => {
                        taken.pop();
                        offset
                    }
                    _ => {
                        slots.size += bytes;
                        frame::SLOTS - slots.size as i32
                    }
                };
                taken.push(Reverse((lifetimes.ends[temp], slots.offsets[temp])));
            }
        }
        slots
    }

    /// The address of a temporary's slot, if it has one.
    pub fn address(&self, temp: Temp) -> Option<Address> {
        Some(self.offsets[temp.index()])
            .filter(|&offset| offset != 0)
            .map(|offset| Address::new(Temp::FRAME, offset))
    }
}
