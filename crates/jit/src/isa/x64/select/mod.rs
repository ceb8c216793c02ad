//! Instruction selection.
//!
//! The first half of a 64-bit part holds lanes 0 and 1 of every four, as unpacking leaves them.

mod assembler;
mod compare;
mod convert;
mod halves;
mod lanes;
mod load;
mod mask;
mod memory;
mod scalar;
mod scattered;
mod shuffle;
mod store;
mod vector;

use iced_x86::Code;
use tuff_ir::{Op, Ordering, Type, Value};

pub use self::vector::exchanged;
use crate::forms::Piece;
use crate::isa::x64::X64;
use crate::isa::x64::flags::Flags;
use crate::isa::x64::machine::{Address, Class, FRAME, Operand, Size, Source};
use crate::select::{Instructions, by_width};

type Selector<'a> = crate::select::Selector<'a, X64>;

/// What earlier instructions of a block have left in registers.
#[derive(Default)]
pub struct Recent {
    extracted: scattered::Extracted,
    /// Later loads that were selected along with an earlier one.
    twins: Vec<Value>,
    packings: halves::Packings,
}

/// The size of a type in a general register.
fn size_of_type(ty: Type) -> Size {
    if ty.is_wide() { Size::Quad } else { Size::Word }
}

impl Instructions<X64> for Selector<'_> {
    fn select_operation(&mut self, value: Value) {
        match self.function.op(value) {
            Op::LaneBits | Op::Shuffle => self.select_lanes(value),
            Op::Load(access, _) => self.select_load(value, access),
            Op::Store(access) => self.select_store(value, access),
            Op::LoadRuns(width) => self.select_load_runs(value, width),
            Op::StoreRuns(width) => self.select_store_runs(value, width),
            Op::AtomicOnce(op) => self.select_atomic(value, op),
            Op::Fence(Ordering::Sequential) => self.asm.effect(Code::Mfence, &[]),
            // x86 reorders nothing but a store with a later load.
            Op::Fence(_) => {}
            _ if self.select_scalar(value) || self.fold_lanes(value) => {}
            _ => self.select_vector(value),
        }
    }

    fn condition(&mut self, truth: Value, user: Value) -> Flags {
        self.test(truth, user)
    }

    fn is_set(&mut self, flag: Address) -> Flags {
        let operands = [Operand::Memory(flag), Operand::Immediate(0, Size::Word)];
        self.asm.flags(Code::Cmp_rm32_imm32, &operands);
        Flags::NotEqual
    }

    fn load_scalar(&mut self, ty: Type, address: Address) -> Source {
        self.asm.load(size_of_type(ty), address)
    }

    fn private(&mut self) -> Source {
        Source::Temp(FRAME)
    }

    fn spread(&mut self, ty: Type, scalar: Source) -> Source {
        self.asm.spread(ty, scalar)
    }

    fn gather(&mut self, ty: Type, vector: Source) -> Source {
        if ty == Type::Bool {
            let (bits, one) = (self.asm.mask_to_bits(vector), Operand::Immediate(1, Size::Word));
            return self.asm.update(Code::And_rm32_imm32, Size::Word, bits, &[one]);
        }
        let code = by_width(ty, [Code::VEX_Vmovd_rm32_xmm, Code::VEX_Vmovq_rm64_xmm]);
        let low = self.asm.read(vector, Size::Xmm);
        self.asm.write(code, size_of_type(ty), &[low])
    }

    fn class_of_lanes(&self, ty: Type) -> Class {
        self.asm.size_of_lanes(ty).class()
    }
}

impl Selector<'_> {
    /// As [`vector`](Self::vector), with a truth value as words.
    fn words(&mut self, value: Value, piece: Piece) -> Source {
        let source = self.vector(value, piece);
        if self.ty(value) == Type::Bool { self.asm.mask_to_words(source) } else { source }
    }
}
