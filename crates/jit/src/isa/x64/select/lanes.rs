//! Moves across lanes.

use iced_x86::Code;
use tuff_ir::{Condition, Op, Type, Value};

use super::mask::Logic;
use super::{Flags, Piece, Selector};
use crate::isa::x64::machine::{Operand, Size, Source};
use crate::select::Instructions;

/// The pattern of `vshufps`, if each quad of a part takes two lanes from the same quad of the first
/// part, and then two from that of the second.
fn pairs_from_both_parts(indices: &[u32]) -> Option<u8> {
    let lanes = indices.len();
    let expected =
        |lane: usize| (lane % 4 / 2 * lanes + lane / 4 * 4) as u32 + indices[lane % 4] % 4;
    let pattern = (0..4).map(|lane| (indices[lane] % 4) << (2 * lane)).sum::<u32>() as u8;
    (0..lanes).all(|lane| indices[lane] % (2 * lanes as u32) == expected(lane)).then_some(pattern)
}

impl Selector<'_> {
    pub(super) fn select_lanes(&mut self, value: Value) {
        let function = self.function;
        match (function.op(value), function.operands(value)) {
            (Op::LaneBits, &[condition]) => {
                let bits = self.lane_bits(condition);
                self.define_scalar(value, bits);
            }
            (Op::Shuffle, &[a, lane])
                if function.constant(lane) == Some(0) && self.ty(a) != Type::Bool =>
            {
                let source = self.vector(a, Piece::FIRST);
                let (scalar, vector) =
                    (self.gather(self.ty(a), source), self.asm.broadcast(self.ty(a), source));
                self.forms.set_uniform(value, scalar, vector);
            }
            (Op::Shuffle, &[a, lane]) => {
                self.define(value, |this, piece| this.shuffle(a, lane, piece))
            }
            (op, _) => unreachable!("{op:?} moves nothing across lanes"),
        }
    }

    /// Compares the bits of two parts with none or all, for which the parts can be joined first.
    pub(super) fn test_lanes(
        &mut self,
        test: Condition,
        bits: Value,
        other: Value,
    ) -> Option<Flags> {
        let (Op::LaneBits, &[condition], 2) =
            (self.function.op(bits), self.function.operands(bits), self.parts)
        else {
            return None;
        };
        let flags = match test {
            Condition::Equal => Flags::Equal,
            Condition::NotEqual => Flags::NotEqual,
            _ => return None,
        };
        let (logic, expected) = match self.function.constant(other)? {
            0 => (Logic::Or, 0),
            bits if bits == self.function.all_lanes() => (Logic::And, (1 << self.asm.lanes()) - 1),
            _ => return None,
        };
        let [low, high] = [0, 1].map(|part| self.vector(condition, Piece::of(part)));
        let joined = self.asm.logic(logic, Type::Bool, low, high);
        let bits = self.asm.mask_to_bits(joined);
        let operands = [self.asm.any(bits, Size::Word), Operand::Immediate(expected, Size::Word)];
        self.asm.flags(Code::Cmp_rm32_imm32, &operands);
        Some(flags)
    }

    fn lane_bits(&mut self, condition: Value) -> Source {
        let parts = self.parts;
        let mut bits_of = |part| {
            let mask = self.vector(condition, Piece::of(part));
            self.asm.mask_to_bits(mask)
        };
        let (low, high) = match parts {
            1 => return bits_of(0),
            _ => (bits_of(0), bits_of(1)),
        };
        let distance = Operand::Byte(self.asm.lanes() as u8);
        let high = self.asm.update(Code::Shl_rm32_imm8, Size::Word, high, &[distance]);
        let low = self.asm.any(low, Size::Word);
        self.asm.update(Code::Or_r32_rm32, Size::Word, high, &[low])
    }

    fn shuffle(&mut self, a: Value, lane: Value, piece: Piece) -> Source {
        if !self.is_varying(a) {
            return self.vector(a, piece);
        }
        let indices = self.vector(lane, piece);
        let words = self.shuffle_words(a, indices);
        if self.ty(a) == Type::Bool { self.asm.words_to_mask(words) } else { words }
    }

    fn shuffle_words(&mut self, a: Value, indices: Source) -> Source {
        let (lanes, parts) = (self.asm.target.isa.lanes(), self.parts);
        let part_of = |index: u32| index as usize / lanes % parts;
        if let Some(table) = self.asm.words_of(indices)
            && table[..lanes].iter().all(|&index| part_of(index) == part_of(table[0]))
        {
            let source = self.words(a, Piece::of(part_of(table[0])));
            return self.asm.permute(source, |lane| table[lane] as usize % lanes);
        }
        if let Some(table) = self.asm.words_of(indices)
            && let Some(pattern) = pairs_from_both_parts(&table[..lanes])
        {
            let [low, high] = [0, 1].map(|part| self.words(a, Piece::of(part)));
            return self.asm.binary_with(
                Code::VEX_Vshufps_ymm_ymm_ymmm256_imm8,
                low,
                high,
                pattern,
            );
        }
        if parts == 2 && self.asm.target.isa.has_masks() {
            let [low, high] = [0, 1].map(|part| self.words(a, Piece::of(part)));
            let rest = [self.asm.vector_register(indices), self.asm.any(high, Size::Vector)];
            let code = Code::EVEX_Vpermt2ps_zmm_k1z_zmm_zmmm512b32;
            return self.asm.update(code, Size::Vector, low, &rest);
        }
        let mut from_part = |part| {
            let source = self.words(a, Piece::of(part));
            self.asm.binary(Code::VEX_Vpermps_ymm_ymm_ymmm256, indices, source)
        };
        let (low, high) = match parts {
            1 => return from_part(0),
            _ => (from_part(0), from_part(1)),
        };
        // The blends of AVX2 look at top bits alone.
        let is_high = self.asm.unary_with(Code::VEX_Vpslld_ymm_ymm_imm8, indices, 28);
        self.asm.blend(is_high, high, low)
    }
}
