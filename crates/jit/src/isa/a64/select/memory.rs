//! Addresses, and atomics.

use smallvec::SmallVec;
use tuff_ir::{AtomicOp, Type, Value, Width};

use super::Selector;
use crate::isa::a64::codes::general::{ADD, AND_IMMEDIATE, sized, with_field};
use crate::isa::a64::codes::vector::lane_transfer;
use crate::isa::a64::machine::{ADDRESS_SCRATCH, Address, Class, Code, Operand, Source, Temp};

/// The start of each run among the lanes of one part. The runs are equally long.
pub type Runs = SmallVec<[Address; 4]>;

/// The latest bases and indices that have been added up, each with its sum.
#[derive(Default)]
pub struct Sums(SmallVec<[[Temp; 3]; Self::LENGTH]>);

impl Sums {
    const LENGTH: usize = 8;
}

impl Selector<'_> {
    /// The same address without an index, since no access has both that and a displacement.
    pub(super) fn without_index(&mut self, address: Address) -> Address {
        let Address { base, index: Some(index), displacement } = address else { return address };
        let known = self.recent.0.iter().find(|sum| sum[..2] == [base, index]).map(|sum| sum[2]);
        let sum = known.unwrap_or_else(|| {
            let sum = self.asm.general(sized(ADD, Type::I64), &[base, index].map(Source::Temp));
            let sum = self.asm.register(sum, Class::General);
            self.recent.0.truncate(Sums::LENGTH - 1);
            self.recent.0.insert(0, [base, index, sum]);
            sum
        });
        Address::new(sum, displacement)
    }

    /// An access to one element of a register, which takes a bare address.
    pub(super) fn lane_access(
        &mut self,
        is_load: bool,
        bytes: u32,
        start: u32,
        address: Address,
    ) -> (Code, Operand) {
        let pointer = match address {
            Address { base, index: None, displacement: 0 } => Source::Temp(base),
            _ => self.asm.write(Code::AddressOf, Class::General, &[Operand::Memory(address)]),
        };
        (Code::Bits(lane_transfer(is_load, bytes, start)), self.asm.read(pointer, Class::General))
    }

    /// The runs that make up one part of a `LoadRuns` or `StoreRuns`.
    pub(super) fn runs(
        &mut self,
        width: Width,
        base: Value,
        offsets: &[Value],
        part: usize,
    ) -> Runs {
        let length = self.function.lanes as usize / offsets.len();
        let run = |lane: usize| {
            let mut start = self.address(base, offsets[lane / length]);
            if length > 4 {
                start = self.without_index(start);
            }
            start.plus(((lane % length) as u32 * width.bytes()) as i32)
        };
        (4 * part..4 * part + 4).step_by(length).map(run).collect()
    }

    /// An exclusive access faults unless it is aligned, so the address is rounded down.
    pub(super) fn select_atomic(&mut self, value: Value, op: AtomicOp) {
        let (ty, operands) = (self.ty(value), self.function.operands(value));
        let [address, operand, comparator] = [0, 1, 2].map(|index| self.scalar(operands[index]));
        let low_bits = (ty.bits() / 8).ilog2();
        let aligned = self.asm.general(
            with_field(AND_IMMEDIATE, Type::I64, 64 - low_bits, 63 - low_bits),
            &[address],
        );
        let count = if op == AtomicOp::CompareExchange { 3 } else { 2 };
        let operands = self.asm.operands(Class::General, &[aligned, operand, comparator][..count]);
        self.asm.effect(Code::Atomic(op, ty), &operands);
        let old = self.asm.copy(Source::Temp(ADDRESS_SCRATCH), Class::General);
        self.define_scalar(value, Source::Temp(old));
    }
}
