//! Hands single instructions to the encoder.

use iced_x86::{Code, OpKind, Register};

use super::Writer;
use crate::machine::{Address, Constant, Operand, PlaceId, Size, Temp};

impl Writer<'_> {
    pub(super) fn jump(&mut self, code: Code, place: PlaceId) {
        self.append(&iced_x86::Instruction::with_branch(code, 0).expect("the code is a jump"));
        self.references.push((self.length, place));
    }

    /// Loads the address of a place into `rax`.
    pub(super) fn address_of(&mut self, place: PlaceId) {
        self.write(Code::Lea_r64_m, &[Operand::Read(Temp::RAX, Size::Quad), Operand::Constant(0)]);
        self.references.push((self.length, place));
    }

    pub(super) fn write(&mut self, code: Code, operands: &[Operand]) {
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
