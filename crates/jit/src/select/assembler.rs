//! Appends instructions to a program, in the few shapes that x86 has.

use iced_x86::Code;
use rustc_hash::FxHashMap;
use tuff_ir::{Function, Type};

use super::{by_width, size_of_type};
use crate::machine::{
    Address, Class, Constant, Instruction, Operand, Place, Program, Purpose, Size, Source, Temp,
    operand_array,
};

pub struct Assembler {
    pub program: Program,
    constant_indices: FxHashMap<Constant, u32>,
}

impl Assembler {
    pub fn new(function: &Function, places: usize) -> Self {
        let program = Program {
            instructions: Vec::with_capacity(2 * function.size()),
            // The registers, and then the parking places.
            classes: [16, 1]
                .iter()
                .flat_map(|&count| [vec![Class::General; count], vec![Class::Vector; count]])
                .flatten()
                .collect(),
            places: (0..places).map(|_| Place::default()).collect(),
            constants: Vec::new(),
        };
        Self { program, constant_indices: FxHashMap::default() }
    }

    pub fn finish(self) -> Program {
        self.program
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.program.instructions.push(instruction);
    }

    pub fn temp(&mut self, class: Class) -> Temp {
        self.program.classes.push(class);
        Temp(self.program.classes.len() as u32 - 1)
    }

    pub fn constant(&mut self, words: Constant) -> Source {
        Source::Constant(self.constant_index(words))
    }

    fn constant_index(&mut self, words: Constant) -> u32 {
        *self.constant_indices.entry(words).or_insert_with(|| {
            self.program.constants.push(words);
            self.program.constants.len() as u32 - 1
        })
    }

    pub fn splat(&mut self, word: u32) -> Source {
        self.constant([word; 8])
    }

    pub fn splat_wide(&mut self, bits: u64) -> Source {
        self.constant(std::array::from_fn(|index| (bits >> (32 * (index % 2))) as u32))
    }

    /// The words of a source, if it is a constant.
    pub fn words_of(&self, source: Source) -> Option<Constant> {
        match source {
            Source::Constant(index) => Some(self.program.constants[index as usize]),
            _ => None,
        }
    }

    /// A new temporary with the value of a source.
    pub fn copy(&mut self, source: Source, size: Size) -> Temp {
        let temp = self.temp(size.class());
        self.push(Instruction::Plain(
            None,
            operand_array(&[Operand::Update(temp, source, size)]),
            Purpose::Result,
        ));
        temp
    }

    /// A temporary with the value of a source.
    pub fn register(&mut self, source: Source, size: Size) -> Temp {
        source.temp().unwrap_or_else(|| self.copy(source, size))
    }

    /// A source as a register operand.
    pub fn read(&mut self, source: Source, size: Size) -> Operand {
        Operand::Read(self.register(source, size), size)
    }

    /// A source as a register or memory operand.
    pub fn any(&mut self, source: Source, size: Size) -> Operand {
        match source {
            Source::Temp(temp) => Operand::Any(temp, size),
            Source::Constant(index) => Operand::Constant(index),
            Source::Immediate(word) => {
                Operand::Constant(self.constant_index([word, 0, 0, 0, 0, 0, 0, 0]))
            }
        }
    }

    /// An instruction whose first operand is its result.
    pub fn write(&mut self, code: Code, size: Size, rest: &[Operand]) -> Source {
        let temp = self.temp(size.class());
        self.with_first(code, Operand::Write(temp, size), rest);
        Source::Temp(temp)
    }

    /// An instruction whose first operand is both a source and its result.
    pub fn update(&mut self, code: Code, size: Size, source: Source, rest: &[Operand]) -> Source {
        let temp = self.temp(size.class());
        self.with_first(code, Operand::Update(temp, source, size), rest);
        Source::Temp(temp)
    }

    fn with_first(&mut self, code: Code, first: Operand, rest: &[Operand]) {
        let mut operands = [first, Operand::None, Operand::None, Operand::None];
        operands[1..=rest.len()].copy_from_slice(rest);
        self.push(Instruction::Plain(Some(code), operands, Purpose::Result));
    }

    /// An instruction that changes memory or a fixed register.
    pub fn effect(&mut self, code: Code, operands: &[Operand]) {
        self.push(Instruction::Plain(Some(code), operand_array(operands), Purpose::Effect));
    }

    /// An instruction that sets the flags for the very next one.
    pub fn flags(&mut self, code: Code, operands: &[Operand]) {
        self.push(Instruction::Plain(Some(code), operand_array(operands), Purpose::Flags));
    }

    /// Loads a register, with zeros above a narrow value.
    pub fn load(&mut self, size: Size, address: Address) -> Source {
        let (code, register) = match size {
            Size::Byte => (Code::Movzx_r32_rm8, Size::Word),
            Size::Half => (Code::Movzx_r32_rm16, Size::Word),
            Size::Word => (Code::Mov_r32_rm32, size),
            Size::Quad => (Code::Mov_r64_rm64, size),
            Size::Xmm => (Code::VEX_Vmovups_xmm_xmmm128, size),
            Size::Ymm => (Code::VEX_Vmovups_ymm_ymmm256, size),
        };
        self.write(code, register, &[Operand::Memory(address)])
    }

    pub fn store(&mut self, size: Size, address: Address, source: Source) {
        let code = match size {
            Size::Byte => Code::Mov_rm8_r8,
            Size::Half => Code::Mov_rm16_r16,
            Size::Word => Code::Mov_rm32_r32,
            Size::Quad => Code::Mov_rm64_r64,
            Size::Xmm => Code::VEX_Vmovups_xmmm128_xmm,
            Size::Ymm => Code::VEX_Vmovups_ymmm256_ymm,
        };
        let register = self.read(source, size);
        self.effect(code, &[Operand::Memory(address), register]);
    }

    /// `code result, a`
    pub fn unary(&mut self, code: Code, a: Source) -> Source {
        let a = self.any(a, Size::Ymm);
        self.write(code, Size::Ymm, &[a])
    }

    /// `code result, a, byte`, for shifts, which take no memory operand.
    pub fn unary_with(&mut self, code: Code, a: Source, byte: u8) -> Source {
        let a = self.read(a, Size::Ymm);
        self.write(code, Size::Ymm, &[a, Operand::Byte(byte)])
    }

    /// `code result, a, b`
    pub fn binary(&mut self, code: Code, a: Source, b: Source) -> Source {
        let operands = [self.read(a, Size::Ymm), self.any(b, Size::Ymm)];
        self.write(code, Size::Ymm, &operands)
    }

    /// `code result, a, b, byte`
    pub fn binary_with(&mut self, code: Code, a: Source, b: Source, byte: u8) -> Source {
        let operands = [self.read(a, Size::Ymm), self.any(b, Size::Ymm), Operand::Byte(byte)];
        self.write(code, Size::Ymm, &operands)
    }

    /// `a` in the words whose mask has its top bit set, and `b` in the others.
    pub fn blend(&mut self, mask: Source, a: Source, b: Source) -> Source {
        let operands =
            [self.read(b, Size::Ymm), self.any(a, Size::Ymm), self.read(mask, Size::Ymm)];
        self.write(Code::VEX_Vblendvps_ymm_ymm_ymmm256_ymm, Size::Ymm, &operands)
    }

    /// Repeats the first element of a register.
    pub fn broadcast(&mut self, ty: Type, source: Source) -> Source {
        let code =
            by_width(ty, [Code::VEX_Vpbroadcastd_ymm_xmmm32, Code::VEX_Vpbroadcastq_ymm_xmmm64]);
        let low = self.any(source, Size::Xmm);
        self.write(code, Size::Ymm, &[low])
    }

    /// Repeats a general register. A truth value becomes a mask.
    pub fn spread(&mut self, ty: Type, source: Source) -> Source {
        let bits = if ty == Type::Bool {
            self.update(Code::Neg_rm32, Size::Word, source, &[])
        } else {
            source
        };
        let bits = self.any(bits, size_of_type(ty));
        let low = self.write(
            by_width(ty, [Code::VEX_Vmovd_xmm_rm32, Code::VEX_Vmovq_xmm_rm64]),
            Size::Xmm,
            &[bits],
        );
        self.broadcast(ty, low)
    }

    /// The upper 128 bits of a register.
    pub fn upper_half(&mut self, source: Source) -> Source {
        let whole = self.read(source, Size::Ymm);
        self.write(Code::VEX_Vextractf128_xmmm128_ymm_imm8, Size::Xmm, &[whole, Operand::Byte(1)])
    }

    /// The register made of the lower 128 bits of one, and a 128-bit operand above them.
    pub fn join(&mut self, lower: Source, upper: Operand) -> Source {
        let lower = self.read(lower, Size::Ymm);
        self.write(
            Code::VEX_Vinsertf128_ymm_ymm_xmmm128_imm8,
            Size::Ymm,
            &[lower, upper, Operand::Byte(1)],
        )
    }

    /// One half of the 64-bit values that are made of a low and a high word.
    pub fn interleave(&mut self, half: usize, low: Source, high: Source) -> Source {
        let codes = [Code::VEX_Vunpcklps_ymm_ymm_ymmm256, Code::VEX_Vunpckhps_ymm_ymm_ymmm256];
        self.binary(codes[half], low, high)
    }

    /// The low (0) or high (1) words of 64-bit values.
    pub fn deinterleave(&mut self, word: usize, [first, second]: [Source; 2]) -> Source {
        self.binary_with(Code::VEX_Vshufps_ymm_ymm_ymmm256_imm8, first, second, [0x88, 0xdd][word])
    }

    /// Transposes the 4 × 4 words in the lower halves of four registers, and those in the upper ones.
    pub fn transpose(&mut self, [a, b, c, d]: [Source; 4]) -> [Source; 4] {
        let pairs = [0, 1].map(|half| (self.interleave(half, a, b), self.interleave(half, c, d)));
        let codes = [Code::VEX_Vunpcklpd_ymm_ymm_ymmm256, Code::VEX_Vunpckhpd_ymm_ymm_ymmm256];
        std::array::from_fn(|row| self.binary(codes[row % 2], pairs[row / 2].0, pairs[row / 2].1))
    }

    /// The low `size` bytes of each word, one after another in the lower 128 bits.
    pub fn narrow(&mut self, size: usize, source: Source) -> Source {
        let pick = |byte: usize| (byte / size * 4 + byte % size) as u8 & 15;
        let pattern = std::array::from_fn(|word| {
            u32::from_le_bytes([0, 1, 2, 3].map(|byte| pick(word % 4 * 4 + byte)))
        });
        let pattern = self.constant(pattern);
        let packed = self.binary(Code::VEX_Vpshufb_ymm_ymm_ymmm256, source, pattern);
        let order = self.constant(if size == 1 {
            [0, 4, 0, 0, 0, 0, 0, 0]
        } else {
            [0, 1, 4, 5, 0, 0, 0, 0]
        });
        self.binary(Code::VEX_Vpermd_ymm_ymm_ymmm256, order, packed)
    }
}
