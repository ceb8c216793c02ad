//! Constants that differ between lanes, and moves across lanes.

use iced_x86::Code;
use smallvec::SmallVec;
use tuff_ir::{Op, Type, Value, eval};

use super::{Piece, Selector};
use crate::isa::x64::machine::{Constant, Operand, Size, Source};

impl Selector<'_> {
    pub(super) fn select_lanes(&mut self, value: Value) {
        let function = self.function;
        match (function.op(value), function.operands(value)) {
            (Op::LaneBits, &[condition]) => {
                let bits = self.lane_bits(condition);
                self.define_scalar(value, bits);
            }
            (Op::Shuffle, &[a, lane]) => {
                self.define(value, |this, piece| this.shuffle(a, lane, piece))
            }
            (_, constants) => self.define(value, |this, piece| {
                let first = this.asm.isa.lanes() * piece.part;
                this.asm.table(|index| {
                    let word =
                        constants.get(first + index).and_then(|&word| function.constant(word));
                    word.unwrap_or((first + index) as u64) as u32
                })
            }),
        }
    }

    /// Computes a value now if it follows from the lane's index alone, and tells whether so.
    pub(super) fn fold_lanes(&mut self, value: Value) -> bool {
        let (function, ty) = (self.function, self.ty(value));
        let operands = function.operands(value);
        let is_known = |&operand: &Value| {
            let is_table = matches!(self.forms.piece(operand, Piece::FIRST), Source::Constant(_));
            (is_table || function.constant(operand).is_some()) && !function.ty(operand).is_wide()
        };
        if ty.is_wide() || !operands.iter().all(is_known) {
            return false;
        }
        self.define(value, |this, piece| {
            let table = |&operand: &Value| {
                let source = this.vector(operand, piece);
                this.asm.words_of(source).unwrap_or_default()
            };
            let tables: SmallVec<[Constant; 3]> = operands.iter().map(table).collect();
            let from = function.ty(operands[0]);
            this.asm.table(|lane| {
                let bits = |index: usize| {
                    u64::from(tables[index][lane]) & function.ty(operands[index]).ones()
                };
                let result = match function.op(value) {
                    Op::Unary(op) => eval::unary(op, from, ty, bits(0)),
                    Op::Binary(op) => eval::binary(op, from, bits(0), bits(1)),
                    Op::Compare(test) => eval::compare(test, from, bits(0), bits(1)).into(),
                    Op::Fused(signs) => eval::fused(signs, ty, [0, 1, 2].map(bits)),
                    Op::PackBytes => eval::pack_bytes([0, 1, 2, 3].map(bits)),
                    _ => bits(if bits(0) != 0 { 1 } else { 2 }),
                };
                if ty == Type::Bool { (result as u32).wrapping_neg() } else { result as u32 }
            })
        });
        true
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
        let high = self.asm.update(Code::Shl_rm32_imm8, Size::Word, high, &[Operand::Byte(8)]);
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
        let (lanes, parts) = (self.asm.isa.lanes(), self.parts);
        let part_of = |index: u32| index as usize / lanes % parts;
        if let Some(table) = self.asm.words_of(indices)
            && table[..lanes].iter().all(|&index| part_of(index) == part_of(table[0]))
        {
            let source = self.words(a, Piece::of(part_of(table[0])));
            return self.asm.permute(source, |lane| table[lane] as usize % lanes);
        }
        let mut from_part = |part| {
            let source = self.words(a, Piece::of(part));
            self.asm.binary(Code::VEX_Vpermps_ymm_ymm_ymmm256, indices, source)
        };
        let (low, high) = match parts {
            1 => return from_part(0),
            _ => (from_part(0), from_part(1)),
        };
        // Only AVX2 has two parts, and its blends look at top bits alone.
        let is_high = self.asm.unary_with(Code::VEX_Vpslld_ymm_ymm_imm8, indices, 28);
        self.asm.blend(is_high, high, low)
    }
}
