//! Comparisons and choices in vector registers.

use iced_x86::Code;
use tuff_ir::{Condition, Op, Type, Value};

use super::mask::Logic;
use super::{Piece, Selector, by_width};
use crate::isa::x64::machine::{Operand, Size, Source};

const EQUAL: [Code; 2] = [Code::VEX_Vpcmpeqd_ymm_ymm_ymmm256, Code::VEX_Vpcmpeqq_ymm_ymm_ymmm256];
const GREATER: [Code; 2] = [Code::VEX_Vpcmpgtd_ymm_ymm_ymmm256, Code::VEX_Vpcmpgtq_ymm_ymm_ymmm256];
const FLOAT: [Code; 2] =
    [Code::VEX_Vcmpps_ymm_ymm_ymmm256_imm8, Code::VEX_Vcmppd_ymm_ymm_ymmm256_imm8];
const SIGNED: [Code; 2] =
    [Code::EVEX_Vpcmpd_kr_k1_zmm_zmmm512b32_imm8, Code::EVEX_Vpcmpq_kr_k1_zmm_zmmm512b64_imm8];
const UNSIGNED: [Code; 2] =
    [Code::EVEX_Vpcmpud_kr_k1_zmm_zmmm512b32_imm8, Code::EVEX_Vpcmpuq_kr_k1_zmm_zmmm512b64_imm8];

/// The instructions that make a test, and the predicate to give them.
fn predicate(test: Condition) -> ([Code; 2], u8) {
    match test {
        Condition::Equal => (UNSIGNED, 0),
        Condition::Less => (UNSIGNED, 1),
        Condition::LessEqual => (UNSIGNED, 2),
        Condition::NotEqual => (UNSIGNED, 4),
        Condition::LessSigned => (SIGNED, 1),
        Condition::LessEqualSigned => (SIGNED, 2),
        Condition::FloatEqual => (FLOAT, 0),
        Condition::FloatLess => (FLOAT, 1),
        Condition::FloatLessEqual => (FLOAT, 2),
        Condition::FloatNotEqual => (FLOAT, 4),
        Condition::FloatNotLess => (FLOAT, 5),
        Condition::FloatNotLessEqual => (FLOAT, 6),
    }
}

impl Selector<'_> {
    pub(super) fn vector_compare(
        &mut self,
        test: Condition,
        operands: [Value; 2],
        piece: Piece,
    ) -> Source {
        let ty = self.ty(operands[0]);
        let compare = |this: &mut Self, piece| {
            let sources = operands.map(|operand| this.words(operand, piece));
            this.compare_registers(test, ty, sources)
        };
        if !ty.is_wide() {
            return compare(self, piece);
        }
        let halves = piece.halves().map(|half| {
            let mask = compare(self, half);
            self.asm.mask_to_quads(mask)
        });
        let words = self.asm.deinterleave(0, halves);
        self.asm.words_to_mask(words)
    }

    fn compare_registers(&mut self, test: Condition, ty: Type, [a, b]: [Source; 2]) -> Source {
        let (codes, predicate) = predicate(test);
        if codes != FLOAT && !self.asm.target.isa.has_masks() {
            return self.compare_without_predicates(test, ty, [a, b]);
        }
        let operands =
            [self.asm.vector_register(a), self.asm.any(b, Size::Vector), Operand::Byte(predicate)];
        self.asm.write(by_width(ty, codes), self.asm.size_of_lanes(Type::Bool), &operands)
    }

    /// AVX2 compares integers only as equal, and as greater with signs.
    fn compare_without_predicates(
        &mut self,
        test: Condition,
        ty: Type,
        both: [Source; 2],
    ) -> Source {
        let [equal, greater] = [EQUAL, GREATER].map(|codes| by_width(ty, codes));
        let mut as_signed = || {
            let top =
                if ty.is_wide() { self.asm.splat_wide(1 << 63) } else { self.asm.splat(1 << 31) };
            both.map(|unsigned| self.asm.logic(Logic::Xor, Type::I32, unsigned, top))
        };
        let [a, b] = match test {
            Condition::Less => as_signed(),
            Condition::LessEqual if ty.is_wide() => as_signed(),
            _ => both,
        };
        let inverse = match test {
            Condition::Equal => return self.asm.binary(equal, a, b),
            Condition::Less | Condition::LessSigned => return self.asm.binary(greater, b, a),
            Condition::LessEqual if !ty.is_wide() => {
                let lesser = self.asm.binary(Code::VEX_Vpminud_ymm_ymm_ymmm256, a, b);
                return self.asm.binary(equal, lesser, a);
            }
            Condition::NotEqual => self.asm.binary(equal, a, b),
            _ => self.asm.binary(greater, a, b),
        };
        let ones = self.asm.splat(u32::MAX);
        self.asm.logic(Logic::Xor, Type::Bool, inverse, ones)
    }

    pub(super) fn vector_select(
        &mut self,
        [condition, left, right]: [Value; 3],
        piece: Piece,
    ) -> Source {
        if self.asm.target.isa.has_masks() && self.replaces_nans([condition, left, right]) {
            let floats = self.vector(left, piece);
            return self.fix_nans(floats);
        }
        let (ty, mut mask) = (self.ty(left), self.vector(condition, piece));
        if ty.is_wide() && self.is_varying(condition) {
            let words = self.asm.mask_to_words(mask);
            let quads = self.asm.interleave(piece.half, words, words);
            mask = self.asm.words_to_mask(quads);
        }
        let (a, b) = (self.vector(left, piece), self.vector(right, piece));
        if self.asm.size_of_lanes(ty) == Size::Mask {
            let [a, b] = [(Logic::And, a), (Logic::AndNot, b)]
                .map(|(logic, choice)| self.asm.logic(logic, ty, mask, choice));
            return self.asm.logic(Logic::Or, ty, a, b);
        }
        match (self.function.constant(left), self.function.constant(right)) {
            (Some(bits), Some(0)) if bits == Type::I32.ones() && !ty.is_wide() => {
                self.asm.mask_to_words(mask)
            }
            (_, Some(0)) => self.asm.keep(mask, a),
            (Some(0), _) if !self.asm.target.isa.has_masks() => {
                self.asm.logic(Logic::AndNot, ty, mask, b)
            }
            _ => self.asm.blend(mask, a, b),
        }
    }

    /// Whether a choice gives a float, or the processor's default NaN if that is any NaN.
    fn replaces_nans(&self, [condition, left, right]: [Value; 3]) -> bool {
        self.ty(left) == Type::F32
            && self.function.constant(right) == Some(0xffc0_0000)
            && self.function.op(condition) == Op::Compare(Condition::FloatEqual)
            && self.function.operands(condition) == [left; 2]
    }

    /// Makes that choice in one instruction of AVX-512.
    fn fix_nans(&mut self, floats: Source) -> Source {
        // A digit for each class of float: 3 replaces it, for quiet and signalling NaNs.
        let responses = self.asm.splat(0x33);
        let rest = [
            self.asm.vector_register(floats),
            self.asm.any(responses, Size::Vector),
            Operand::Byte(0),
        ];
        let code = Code::EVEX_Vfixupimmps_zmm_k1z_zmm_zmmm512b32_imm8_sae;
        self.asm.update(code, Size::Vector, floats, &rest)
    }
}
