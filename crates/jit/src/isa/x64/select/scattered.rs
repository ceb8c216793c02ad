//! The addresses of single lanes, for accesses whose lanes are not neighbours.
//!
//! They move from vector to general registers 64 bits at a time. A way through memory has fewer
//! instructions, but forwarding a vector store to scalar loads took twice as long on Zen 3.

use iced_x86::Code;
use tuff_ir::Value;

use super::shuffle::position_in_halves;
use super::{Piece, Selector};
use crate::isa::x64::machine::{Address, Operand, Size, Source, Temp};

/// The addresses of the lanes of one part.
#[derive(Clone, Copy)]
pub enum Lanes {
    /// The first address and the stride.
    Strided(Address, i32),
    /// A base, and a vector of offsets.
    Offsets(Temp, Source),
    /// The halves of a vector of whole addresses.
    Pointers([Source; 2]),
}

/// The pieces of the latest [`Lanes`] that are in registers of their own by now.
#[derive(Default)]
pub struct Extracted {
    quads: [Option<Source>; 8],
    pairs: [Option<Source>; 16],
    offsets: [Option<Temp>; 16],
}

impl Selector<'_> {
    /// Prepares the addresses of one part of an access. They are valid until the next call.
    pub(super) fn lanes(&mut self, base: Value, offset: Value, stride: i16, part: usize) -> Lanes {
        self.recent.extracted = Extracted::default();
        if self.is_varying(base) {
            return Lanes::Pointers(Piece::of(part).halves().map(|piece| self.vector(base, piece)));
        }
        if self.is_varying(offset) {
            let (offsets, base) = (self.vector(offset, Piece::of(part)), self.scalar(base));
            return Lanes::Offsets(self.asm.register(base, Size::Quad), offsets);
        }
        let stride = i32::from(stride);
        Lanes::Strided(self.address(base, offset).plus(stride * self.first_lane(part)), stride)
    }

    /// The address of one lane.
    pub(super) fn lane(&mut self, lanes: Lanes, lane: usize) -> Address {
        match lanes {
            Lanes::Strided(first, stride) => first.plus(stride * lane as i32),
            Lanes::Offsets(base, offsets) => {
                let index =
                    self.recent.extracted.offsets[lane].or_else(|| self.offset(offsets, lane));
                self.recent.extracted.offsets[lane] = index;
                Address { base, index, displacement: 0 }
            }
            Lanes::Pointers(halves) => {
                let pointer =
                    self.pair(&halves, position_in_halves(lane, self.asm.target.isa.lanes() / 2));
                Address::new(self.asm.register(pointer, Size::Quad), 0)
            }
        }
    }

    /// The same lanes as the latest, from another base.
    pub(super) fn rebased(&mut self, lanes: Lanes, base: Value) -> Lanes {
        let (Lanes::Offsets(_, offsets), base) = (lanes, self.scalar(base)) else {
            unreachable!("only offsets are shared");
        };
        Lanes::Offsets(self.asm.register(base, Size::Quad), offsets)
    }

    fn offset(&mut self, offsets: Source, lane: usize) -> Option<Temp> {
        let pair = self.pair(&[offsets], lane / 2);
        if lane.is_multiple_of(2) {
            let low = self.asm.any(pair, Size::Word);
            self.asm.write(Code::Mov_r32_rm32, Size::Word, &[low]).temp()
        } else {
            self.asm.update(Code::Shr_rm64_imm8, Size::Quad, pair, &[Operand::Byte(32)]).temp()
        }
    }

    /// A pair of words from some vectors, in a general register.
    fn pair(&mut self, vectors: &[Source], index: usize) -> Source {
        let (extracted, asm, quad) = (&mut self.recent.extracted, &mut self.asm, index / 2);
        *extracted.pairs[index].get_or_insert_with(|| {
            let (vector, place) =
                (vectors[quad / asm.target.isa.quads()], quad % asm.target.isa.quads());
            let quad =
                extracted.quads[quad].get_or_insert_with(|| asm.extract(Size::Xmm, vector, place));
            let quad = asm.read(*quad, Size::Xmm);
            match index % 2 {
                0 => asm.write(Code::VEX_Vmovq_rm64_xmm, Size::Quad, &[quad]),
                _ => asm.write(
                    Code::VEX_Vpextrq_rm64_xmm_imm8,
                    Size::Quad,
                    &[quad, Operand::Byte(1)],
                ),
            }
        })
    }
}
