//! Addresses, and atomics.

use iced_x86::Code;
use smallvec::SmallVec;
use tuff_ir::{AtomicOp, Value, Width};

use super::{Selector, by_width, size_of_type};
use crate::isa::x64::machine::{Address, Operand, RAX, Size, Source};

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
    pub(super) fn first_lane(&self, part: usize) -> i32 {
        (self.asm.target.isa.lanes() * part) as i32
    }

    /// The register, half or quad that has a number of bytes.
    pub(super) fn size_of_bytes(&self, bytes: usize) -> Size {
        match bytes {
            16 => Size::Xmm,
            _ if bytes == self.asm.target.isa.bytes() => Size::Vector,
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
            AtomicOp::Exchange => {
                ([Code::Xchg_rm32_r32, Code::Xchg_rm64_r64], operand, Operand::Read(RAX, size))
            }
            AtomicOp::Combine(_) => {
                ([Code::Xadd_rm32_r32, Code::Xadd_rm64_r64], operand, Operand::Read(RAX, size))
            }
        };
        let old = self.asm.any(old, Size::Quad);
        self.asm.effect(Code::Mov_r64_rm64, &[Operand::Read(RAX, Size::Quad), old]);
        self.asm.effect(by_width(ty, codes), &[cell, new]);
        let old = self.asm.copy(Source::Temp(RAX), Size::Quad);
        self.define_scalar(value, Source::Temp(old));
    }
}
