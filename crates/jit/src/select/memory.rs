//! Addresses, and atomics.

use iced_x86::Code;
use smallvec::SmallVec;
use tuff_ir::{AtomicOp, BinaryOp, Op, Value, Width};

use super::shuffle::position_in_halves;
use super::{Piece, Selector, by_width, size_of_type};
use crate::frame;
use crate::machine::{Address, Operand, Size, Source, Temp};

/// Constants below this go into a displacement, which leaves room to add to it.
const MAX_DISPLACEMENT: u64 = 1 << 30;

const SCRATCH: Address = Address::new(Temp::FRAME, frame::SCRATCH);

/// The addresses of the lanes of one part.
#[derive(Clone, Copy)]
pub enum Lanes {
    /// The first address and the stride.
    Strided(Address, i32),
    /// A base, with offsets in the scratch area.
    Offsets(Temp),
    /// Whole addresses in the scratch area.
    Pointers,
}

/// The start of each run among the lanes of one part. The runs are equally long.
pub type Runs = SmallVec<[Address; 8]>;

pub fn size_of_width(width: Width) -> Size {
    match width {
        Width::Byte => Size::Byte,
        Width::Half => Size::Half,
        Width::Word => Size::Word,
    }
}

impl Selector<'_> {
    /// The address of a uniform base and offset.
    pub(super) fn address(&mut self, base: Value, offset: Value) -> Address {
        let small =
            |value| self.function.constant(value).filter(|&bits| bits < MAX_DISPLACEMENT / 2);
        let (base, displacement) = match (self.function.op(base), self.function.operands(base)) {
            (Op::Binary(BinaryOp::Add), &[a, b]) => small(b).map_or((base, 0), |bits| (a, bits)),
            _ => (base, 0),
        };
        let (constant, base) = (small(offset), self.scalar(base));
        let mut address = Address::new(self.asm.register(base, Size::Quad), displacement as i32);
        match constant {
            Some(bits) => address.displacement += bits as i32,
            None => {
                let offset = self.scalar(offset);
                address.index = Some(self.asm.register(offset, Size::Quad));
            }
        }
        address
    }

    pub(super) fn first_lane(&self, part: usize) -> i32 {
        (self.asm.isa.lanes() * part) as i32
    }

    /// Prepares the addresses of one part of an access. They are valid until the next call.
    pub(super) fn lanes(&mut self, base: Value, offset: Value, stride: i16, part: usize) -> Lanes {
        if self.is_varying(base) {
            for piece in Piece::of(part).halves() {
                let pointers = self.vector(base, piece);
                self.asm.store(
                    Size::Vector,
                    SCRATCH.plus((self.asm.isa.bytes() * piece.half) as i32),
                    pointers,
                );
            }
            return Lanes::Pointers;
        }
        if self.is_varying(offset) {
            let (offsets, base) = (self.vector(offset, Piece::of(part)), self.scalar(base));
            self.asm.store(Size::Vector, SCRATCH, offsets);
            return Lanes::Offsets(self.asm.register(base, Size::Quad));
        }
        let stride = i32::from(stride);
        Lanes::Strided(self.address(base, offset).plus(stride * self.first_lane(part)), stride)
    }

    /// The address of one lane. It may use `rax`, so it is valid until the next call.
    pub(super) fn lane(&mut self, lanes: Lanes, lane: usize) -> Address {
        let half_length = self.asm.isa.lanes() / 2;
        let mut fetch = |code, size, position: usize| {
            let cell = Operand::Memory(SCRATCH.plus(position as i32));
            self.asm.effect(code, &[Operand::Read(Temp::RAX, size), cell]);
        };
        match lanes {
            Lanes::Strided(first, stride) => first.plus(stride * lane as i32),
            Lanes::Offsets(base) => {
                fetch(Code::Mov_r32_rm32, Size::Word, 4 * lane);
                Address { base, index: Some(Temp::RAX), displacement: 0 }
            }
            Lanes::Pointers => {
                fetch(Code::Mov_r64_rm64, Size::Quad, 8 * position_in_halves(lane, half_length));
                Address::new(Temp::RAX, 0)
            }
        }
    }

    /// The register, half or quad that has a number of bytes.
    pub(super) fn size_of_bytes(&self, bytes: usize) -> Size {
        match bytes {
            16 => Size::Xmm,
            _ if bytes == self.asm.isa.bytes() => Size::Vector,
            _ => Size::HalfVector,
        }
    }

    /// The runs that make up one part of a `LoadRuns` or `StoreRuns`.
    pub(super) fn runs(
        &mut self,
        width: Width,
        base: Value,
        offsets: &[Value],
        part: usize,
    ) -> Runs {
        if let &[offset] = offsets {
            return Runs::from_slice(&[self
                .address(base, offset)
                .plus(width.bytes() as i32 * self.first_lane(part))]);
        }
        let offsets = offsets.chunks(offsets.len() / self.parts).nth(part).unwrap_or_default();
        offsets.iter().map(|&offset| self.address(base, offset)).collect()
    }

    pub(super) fn select_atomic(&mut self, value: Value, op: AtomicOp) {
        let (ty, size) = (self.ty(value), size_of_type(self.ty(value)));
        let [address, operand, comparator] =
            [0, 1, 2].map(|index| self.scalar(self.function.operands(value)[index]));
        let cell = Operand::Memory(Address::new(self.asm.register(address, Size::Quad), 0));
        let (codes, old, new) = match op {
            AtomicOp::CompareExchange => (
                [Code::Cmpxchg_rm32_r32, Code::Cmpxchg_rm64_r64],
                comparator,
                self.asm.read(operand, size),
            ),
            AtomicOp::Exchange => (
                [Code::Xchg_rm32_r32, Code::Xchg_rm64_r64],
                operand,
                Operand::Read(Temp::RAX, size),
            ),
            AtomicOp::Combine(_) => (
                [Code::Xadd_rm32_r32, Code::Xadd_rm64_r64],
                operand,
                Operand::Read(Temp::RAX, size),
            ),
        };
        let old = self.asm.any(old, Size::Quad);
        self.asm.effect(Code::Mov_r64_rm64, &[Operand::Read(Temp::RAX, Size::Quad), old]);
        self.asm.effect(by_width(ty, codes), &[cell, new]);
        let old = self.asm.copy(Source::Temp(Temp::RAX), Size::Quad);
        self.define_scalar(value, Source::Temp(old));
    }
}
