//! Writes the words of a routine: its constants, its prologue, and its steps.

mod instruction;
mod linkage;

use self::instruction::Latest;
use crate::allocate::{Allocation, Slot, Slots, Step};
use crate::frame::{self, Frames};
use crate::isa::a64::codes::{general, vector};
use crate::isa::a64::machine::{
    Address, CONSTANTS, Class, Code, FRAME, MachineFunction, Operand, PlaceId, SCRATCH, STACK,
    Source, Temp, Transfer, VECTOR_SCRATCH, ZERO,
};
use crate::isa::a64::{A64, convention};
use crate::target::{EntryPoints, Image};

/// The most words that conditional jumps can cross.
const NEAR: usize = 1 << 18;
const BLR: u32 = 0xd63f_0000;

struct Writer<'a> {
    program: &'a MachineFunction,
    slots: &'a Slots,
    frames: &'a Frames,
    entry_points: EntryPoints,
    words: Vec<u32>,
    /// Whether the routine is too long for conditional jumps to reach everywhere.
    is_far: bool,
    /// How far `FRAME` is below the address that it stands for.
    frame_bias: i32,
    /// The index of each place's word.
    places: Vec<usize>,
    /// The instructions that lack the distance to a place.
    references: Vec<(usize, PlaceId)>,
    exit: PlaceId,
    latest: Option<Latest>,
}

pub fn encode(program: &MachineFunction, allocation: &Allocation<A64>, frames: &Frames) -> Image {
    let write = |is_far| {
        let words = Vec::from_iter(program.constants.iter().flat_map(|words| &words[..4]).copied());
        let entry = 4 * words.len();
        let mut writer = Writer {
            program,
            slots: &allocation.slots,
            frames,
            entry_points: EntryPoints { prologue: entry, start: entry, wrap: entry },
            words,
            is_far,
            frame_bias: allocation.slots.frame_size.next_multiple_of(16) as i32 - frame::SLOTS,
            places: vec![0; allocation.places + 1],
            references: Vec::new(),
            exit: allocation.places,
            latest: None,
        };
        writer.prologue();
        writer.steps(&allocation.steps);
        writer
    };
    let mut writer =
        Some(write(false)).filter(|it| it.words.len() < NEAR).unwrap_or_else(|| write(true));
    writer.resolve_references();
    let bytes = Vec::from_iter(writer.words.iter().flat_map(|word| word.to_le_bytes()));
    Image { code_end: bytes.len(), bytes, entry_points: writer.entry_points, unwind_entry: None }
}

impl Writer<'_> {
    fn steps(&mut self, mut steps: &[Step<A64>]) {
        while let Some((&step, rest)) = steps.split_first() {
            steps = rest;
            tuff_ir::interrupt::check_at(steps.len());
            match (step, rest) {
                (Step::Jump(None, place), &[Step::Label(next), ..]) if place == next => {}
                (
                    Step::Jump(Some(flags), place),
                    &[Step::Jump(None, other), Step::Label(next), ..],
                ) if place == next => {
                    self.jump_if(flags.opposite(), other);
                    steps = &rest[1..];
                }
                (Step::Jump(Some(flags), place), _) => self.jump_if(flags as u32, place),
                (Step::Jump(None, place), _) => self.jump(place),
                (Step::Cancel(flags), _) => self.jump_if(flags as u32, self.exit),
                (Step::Label(place), _) => self.place(place),
                (Step::Plain(code, operands), _) => self.plain(code, operands),
                (Step::Move { to, from }, _) => self.copy(to, from),
                (Step::Define { temp, register }, _) if self.slots.of(temp).is_some() => {
                    self.copy(temp, Source::Temp(register));
                }
                (Step::Define { .. }, _) => {}
                (Step::Call, _) => self.write(BLR, &[Temp(0), convention::CALLEE]),
                (Step::Fork(place), _) => {
                    self.place(place);
                    self.entry_points.start = 4 * self.words.len();
                }
                (Step::Yield(place, _), _) => self.next_vector(place),
                (Step::End, _) => self.epilogue(),
            }
        }
    }

    fn plain(&mut self, code: Code, operands: [Operand; 4]) {
        let registers =
            operands.map(|it| if let Operand::Read(temp, _) = it { temp } else { Temp(0) });
        match (code, operands[1]) {
            (Code::Bits(bits), _) => self.write(bits, &registers),
            (Code::Atomic(op, ty), _) => self.atomic(op, ty, registers),
            (Code::Transfer(transfer), Operand::Memory(address)) => {
                self.transfer(transfer, registers[0], address)
            }
            (Code::AddressOf, Operand::Memory(address)) => {
                self.compute(registers[0], self.biased(address))
            }
            _ => unreachable!("{code:?} needs an address"),
        }
    }

    /// Moves between registers, slots and constants, and leaves the flags alone.
    fn copy(&mut self, to: Temp, from: Source) {
        let is_vector = self.program.classes[to.index()] == Class::Vector;
        let (bytes, scratch) = if is_vector { (16, VECTOR_SCRATCH) } else { (8, SCRATCH) };
        let slot = |temp| self.slots.of(temp).expect("a slot that is used exists");
        let slot = match from {
            Source::Temp(from) if from.is_register() && !to.is_register() => {
                return self.transfer(
                    Transfer { is_load: false, bytes },
                    from,
                    address_of(slot(to)),
                );
            }
            _ if !to.is_register() => {
                self.copy(scratch, from);
                return self.copy(to, Source::Temp(scratch));
            }
            Source::Temp(from) if from == to => return,
            Source::Temp(from) if from.is_register() && is_vector => {
                return self.write(vector::ORR, &[to, from, from]);
            }
            Source::Temp(from) if from.is_register() => {
                return self.write(general::ORR | 1 << 31, &[to, ZERO, from]);
            }
            Source::Immediate(word) => return self.load_word(to, word),
            Source::Temp(from) => slot(from),
            Source::Constant(index) => Slot::Constant(index),
        };
        match slot {
            Slot::Constant(index)
                if is_vector && self.program.constants[index as usize] == [0; 16] =>
            {
                self.write(vector::MOVI_ZERO, &[to]);
            }
            _ => self.transfer(Transfer { is_load: true, bytes }, to, address_of(slot)),
        }
    }
}

fn address_of(slot: Slot) -> Address {
    match slot {
        Slot::Frame(offset) => Address::new(FRAME, offset),
        Slot::Stack(offset) => Address::new(STACK, offset),
        Slot::Constant(index) => Address::new(CONSTANTS, 16 * index as i32),
    }
}
