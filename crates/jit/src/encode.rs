//! Writes the bytes of a routine: its constants, its prologue, and its steps.

use iced_x86::{Code, Encoder, OpKind, Register};

use crate::allocate::{Allocation, Slots, Step};
use crate::flags::Flags;
use crate::frame;
use crate::machine::{Address, Class, Constant, Operand, PlaceId, Program, Size, Source, Temp};

const CALLEE_SAVED: [Temp; 6] = [Temp(3), Temp::FRAME, Temp(12), Temp(13), Temp(14), Temp(15)];

/// The routine's own stack: the address of the arguments, the number of vectors left, and alignment.
const STACK_SIZE: u32 = 24;
const VECTORS_LEFT: Address = Address::new(Temp::RSP, 8);

const RESUME: Operand = Operand::Memory(Address::new(Temp::FRAME, frame::RESUME));

pub struct Image {
    pub bytes: Vec<u8>,
    /// The offset of the prologue.
    pub entry: usize,
    /// The offset at which each vector starts.
    pub start: usize,
}

struct Writer<'a> {
    program: &'a Program,
    slots: &'a Slots,
    vectors: u32,
    encoder: Encoder,
    length: usize,
    /// The offset of each place.
    places: Vec<usize>,
    /// The ends of instructions whose last four bytes are the distance to a place.
    references: Vec<(usize, PlaceId)>,
    exit: PlaceId,
}

pub fn encode(program: &Program, allocation: &Allocation, vectors: u32) -> Image {
    let mut bytes =
        Vec::with_capacity(size_of_val(&program.constants[..]) + 4 * allocation.steps.len());
    bytes.extend(program.constants.iter().flatten().flat_map(|word| word.to_le_bytes()));
    let entry = bytes.len();
    let mut writer = Writer {
        program,
        slots: &allocation.slots,
        vectors,
        encoder: Encoder::new(64),
        length: entry,
        places: vec![0; allocation.places + 1],
        references: Vec::new(),
        exit: allocation.places,
    };
    writer.encoder.set_buffer(bytes);
    writer.prologue();
    let start = writer.length;
    writer.steps(&allocation.steps);
    let mut bytes = writer.encoder.take_buffer();
    for (end, place) in writer.references {
        let distance = writer.places[place] as i32 - end as i32;
        bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }
    Image { bytes, entry, start }
}

fn quad(register: Temp) -> Operand {
    Operand::Read(register, Size::Quad)
}

impl Writer<'_> {
    fn steps(&mut self, mut steps: &[Step]) {
        while let Some((&step, rest)) = steps.split_first() {
            steps = rest;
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
                (Step::Define { temp, register }, _) if self.slots.address(temp).is_some() => {
                    self.copy(temp, Source::Temp(register));
                }
                (Step::Define { .. }, _) => {}
                (Step::Call, _) => {
                    self.write(Code::VEX_Vzeroupper, &[]);
                    self.write(Code::Call_rm64, &[quad(Temp::R11)]);
                }
                (Step::Barrier, _) => {
                    let after = self.new_place();
                    self.resume_at(after);
                    self.switch_vector();
                    self.places[after] = self.length;
                }
                (Step::End, _) => self.epilogue(),
            }
        }
    }

    fn prologue(&mut self) {
        CALLEE_SAVED.iter().for_each(|&register| self.write(Code::Push_r64, &[quad(register)]));
        self.write(
            Code::Sub_rm64_imm32,
            &[quad(Temp::RSP), Operand::Immediate(STACK_SIZE, Size::Quad)],
        );
        self.write(
            Code::Mov_rm64_r64,
            &[Operand::Memory(Address::new(Temp::RSP, 0)), quad(Temp::RDI)],
        );
        self.write(
            Code::Mov_rm32_imm32,
            &[Operand::Memory(VECTORS_LEFT), Operand::Immediate(self.vectors, Size::Word)],
        );
        self.copy(Temp::FRAME, Source::Temp(Temp::RSI));
    }

    /// A vector that has ended passes its turns on, until the last one ends.
    fn epilogue(&mut self) {
        if self.vectors > 1 {
            let pass_on = self.new_place();
            self.write(Code::Dec_rm32, &[Operand::Memory(VECTORS_LEFT)]);
            self.jump(Code::Je_rel32_64, self.exit);
            self.resume_at(pass_on);
            self.places[pass_on] = self.length;
            self.switch_vector();
        }
        self.places[self.exit] = self.length;
        self.write(Code::VEX_Vzeroupper, &[]);
        self.write(
            Code::Add_rm64_imm32,
            &[quad(Temp::RSP), Operand::Immediate(STACK_SIZE, Size::Quad)],
        );
        CALLEE_SAVED
            .iter()
            .rev()
            .for_each(|&register| self.write(Code::Pop_r64, &[quad(register)]));
        self.write(Code::Retnq, &[]);
    }

    fn new_place(&mut self) -> PlaceId {
        self.places.push(0);
        self.places.len() - 1
    }

    fn resume_at(&mut self, place: PlaceId) {
        self.write(Code::Lea_r64_m, &[quad(Temp::RAX), Operand::Constant(0)]);
        self.references.push((self.length, place));
        self.write(Code::Mov_rm64_r64, &[RESUME, quad(Temp::RAX)]);
    }

    fn switch_vector(&mut self) {
        self.write(
            Code::Mov_r64_rm64,
            &[quad(Temp::FRAME), Operand::Memory(Address::new(Temp::FRAME, frame::NEXT))],
        );
        self.write(Code::Jmp_rm64, &[RESUME]);
    }

    /// Moves between registers, slots and constants, and leaves the flags alone.
    fn copy(&mut self, to: Temp, from: Source) {
        let (size, scratch, load, store) = match self.program.classes[to.index()] {
            Class::General => (Size::Quad, Temp::RAX, Code::Mov_r64_rm64, Code::Mov_rm64_r64),
            Class::Vector => (
                Size::Ymm,
                Temp::YMM15,
                Code::VEX_Vmovups_ymm_ymmm256,
                Code::VEX_Vmovups_ymmm256_ymm,
            ),
        };
        let target = Operand::Any(to, size);
        match from {
            Source::Temp(from) if from.is_register() => {
                self.write(store, &[target, Operand::Read(from, size)])
            }
            _ if !to.is_register() => {
                self.copy(scratch, from);
                self.copy(to, Source::Temp(scratch));
            }
            Source::Temp(from) => self.write(load, &[target, Operand::Any(from, size)]),
            Source::Constant(index)
                if size == Size::Ymm && self.program.constants[index as usize] == [0; 8] =>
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

    fn jump(&mut self, code: Code, place: PlaceId) {
        self.append(&iced_x86::Instruction::with_branch(code, 0).expect("the code is a jump"));
        self.references.push((self.length, place));
    }

    fn write(&mut self, code: Code, operands: &[Operand]) {
        let mut instruction = iced_x86::Instruction::default();
        instruction.set_code(code);
        instruction.set_has_lock_prefix(matches!(
            code,
            Code::Xadd_rm32_r32
                | Code::Xadd_rm64_r64
                | Code::Cmpxchg_rm32_r32
                | Code::Cmpxchg_rm64_r64
        ));
        for (index, &operand) in (0..).zip(operands) {
            let kind = match operand {
                Operand::None => break,
                Operand::Any(temp, _) if !temp.is_register() => set_address(
                    &mut instruction,
                    self.slots.address(temp).expect("a slot that is read exists"),
                ),
                Operand::Read(temp, size) | Operand::Any(temp, size) => {
                    instruction.set_op_register(index, register(temp, size));
                    OpKind::Register
                }
                Operand::Memory(address) => set_address(&mut instruction, address),
                Operand::Constant(constant) => {
                    instruction.set_memory_base(Register::RIP);
                    instruction.set_memory_displ_size(8);
                    instruction.set_memory_displacement64(
                        u64::from(constant) * size_of::<Constant>() as u64,
                    );
                    OpKind::Memory
                }
                Operand::Byte(byte) => {
                    instruction.set_immediate8(byte);
                    OpKind::Immediate8
                }
                Operand::Immediate(word, size) => {
                    instruction.set_immediate32(word);
                    if size == Size::Quad { OpKind::Immediate32to64 } else { OpKind::Immediate32 }
                }
                Operand::Write(..) | Operand::Update(..) => {
                    unreachable!("results have registers by now")
                }
            };
            instruction.set_op_kind(index, kind);
        }
        self.append(&instruction);
    }

    fn append(&mut self, instruction: &iced_x86::Instruction) {
        match self.encoder.encode(instruction, self.length as u64) {
            Ok(length) => self.length += length,
            Err(error) => panic!("cannot encode {:?}: {error}", instruction.code()),
        }
    }
}

fn set_address(instruction: &mut iced_x86::Instruction, address: Address) -> OpKind {
    let whole =
        |temp: Temp| register(temp, if temp.0 < Temp::YMM0.0 { Size::Quad } else { Size::Ymm });
    instruction.set_memory_base(whole(address.base));
    instruction.set_memory_index(address.index.map_or(Register::None, whole));
    instruction.set_memory_displ_size((address.displacement != 0).into());
    instruction.set_memory_displacement64(i64::from(address.displacement) as u64);
    OpKind::Memory
}

fn register(temp: Temp, size: Size) -> Register {
    let first = match size {
        // `ah`, `ch`, `dh` and `bh` stand between `bl` and `spl`.
        Size::Byte if temp.0 >= 4 => Register::AH,
        Size::Byte => Register::AL,
        Size::Half => Register::AX,
        Size::Word => Register::EAX,
        Size::Quad => Register::RAX,
        Size::Xmm => Register::XMM0,
        Size::Ymm => Register::YMM0,
    };
    first + temp.0 % 16
}
