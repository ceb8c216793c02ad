//! Loads. Lanes that are not neighbours are loaded one by one, with all their words, and transposed.

use iced_x86::Code;
use smallvec::{SmallVec, smallvec};
use tuff_ir::{Access, Op, Value, Width};

use super::memory::size_of_width;
use super::scattered::Lanes;
use super::shuffle::lane_in_half;
use super::{Piece, Selector};
use crate::isa::x64::Extension;
use crate::isa::x64::machine::{Address, Operand, Size, Source, VECTOR_SCRATCH};

/// The instruction that inserts 1, 2 or 4 bytes from memory.
const INSERT: [Code; 3] = [
    Code::VEX_Vpinsrb_xmm_xmm_r32m8_imm8,
    Code::VEX_Vpinsrw_xmm_xmm_r32m16_imm8,
    Code::VEX_Vpinsrd_xmm_xmm_rm32_imm8,
];

impl Selector<'_> {
    pub(super) fn select_load(&mut self, load: Value, access: Access) {
        let operands = self.function.operands(load);
        let is_masked = self.function.constant(operands[2]).is_none();
        if !self.is_varying(load) && !is_masked {
            return self.load_uniform(load, access);
        }
        if self.recent.twins.contains(&load) {
            return;
        }
        let twins = self.twins(load);
        let mut parts = SmallVec::<[SmallVec<[_; 4]>; 2]>::new();
        for part in 0..self.parts {
            if is_masked {
                parts.push(smallvec![self.load_masked(access, operands, Piece::of(part))]);
                continue;
            }
            let lanes = self.lanes(operands[0], operands[1], access.stride, part);
            let mut loaded: SmallVec<[_; 4]> = smallvec![self.load_lanes(access, lanes)];
            for &twin in &twins {
                let lanes = self.rebased(lanes, self.function.operands(twin)[0]);
                loaded.push(self.load_lanes(access, lanes));
            }
            if let (&[twin], 4, Extension::Avx2) = (&twins[..], access.count, self.asm.target.isa) {
                let second = self.rebased(lanes, self.function.operands(twin)[0]);
                self.load_as_halves([lanes, second], [loaded[0], loaded[1]]);
            }
            parts.push(loaded);
        }
        for (which, &load) in [load].iter().chain(&twins).enumerate() {
            for (index, element) in self.function.results(load).enumerate() {
                self.define(element, |_, piece| parts[piece.part][which][index]);
            }
        }
        self.recent.twins.extend(twins);
    }

    /// The loads that soon follow a gather and differ only in their bases, as the rows under a
    /// texture filter do. Each lane's offset leaves its vector once for all of them.
    fn twins(&self, load: Value) -> SmallVec<[Value; 3]> {
        const REACH: usize = 32;
        let function = self.function;
        let is_gather = |load: Value| {
            let &[base, offset, enabled] = function.operands(load) else { return false };
            !self.is_varying(base)
                && self.is_varying(offset)
                && function.constant(enabled).is_some()
        };
        if !is_gather(load) {
            return SmallVec::new();
        }
        let can_pass = |&value: &Value| {
            let op = function.op(value);
            op.is_pure() || matches!(op, Op::Load(..) | Op::Element(_) | Op::Constant(_))
        };
        let is_twin = |&other: &Value| {
            function.op(other) == function.op(load)
                && is_gather(other)
                && function.operands(other)[0] < load
                && function.operands(other)[1] == function.operands(load)[1]
                && !self.recent.twins.contains(&other)
        };
        let later = (load.index() + 1..function.size()).take(REACH).map(Value::at);
        later.take_while(can_pass).filter(is_twin).collect()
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
            self.forms.set_scalar(load, self.asm.load(Size::Quad, address));
        }
        for (index, element) in self.function.results(load).enumerate() {
            let address = address.plus(4 * index as i32);
            let scalar = self.asm.load(size_of_width(access.width), address);
            if access.width == Width::Word {
                let vector = self.broadcast_words(1, address);
                self.forms.set_uniform(element, scalar, vector);
            } else {
                self.define_scalar(element, scalar);
            }
        }
    }

    fn load_masked(&mut self, access: Access, operands: &[Value], piece: Piece) -> [Source; 4] {
        let mask = self.vector(operands[2], piece);
        if access.stride != 0 {
            let first =
                self.address(operands[0], operands[1]).plus(4 * self.first_lane(piece.part));
            let (code, operands) = match self.asm.target.isa {
                Extension::Avx2 => (
                    Code::VEX_Vmaskmovps_ymm_ymm_m256,
                    [self.asm.read(mask, Size::Vector), Operand::Memory(first)],
                ),
                Extension::Avx512 => (
                    Code::VEX_Vmovups_ymm_ymmm256,
                    [Operand::Memory(first), self.asm.read(mask, Size::Zeroing)],
                ),
            };
            return [self.asm.write(code, Size::Vector, &operands); 4];
        }
        // A gather's offsets are signed, so they are taken from 2 GiB further on. They go into the
        // scratch register, so the allocator need not keep them apart from the destination. That also
        // keeps them below zmm16, past which Bochs 2.7, the emulator for tests, misreads an index.
        let (base, offsets) = (self.scalar(operands[0]), self.vector(operands[1], piece));
        let (top, zero) = (self.asm.splat(1 << 31), self.asm.splat(0));
        let middle = self.asm.update(
            Code::Sub_rm64_imm32,
            Size::Quad,
            base,
            &[Operand::Immediate(1 << 31, Size::Quad)],
        );
        let index = VECTOR_SCRATCH;
        let terms = [self.asm.read(offsets, Size::Vector), self.asm.any(top, Size::Vector)];
        self.asm.effect(
            Code::VEX_Vpxor_ymm_ymm_ymmm256,
            &[Operand::Read(index, Size::Vector), terms[0], terms[1]],
        );
        let first = Address {
            base: self.asm.register(middle, Size::Quad),
            index: Some(index),
            displacement: 0,
        };
        let mask_size = if self.asm.target.isa.has_masks() { Size::Merging } else { Size::Vector };
        let mut elements = [zero; 4];
        for (index, element) in elements.iter_mut().enumerate().take(access.count.into()) {
            let spent_mask = Operand::Update(self.asm.temp(mask_size.class()), mask, mask_size);
            let rest = [Operand::Memory(first.plus(4 * index as i32)), spent_mask];
            *element =
                self.asm.update(Code::VEX_Vpgatherdd_ymm_vm32y_ymm, Size::Vector, zero, &rest);
        }
        elements
    }

    fn load_lanes(&mut self, access: Access, lanes: Lanes) -> [Source; 4] {
        let packed = match lanes {
            Lanes::Strided(first, stride) if stride == access.bytes() as i32 => Some(first),
            _ => None,
        };
        let (count, quads) = (self.asm.target.isa.lanes(), self.asm.target.isa.quads());
        let every_other_quad = |this: &mut Self, first: Address| {
            this.load_pieces(quads, 16, |_, quad| first.plus(32 * quad as i32))
        };
        match (access.count, access.width, packed) {
            (1, width, Some(first)) => [self.load_runs(width, &[first]); 4],
            (1, Width::Word, _) if let Lanes::Strided(first, 8) = lanes => {
                // The second load starts a word early, so that it ends with the last lane.
                let [even, odd] = [0, 12].map(|start| every_other_quad(self, first.plus(start)));
                let code = Code::VEX_Vshufps_ymm_ymm_ymmm256_imm8;
                [self.asm.binary_with(code, even, odd, 0b11_01_10_00); 4]
            }
            (1, width, _) => {
                [self.load_elements(width, count, |this, lane| this.lane(lanes, lane)); 4]
            }
            (2, ..) => {
                let halves = [0, 1].map(|half| match packed {
                    Some(first) => every_other_quad(self, first.plus(16 * half as i32)),
                    None => self.load_pieces(count / 2, 8, |this, position| {
                        this.lane(lanes, lane_in_half(half, position))
                    }),
                });
                let [low, high] = [0, 1].map(|word| self.asm.deinterleave(word, halves));
                [low, high, low, high]
            }
            (4, _, Some(first)) if quads == 4 => {
                let rows =
                    [0, 64, 128, 192].map(|start| self.asm.load(Size::Vector, first.plus(start)));
                let columns = self.asm.transpose(rows);
                columns.map(|column| self.asm.permute(column, |lane| lane % 4 * 4 + lane / 4))
            }
            _ => {
                let rows = [0, 1, 2, 3].map(|lane| {
                    self.concatenate(Size::Xmm, quads, |this, quad| {
                        this.load_row(access, lanes, 4 * quad + lane)
                    })
                });
                self.asm.transpose(rows)
            }
        }
    }

    /// One lane's three or four words. A fourth word may be read if a later lane's lie beyond it.
    fn load_row(&mut self, access: Access, lanes: Lanes, lane: usize) -> Operand {
        let (address, is_last) = (self.lane(lanes, lane), lane + 1 == self.asm.target.isa.lanes());
        if access.count == 4 || (matches!(lanes, Lanes::Strided(_, 4..=4096)) && !is_last) {
            return Operand::Memory(address);
        }
        let pair =
            self.asm.write(Code::VEX_Vmovq_xmm_xmmm64, Size::Xmm, &[Operand::Memory(address)]);
        let row = self.load_into(pair, 4, 2, address.plus(8));
        self.asm.any(row, Size::Xmm)
    }

    fn load_runs(&mut self, width: Width, runs: &[Address]) -> Source {
        match (zero_extension(width), runs) {
            (Some((code, _)), &[run]) if width == Width::Byte => {
                self.asm.write(code, Size::Vector, &[Operand::Memory(run)])
            }
            _ => self.load_elements(width, runs.len(), |_, index| runs[index]),
        }
    }

    /// Loads an element for each lane, from `count` equal runs.
    fn load_elements(
        &mut self,
        width: Width,
        count: usize,
        address: impl FnMut(&mut Self, usize) -> Address,
    ) -> Source {
        let bytes = self.asm.target.isa.lanes() * width.bytes() as usize / count;
        let packed = self.load_pieces(count, bytes, address);
        let Some((code, size)) = zero_extension(width) else { return packed };
        let words = self.asm.extend(code, size, packed);
        if width == Width::Half {
            self.recent.packings.note(words, packed);
        }
        words
    }

    /// Fills a register from its low end with `count` pieces of `bytes` each.
    fn load_pieces(
        &mut self,
        count: usize,
        bytes: usize,
        mut address: impl FnMut(&mut Self, usize) -> Address,
    ) -> Source {
        if bytes >= 16 {
            let piece = |this: &mut Self, index| Operand::Memory(address(this, index));
            return self.concatenate(self.size_of_bytes(bytes), count, piece);
        }
        let in_a_quad = count.min(16 / bytes);
        self.concatenate(Size::Xmm, count / in_a_quad, |this, quad| {
            let mut packed = this.asm.splat(0);
            for position in 0..in_a_quad {
                let address = address(this, quad * in_a_quad + position);
                packed = match (position, bytes) {
                    (0, 4 | 8) => this.broadcast_words(bytes / 4, address),
                    _ => this.load_into(packed, bytes, position, address),
                };
            }
            this.asm.any(packed, Size::Xmm)
        })
    }

    /// Joins quads or halves. Each is used before the next is asked for.
    fn concatenate(
        &mut self,
        size: Size,
        count: usize,
        mut piece: impl FnMut(&mut Self, usize) -> Operand,
    ) -> Source {
        let first = match piece(self, 0) {
            Operand::Memory(address) => self.asm.load(size, address),
            Operand::Any(temp, _) => Source::Temp(temp),
            other => unreachable!("{other:?} was not loaded"),
        };
        (1..count).fold(first, |whole, index| {
            let next = piece(self, index);
            self.asm.insert(size, whole, index, next)
        })
    }

    fn broadcast_words(&mut self, words: usize, address: Address) -> Source {
        let codes = [Code::VEX_Vbroadcastss_ymm_m32, Code::VEX_Vbroadcastsd_ymm_m64];
        self.asm.write(codes[words - 1], Size::Vector, &[Operand::Memory(address)])
    }

    /// Replaces one of the pieces of `bytes` each in a quad. Of two, it must be the second.
    fn load_into(&mut self, quad: Source, bytes: usize, position: usize, from: Address) -> Source {
        let (code, position) = match INSERT.get(bytes.ilog2() as usize) {
            Some(&code) => (code, Operand::Byte(position as u8)),
            None => (Code::VEX_Vmovhps_xmm_xmm_m64, Operand::None),
        };
        let operands = [self.asm.read(quad, Size::Xmm), Operand::Memory(from), position];
        self.asm.write(code, Size::Xmm, &operands)
    }
}

/// The instruction that widens narrow elements to words, and the size of its source.
fn zero_extension(width: Width) -> Option<(Code, Size)> {
    match width {
        Width::Byte => Some((Code::VEX_Vpmovzxbd_ymm_xmmm64, Size::Xmm)),
        Width::Half => Some((Code::VEX_Vpmovzxwd_ymm_xmmm128, Size::HalfVector)),
        Width::Word => None,
    }
}
