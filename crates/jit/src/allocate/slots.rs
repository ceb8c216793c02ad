//! Places in memory for temporaries. Those whose lifetimes do not overlap share one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lifetimes::{Lifetimes, Succession};
use crate::frame;
use crate::machine::MachineFunction;
use crate::registers::{Class, Temp};
use crate::target::Target;

/// Where a temporary is kept in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// At an offset from the frame pointer of its vector.
    Frame(i32),
    /// At an offset from the stack pointer, for all vectors.
    Stack(i32),
    /// Among the constants, with this index.
    Constant(u32),
}

pub struct Slots {
    /// By temporary.
    slots: Vec<Option<Slot>>,
    /// The bytes that slots take in each vector's frame.
    pub frame_size: u32,
    /// The bytes that the slots which all vectors share take on the stack.
    pub stack_size: u32,
}

impl Slots {
    pub(super) fn assign(
        program: &MachineFunction<impl Target>,
        lifetimes: &mut Lifetimes,
        needs_slot: &[bool],
    ) -> Self {
        let (mut slots, mut frame_size, mut stack_size) = (vec![None; needs_slot.len()], 0, 0);
        for &(temp, index) in &program.pooled {
            slots[temp.index()] = Some(Slot::Constant(index));
        }
        let mut is_homeless: Vec<_> =
            needs_slot.iter().zip(&slots).map(|(&needs, slot)| needs && slot.is_none()).collect();
        let heirs = take_heirs(lifetimes, &mut is_homeless);
        let mut temps: Vec<_> = (0..slots.len()).filter(|&temp| is_homeless[temp]).collect();
        temps.sort_unstable_by_key(|&temp| lifetimes.starts[temp]);
        // The largest come first, which keeps all aligned.
        let vector = program.registers.vector_bytes;
        for (class, bytes) in [(Class::Vector, vector), (Class::General, 8), (Class::Mask, 2)] {
            slots[Temp::parking(class).index()] = Some(Slot::Frame(frame::SCRATCH));
            // Each slot in the frame, with the end of the last lifetime that it was given to.
            let mut taken: BinaryHeap<Reverse<(u32, i32)>> = BinaryHeap::new();
            for &temp in temps.iter().filter(|&&temp| program.classes[temp] == class) {
                if lifetimes.starts[temp] < lifetimes.fork {
                    slots[temp] = Some(Slot::Stack(frame::SHARED_SLOTS + stack_size as i32));
                    stack_size += bytes;
                    continue;
                }
                let offset = match taken.peek() {
                    Some(&Reverse((end, offset))) if end < lifetimes.starts[temp] => {
                        taken.pop();
                        offset
                    }
                    _ => {
                        frame_size += bytes;
                        frame::SLOTS - frame_size as i32
                    }
                };
                slots[temp] = Some(Slot::Frame(offset));
                taken.push(Reverse((lifetimes.ends[temp], offset)));
            }
        }
        for [parameter, heir] in heirs {
            slots[heir] = slots[parameter];
        }
        Self { slots, frame_size, stack_size }
    }

    /// A temporary's slot, if it has one.
    pub fn of(&self, temp: Temp) -> Option<Slot> {
        self.slots[temp.index()]
    }
}

/// Pairs loops' parameters with the successors that can have the same slot, since they start after
/// its last use. Such a value needs no copy between iterations.
fn take_heirs(lifetimes: &mut Lifetimes, is_homeless: &mut [bool]) -> Vec<[usize; 2]> {
    let mut heirs = Vec::new();
    for &Succession { parameter, successor, last_use } in &lifetimes.successions {
        let [parameter, heir] = [parameter, successor].map(Temp::index);
        if is_homeless[parameter] && is_homeless[heir] && lifetimes.starts[heir] >= last_use {
            lifetimes.ends[parameter] = lifetimes.ends[parameter].max(lifetimes.ends[heir]);
            is_homeless[heir] = false;
            heirs.push([parameter, heir]);
        }
    }
    heirs
}
