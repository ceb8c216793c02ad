//! Stores. Lanes that are not neighbours are transposed, and stored in order with all their words.

use iced_x86::Code;
use smallvec::SmallVec;
use tuff_ir::{Access, Value, Width};

use super::memory::size_of_width;
use super::scattered::Lanes;
use super::{Piece, Selector};
use crate::isa::x64::machine::{Address, Operand, Size, Source};

impl Selector<'_> {
    pub(super) fn select_store(&mut self, store: Value, access: Access) {
        let &[base, offset, enabled, ref elements @ ..] = self.function.operands(store) else {
            unreachable!("a store has an address");
        };
        if !self.is_varying(store) {
            let address = self.address(base, offset);
            for (index, &element) in elements.iter().enumerate() {
                let element = self.scalar(element);
                self.asm.store(
                    size_of_width(access.width),
                    address.plus(4 * index as i32),
                    element,
                );
            }
            return;
        }
        for piece in (0..self.parts).map(Piece::of) {
            let elements: SmallVec<[_; 4]> =
                elements.iter().map(|&element| self.vector(element, piece)).collect();
            match self.lanes(base, offset, access.stride, piece.part) {
                Lanes::Strided(first, _) if self.function.constant(enabled).is_none() => {
                    let mask = self.vector(enabled, piece);
                    self.store_masked(first, mask, elements[0]);
                }
                Lanes::Strided(first, stride)
                    if access.count == 1 && stride == access.bytes() as i32 =>
                {
                    self.store_runs(access.width, &[first], elements[0]);
                }
                lanes => self.store_lanes(access, lanes, &elements),
            }
        }
    }

    pub(super) fn select_store_runs(&mut self, store: Value, width: Width) {
        let operands = self.function.operands(store);
        for part in 0..self.parts {
            let runs = self.runs(width, operands[0], &operands[2..], part);
            let source = self.vector(operands[1], Piece::of(part));
            self.store_runs(width, &runs, source);
        }
    }

    fn store_masked(&mut self, first: Address, mask: Source, words: Source) {
        let (first, words) = (Operand::Memory(first), self.asm.read(words, Size::Vector));
        if self.asm.target.isa.has_masks() {
            let mask = self.asm.read(mask, Size::Merging);
            self.asm.effect(Code::VEX_Vmovups_ymmm256_ymm, &[first, words, mask]);
        } else {
            let mask = self.asm.read(mask, Size::Vector);
            self.asm.effect(Code::VEX_Vmaskmovps_m256_ymm_ymm, &[first, mask, words]);
        }
    }

    fn store_lanes(&mut self, access: Access, lanes: Lanes, elements: &[Source]) {
        if let (Lanes::Strided(first, 16), &[a, b, c, d], 4) =
            (lanes, elements, self.asm.target.isa.quads())
        {
            let columns =
                [a, b, c, d].map(|it| self.asm.permute(it, |lane| lane % 4 * 4 + lane / 4));
            for (row, start) in self.asm.transpose(columns).into_iter().zip([0, 64, 128, 192]) {
                self.asm.store(Size::Vector, first.plus(start), row);
            }
            return;
        }
        // Each of these holds a quarter, half or all of four lanes, in each 128 bits.
        let rows: SmallVec<[Source; 4]> = match *elements {
            [low, high] => [0, 1].map(|half| self.asm.interleave(half, low, high))[..].into(),
            [a, b, c] => self.asm.transpose([a, b, c, c]).into(),
            [a, b, c, d] => self.asm.transpose([a, b, c, d]).into(),
            _ => elements.into(),
        };
        let lanes_in_row = 4 / rows.len();
        for quad in 0..self.asm.target.isa.quads() {
            for (index, &row) in rows.iter().enumerate() {
                let first = 4 * quad + index * lanes_in_row;
                let row = self.asm.extract(Size::Xmm, row, quad);
                if let (Lanes::Strided(_, 8), 2) = (lanes, access.count) {
                    let address = self.lane(lanes, first);
                    self.asm.store(Size::Xmm, address, row);
                    continue;
                }
                for position in 0..lanes_in_row {
                    let address = self.lane(lanes, first + position);
                    self.store_bytes(
                        address,
                        row,
                        16 / lanes_in_row * position,
                        access.bytes() as usize,
                    );
                }
            }
        }
    }

    fn store_runs(&mut self, width: Width, runs: &[Address], source: Source) {
        let bytes = self.asm.target.isa.lanes() * width.bytes() as usize / runs.len();
        let packed = match width {
            Width::Word => source,
            _ => self.asm.narrow(width.bytes() as usize, source),
        };
        let size = self.size_of_bytes(bytes.max(16));
        for (index, runs) in runs.chunks(16_usize.div_ceil(bytes)).enumerate() {
            let piece = self.asm.extract(size, packed, index);
            for (position, &run) in runs.iter().enumerate() {
                self.store_bytes(run, piece, position * bytes, bytes);
            }
        }
    }

    /// Stores `count` bytes from an aligned position at the low end of a register.
    fn store_bytes(&mut self, address: Address, row: Source, position: usize, count: usize) {
        let (code, index) = match (count, position) {
            (16.., _) => return self.asm.store(self.size_of_bytes(count), address, row),
            (12, _) => {
                self.store_bytes(address, row, 0, 8);
                return self.store_bytes(address.plus(8), row, 8, 4);
            }
            (8, 0) => (Code::VEX_Vmovlps_m64_xmm, None),
            (8, _) => (Code::VEX_Vmovhps_m64_xmm, None),
            (4, 0) => (Code::VEX_Vmovss_m32_xmm, None),
            (4, _) => (Code::VEX_Vpextrd_rm32_xmm_imm8, Some(position / 4)),
            (2, _) => (Code::VEX_Vpextrw_r32m16_xmm_imm8, Some(position / 2)),
            _ => (Code::VEX_Vpextrb_r32m8_xmm_imm8, Some(position)),
        };
        let row = self.asm.read(row, Size::Xmm);
        let index = index.map_or(Operand::None, |index| Operand::Byte(index as u8));
        self.asm.effect(code, &[Operand::Memory(address), row, index]);
    }
}
