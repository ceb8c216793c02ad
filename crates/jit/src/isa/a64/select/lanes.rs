//! Moves across lanes.

use smallvec::SmallVec;
use tuff_ir::{Type, Value};

use super::{Piece, Selector};
use crate::frame;
use crate::isa::a64::codes::general::{AND_IMMEDIATE, with_field};
use crate::isa::a64::codes::vector::{ADD, ADDV_HALVES, AND, MUL, ORR, SUB, UZP_HALVES, dup, umov};
use crate::isa::a64::machine::{Address, Class, FRAME, Source};

type Parts = SmallVec<[Source; 4]>;

impl Selector<'_> {
    fn all_parts(&mut self, value: Value) -> Parts {
        (0..self.parts).map(|part| self.vector(value, Piece::of(part))).collect()
    }

    /// Narrows the truth values to halves, keeps each lane's own bit of them, and adds those up.
    pub(super) fn select_lane_bits(&mut self, value: Value) {
        let (parts, asm) = (self.all_parts(self.function.operands(value)[0]), &mut self.asm);
        let mut all = None;
        for (pair, index) in parts.chunks(2).zip(0..) {
            let halves = asm.vector(UZP_HALVES[0], pair);
            let own_bits = asm.table(|word| 0x0002_0001 << (8 * index + 2 * word));
            let bits = asm.vector(AND, &[halves, own_bits]);
            all = Some(all.map_or(bits, |all| asm.vector(ORR, &[all, bits])));
        }
        let sum = asm.vector(ADDV_HALVES, all.as_slice());
        let bits = asm.across(umov(Type::I32, 0), Class::General, sum);
        self.define_scalar(value, bits);
    }

    pub(super) fn select_shuffle(&mut self, value: Value) {
        let [a, lane] = [0, 1].map(|index| self.function.operands(value)[index]);
        let (parts, lanes) = (self.all_parts(a), self.function.lanes);
        self.define(value, |this, piece| {
            let indices = this.vector(lane, piece);
            match this.asm.words_of(indices) {
                _ if !this.is_varying(a) => parts[0],
                Some(table) => {
                    this.asm.permute(&parts, [0, 1, 2, 3].map(|it| (table[it] % lanes) as usize))
                }
                None if this.is_varying(lane) => this.shuffle(&parts, indices),
                None => this.one_lane(&parts, lane),
            }
        });
    }

    /// Looks up each lane's bytes in one part after another.
    fn shuffle(&mut self, parts: &[Source], lanes: Source) -> Source {
        let steps = [(AND, self.function.lanes - 1), (MUL, 0x0404_0404), (ADD, 0x0302_0100)];
        let asm = &mut self.asm;
        let mut indices = steps.into_iter().fold(lanes, |lanes, (code, word)| {
            let word = asm.splat(word);
            asm.vector(code, &[lanes, word])
        });
        let (mut result, part_size) =
            (asm.look_up(None, parts[0], indices), asm.splat(0x1010_1010));
        for &part in &parts[1..] {
            indices = asm.vector(SUB, &[indices, part_size]);
            result = asm.look_up(Some(result), part, indices);
        }
        result
    }

    /// Repeats the lane that a uniform value names, by way of memory.
    fn one_lane(&mut self, parts: &[Source], lane: Value) -> Source {
        let (lane, scratch) = (self.scalar(lane), Address::new(FRAME, frame::SCRATCH));
        let last = self.function.lanes.ilog2() - 1;
        let lane = self.asm.general(with_field(AND_IMMEDIATE, Type::I32, 0, last), &[lane]);
        let offset = self.asm.shift_left(Type::I32, lane, 2);
        for (&part, index) in parts.iter().zip(0..) {
            self.asm.store(Class::Vector, 16, scratch.plus(16 * index), part);
        }
        let word = self.asm.load(Class::Vector, 4, Address { index: offset.temp(), ..scratch });
        self.asm.vector(dup(Type::I32, 0), &[word])
    }
}
