//! Appends instructions to a program, in the few shapes that x86 has.
//!
//! Where both instruction sets have an instruction, its AVX2 code stands for either.

use iced_x86::Code;
use rustc_hash::FxHashMap;
use tuff_ir::Function;

use crate::isa::x64::machine::{
    Address, Class, Constant, Instruction, MachineFunction, Operand, Purpose, Size, Source, Temp,
};
use crate::isa::x64::{Extension, X64};
use crate::machine::operand_array;

pub struct Assembler {
    pub isa: Extension,
    pub program: MachineFunction,
    constant_indices: FxHashMap<Constant, u32>,
}

impl Assembler {
    pub fn new(function: &Function, target: X64, places: usize) -> Self {
        let program = MachineFunction::new(target, 2 * function.size(), places);
        Self { isa: target.isa, program, constant_indices: FxHashMap::default() }
    }

    pub fn finish(self) -> MachineFunction {
        self.program
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.program.instructions.push(instruction);
    }

    pub fn temp(&mut self, class: Class) -> Temp {
        self.program.classes.push(class);
        Temp(self.program.classes.len() as u32 - 1)
    }

    /// The constant with a word for each lane of a register.
    pub fn table(&mut self, word: impl FnMut(usize) -> u32) -> Source {
        let mut words = Constant::default();
        words.iter_mut().zip((0..self.isa.lanes()).map(word)).for_each(|(to, word)| *to = word);
        Source::Constant(self.constant_index(words))
    }

    fn constant_index(&mut self, words: Constant) -> u32 {
        *self.constant_indices.entry(words).or_insert_with(|| {
            self.program.constants.push(words);
            self.program.constants.len() as u32 - 1
        })
    }

    pub fn splat(&mut self, word: u32) -> Source {
        self.table(|_| word)
    }

    pub fn splat_wide(&mut self, bits: u64) -> Source {
        self.table(|index| (bits >> (32 * (index % 2))) as u32)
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
                let zero_extended = std::array::from_fn(|index| if index == 0 { word } else { 0 });
                Operand::Constant(self.constant_index(zero_extended))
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
            Size::HalfVector if self.isa == Extension::Avx512 => {
                (Code::EVEX_Vmovups_ymm_k1z_ymmm256, size)
            }
            Size::Xmm | Size::HalfVector => (Code::VEX_Vmovups_xmm_xmmm128, size),
            _ => (Code::VEX_Vmovups_ymm_ymmm256, size),
        };
        self.write(code, register, &[Operand::Memory(address)])
    }

    pub fn store(&mut self, size: Size, address: Address, source: Source) {
        let code = match size {
            Size::Byte => Code::Mov_rm8_r8,
            Size::Half => Code::Mov_rm16_r16,
            Size::Word => Code::Mov_rm32_r32,
            Size::Quad => Code::Mov_rm64_r64,
            Size::HalfVector if self.isa == Extension::Avx512 => Code::EVEX_Vmovups_ymmm256_k1z_ymm,
            Size::Xmm | Size::HalfVector => Code::VEX_Vmovups_xmmm128_xmm,
            _ => Code::VEX_Vmovups_ymmm256_ymm,
        };
        let register = self.read(source, size);
        self.effect(code, &[Operand::Memory(address), register]);
    }

    /// `code result, a`
    pub fn unary(&mut self, code: Code, a: Source) -> Source {
        let a = self.any(a, Size::Vector);
        self.write(code, Size::Vector, &[a])
    }

    /// `code result, a, byte`, for shifts, which take no memory operand.
    pub fn unary_with(&mut self, code: Code, a: Source, byte: u8) -> Source {
        let a = self.read(a, Size::Vector);
        self.write(code, Size::Vector, &[a, Operand::Byte(byte)])
    }

    /// `code result, a, b`
    pub fn binary(&mut self, code: Code, a: Source, b: Source) -> Source {
        let operands = [self.read(a, Size::Vector), self.any(b, Size::Vector)];
        self.write(code, Size::Vector, &operands)
    }

    /// `code result, a, b, byte`
    pub fn binary_with(&mut self, code: Code, a: Source, b: Source, byte: u8) -> Source {
        let operands = [self.read(a, Size::Vector), self.any(b, Size::Vector), Operand::Byte(byte)];
        self.write(code, Size::Vector, &operands)
    }
}
