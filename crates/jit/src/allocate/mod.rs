//! Register allocation, in one pass over the instructions.
//!
//! When registers run out, the temporary whose next use is furthest away loses its own. A temporary
//! whose slot is ever read is stored there right where it is defined, so losing a register costs
//! nothing on the spot, and paths that meet need only agree on what the registers hold.

mod contents;
mod edge;
mod lifetimes;
mod slots;

use self::contents::{Contents, EMPTY, Registers};
use self::lifetimes::{Lifetimes, Position};
pub use self::slots::{Slot, Slots};
use crate::machine::{
    Address, Instruction, MachineFunction, Operand, PlaceId, Resumptions, Source,
};
use crate::registers::{Class, RegisterSet, Temp, members};
use crate::target::Target;

/// An instruction whose temporaries are registers. Any other temporary stands for its slot.
#[derive(Clone, Copy, Debug)]
pub enum Step<T: Target> {
    Plain(T::Opcode, [Operand<T::Size>; 4]),
    Move {
        to: Temp,
        from: Source,
    },
    /// Stores a new temporary from its register, if it has a slot.
    Define {
        temp: Temp,
        register: Temp,
    },
    Jump(Option<T::Condition>, PlaceId),
    Label(PlaceId),
    /// Calls out, with the address and the arguments in the registers of a call.
    Call,
    Fork(PlaceId),
    Yield(Option<PlaceId>, Resumptions),
    Cancel(T::Condition),
    /// Ends the routine.
    End,
}

/// Code is laid out in this order, so that what rarely runs is out of the way.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Hot,
    Cold,
    /// The moves of conditional jumps.
    Edges,
}

pub struct Allocation<T: Target> {
    pub steps: Vec<Step<T>>,
    /// The number of places that steps name.
    pub places: usize,
    pub slots: Slots,
}

struct Allocator<'a, T: Target> {
    program: &'a MachineFunction<T>,
    lifetimes: Lifetimes,
    allocatable: [RegisterSet; Class::ALL.len()],
    registers: Registers,
    /// What the registers hold at each place that a jump has reached.
    at_places: Vec<Option<Box<Contents>>>,
    needs_slot: Vec<bool>,
    position: Position,
    is_reachable: bool,
    sections: [Vec<Step<T>>; 3],
    section: Section,
}

pub fn allocate<T: Target>(program: &MachineFunction<T>) -> Allocation<T> {
    let mut allocator = Allocator {
        program,
        lifetimes: Lifetimes::of(program),
        allocatable: Class::ALL.map(|class| program.registers.allocatable(class)),
        registers: Registers::new(program.classes.len()),
        at_places: vec![None; program.places.len()],
        needs_slot: vec![false; program.classes.len()],
        position: 0,
        is_reachable: true,
        sections: [Vec::with_capacity(2 * program.instructions.len()), Vec::new(), Vec::new()],
        section: Section::Hot,
    };
    for instruction in &program.instructions {
        allocator.allocate(instruction);
        allocator.position += 1;
        tuff_ir::interrupt::check_at(allocator.position as usize);
    }
    allocator.emit(Step::End);
    let [mut steps, cold, edges] = allocator.sections;
    steps.extend(cold.into_iter().chain(edges));
    let slots = Slots::assign(program, &mut allocator.lifetimes, &allocator.needs_slot);
    steps.retain(|step| match *step {
        Step::Move { to, from: Source::Temp(from) } if !to.is_register() => {
            slots.of(to) != slots.of(from)
        }
        _ => true,
    });
    Allocation { steps, places: allocator.at_places.len(), slots }
}

impl<T: Target> Allocator<'_, T> {
    fn allocate(&mut self, instruction: &Instruction<T>) {
        match *instruction {
            Instruction::Plain(code, operands, _) => self.plain(code, operands, instruction),
            Instruction::Jump(condition, place, ref arguments) => {
                self.jump(condition, place, arguments)
            }
            Instruction::Label(place) => self.enter(place),
            Instruction::Loop(place, ref arguments) => self.begin_loop(place, arguments),
            Instruction::Repeat(place, ref arguments) if self.is_reachable => {
                self.jump(None, place, arguments);
            }
            Instruction::Repeat(..) => {}
            Instruction::Call(ref sources) => self.call(sources),
            Instruction::Fork(place) => self.emit_clobbering(Step::Fork(place)),
            Instruction::Yield(place, likely) => self.emit_clobbering(Step::Yield(place, likely)),
            Instruction::Cancel(condition) => self.emit(Step::Cancel(condition)),
        }
    }

    fn emit(&mut self, step: Step<T>) {
        self.sections[self.section as usize].push(step);
    }

    /// Emits a step after which the registers hold nothing.
    fn emit_clobbering(&mut self, step: Step<T>) {
        self.emit(step);
        self.registers.restore(&EMPTY);
    }

    fn plain(
        &mut self,
        mut code: Option<T::Opcode>,
        mut operands: [Operand<T::Size>; 4],
        instruction: &Instruction<T>,
    ) {
        // An operand that has no register saves its load in the place that can read memory.
        if let [_, Operand::Read(a, size), Operand::Any(b, _), Operand::None] = operands
            && self.registers.find(a).is_none()
            && self.registers.find(b).is_some()
            && let Some(exchanged) = code.and_then(T::exchanged)
        {
            code = Some(exchanged);
            (operands[1], operands[2]) = (Operand::Read(b, size), Operand::Any(a, size));
        }
        let mut locked = 0;
        instruction.for_each_read(|temp| locked |= self.registers.find(temp).map_or(0, Temp::bit));
        for operand in &mut operands {
            match operand {
                Operand::Read(temp, _) => *temp = self.fetch(*temp, &mut locked),
                Operand::Memory(Address { base, index, .. }) => {
                    *base = self.fetch(*base, &mut locked);
                    *index = index.map(|index| self.fetch(index, &mut locked));
                }
                _ => {}
            }
        }
        for operand in &mut operands {
            if let Operand::Any(temp, _) = operand {
                *temp = self.locate(*temp);
            }
        }
        let mut defined = [None; 4];
        for (operand, defined) in operands.iter_mut().zip(&mut defined) {
            let (temp, register, size) = match *operand {
                Operand::Write(temp, size) => (temp, self.choose(temp, self.position + 1, 0), size),
                Operand::Update(temp, source, size) => {
                    (temp, self.take_or_copy(temp, source, locked), size)
                }
                _ => continue,
            };
            self.registers.assign(register, temp);
            locked |= register.bit();
            (*operand, *defined) =
                (Operand::Read(register, size), Some(Step::Define { temp, register }));
        }
        code.inspect(|&code| self.emit(Step::Plain(code, operands)));
        defined.into_iter().flatten().for_each(|step| self.emit(step));
    }

    /// A temporary's register, or else the temporary itself, which stands for its slot.
    fn locate(&mut self, temp: Temp) -> Temp {
        self.registers.find(temp).unwrap_or_else(|| {
            self.needs_slot[temp.index()] = true;
            temp
        })
    }

    fn locate_source(&mut self, source: Source) -> Source {
        source.temp().map_or(source, |temp| Source::Temp(self.locate(temp)))
    }

    /// Brings a temporary into a register, and locks that.
    fn fetch(&mut self, temp: Temp, locked: &mut RegisterSet) -> Temp {
        let mut register = self.locate(temp);
        if !register.is_register() {
            register = self.choose(temp, self.position, *locked);
            self.emit(Step::Move { to: register, from: Source::Temp(temp) });
            self.registers.assign(register, temp);
        }
        *locked |= register.bit();
        register
    }

    /// A register for `temp` that holds the source: the source's own if this is its last use.
    fn take_or_copy(&mut self, temp: Temp, source: Source, locked: RegisterSet) -> Temp {
        let from = self.locate_source(source);
        if let (Some(old), Some(register)) = (source.temp(), from.temp())
            && register != old
            && self.lifetimes.ends[old.index()] == self.position
        {
            return register;
        }
        let to = self.choose(temp, self.position, locked);
        self.emit(Step::Move { to, from });
        to
    }

    fn class(&self, temp: Temp) -> Class {
        self.program.classes[temp.index()]
    }

    fn allocatable(&self, class: Class) -> RegisterSet {
        self.allocatable[class as usize]
    }

    /// Whether a register holds nothing that is read at or after a position.
    fn is_free(&self, register: Temp, from: Position) -> bool {
        self.registers
            .occupant(register)
            .is_none_or(|temp| self.lifetimes.ends[temp.index()] < from)
    }

    /// The best register for a temporary that needs one from a position on.
    fn choose(&mut self, temp: Temp, from: Position, locked: RegisterSet) -> Temp {
        let candidates = self.allocatable(self.class(temp)) & !locked;
        let hint = self.registers.home(self.lifetimes.hints[temp.index()].unwrap_or(temp));
        let mut preferred = members(candidates & hint.bit()).chain(members(candidates));
        preferred.find(|&register| self.is_free(register, from)).unwrap_or_else(|| {
            let mut next_use = |register| {
                self.registers.occupant(register).map(|temp| self.lifetimes.next_use(temp, from))
            };
            members(candidates)
                .max_by_key(|&register| next_use(register))
                .expect("a register is unlocked")
        })
    }
}
