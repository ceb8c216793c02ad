//! Half floats. The IR has one in each word, and the instructions take them side by side.

use iced_x86::Code;
use tuff_ir::{BinaryOp, Op, UnaryOp, Value};

use super::{Piece, Selector};
use crate::isa::x64::Extension;
use crate::isa::x64::machine::{Operand, Size, Source};

/// The latest vectors of words whose halves are also side by side in some register.
#[derive(Default)]
pub struct Packings([Option<Packing>; 4]);

#[derive(Clone, Copy)]
struct Packing {
    words: Source,
    halves: Source,
    /// Whether the upper halves follow the lower ones.
    has_upper: bool,
}

impl Packings {
    /// Notes where the lower halves of `words` are.
    pub fn note(&mut self, words: Source, halves: Source) {
        self.add(Packing { words, halves, has_upper: false });
    }

    fn add(&mut self, packing: Packing) {
        self.0.rotate_right(1);
        self.0[0] = Some(packing);
    }

    fn find(&self, words: Source, needs_upper: bool) -> Option<Source> {
        let suits = |it: &&Packing| it.words == words && (it.has_upper || !needs_upper);
        self.0.iter().flatten().find(suits).map(|it| it.halves)
    }
}

impl Selector<'_> {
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
        let halves = match self.recent.packings.find(words, is_upper) {
            Some(halves) => halves,
            None if can_split => self.split(words),
            None => self.asm.narrow(2, words),
        };
        if is_upper { self.asm.extract(Size::Xmm, halves, 1) } else { halves }
    }

    /// All lower halves, and then all upper ones.
    fn split(&mut self, words: Source) -> Source {
        const BYTES: [u32; 4] = [0x0504_0100, 0x0d0c_0908, 0x0706_0302, 0x0f0e_0b0a];
        let pattern = self.asm.table(|word| BYTES[word % 4]);
        let in_quads = self.asm.binary(Code::VEX_Vpshufb_ymm_ymm_ymmm256, words, pattern);
        let halves = self.asm.permute(in_quads, |word| [0, 1, 4, 5, 2, 3, 6, 7][word]);
        self.recent.packings.add(Packing { words, halves, has_upper: true });
        halves
    }
}
