//! Appends instructions to a program, in the few shapes that x86 has.
//!
//! Where both instruction sets have an instruction, its AVX2 code stands for either.

use iced_x86::Code;

use crate::isa::x64::machine::{Address, Operand, Size, Source};
use crate::isa::x64::{Extension, X64};

pub type Assembler = crate::select::Assembler<X64>;

impl Assembler {
    /// Loads a register, with zeros above a narrow value.
    pub fn load(&mut self, size: Size, address: Address) -> Source {
        let (code, register) = match size {
            Size::Byte => (Code::Movzx_r32_rm8, Size::Word),
            Size::Half => (Code::Movzx_r32_rm16, Size::Word),
            Size::Word => (Code::Mov_r32_rm32, size),
            Size::Quad => (Code::Mov_r64_rm64, size),
            Size::HalfVector if self.target.isa == Extension::Avx512 => {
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
            Size::HalfVector if self.target.isa == Extension::Avx512 => {
                Code::EVEX_Vmovups_ymmm256_k1z_ymm
            }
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
        let operands = [self.vector_register(a), self.any(b, Size::Vector)];
        self.write(code, Size::Vector, &operands)
    }

    /// A source as a vector register. A constant stays in one for its next uses, but zeros are
    /// quicker to make again.
    pub fn vector_register(&mut self, source: Source) -> Operand {
        match self.words_of(source) {
            Some(words) if words != [0; 16] => self.pooled(source, Size::Vector),
            _ => self.read(source, Size::Vector),
        }
    }

    /// `code result, a, b, byte`
    pub fn binary_with(&mut self, code: Code, a: Source, b: Source, byte: u8) -> Source {
        let operands = [self.vector_register(a), self.any(b, Size::Vector), Operand::Byte(byte)];
        self.write(code, Size::Vector, &operands)
    }
}
