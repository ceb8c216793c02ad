//! Loads. Lanes that are not neighbours are loaded one by one, with all their words, and transposed.

use iced_x86::Code;
use tuff_ir::{Access, Op, Value, Width};

use super::memory::{Lanes, size_of_width};
use super::{Forms, Piece, Selector};
use crate::machine::{Address, Class, Operand, Size, Source};

const BLEND: Code = Code::VEX_Vpblendd_ymm_ymm_ymmm256_imm8;

/// The instruction that inserts 1, 2, 4 or 8 bytes from memory.
const INSERT: [Code; 4] = [
    Code::VEX_Vpinsrb_xmm_xmm_r32m8_imm8,
    Code::VEX_Vpinsrw_xmm_xmm_r32m16_imm8,
    Code::VEX_Vpinsrd_xmm_xmm_rm32_imm8,
    Code::VEX_Vpinsrq_xmm_xmm_rm64_imm8,
];

impl Selector<'_> {
    pub(super) fn select_load(&mut self, load: Value, access: Access) {
        let operands = self.function.operands(load);
        let is_masked = self.function.constant(operands[2]).is_none();
        if !self.is_varying(load) && !is_masked {
            return self.load_uniform(load, access);
        }
        let mut parts = [[Source::Immediate(0); 4]; 2];
        for (part, elements) in parts.iter_mut().enumerate().take(self.parts) {
            if is_masked {
                *elements = self.load_masked(access, operands, Piece::of(part));
            } else {
                let lanes = self.lanes(operands[0], operands[1], access.stride, part);
                *elements = self.load_lanes(access, lanes);
            }
        }
        for (index, element) in self.function.results(load).enumerate() {
            self.define(element, |_, piece| parts[piece.part][index]);
        }
    }

    pub(super) fn select_load_runs(&mut self, value: Value, width: Width) {
        let operands = self.function.operands(value);
        self.define(value, |this, piece| {
            let runs = this.runs(width, operands[0], &operands[1..], piece.part);
            this.load_runs(width, &runs)
        });
    }

    fn load_uniform(&mut self, load: Value, access: Access) {
        let operands = self.function.operands(load);
        let address = self.address(operands[0], operands[1]);
        if access.count >= 2 {
            self.forms[load.index()].scalar = self.asm.load(Size::Quad, address);
        }
        for (index, element) in self.function.results(load).enumerate() {
            let address = address.plus(4 * index as i32);
            let scalar = self.asm.load(size_of_width(access.width), address);
            if access.width == Width::Word {
                self.forms[element.index()] =
                    Forms::uniform(scalar, self.broadcast_words(1, address));
            } else {
                self.define_scalar(element, scalar);
            }
        }
    }

    /// The `I64` made of two words, if they are the first of one uniform load.
    pub(super) fn loaded_pair(&self, low: Value, high: Value) -> Option<Source> {
        let is_pair = self.function.op(low) == Op::Element(0)
            && self.function.op(high) == Op::Element(1)
            && high.index() == low.index() + 1;
        is_pair.then(|| self.forms[low.index() - 1].scalar).filter(|pair| pair.temp().is_some())
    }

    fn load_masked(&mut self, access: Access, operands: &[Value], piece: Piece) -> [Source; 4] {
        let mask = self.vector(operands[2], piece);
        if access.stride != 0 {
            let address = self.address(operands[0], operands[1]).plus(32 * piece.part as i32);
            let operands = [self.asm.read(mask, Size::Ymm), Operand::Memory(address)];
            return [self.asm.write(Code::VEX_Vmaskmovps_ymm_ymm_m256, Size::Ymm, &operands); 4];
        }
        // A gather's offsets are signed, so they are taken from 2 GiB further on.
        let (base, offsets) = (self.scalar(operands[0]), self.vector(operands[1], piece));
        let (top, zero) = (self.asm.splat(1 << 31), self.asm.splat(0));
        let middle = self.asm.update(
            Code::Sub_rm64_imm32,
            Size::Quad,
            base,
            &[Operand::Immediate(1 << 31, Size::Quad)],
        );
        let offsets = self.asm.binary(Code::VEX_Vpxor_ymm_ymm_ymmm256, offsets, top);
        let first = Address {
            base: self.asm.register(middle, Size::Quad),
            index: offsets.temp(),
            displacement: 0,
        };
        let mut elements = [zero; 4];
        for (index, element) in elements.iter_mut().enumerate().take(access.count.into()) {
            let spent_mask = Operand::Update(self.asm.temp(Class::Vector), mask, Size::Ymm);
            let rest = [Operand::Memory(first.plus(4 * index as i32)), spent_mask];
            *element = self.asm.update(Code::VEX_Vpgatherdd_ymm_vm32y_ymm, Size::Ymm, zero, &rest);
        }
        elements
    }

    fn load_lanes(&mut self, access: Access, lanes: Lanes) -> [Source; 4] {
        let packed = match lanes {
            Lanes::Strided(first, stride) if stride == access.bytes() as i32 => Some(first),
            _ => None,
        };
        match (access.count, access.width, packed) {
            (1, width, Some(first)) => [self.load_runs(width, &[first]); 4],
            (1, Width::Word, _) if let Lanes::Strided(first, 8) = lanes => {
                // The second load starts a word early, so that it ends with the last lane.
                let [even, odd] = [0, 12].map(|start| {
                    self.load_runs(Width::Word, &[first.plus(start), first.plus(start + 32)])
                });
                [self.asm.binary_with(
                    Code::VEX_Vshufps_ymm_ymm_ymmm256_imm8,
                    even,
                    odd,
                    0b11_01_10_00,
                ); 4]
            }
            (1, Width::Word, _) => [self.assemble(1, |this, lane| this.lane(lanes, lane)); 4],
            (1, width, _) => {
                [self.insert_elements(width, 8, |this, lane| this.lane(lanes, lane)); 4]
            }
            (2, ..) => {
                let halves = [0, 1].map(|half| match packed {
                    Some(first) => self.load_runs(
                        Width::Word,
                        &[0, 32].map(|bytes| first.plus(16 * half as i32 + bytes)),
                    ),
                    None => self.assemble(2, |this, index| {
                        this.lane(lanes, [0, 1, 4, 5][index] + 2 * half)
                    }),
                });
                let [low, high] = [0, 1].map(|word| self.asm.deinterleave(word, halves));
                [low, high, low, high]
            }
            _ => {
                let rows = [0, 1, 2, 3].map(|lane| {
                    let lower = self.load_row(access, lanes, lane);
                    let lower = self.asm.write(Code::VEX_Vmovups_xmm_xmmm128, Size::Xmm, &[lower]);
                    let upper = self.load_row(access, lanes, lane + 4);
                    self.asm.join(lower, upper)
                });
                self.asm.transpose(rows)
            }
        }
    }

    /// One lane's three or four words. A fourth word may be read if a later lane's lie beyond it.
    fn load_row(&mut self, access: Access, lanes: Lanes, lane: usize) -> Operand {
        let address = self.lane(lanes, lane);
        if access.count == 4 || (matches!(lanes, Lanes::Strided(_, 4..=4096)) && lane < 7) {
            return Operand::Memory(address);
        }
        let pair =
            self.asm.write(Code::VEX_Vmovq_xmm_xmmm64, Size::Xmm, &[Operand::Memory(address)]);
        let row = self.insert(4, pair, address.plus(8), 2);
        self.asm.any(row, Size::Xmm)
    }

    fn load_runs(&mut self, width: Width, runs: &[Address]) -> Source {
        let code = match (width, runs) {
            (Width::Word, &[run]) => return self.asm.load(Size::Ymm, run),
            (Width::Word, &[lower, upper]) => {
                let lower = self.asm.load(Size::Xmm, lower);
                return self.asm.join(lower, Operand::Memory(upper));
            }
            (Width::Word, _) => return self.assemble(2, |_, index| runs[index]),
            (_, &[_]) => zero_extension(width),
            _ => return self.insert_elements(width, runs.len(), |_, index| runs[index]),
        };
        self.asm.write(code, Size::Ymm, &[Operand::Memory(runs[0])])
    }

    /// Fills a register with pieces of one or two words. Broadcasts and blends need no shuffle unit.
    fn assemble(
        &mut self,
        words: usize,
        mut address: impl FnMut(&mut Self, usize) -> Address,
    ) -> Source {
        let first = address(self, 0);
        let mut result = self.broadcast_words(words, first);
        for index in 1..8 / words {
            let address = address(self, index);
            let piece = self.broadcast_words(words, address);
            result =
                self.asm.binary_with(BLEND, result, piece, ((1 << words) - 1) << (words * index));
        }
        result
    }

    fn broadcast_words(&mut self, words: usize, address: Address) -> Source {
        let codes = [Code::VEX_Vbroadcastss_ymm_m32, Code::VEX_Vbroadcastsd_ymm_m64];
        self.asm.write(codes[words - 1], Size::Ymm, &[Operand::Memory(address)])
    }

    /// Loads eight narrow elements as `count` runs.
    fn insert_elements(
        &mut self,
        width: Width,
        count: usize,
        mut address: impl FnMut(&mut Self, usize) -> Address,
    ) -> Source {
        let mut packed = self.asm.splat(0);
        for index in 0..count {
            let address = address(self, index);
            packed = self.insert(8 * width.bytes() as usize / count, packed, address, index);
        }
        self.extend(zero_extension(width), packed)
    }

    fn insert(&mut self, bytes: usize, into: Source, address: Address, position: usize) -> Source {
        let operands = [
            self.asm.read(into, Size::Xmm),
            Operand::Memory(address),
            Operand::Byte(position as u8),
        ];
        self.asm.write(INSERT[bytes.ilog2() as usize], Size::Xmm, &operands)
    }
}

fn zero_extension(width: Width) -> Code {
    if width == Width::Byte {
        Code::VEX_Vpmovzxbd_ymm_xmmm64
    } else {
        Code::VEX_Vpmovzxwd_ymm_xmmm128
    }
}
