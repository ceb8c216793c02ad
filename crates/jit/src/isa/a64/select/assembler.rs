//! Appends instructions to a program, in the few shapes that AArch64 has.

use smallvec::SmallVec;
use tuff_ir::Type;

use crate::isa::a64::A64;
use crate::isa::a64::codes::general::{
    SBFM, SUBS, SUBS_IMMEDIATE, UBFM, sized, with_field, with_number,
};
use crate::isa::a64::machine::{Address, Class, Code, Operand, Source, Transfer, ZERO};

pub type Assembler = crate::select::Assembler<A64>;

impl Assembler {
    pub fn operands(&mut self, class: Class, sources: &[Source]) -> SmallVec<[Operand; 3]> {
        sources.iter().map(|&source| self.pooled(source, class)).collect()
    }

    /// `code result, sources..` in general registers.
    pub fn general(&mut self, code: u32, sources: &[Source]) -> Source {
        let operands = self.operands(Class::General, sources);
        self.write(Code::Bits(code), Class::General, &operands)
    }

    /// `code result, sources..` in vector registers.
    pub fn vector(&mut self, code: u32, sources: &[Source]) -> Source {
        let operands = self.operands(Class::Vector, sources);
        self.write(Code::Bits(code), Class::Vector, &operands)
    }

    /// The same, for an instruction whose result replaces its `first` source.
    pub fn merge(&mut self, code: u32, first: Source, sources: &[Source]) -> Source {
        let operands = self.operands(Class::Vector, sources);
        self.update(Code::Bits(code), Class::Vector, first, &operands)
    }

    /// An instruction from one class of register `to` the other.
    pub fn across(&mut self, code: u32, to: Class, source: Source) -> Source {
        let source =
            self.pooled(source, if to == Class::Vector { Class::General } else { Class::Vector });
        self.write(Code::Bits(code), to, &[source])
    }

    /// Sets the flags by two integers.
    pub fn compare(&mut self, ty: Type, a: Source, b: Source) {
        let immediate = if let Source::Immediate(word) = b {
            with_number(SUBS_IMMEDIATE, word.into())
        } else {
            None
        };
        let sources = [Source::Temp(ZERO), a, b];
        let operands =
            self.operands(Class::General, &sources[..3 - usize::from(immediate.is_some())]);
        self.flags(Code::Bits(sized(immediate.unwrap_or(SUBS), ty)), &operands);
    }

    pub fn shift_left(&mut self, ty: Type, a: Source, count: u32) -> Source {
        self.general(
            with_field(UBFM, ty, (ty.bits() - count) % ty.bits(), ty.bits() - 1 - count),
            &[a],
        )
    }

    pub fn shift_right(&mut self, is_signed: bool, ty: Type, a: Source, count: u32) -> Source {
        self.general(
            with_field(if is_signed { SBFM } else { UBFM }, ty, count, ty.bits() - 1),
            &[a],
        )
    }

    /// Loads the low bytes of a register, with zeros above them.
    pub fn load(&mut self, class: Class, bytes: u32, address: Address) -> Source {
        self.write(
            Code::Transfer(Transfer { is_load: true, bytes }),
            class,
            &[Operand::Memory(address)],
        )
    }

    pub fn store(&mut self, class: Class, bytes: u32, address: Address, source: Source) {
        let operands = [self.pooled(source, class), Operand::Memory(address)];
        self.effect(Code::Transfer(Transfer { is_load: false, bytes }), &operands);
    }
}
