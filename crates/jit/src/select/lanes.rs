//! Constants that differ between lanes, and moves across lanes.

use iced_x86::Code;
use smallvec::SmallVec;
use tuff_ir::{Op, Type, Value, eval};

use super::{Piece, Selector};
use crate::machine::{Constant, Operand, Size, Source};

const PERMUTE: Code = Code::VEX_Vpermps_ymm_ymm_ymmm256;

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
                this.asm.constant(std::array::from_fn(|index| {
                    let lane = 8 * piece.part + index;
                    constants
                        .get(lane)
                        .and_then(|&word| function.constant(word))
                        .unwrap_or(lane as u64) as u32
                }))
            }),
        }
    }

    /// Computes a value now if it follows from the lane's index alone, and tells whether so.
    pub(super) fn fold_lanes(&mut self, value: Value) -> bool {
        let (function, ty) = (self.function, self.ty(value));
        let operands = function.operands(value);
        let is_known = |&operand: &Value| {
            let is_table = matches!(self.forms[operand.index()].vector[0][0], Source::Constant(_));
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
            this.asm.constant(std::array::from_fn(|lane| {
                let bits = |index: usize| {
                    u64::from(tables[index][lane]) & function.ty(operands[index]).ones()
                };
                let result = match function.op(value) {
                    Op::Unary(op) => eval::unary(op, from, ty, bits(0)),
                    Op::Binary(op) => eval::binary(op, from, bits(0), bits(1)),
                    Op::Compare(test) => eval::compare(test, from, bits(0), bits(1)).into(),
                    Op::Fused(signs) => eval::fused(signs, ty, [0, 1, 2].map(bits)),
                    _ => bits(if bits(0) != 0 { 1 } else { 2 }),
                };
                if ty == Type::Bool { (result as u32).wrapping_neg() } else { result as u32 }
            }))
        });
        true
    }

    fn lane_bits(&mut self, condition: Value) -> Source {
        let mut bits_of = |part| {
            let mask = self.vector(condition, Piece::of(part));
            let mask = self.asm.read(mask, Size::Ymm);
            self.asm.write(Code::VEX_Vmovmskps_r32_ymm, Size::Word, &[mask])
        };
        let (low, high) = (bits_of(0), bits_of(1));
        if self.parts == 1 {
            return low;
        }
        let high = self.asm.update(Code::Shl_rm32_imm8, Size::Word, high, &[Operand::Byte(8)]);
        let low = self.asm.any(low, Size::Word);
        self.asm.update(Code::Or_r32_rm32, Size::Word, high, &[low])
    }

    fn shuffle(&mut self, a: Value, lane: Value, piece: Piece) -> Source {
        if !self.is_varying(a) {
            return self.vector(a, piece);
        }
        let indices = self.vector(lane, piece);
        let (table, last_part) = (self.asm.words_of(indices), self.parts - 1);
        let part_of = |index: u32| (index as usize / 8) & last_part;
        let only_part = match table {
            Some(table) => Some(part_of(table[0]))
                .filter(|&part| table.iter().all(|&index| part_of(index) == part)),
            None => (last_part == 0).then_some(0),
        };
        let Some(part) = only_part else {
            let [low, high] = [0, 1].map(|part| {
                let source = self.vector(a, Piece::of(part));
                self.asm.binary(PERMUTE, indices, source)
            });
            let is_high = self.asm.unary_with(Code::VEX_Vpslld_ymm_ymm_imm8, indices, 28);
            return self.asm.blend(is_high, high, low);
        };
        let source = self.vector(a, Piece::of(part));
        match table.and_then(|table| cheap_permutation(table.map(|index| index % 8))) {
            Some((code, pattern)) => self.asm.unary_with(code, source, pattern),
            None => self.asm.binary(PERMUTE, indices, source),
        }
    }
}

/// The instruction and pattern of a permutation within quads, or of pairs of lanes.
fn cheap_permutation(table: Constant) -> Option<(Code, u8)> {
    let pattern = |field: &dyn Fn(usize) -> u32| {
        (0..4).map(|index| field(index) << (2 * index)).sum::<u32>() as u8
    };
    if (0..4).all(|lane| table[lane] < 4 && table[lane + 4] == table[lane] + 4) {
        return Some((Code::VEX_Vpshufd_ymm_ymmm256_imm8, pattern(&|lane| table[lane])));
    }
    let moves_pairs = table.chunks(2).all(|pair| pair[0] % 2 == 0 && pair[1] == pair[0] + 1);
    moves_pairs.then(|| (Code::VEX_Vpermq_ymm_ymmm256_imm8, pattern(&|pair| table[2 * pair] / 2)))
}
