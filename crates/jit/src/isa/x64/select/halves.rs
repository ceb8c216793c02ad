//! Half floats. The IR has one in each word, and the instructions take them side by side.

use std::collections::VecDeque;

use iced_x86::Code;
use tuff_ir::{BinaryOp, Op, UnaryOp, Value};

use super::scattered::Lanes;
use super::{Piece, Selector};
use crate::isa::x64::Extension;
use crate::isa::x64::machine::{Operand, Size, Source};

/// The latest vectors of words whose halves are also side by side in some register.
#[derive(Default)]
pub struct Packings(VecDeque<Packing>);

#[derive(Clone, Copy)]
struct Packing {
    words: Source,
    is_upper: bool,
    halves: Source,
    /// The quad of `halves` that they are in. It is taken out only when it is needed.
    quad: usize,
}

impl Packings {
    /// Enough for the texels of two filters.
    const CAPACITY: usize = 64;

    /// Notes where the lower halves of `words` are.
    pub fn note(&mut self, words: Source, halves: Source) {
        self.add(Packing { words, is_upper: false, halves, quad: 0 });
    }

    fn add(&mut self, packing: Packing) {
        self.0.truncate(Self::CAPACITY - 1);
        self.0.push_front(packing);
    }

    fn find(&self, words: Source, is_upper: bool) -> Option<Packing> {
        let suits = |it: &&Packing| (it.words, it.is_upper) == (words, is_upper);
        self.0.iter().find(suits).copied()
    }
}

/// The instructions that interleave the low or the high elements of 2, 4 and 8 bytes.
const INTERLEAVE: [[Code; 2]; 3] = [
    [Code::VEX_Vpunpcklwd_ymm_ymm_ymmm256, Code::VEX_Vpunpckhwd_ymm_ymm_ymmm256],
    [Code::VEX_Vunpcklps_ymm_ymm_ymmm256, Code::VEX_Vunpckhps_ymm_ymm_ymmm256],
    [Code::VEX_Vunpcklpd_ymm_ymm_ymmm256, Code::VEX_Vunpckhpd_ymm_ymm_ymmm256],
];

impl Selector<'_> {
    /// Loads four words in each lane of two AVX2 gathers once more, as eight halves. `words` are
    /// what the gathers gave. Of the two ways, the one that nothing uses is dropped.
    ///
    /// With a gather in each quad, one transposition leaves every half as conversions take it.
    pub(super) fn load_as_halves(&mut self, gathers: [Lanes; 2], words: [[Source; 4]; 2]) {
        let mut rows: [Source; 8] = std::array::from_fn(|lane| {
            let [first, second] = gathers.map(|lanes| self.lane(lanes, lane));
            let low = self.asm.load(Size::Xmm, first);
            self.asm.insert(Size::Xmm, low, 1, Operand::Memory(second))
        });
        for (step, codes) in INTERLEAVE.into_iter().enumerate() {
            // Each step halves the groups of rows, which start as one of all eight.
            let (old, group) = (rows, 8 >> step);
            rows = std::array::from_fn(|row| {
                let first = row / group * group + row % (group / 2) * 2;
                self.asm.binary(codes[row % group / (group / 2)], old[first], old[first + 1])
            });
        }
        for (index, halves) in rows.into_iter().enumerate() {
            for (quad, words) in words.into_iter().enumerate() {
                let (words, is_upper) = (words[index / 2], index % 2 == 1);
                self.recent.packings.add(Packing { words, is_upper, halves, quad });
            }
        }
    }

    pub(super) fn half_to_float(&mut self, operand: Value, piece: Piece) -> Source {
        let halves = self.packed_halves(operand, piece);
        self.asm.extend(Code::VEX_Vcvtph2ps_ymm_xmmm128, Size::HalfVector, halves)
    }

    /// Rounds floats to halves, and widens those to words or to floats again.
    pub(super) fn float_to_half(&mut self, op: UnaryOp, floats: Source) -> Source {
        let mode = if op == UnaryOp::FloatToHalfTowardZero { 3 } else { 0 };
        let operands = [self.asm.read(floats, Size::Vector), Operand::Byte(mode)];
        let halves =
            self.asm.write(Code::VEX_Vcvtps2ph_xmmm128_ymm_imm8, Size::HalfVector, &operands);
        let code = match op {
            UnaryOp::RoundToHalf => Code::VEX_Vcvtph2ps_ymm_xmmm128,
            _ => Code::VEX_Vpmovzxwd_ymm_xmmm128,
        };
        self.asm.extend(code, Size::HalfVector, halves)
    }

    /// The lower halves of a value, side by side. With AVX2 one shuffle serves both halves of a word.
    fn packed_halves(&mut self, value: Value, piece: Piece) -> Source {
        let can_split = self.asm.target.isa == Extension::Avx2;
        let (value, is_upper) = match (self.function.op(value), self.function.operands(value)) {
            (Op::Binary(BinaryOp::ShiftRight), &[word, count])
                if can_split && self.function.constant(count) == Some(16) =>
            {
                (word, true)
            }
            _ => (value, false),
        };
        let words = self.vector(value, piece);
        let Packing { halves, quad, .. } = match self.recent.packings.find(words, is_upper) {
            Some(packing) => packing,
            None if can_split => self.split(words)[usize::from(is_upper)],
            None => return self.asm.narrow(2, words),
        };
        self.asm.extract(Size::Xmm, halves, quad)
    }

    /// The lower halves, and the upper ones.
    fn split(&mut self, words: Source) -> [Packing; 2] {
        const BYTES: [u32; 4] = [0x0504_0100, 0x0d0c_0908, 0x0706_0302, 0x0f0e_0b0a];
        let pattern = self.asm.table(|word| BYTES[word % 4]);
        let in_quads = self.asm.binary(Code::VEX_Vpshufb_ymm_ymm_ymmm256, words, pattern);
        let halves = self.asm.permute(in_quads, |word| [0, 1, 4, 5, 2, 3, 6, 7][word]);
        [false, true].map(|is_upper| {
            let packing = Packing { words, is_upper, halves, quad: is_upper.into() };
            self.recent.packings.add(packing);
            packing
        })
    }
}
