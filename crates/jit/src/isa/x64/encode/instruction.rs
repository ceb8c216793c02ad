//! Hands single instructions to the encoder.

use iced_x86::{Code, OpKind, Register};

use super::{Writer, evex};
use crate::allocate::Slot;
use crate::isa::x64::Extension;
use crate::isa::x64::machine::{
    Address, FIRST_VECTOR, FRAME, MASK_SCRATCH, Operand, PlaceId, RAX, RSP, Size, Temp,
};

impl Writer<'_> {
    pub(super) fn jump(&mut self, code: Code, place: PlaceId) {
        self.append(&iced_x86::Instruction::with_branch(code, 0).expect("the code is a jump"));
        self.references.push((self.length, place));
    }

    /// Loads the address of a place into `rax`.
    pub(super) fn address_of(&mut self, place: PlaceId) {
        self.write(Code::Lea_r64_m, &[Operand::Read(RAX, Size::Quad), Operand::Constant(0)]);
        self.references.push((self.length, place));
    }

    pub(super) fn write(&mut self, code: Code, operands: &[Operand]) {
        let mut instruction = iced_x86::Instruction::default();
        let isa = self.program.target.isa;
        instruction.set_code(if isa == Extension::Avx512 { evex::widen(code) } else { code });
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
                Operand::Any(temp, _) if !temp.is_register() => {
                    let instruction = &mut instruction;
                    match self.slots.of(temp).expect("a slot that is read exists") {
                        Slot::Frame(at) => set_address(instruction, isa, Address::new(FRAME, at)),
                        Slot::Stack(at) => set_address(instruction, isa, Address::new(RSP, at)),
                        Slot::Constant(index) => set_constant(instruction, isa, index),
                    }
                }
                Operand::Read(temp, size @ (Size::Merging | Size::Zeroing)) => {
                    instruction.set_op_mask(register(isa, temp, size));
                    instruction.set_zeroing_masking(size == Size::Zeroing);
                    break;
                }
                Operand::Read(temp, size) | Operand::Any(temp, size) => {
                    instruction.set_op_register(index, register(isa, temp, size));
                    OpKind::Register
                }
                Operand::Memory(address) => set_address(&mut instruction, isa, address),
                Operand::Constant(index) => set_constant(&mut instruction, isa, index),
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
        if evex::needs_long_displacement(instruction.code()) {
            instruction.set_memory_displ_size(8);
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

fn set_constant(instruction: &mut iced_x86::Instruction, isa: Extension, index: u32) -> OpKind {
    instruction.set_memory_base(Register::RIP);
    instruction.set_memory_displ_size(8);
    instruction.set_memory_displacement64(u64::from(index) * isa.bytes() as u64);
    OpKind::Memory
}

fn set_address(
    instruction: &mut iced_x86::Instruction,
    isa: Extension,
    address: Address,
) -> OpKind {
    let whole = |temp: Temp| {
        register(isa, temp, if temp.0 < FIRST_VECTOR.0 { Size::Quad } else { Size::Vector })
    };
    instruction.set_memory_base(whole(address.base));
    instruction.set_memory_index(address.index.map_or(Register::None, whole));
    instruction.set_memory_displ_size((address.displacement != 0).into());
    instruction.set_memory_displacement64(i64::from(address.displacement) as u64);
    OpKind::Memory
}

fn register(isa: Extension, temp: Temp, size: Size) -> Register {
    let (first, first_temp) = match (size, isa) {
        // `ah`, `ch`, `dh` and `bh` stand between `bl` and `spl`.
        (Size::Byte, _) if temp.0 >= 4 => (Register::AH, RAX),
        (Size::Byte, _) => (Register::AL, RAX),
        (Size::Half, _) => (Register::AX, RAX),
        (Size::Word, _) => (Register::EAX, RAX),
        (Size::Quad, _) => (Register::RAX, RAX),
        (Size::Xmm, _) | (Size::HalfVector, Extension::Avx2) => (Register::XMM0, FIRST_VECTOR),
        (Size::Vector, Extension::Avx512) => (Register::ZMM0, FIRST_VECTOR),
        (Size::HalfVector | Size::Vector, _) => (Register::YMM0, FIRST_VECTOR),
        (Size::Mask | Size::Merging | Size::Zeroing, _) => (Register::K0, MASK_SCRATCH),
    };
    first + (temp.0 - first_temp.0)
}
