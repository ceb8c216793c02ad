//! Arithmetic in vector registers.

use iced_x86::Code;
use tuff_ir::{BinaryOp, Op, Signs, Value};

use super::mask::Logic;
use super::{Piece, Selector, by_width};
use crate::isa::x64::machine::{Size, Source};

/// The codes of the operations that are one instruction, for 32 and for 64 bits.
fn codes(op: BinaryOp) -> [Code; 2] {
    match op {
        BinaryOp::Add => [Code::VEX_Vpaddd_ymm_ymm_ymmm256, Code::VEX_Vpaddq_ymm_ymm_ymmm256],
        BinaryOp::Sub => [Code::VEX_Vpsubd_ymm_ymm_ymmm256, Code::VEX_Vpsubq_ymm_ymm_ymmm256],
        BinaryOp::Mul => [Code::VEX_Vpmulld_ymm_ymm_ymmm256; 2],
        BinaryOp::Min => [Code::VEX_Vpminud_ymm_ymm_ymmm256; 2],
        BinaryOp::Max => [Code::VEX_Vpmaxud_ymm_ymm_ymmm256; 2],
        BinaryOp::MinSigned => [Code::VEX_Vpminsd_ymm_ymm_ymmm256; 2],
        BinaryOp::MaxSigned => [Code::VEX_Vpmaxsd_ymm_ymm_ymmm256; 2],
        BinaryOp::ShiftLeft => {
            [Code::VEX_Vpsllvd_ymm_ymm_ymmm256, Code::VEX_Vpsllvq_ymm_ymm_ymmm256]
        }
        BinaryOp::ShiftRight => {
            [Code::VEX_Vpsrlvd_ymm_ymm_ymmm256, Code::VEX_Vpsrlvq_ymm_ymm_ymmm256]
        }
        BinaryOp::ShiftRightSigned => [Code::VEX_Vpsravd_ymm_ymm_ymmm256; 2],
        BinaryOp::FloatAdd => [Code::VEX_Vaddps_ymm_ymm_ymmm256, Code::VEX_Vaddpd_ymm_ymm_ymmm256],
        BinaryOp::FloatSub => [Code::VEX_Vsubps_ymm_ymm_ymmm256, Code::VEX_Vsubpd_ymm_ymm_ymmm256],
        BinaryOp::FloatMul => [Code::VEX_Vmulps_ymm_ymm_ymmm256, Code::VEX_Vmulpd_ymm_ymm_ymmm256],
        BinaryOp::FloatDiv => [Code::VEX_Vdivps_ymm_ymm_ymmm256, Code::VEX_Vdivpd_ymm_ymm_ymmm256],
        BinaryOp::FloatMin => [Code::VEX_Vminps_ymm_ymm_ymmm256, Code::VEX_Vminpd_ymm_ymm_ymmm256],
        BinaryOp::FloatMax => [Code::VEX_Vmaxps_ymm_ymm_ymmm256, Code::VEX_Vmaxpd_ymm_ymm_ymmm256],
        BinaryOp::MulHalves => [Code::VEX_Vpmullw_ymm_ymm_ymmm256; 2],
        BinaryOp::MulHighHalves => [Code::VEX_Vpmulhuw_ymm_ymm_ymmm256; 2],
        BinaryOp::DotHalves => [Code::VEX_Vpmaddwd_ymm_ymm_ymmm256; 2],
        _ => unreachable!("{op:?} is no single instruction"),
    }
}

const SHIFT_LEFT: [Code; 2] = [Code::VEX_Vpslld_ymm_ymm_imm8, Code::VEX_Vpsllq_ymm_ymm_imm8];
const SHIFT_RIGHT: [Code; 2] = [Code::VEX_Vpsrld_ymm_ymm_imm8, Code::VEX_Vpsrlq_ymm_ymm_imm8];

/// The instruction that does the same with its last two operands exchanged, if there is one.
pub fn exchanged(code: Code) -> Option<Code> {
    use iced_x86::Mnemonic as Name;
    let commutes = matches!(
        code.mnemonic(),
        Name::Vaddps | Name::Vmulps | Name::Vaddpd | Name::Vmulpd | Name::Vpaddd | Name::Vpaddq
    ) || matches!(
        code.mnemonic(),
        Name::Vpand | Name::Vpor | Name::Vpxor | Name::Vpmulld | Name::Vpmullw | Name::Vpmulhuw
    ) || matches!(
        code.mnemonic(),
        Name::Vpminud
            | Name::Vpmaxud
            | Name::Vpminsd
            | Name::Vpmaxsd
            | Name::Vpcmpeqd
            | Name::Vpmaddwd
    );
    // The first two forms differ in which of these is the addend, and the third has both factors there.
    let fused = |forms: &[[Code; 2]; 3]| {
        let form = forms.iter().position(|widths| widths[0] == code)?;
        Some(forms[[1, 0, 2][form]][0])
    };
    if commutes { Some(code) } else { FUSED.iter().find_map(fused) }
}

/// Fused multiply-adds by signs, by the term that they overwrite, and by width.
const FUSED: [[[Code; 2]; 3]; 4] = [
    [
        [Code::VEX_Vfmadd132ps_ymm_ymm_ymmm256, Code::VEX_Vfmadd132pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfmadd213ps_ymm_ymm_ymmm256, Code::VEX_Vfmadd213pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfmadd231ps_ymm_ymm_ymmm256, Code::VEX_Vfmadd231pd_ymm_ymm_ymmm256],
    ],
    [
        [Code::VEX_Vfmsub132ps_ymm_ymm_ymmm256, Code::VEX_Vfmsub132pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfmsub213ps_ymm_ymm_ymmm256, Code::VEX_Vfmsub213pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfmsub231ps_ymm_ymm_ymmm256, Code::VEX_Vfmsub231pd_ymm_ymm_ymmm256],
    ],
    [
        [Code::VEX_Vfnmadd132ps_ymm_ymm_ymmm256, Code::VEX_Vfnmadd132pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfnmadd213ps_ymm_ymm_ymmm256, Code::VEX_Vfnmadd213pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfnmadd231ps_ymm_ymm_ymmm256, Code::VEX_Vfnmadd231pd_ymm_ymm_ymmm256],
    ],
    [
        [Code::VEX_Vfnmsub132ps_ymm_ymm_ymmm256, Code::VEX_Vfnmsub132pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfnmsub213ps_ymm_ymm_ymmm256, Code::VEX_Vfnmsub213pd_ymm_ymm_ymmm256],
        [Code::VEX_Vfnmsub231ps_ymm_ymm_ymmm256, Code::VEX_Vfnmsub231pd_ymm_ymm_ymmm256],
    ],
];

impl Selector<'_> {
    pub(super) fn select_vector(&mut self, value: Value) {
        let (op, operands) = (self.function.op(value), self.function.operands(value));
        self.define(value, |this, piece| match (op, operands) {
            (Op::Unary(op), &[a]) => this.vector_unary(op, this.ty(value), a, piece),
            (Op::Binary(op), &[a, b]) => this.vector_binary(op, a, b, piece),
            (Op::Compare(test), &[a, b]) => this.vector_compare(test, [a, b], piece),
            (Op::Fused(signs), &[a, b, c]) => this.fused(value, signs, [a, b, c], piece),
            (Op::Select, &[condition, a, b]) => this.vector_select([condition, a, b], piece),
            (Op::PackBytes, &[a, b, c, d]) => {
                let words = [a, b, c, d].map(|word| this.vector(word, piece));
                this.asm.pack_bytes(words)
            }
            _ => unreachable!("{op:?} is not arithmetic"),
        });
    }

    pub(super) fn vector_binary(
        &mut self,
        op: BinaryOp,
        left: Value,
        right: Value,
        piece: Piece,
    ) -> Source {
        let (ty, constant) = (self.ty(left), self.function.constant(right));
        let a = self.vector(left, piece);
        let by_constant = match (op, constant) {
            (BinaryOp::Mul, Some(factor)) if factor.is_power_of_two() => {
                Some((by_width(ty, SHIFT_LEFT), factor.ilog2().into()))
            }
            (BinaryOp::ShiftRight, Some(count)) => Some((by_width(ty, SHIFT_RIGHT), count)),
            (BinaryOp::ShiftRightSigned, Some(count)) => {
                Some((Code::VEX_Vpsrad_ymm_ymm_imm8, count))
            }
            _ => None,
        };
        if let Some((code, count)) = by_constant {
            return self.asm.unary_with(code, a, count as u8);
        }
        let b = self.vector(right, piece);
        // Only the right operand can be in memory. Which NaN comes out of floats does not matter.
        let commutes = op.commutes() || matches!(op, BinaryOp::FloatAdd | BinaryOp::FloatMul);
        let swaps = commutes && self.asm.words_of(a).is_some();
        let (first, second) = if swaps { (b, a) } else { (a, b) };
        match (op, self.inverted(left), self.inverted(right)) {
            (BinaryOp::And, Some(inverse), _) => self.and_not(inverse, b, piece),
            (BinaryOp::And, _, Some(inverse)) => self.and_not(inverse, a, piece),
            (BinaryOp::And, ..) => self.asm.logic(Logic::And, ty, first, second),
            (BinaryOp::Or, ..) => self.asm.logic(Logic::Or, ty, first, second),
            (BinaryOp::Xor, ..) => self.asm.logic(Logic::Xor, ty, first, second),
            (BinaryOp::Pack, ..) => self.asm.interleave(piece.half, a, b),
            (BinaryOp::Mul, ..) if ty.is_wide() => self.multiply_wide(a, b),
            (BinaryOp::MulHigh, ..) => self.multiply_high(Code::VEX_Vpmuludq_ymm_ymm_ymmm256, a, b),
            (BinaryOp::MulHighSigned, ..) => {
                self.multiply_high(Code::VEX_Vpmuldq_ymm_ymm_ymmm256, a, b)
            }
            (BinaryOp::PickBytes, ..) => {
                let picks = constant.expect("bytes are picked by a constant") as u32 & 0x8383_8383;
                let pattern = self.asm.table(|word| picks + 0x0404_0404 * (word as u32 % 4));
                self.asm.binary(Code::VEX_Vpshufb_ymm_ymm_ymmm256, a, pattern)
            }
            _ => self.asm.binary(by_width(ty, codes(op)), first, second),
        }
    }

    fn and_not(&mut self, inverse: Value, other: Source, piece: Piece) -> Source {
        let (ty, inverse) = (self.ty(inverse), self.vector(inverse, piece));
        self.asm.logic(Logic::AndNot, ty, inverse, other)
    }

    fn high_words(&mut self, source: Source) -> Source {
        match self.asm.words_of(source) {
            Some(words) => self.asm.table(|index| words[index | 1]),
            None => self.asm.unary_with(SHIFT_RIGHT[1], source, 32),
        }
    }

    fn multiply_wide(&mut self, a: Source, b: Source) -> Source {
        let [multiply, add] =
            [Code::VEX_Vpmuludq_ymm_ymm_ymmm256, Code::VEX_Vpaddq_ymm_ymm_ymmm256];
        let [high_a, high_b] = [a, b].map(|source| self.high_words(source));
        let [low, first, second] =
            [(a, b), (high_a, b), (a, high_b)].map(|(x, y)| self.asm.binary(multiply, x, y));
        let middle = self.asm.binary(add, first, second);
        let middle = self.asm.unary_with(SHIFT_LEFT[1], middle, 32);
        self.asm.binary(add, low, middle)
    }

    fn multiply_high(&mut self, multiply: Code, a: Source, b: Source) -> Source {
        let [odd_a, odd_b] = [a, b].map(|source| self.high_words(source));
        let [even, odd] = [(a, b), (odd_a, odd_b)].map(|(x, y)| self.asm.binary(multiply, x, y));
        let even = self.high_words(even);
        let is_odd = self.asm.splat_wide(u64::MAX << 32);
        self.asm.blend(is_odd, odd, even)
    }

    /// Overwrites a term that is not needed again, if there is one.
    fn fused(&mut self, value: Value, signs: Signs, terms: [Value; 3], piece: Piece) -> Source {
        let ends_here = |&index: &usize| self.ends_at(terms[index], value);
        let is_constant = |&index: &usize| self.function.constant(terms[index]).is_some();
        let order = match is_constant(&2) {
            true => [1, 0, 2],
            false => [2, 0, 1],
        };
        let overwritten =
            order.into_iter().find(ends_here).or(order.into_iter().find(is_constant)).unwrap_or(2);
        let [a, b, c] = terms.map(|term| self.vector(term, piece));
        let [first, second, third] = [[a, c, b], [b, a, c], [c, a, b]][overwritten];
        let codes = FUSED[2 * usize::from(signs.negate_product) + usize::from(signs.negate_addend)]
            [overwritten];
        let rest = [self.asm.vector_register(second), self.asm.any(third, Size::Vector)];
        self.asm.update(by_width(self.ty(value), codes), Size::Vector, first, &rest)
    }
}
