//! Truth values of lanes, which are words in a vector register or bits in a mask register.
//!
//! A constant one is a table of words with either instruction set.

use iced_x86::Code;
use tuff_ir::Type;

use super::assembler::Assembler;
use crate::isa::x64::machine::{Operand, Size, Source, mask_bits};

/// An operation on two masks.
#[derive(Clone, Copy)]
pub enum Logic {
    And,
    /// The second, where the first is false.
    AndNot,
    Or,
    Xor,
}

impl Logic {
    fn apply(self, a: u32, b: u32) -> u32 {
        match self {
            Self::And => a & b,
            Self::AndNot => !a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
        }
    }
}

/// The codes of each operation, on words and on mask registers.
const LOGIC: [[Code; 2]; 4] = [
    [Code::VEX_Vpand_ymm_ymm_ymmm256, Code::VEX_Kandw_kr_kr_kr],
    [Code::VEX_Vpandn_ymm_ymm_ymmm256, Code::VEX_Kandnw_kr_kr_kr],
    [Code::VEX_Vpor_ymm_ymm_ymmm256, Code::VEX_Korw_kr_kr_kr],
    [Code::VEX_Vpxor_ymm_ymm_ymmm256, Code::VEX_Kxorw_kr_kr_kr],
];

impl Assembler {
    /// The kind of register that holds the lanes of a type.
    pub fn size_of_lanes(&self, ty: Type) -> Size {
        if ty == Type::Bool && self.target.isa.has_masks() { Size::Mask } else { Size::Vector }
    }

    /// A bitwise operation on the lanes of any type.
    pub fn logic(&mut self, logic: Logic, ty: Type, a: Source, b: Source) -> Source {
        let [on_words, on_masks] = LOGIC[logic as usize];
        if self.size_of_lanes(ty) == Size::Vector {
            return self.binary(on_words, a, b);
        }
        if let (Some(a), Some(b)) = (self.words_of(a), self.words_of(b)) {
            return self.table(|lane| logic.apply(a[lane], b[lane]));
        }
        let a = self.read(a, Size::Mask);
        let is_all = self.words_of(b).is_some_and(|words| mask_bits(&words) == u16::MAX);
        if matches!(logic, Logic::Xor) && is_all {
            return self.write(Code::VEX_Knotw_kr_kr, Size::Mask, &[a]);
        }
        let b = self.read(b, Size::Mask);
        self.write(on_masks, Size::Mask, &[a, b])
    }

    /// A mask as a word of all ones or zeros in each lane.
    pub fn mask_to_words(&mut self, mask: Source) -> Source {
        self.expand_mask(Code::EVEX_Vpmovm2d_zmm_kr, mask)
    }

    /// The result of a 64-bit comparison, as all ones or zeros in each of its lanes.
    pub fn mask_to_quads(&mut self, mask: Source) -> Source {
        self.expand_mask(Code::EVEX_Vpmovm2q_zmm_kr, mask)
    }

    fn expand_mask(&mut self, code: Code, mask: Source) -> Source {
        match mask.temp().filter(|_| self.target.isa.has_masks()) {
            Some(mask) => self.write(code, Size::Vector, &[Operand::Read(mask, Size::Mask)]),
            None => mask,
        }
    }

    /// The reverse of [`mask_to_words`](Self::mask_to_words).
    pub fn words_to_mask(&mut self, words: Source) -> Source {
        let code = Code::EVEX_Vpmovd2m_kr_zmm;
        match words.temp().filter(|_| self.target.isa.has_masks()) {
            Some(words) => self.write(code, Size::Mask, &[Operand::Read(words, Size::Vector)]),
            None => words,
        }
    }

    /// A mask as a bit for each lane, in a general register.
    pub fn mask_to_bits(&mut self, mask: Source) -> Source {
        if let Some(words) = self.words_of(mask) {
            return Source::Immediate(mask_bits(&words).into());
        }
        let code = match self.target.isa.has_masks() {
            true => Code::VEX_Kmovw_r32_kr,
            false => Code::VEX_Vmovmskps_r32_ymm,
        };
        let mask = self.read(mask, self.size_of_lanes(Type::Bool));
        self.write(code, Size::Word, &[mask])
    }

    /// `a` in the words where the mask is true, and `b` in the others.
    pub fn blend(&mut self, mask: Source, a: Source, b: Source) -> Source {
        let (code, mask) = match self.words_of(mask) {
            Some(words) if mask_bits(&words) == 0 => return b,
            Some(words) if mask_bits(&words).count_ones() as usize == self.target.isa.lanes() => {
                return a;
            }
            _ if self.target.isa.has_masks() => {
                (Code::EVEX_Vblendmps_zmm_k1z_zmm_zmmm512b32, self.read(mask, Size::Merging))
            }
            Some(words) => {
                (Code::VEX_Vpblendd_ymm_ymm_ymmm256_imm8, Operand::Byte(mask_bits(&words) as u8))
            }
            None => (Code::VEX_Vblendvps_ymm_ymm_ymmm256_ymm, self.read(mask, Size::Vector)),
        };
        let operands = [self.vector_register(b), self.any(a, Size::Vector), mask];
        self.write(code, Size::Vector, &operands)
    }

    /// `a` in the words where the mask is true, and zero in the others.
    pub fn keep(&mut self, mask: Source, a: Source) -> Source {
        if self.words_of(mask).is_some() {
            let zero = self.splat(0);
            return self.blend(mask, a, zero);
        }
        if !self.target.isa.has_masks() {
            return self.logic(Logic::And, Type::I32, mask, a);
        }
        let operands = [self.any(a, Size::Vector), self.read(mask, Size::Zeroing)];
        self.write(Code::VEX_Vmovups_ymm_ymmm256, Size::Vector, &operands)
    }
}
