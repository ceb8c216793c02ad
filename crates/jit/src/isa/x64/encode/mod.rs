//! Writes the bytes of a routine: its constants, its prologue, and its steps.

mod evex;
mod instruction;
mod linkage;
mod unwind;

use iced_x86::{Code, Encoder};

use crate::allocate::{Allocation, Slots, Step};
use crate::frame::Frames;
use crate::isa::x64::X64;
use crate::isa::x64::flags::Flags;
use crate::isa::x64::machine::{
    Class, MASK_SCRATCH, MachineFunction, Operand, PlaceId, R11, RAX, Size, Source, Temp,
    VECTOR_SCRATCH, mask_bits,
};
use crate::target::{EntryPoints, Image};

struct Writer<'a> {
    program: &'a MachineFunction,
    slots: &'a Slots,
    frames: &'a Frames,
    entry_points: EntryPoints,
    encoder: Encoder,
    length: usize,
    /// The offset of each place.
    places: Vec<usize>,
    /// The ends of instructions whose last four bytes are the distance to a place.
    references: Vec<(usize, PlaceId)>,
    exit: PlaceId,
}

pub fn encode(program: &MachineFunction, allocation: &Allocation<X64>, frames: &Frames) -> Image {
    let mut bytes =
        Vec::with_capacity(size_of_val(&program.constants[..]) + 4 * allocation.steps.len());
    let words = program.constants.iter().flat_map(|words| &words[..program.target.isa.lanes()]);
    bytes.extend(words.flat_map(|word| word.to_le_bytes()));
    let entry = bytes.len();
    let mut writer = Writer {
        program,
        slots: &allocation.slots,
        frames,
        entry_points: EntryPoints { prologue: entry, start: entry, wrap: entry },
        encoder: Encoder::new(64),
        length: entry,
        places: vec![0; allocation.places + 1],
        references: Vec::new(),
        exit: allocation.places,
    };
    writer.encoder.set_buffer(bytes);
    let prologue = writer.prologue();
    writer.steps(&allocation.steps);
    let mut bytes = writer.encoder.take_buffer();
    for (end, place) in writer.references {
        let distance = writer.places[place] as i32 - end as i32;
        bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }
    let code_end = bytes.len();
    let unwind_entry = program.target.convention.unwinds.then(|| prologue.append_to(&mut bytes));
    Image { bytes, entry_points: writer.entry_points, code_end, unwind_entry }
}

fn quad(register: Temp) -> Operand {
    Operand::Read(register, Size::Quad)
}

impl Writer<'_> {
    fn steps(&mut self, mut steps: &[Step<X64>]) {
        while let Some((&step, rest)) = steps.split_first() {
            steps = rest;
            tuff_ir::interrupt::check_at(steps.len());
            match (step, rest) {
                (Step::Jump(None, place), &[Step::Label(next), ..]) if place == next => {}
                (
                    Step::Jump(Some(condition), place),
                    &[Step::Jump(None, other), Step::Label(next), ..],
                ) if place == next => {
                    self.jump(condition.jump_unless(), other);
                    steps = &rest[1..];
                }
                (Step::Jump(condition, place), _) => {
                    self.jump(condition.map_or(Code::Jmp_rel32_64, Flags::jump), place)
                }
                (Step::Cancel(condition), _) => self.jump(condition.jump(), self.exit),
                (Step::Label(place), _) => self.places[place] = self.length,
                (Step::Plain(code, operands), _) => self.write(code, &operands),
                (Step::Move { to, from }, _) => self.copy(to, from),
                (Step::Define { temp, register }, _) if self.slots.of(temp).is_some() => {
                    self.copy(temp, Source::Temp(register));
                }
                (Step::Define { .. }, _) => {}
                (Step::Call, _) => {
                    self.write(Code::VEX_Vzeroupper, &[]);
                    self.write(Code::Call_rm64, &[quad(R11)]);
                }
                (Step::Fork(place), _) => {
                    self.places[place] = self.length;
                    self.entry_points.start = self.length;
                }
                (Step::Yield(place, likely), _) => self.next_vector(place, likely),
                (Step::End, _) => self.epilogue(),
            }
        }
    }

    /// Moves between registers, slots and constants, and leaves the flags alone.
    fn copy(&mut self, to: Temp, from: Source) {
        let (size, scratch, load, store) = match self.program.classes[to.index()] {
            Class::General => (Size::Quad, RAX, Code::Mov_r64_rm64, Code::Mov_rm64_r64),
            Class::Vector => (
                Size::Vector,
                VECTOR_SCRATCH,
                Code::VEX_Vmovups_ymm_ymmm256,
                Code::VEX_Vmovups_ymmm256_ymm,
            ),
            Class::Mask => {
                (Size::Mask, MASK_SCRATCH, Code::VEX_Kmovw_kr_km16, Code::VEX_Kmovw_m16_kr)
            }
        };
        let target = Operand::Any(to, size);
        match from {
            Source::Temp(from) if from.is_register() && !to.is_register() => {
                self.write(store, &[target, Operand::Read(from, size)])
            }
            _ if !to.is_register() => {
                self.copy(scratch, from);
                self.copy(to, Source::Temp(scratch));
            }
            Source::Temp(from) => self.write(load, &[target, Operand::Any(from, size)]),
            Source::Constant(index) if size == Size::Mask => {
                let bits = mask_bits(&self.program.constants[index as usize]);
                self.copy(RAX, Source::Immediate(bits.into()));
                self.write(Code::VEX_Kmovw_kr_r32, &[target, Operand::Read(RAX, Size::Word)]);
            }
            Source::Constant(index)
                if size == Size::Vector && self.program.constants[index as usize] == [0; 16] =>
            {
                self.write(Code::VEX_Vxorps_xmm_xmm_xmmm128, &[Operand::Read(to, Size::Xmm); 3]);
            }
            Source::Constant(index) => self.write(load, &[target, Operand::Constant(index)]),
            Source::Immediate(word) => {
                self.write(
                    Code::Mov_r32_imm32,
                    &[Operand::Read(to, Size::Word), Operand::Immediate(word, Size::Word)],
                );
            }
        }
    }
}
