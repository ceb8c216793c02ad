//! Values in the making, and the Rust numbers that can stand for them.

use std::fmt;

use super::Builder;
use crate::{BinaryOp, Condition, Op, Type, UnaryOp, Value};

/// A value in each lane. Operators treat integers as unsigned.
#[derive(Clone, Copy)]
pub struct Val<'b> {
    pub(super) builder: &'b Builder,
    pub(super) value: Value,
    pub(super) ty: Type,
}

impl fmt::Debug for Val<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "%{}: {:?}", self.value.index(), self.ty)
    }
}

impl<'b> Val<'b> {
    /// The builder that made it.
    pub fn builder(self) -> &'b Builder {
        self.builder
    }

    /// Its type.
    pub fn ty(self) -> Type {
        self.ty
    }

    /// Its identity. Values with the same identity are equal.
    pub fn value(self) -> Value {
        self.value
    }

    /// Its bits, if it is a constant.
    pub fn constant(self) -> Option<u64> {
        self.builder.emitter().function.constant(self.value)
    }

    /// A value or number, in this value's type.
    #[track_caller]
    pub fn like(self, other: impl Operand<'b>) -> Self {
        other.into_val(self.builder, self.ty)
    }

    /// Any binary operation. The named methods and operators pick the one that suits the type.
    #[track_caller]
    pub fn binary(self, op: BinaryOp, other: impl Operand<'b>) -> Self {
        let ty = if op == BinaryOp::Pack { Type::I64 } else { self.ty };
        self.builder.emit(Op::Binary(op), ty, &[self, self.like(other)])
    }

    /// Any comparison. The named methods pick the one that suits the type.
    #[track_caller]
    pub fn compare(self, condition: Condition, other: impl Operand<'b>) -> Self {
        self.builder.emit(Op::Compare(condition), Type::Bool, &[self, self.like(other)])
    }

    /// `a` in the lanes where this `Bool` holds, and `b` in the others.
    #[track_caller]
    pub fn select(self, a: Self, b: impl Operand<'b>) -> Self {
        self.builder.emit(Op::Select, a.ty, &[self.of(Type::Bool), a, a.like(b)])
    }

    pub(super) fn unary(self, op: UnaryOp, ty: Type) -> Self {
        self.builder.emit(Op::Unary(op), ty, &[self])
    }

    #[track_caller]
    pub(super) fn of(self, ty: Type) -> Self {
        assert!(self.ty == ty, "expected {ty:?}, found {:?}", self.ty);
        self
    }

    #[track_caller]
    pub(super) fn integer(self) -> Self {
        assert!(self.ty.is_integer(), "expected an integer, found {:?}", self.ty);
        self
    }

    #[track_caller]
    pub(super) fn float(self) -> Self {
        assert!(self.ty.is_float(), "expected a float, found {:?}", self.ty);
        self
    }
}

/// A [`Val`], or a Rust number that becomes a constant of whichever type is needed.
pub trait Operand<'b>: Copy {
    /// The value, which must suit the type.
    fn into_val(self, builder: &'b Builder, ty: Type) -> Val<'b>;
}

impl<'b> Operand<'b> for Val<'b> {
    #[track_caller]
    fn into_val(self, _: &'b Builder, ty: Type) -> Self {
        self.of(ty)
    }
}

impl<'b> Operand<'b> for bool {
    #[track_caller]
    fn into_val(self, builder: &'b Builder, ty: Type) -> Val<'b> {
        builder.bool(self).of(ty)
    }
}

macro_rules! numbers_are_operands {
    ($($integer:ty),*; $($float:ty),*) => {
        $(impl<'b> Operand<'b> for $integer {
            fn into_val(self, builder: &'b Builder, ty: Type) -> Val<'b> {
                match ty.is_float() {
                    true => builder.float(ty, self as f64),
                    false => builder.constant(ty, self as u64),
                }
            }
        })*
        $(impl<'b> Operand<'b> for $float {
            fn into_val(self, builder: &'b Builder, ty: Type) -> Val<'b> {
                builder.float(ty, self.into())
            }
        })*
    };
}

numbers_are_operands!(i32, u32, i64, u64, usize; f32, f64);
