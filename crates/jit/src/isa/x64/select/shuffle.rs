//! Instruction sequences that move words and bytes within and between vector registers.

use iced_x86::Code;
use tuff_ir::Type;

use super::assembler::Assembler;
use super::{by_width, size_of_type};
use crate::isa::x64::Extension;
use crate::isa::x64::machine::{Operand, Size, Source};

/// The lane at a position in one half of a 64-bit value.
pub fn lane_in_half(half: usize, position: usize) -> usize {
    position / 2 * 4 + half * 2 + position % 2
}

/// The position of a lane among those of both halves, each of which has `length`.
pub fn position_in_halves(lane: usize, length: usize) -> usize {
    lane / 2 % 2 * length + lane / 4 * 2 + lane % 2
}

impl Assembler {
    /// Repeats the first element of a register.
    pub fn broadcast(&mut self, ty: Type, source: Source) -> Source {
        let code =
            by_width(ty, [Code::VEX_Vpbroadcastd_ymm_xmmm32, Code::VEX_Vpbroadcastq_ymm_xmmm64]);
        let low = self.any(source, Size::Xmm);
        self.write(code, Size::Vector, &[low])
    }

    /// Repeats a general register. A truth value becomes a mask.
    pub fn spread(&mut self, ty: Type, source: Source) -> Source {
        let bits = match ty {
            Type::Bool => self.update(Code::Neg_rm32, Size::Word, source, &[]),
            _ => source,
        };
        if self.target.isa.has_masks() {
            let code = match ty {
                Type::Bool => Code::VEX_Kmovw_kr_r32,
                Type::I64 | Type::F64 => Code::EVEX_Vpbroadcastq_zmm_k1z_r64,
                _ => Code::EVEX_Vpbroadcastd_zmm_k1z_r32,
            };
            let bits = self.read(bits, size_of_type(ty));
            return self.write(code, self.size_of_lanes(ty), &[bits]);
        }
        let bits = self.any(bits, size_of_type(ty));
        let code = by_width(ty, [Code::VEX_Vmovd_xmm_rm32, Code::VEX_Vmovq_xmm_rm64]);
        let low = self.write(code, Size::Xmm, &[bits]);
        self.broadcast(ty, low)
    }

    /// An instruction that fills a register from a narrower one.
    pub fn extend(&mut self, code: Code, size: Size, source: Source) -> Source {
        let narrow = self.any(source, size);
        self.write(code, Size::Vector, &[narrow])
    }

    /// Brings a quad or a half of a register to the low end.
    pub fn extract(&mut self, size: Size, whole: Source, index: usize) -> Source {
        let code = match (index, size, self.target.isa) {
            (0, ..) => return whole,
            (_, Size::HalfVector, Extension::Avx512) => {
                Code::EVEX_Vextractf64x4_ymmm256_k1z_zmm_imm8
            }
            _ => Code::VEX_Vextractf128_xmmm128_ymm_imm8,
        };
        let operands = [self.read(whole, Size::Vector), Operand::Byte(index as u8)];
        self.write(code, size, &operands)
    }

    /// Replaces a quad or a half of a register.
    pub fn insert(&mut self, size: Size, whole: Source, index: usize, piece: Operand) -> Source {
        let code = match (size, self.target.isa) {
            (Size::HalfVector, Extension::Avx512) => {
                Code::EVEX_Vinsertf64x4_zmm_k1z_zmm_ymmm256_imm8
            }
            _ => Code::VEX_Vinsertf128_ymm_ymm_xmmm128_imm8,
        };
        let operands = [self.read(whole, Size::Vector), piece, Operand::Byte(index as u8)];
        self.write(code, Size::Vector, &operands)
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

    /// Transposes the 4 × 4 words in each quad of four registers.
    pub fn transpose(&mut self, [a, b, c, d]: [Source; 4]) -> [Source; 4] {
        let pairs = [0, 1].map(|half| (self.interleave(half, a, b), self.interleave(half, c, d)));
        let codes = [Code::VEX_Vunpcklpd_ymm_ymm_ymmm256, Code::VEX_Vunpckhpd_ymm_ymm_ymmm256];
        std::array::from_fn(|row| self.binary(codes[row % 2], pairs[row / 2].0, pairs[row / 2].1))
    }

    /// Clamps signed words to bytes, and gives each lane its four.
    pub fn pack_bytes(&mut self, [a, b, c, d]: [Source; 4]) -> Source {
        let [low, high] =
            [(a, b), (c, d)].map(|(x, y)| self.binary(Code::VEX_Vpackssdw_ymm_ymm_ymmm256, x, y));
        let planes = self.binary(Code::VEX_Vpackuswb_ymm_ymm_ymmm256, low, high);
        let pattern = self.table(|word| 0x0c08_0400 + 0x0101_0101 * (word as u32 % 4));
        self.binary(Code::VEX_Vpshufb_ymm_ymm_ymmm256, planes, pattern)
    }

    /// Gives each lane the word of the lane that `from` names.
    pub fn permute(&mut self, source: Source, from: impl Fn(usize) -> usize) -> Source {
        let lanes = 0..self.target.isa.lanes();
        let repeats_every = |length| {
            let is_same = |lane| from(lane) == from(lane % length) + lane / length * length;
            (0..length).all(|lane| from(lane) < length) && lanes.clone().all(is_same)
        };
        let pattern = |field: &dyn Fn(usize) -> usize| {
            (0..4).map(|index| field(index) << (2 * index)).sum::<usize>() as u8
        };
        if repeats_every(4) {
            return self.unary_with(Code::VEX_Vpshufd_ymm_ymmm256_imm8, source, pattern(&from));
        }
        let is_pair = |pair: usize| {
            from(2 * pair).is_multiple_of(2) && from(2 * pair + 1) == from(2 * pair) + 1
        };
        if repeats_every(8) && (0..4).all(is_pair) {
            let pattern = pattern(&|pair| from(2 * pair) / 2);
            return self.unary_with(Code::VEX_Vpermq_ymm_ymmm256_imm8, source, pattern);
        }
        let indices = self.table(|lane| from(lane) as u32);
        self.binary(Code::VEX_Vpermps_ymm_ymm_ymmm256, indices, source)
    }

    /// The low `size` bytes of each word, one after another from the low end.
    pub fn narrow(&mut self, size: usize, source: Source) -> Source {
        if self.target.isa == Extension::Avx512 {
            let (code, result) = match size {
                1 => (Code::EVEX_Vpmovdb_xmmm128_k1z_zmm, Size::Xmm),
                _ => (Code::EVEX_Vpmovdw_ymmm256_k1z_zmm, Size::HalfVector),
            };
            let source = self.read(source, Size::Vector);
            return self.write(code, result, &[source]);
        }
        let pick = |byte: usize| (byte / size * 4 + byte % size) as u8 & 15;
        let pattern = self
            .table(|word| u32::from_le_bytes([0, 1, 2, 3].map(|byte| pick(word % 4 * 4 + byte))));
        let packed = self.binary(Code::VEX_Vpshufb_ymm_ymm_ymmm256, source, pattern);
        self.permute(packed, |word| word / size % 2 * 4 + word % size)
    }
}
