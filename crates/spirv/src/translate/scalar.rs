//! How SPIR-V's scalars are held in IR.
//!
//! 8- and 16-bit integers are zero-extended `I32`s. 16-bit floats are `F32`s that they can hold exactly.

use tuff_ir::{Builder, Type, Val, Words};
use tuff_math::Rounding;

use crate::program::constants::float_value;
use crate::program::float_controls::to_bfloat;
use crate::program::types::Scalar;

/// A kind of scalar, of any width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Bool,
    Int,
    Float,
}

/// How an instruction reads an integer's top bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Signed,
    Unsigned,
}

impl Scalar {
    pub(super) fn class(self) -> Class {
        match self {
            Self::Bool => Class::Bool,
            Self::Int(_) => Class::Int,
            Self::Float(_) | Self::BFloat => Class::Float,
        }
    }

    pub(super) fn ir_type(self) -> Type {
        match self {
            Self::Bool => Type::Bool,
            Self::Int(64) => Type::I64,
            Self::Int(_) => Type::I32,
            Self::Float(64) => Type::F64,
            Self::Float(_) | Self::BFloat => Type::F32,
        }
    }

    pub(super) fn constant(self, b: &Builder, bits: u64) -> Val<'_> {
        match self {
            Self::Float(16) | Self::BFloat => b.f32(float_value(bits, self) as f32),
            _ => b.constant(self.ir_type(), bits),
        }
    }

    /// Wraps or rounds a result that was computed in the IR type.
    pub(super) fn narrow(self, value: Val<'_>) -> Val<'_> {
        match self {
            Self::Int(bits @ ..32) => value & ((1u32 << bits) - 1),
            Self::Float(16) => Rounding::NearestEven.to_half(value),
            Self::BFloat => to_bfloat(value, Rounding::NearestEven),
            _ => value,
        }
    }

    /// Fills the IR type with an integer.
    pub(super) fn extend(self, value: Val<'_>, sign: Sign) -> Val<'_> {
        match (self, sign) {
            (Self::Int(bits @ ..32), Sign::Signed) => {
                let unused = 32 - u32::from(bits);
                (value << unused).shr_signed(unused)
            }
            _ => value,
        }
    }

    /// Converts an integer of this type to another width.
    pub(super) fn resize(self, value: Val<'_>, to: Self, sign: Sign) -> Val<'_> {
        to.narrow(resize_integer(self.extend(value, sign), to.ir_type(), sign))
    }

    /// The bits that a value has in memory, zero-extended to an `I32` or `I64`.
    pub(crate) fn encode(self, value: Val<'_>) -> Val<'_> {
        match self {
            Self::Float(16) => value.float_to_half(),
            Self::BFloat => value.to_bits() >> 16,
            _ => value.to_bits(),
        }
    }

    /// The value of the low bits of an `I32`, or of an `I64` for a 64-bit type.
    pub(super) fn decode(self, bits: Val<'_>) -> Val<'_> {
        match self {
            Self::Bool => bits.ne(0),
            Self::Int(_) => self.narrow(bits),
            Self::Float(16) => bits.half_to_float(),
            Self::Float(_) => bits.as_float(),
            Self::BFloat => (bits << 16).as_float(),
        }
    }

    /// The value that [`split_words`] split. `word` gives each of them by its index, in order.
    pub(super) fn join_words<'b>(self, mut word: impl FnMut(u32) -> Val<'b>) -> Val<'b> {
        match self.ir_type() {
            Type::Bool => word(0).ne(0),
            ty if ty.is_wide() => word(0).pack(word(1)).bitcast(ty),
            ty => word(0).bitcast(ty),
        }
    }
}

/// The one or two words of a value as IR holds it, the low one first.
pub fn split_words(value: Val<'_>) -> Words<'_> {
    match value.to_bits() {
        bits if bits.ty().is_wide() => Words::from_slice(&[bits.low(), bits.high()]),
        bits => Words::from_slice(&[bits]),
    }
}

/// Converts between `I32` and `I64`.
pub fn resize_integer(value: Val<'_>, to: Type, sign: Sign) -> Val<'_> {
    match (value.ty(), to, sign) {
        (Type::I64, Type::I32, _) => value.low(),
        (Type::I32, Type::I64, Sign::Signed) => value.sign_extend(),
        (Type::I32, Type::I64, Sign::Unsigned) => value.zero_extend(),
        _ => value,
    }
}
