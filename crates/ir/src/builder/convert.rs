//! Conversions between types.

use super::{Operand, Val};
use crate::{BinaryOp, Type, UnaryOp};

impl<'b> Val<'b> {
    /// The same bits in another type of the same size.
    #[track_caller]
    pub fn bitcast(self, ty: Type) -> Self {
        assert!(self.ty.bits() == ty.bits(), "cannot cast {:?} to {ty:?}", self.ty);
        self.unary(UnaryOp::Bitcast, ty)
    }

    /// The bits as an integer of the same size. A `Bool` gives the `I32` 0 or 1.
    pub fn to_bits(self) -> Self {
        match self.ty {
            Type::Bool => self.select(self.builder.u32(1), 0),
            ty => self.bitcast(if ty.is_wide() { Type::I64 } else { Type::I32 }),
        }
    }

    /// The bits as a float of the same size.
    pub fn as_float(self) -> Self {
        self.bitcast(if self.ty.is_wide() { Type::F64 } else { Type::F32 })
    }

    /// An unsigned `I32` as an `I64`.
    #[track_caller]
    pub fn zero_extend(self) -> Self {
        self.of(Type::I32).unary(UnaryOp::ZeroExtend, Type::I64)
    }

    /// A signed `I32` as an `I64`.
    #[track_caller]
    pub fn sign_extend(self) -> Self {
        self.of(Type::I32).unary(UnaryOp::SignExtend, Type::I64)
    }

    /// The low word of an `I64`.
    #[track_caller]
    pub fn low(self) -> Self {
        self.of(Type::I64).unary(UnaryOp::Low, Type::I32)
    }

    /// The high word of an `I64`.
    #[track_caller]
    pub fn high(self) -> Self {
        self.of(Type::I64).unary(UnaryOp::High, Type::I32)
    }

    /// The `I64` with this low word and the given high word.
    #[track_caller]
    pub fn pack(self, high: impl Operand<'b>) -> Self {
        self.of(Type::I32).binary(BinaryOp::Pack, high)
    }

    /// A signed integer as the nearest float of type `ty`.
    #[track_caller]
    pub fn signed_to_float(self, ty: Type) -> Self {
        self.integer().unary(UnaryOp::SignedToFloat, ty).float()
    }

    /// An unsigned integer as the nearest float of type `ty`. It is slower than the signed form.
    #[track_caller]
    pub fn unsigned_to_float(self, ty: Type) -> Self {
        self.integer().unary(UnaryOp::UnsignedToFloat, ty).float()
    }

    /// A float as a signed integer, toward zero. NaN and overflow give the lowest integer.
    #[track_caller]
    pub fn float_to_signed(self, ty: Type) -> Self {
        self.float().unary(UnaryOp::FloatToSigned, ty).integer()
    }

    /// A float as an unsigned integer, toward zero. It saturates, and NaN gives zero.
    #[track_caller]
    pub fn float_to_unsigned(self, ty: Type) -> Self {
        let (number, top) = (self.max(0.0), ty.bits() - 1);
        let small = number.float_to_signed(ty);
        let large = (number - ty.sign_bit() as f64).float_to_signed(ty);
        // An overflow gives the sign bit alone.
        small | (small.shr_signed(top) & (large | large.shr_signed(top)))
    }

    /// An `F32` as the nearest `I32`, ties to even. NaN and overflow give the lowest integer.
    #[track_caller]
    pub fn round_to_signed(self) -> Self {
        self.of(Type::F32).unary(UnaryOp::RoundToSigned, Type::I32)
    }

    /// A float as the nearest float of type `ty`.
    #[track_caller]
    pub fn resize_float(self, ty: Type) -> Self {
        if self.float().ty == ty { self } else { self.unary(UnaryOp::FloatResize, ty).float() }
    }

    /// The half float in the low 16 bits of an `I32`, as an `F32`.
    #[track_caller]
    pub fn half_to_float(self) -> Self {
        self.of(Type::I32).unary(UnaryOp::HalfToFloat, Type::F32)
    }

    /// The bits of the half float nearest to an `F32`.
    #[track_caller]
    pub fn float_to_half(self) -> Self {
        self.of(Type::F32).unary(UnaryOp::FloatToHalf, Type::I32)
    }

    /// The bits of an `F32` as a half float, rounded toward zero.
    #[track_caller]
    pub fn float_to_half_toward_zero(self) -> Self {
        self.of(Type::F32).unary(UnaryOp::FloatToHalfTowardZero, Type::I32)
    }
}
