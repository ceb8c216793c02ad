//! Instruction selection.
//!
//! The first half of a 64-bit part holds its lanes 0 and 1.

mod assembler;
mod compare;
mod convert;
mod lanes;
mod load;
mod memory;
mod scalar;
mod scattered;
mod shuffle;
mod store;
mod vector;

use tuff_ir::{Op, Ordering, Type, Value};

pub use self::memory::Sums;
use crate::forms::Piece;
use crate::isa::a64::A64;
use crate::isa::a64::codes::general::{DMB_ISH, DMB_ISHLD, SUB};
use crate::isa::a64::codes::vector::{dup_general, umov};
use crate::isa::a64::flags::Flags;
use crate::isa::a64::machine::{Address, Class, Code, FRAME, Operand, Source, ZERO};
use crate::select::Instructions;

type Selector<'a> = crate::select::Selector<'a, A64>;

impl Instructions<A64> for Selector<'_> {
    fn select_operation(&mut self, value: Value) {
        match self.function.op(value) {
            Op::LaneBits => self.select_lane_bits(value),
            Op::Shuffle => self.select_shuffle(value),
            Op::Load(access, _) => self.select_load(value, access),
            Op::Store(access) => self.select_store(value, access),
            Op::LoadRuns(width) => self.select_load_runs(value, width),
            Op::StoreRuns(width) => self.select_store_runs(value, width),
            Op::AtomicOnce(op) => self.select_atomic(value, op),
            Op::Fence(Ordering::Acquire) => self.asm.effect(Code::Bits(DMB_ISHLD), &[]),
            // No lesser barrier keeps earlier loads and stores both before a later store.
            Op::Fence(_) => self.asm.effect(Code::Bits(DMB_ISH), &[]),
            _ if self.select_scalar(value) || self.fold_lanes(value) => {}
            _ => self.select_vector(value),
        }
    }

    fn condition(&mut self, truth: Value, user: Value) -> Flags {
        self.test(truth, user)
    }

    fn is_set(&mut self, flag: Address) -> Flags {
        let flag = self.load_scalar(Type::I32, flag);
        self.asm.compare(Type::I32, flag, Source::Immediate(0));
        Flags::NotEqual
    }

    fn load_scalar(&mut self, ty: Type, address: Address) -> Source {
        self.asm.load(Class::General, ty.bits() / 8, address)
    }

    fn private(&mut self) -> Source {
        self.asm.write(Code::AddressOf, Class::General, &[Operand::Memory(Address::new(FRAME, 0))])
    }

    fn spread(&mut self, ty: Type, scalar: Source) -> Source {
        let bits = if ty == Type::Bool {
            self.asm.general(SUB, &[Source::Temp(ZERO), scalar])
        } else {
            scalar
        };
        self.asm.across(dup_general(ty), Class::Vector, bits)
    }

    fn gather(&mut self, ty: Type, vector: Source) -> Source {
        let first = self.asm.across(umov(ty, 0), Class::General, vector);
        if ty == Type::Bool { self.asm.shift_right(false, Type::I32, first, 31) } else { first }
    }

    fn class_of_lanes(&self, _: Type) -> Class {
        Class::Vector
    }
}
