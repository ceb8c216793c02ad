//! Componentwise arithmetic, logic and comparisons.

use spirv::Op;
use tuff_ir::Val;

use super::Translator;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, require};
use crate::program::types::Scalar;

pub type Unary = for<'b> fn(Val<'b>) -> Val<'b>;
pub type Binary = for<'b> fn(Val<'b>, Val<'b>) -> Val<'b>;
pub type Ternary = for<'b> fn(Val<'b>, Val<'b>, Val<'b>) -> Val<'b>;

/// A function of the components of an instruction's operands.
#[derive(Clone, Copy)]
pub enum Formula {
    Unary(Unary),
    Binary(Binary),
    Ternary(Ternary),
}

/// What a formula takes, and what must be done around it for narrow types.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Bools,
    /// Integers, whose result may wrap.
    Unsigned,
    /// Integers, which are sign-extended first.
    Signed,
    /// Integers, whose result needs no wrapping.
    Bits,
    /// Floats, whose result is rounded.
    Floats,
    /// Floats, whose result needs no rounding.
    ExactFloats,
    /// Floats of at most 32 bits, whose result is rounded.
    Singles,
}

impl Domain {
    pub fn class(self) -> Class {
        match self {
            Self::Bools => Class::Bool,
            Self::Unsigned | Self::Signed | Self::Bits => Class::Int,
            Self::Floats | Self::ExactFloats | Self::Singles => Class::Float,
        }
    }

    /// Applies a function to scalars of this domain.
    pub fn apply<'b, const N: usize>(
        self,
        scalar: Scalar,
        operands: [Val<'b>; N],
        function: impl Fn([Val<'b>; N]) -> Val<'b>,
    ) -> Val<'b> {
        let sign = if self == Self::Signed { Sign::Signed } else { Sign::Unsigned };
        let result = function(operands.map(|operand| scalar.extend(operand, sign)));
        let is_exact = matches!(self, Self::Bits | Self::ExactFloats);
        if is_exact || result.ty() != scalar.ir_type() { result } else { scalar.narrow(result) }
    }
}

fn formula(op: Op) -> Option<(Domain, Formula)> {
    use Domain::{Bits, Bools, ExactFloats, Floats, Signed, Unsigned};
    use Formula::{Binary, Unary};
    Some(match op {
        Op::SNegate => (Unsigned, Unary(|a| -a)),
        Op::IAdd => (Unsigned, Binary(|a, b| a + b)),
        Op::ISub => (Unsigned, Binary(|a, b| a - b)),
        Op::IMul => (Unsigned, Binary(|a, b| a * b)),
        Op::UDiv => (Unsigned, Binary(|a, b| a / b)),
        Op::UMod => (Unsigned, Binary(|a, b| a % b)),
        Op::SDiv => (Signed, Binary(|a, b| a.div_signed(b))),
        Op::SRem => (Signed, Binary(|a, b| a.rem_signed(b))),
        Op::SMod => (Signed, Binary(signed_modulo)),
        Op::Not => (Unsigned, Unary(|a| !a)),
        Op::BitwiseOr => (Bits, Binary(|a, b| a | b)),
        Op::BitwiseXor => (Bits, Binary(|a, b| a ^ b)),
        Op::BitwiseAnd => (Bits, Binary(|a, b| a & b)),
        Op::IEqual => (Bits, Binary(|a, b| a.eq(b))),
        Op::INotEqual => (Bits, Binary(|a, b| a.ne(b))),
        Op::ULessThan => (Bits, Binary(|a, b| a.lt(b))),
        Op::ULessThanEqual => (Bits, Binary(|a, b| a.le(b))),
        Op::UGreaterThan => (Bits, Binary(|a, b| a.gt(b))),
        Op::UGreaterThanEqual => (Bits, Binary(|a, b| a.ge(b))),
        Op::SLessThan => (Signed, Binary(|a, b| a.lt_signed(b))),
        Op::SLessThanEqual => (Signed, Binary(|a, b| a.le_signed(b))),
        Op::SGreaterThan => (Signed, Binary(|a, b| a.gt_signed(b))),
        Op::SGreaterThanEqual => (Signed, Binary(|a, b| a.ge_signed(b))),

        Op::LogicalNot => (Bools, Unary(|a| !a)),
        Op::LogicalOr => (Bools, Binary(|a, b| a | b)),
        Op::LogicalAnd => (Bools, Binary(|a, b| a & b)),
        Op::LogicalEqual => (Bools, Binary(|a, b| a.eq(b))),
        Op::LogicalNotEqual => (Bools, Binary(|a, b| a ^ b)),

        Op::FNegate => (ExactFloats, Unary(|a| -a)),
        // Fused, the remainder of a quotient that rounds up to a whole number would be negative.
        Op::FRem => (Floats, Binary(|a, b| a - b * (a / b).trunc())),
        Op::FMod => (Floats, Binary(|a, b| a - b * (a / b).floor())),
        Op::IsNan => (Floats, Unary(|a| a.is_nan())),
        Op::IsInf => (Floats, Unary(|a| a.abs().eq(f64::INFINITY))),
        Op::FOrdEqual => (Floats, Binary(|a, b| a.eq(b))),
        Op::FOrdNotEqual => (Floats, Binary(|a, b| a.lt(b) | a.gt(b))),
        Op::FOrdLessThan => (Floats, Binary(|a, b| a.lt(b))),
        Op::FOrdLessThanEqual => (Floats, Binary(|a, b| a.le(b))),
        Op::FOrdGreaterThan => (Floats, Binary(|a, b| a.gt(b))),
        Op::FOrdGreaterThanEqual => (Floats, Binary(|a, b| a.ge(b))),
        Op::FUnordEqual => (Floats, Binary(|a, b| !a.lt(b) & !a.gt(b))),
        Op::FUnordNotEqual => (Floats, Binary(|a, b| a.ne(b))),
        Op::FUnordLessThan => (Floats, Binary(|a, b| !a.ge(b))),
        Op::FUnordLessThanEqual => (Floats, Binary(|a, b| !a.gt(b))),
        Op::FUnordGreaterThan => (Floats, Binary(|a, b| !a.le(b))),
        Op::FUnordGreaterThanEqual => (Floats, Binary(|a, b| !a.lt(b))),
        _ => return None,
    })
}

/// The remainder that has the divisor's sign.
fn signed_modulo<'b>(a: Val<'b>, b: Val<'b>) -> Val<'b> {
    if b.constant().is_some_and(|b| b.is_power_of_two() && b < a.ty().sign_bit()) {
        return a & (b - 1);
    }
    let remainder = a.rem_signed(b);
    let has_other_sign = b.lt_signed(0).select(remainder.gt_signed(0), remainder.lt_signed(0));
    has_other_sign.select(remainder + b, remainder)
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn componentwise(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let formula =
            formula(operation.op).ok_or_else(|| Fault::unsupported("this instruction"))?;
        self.apply_formula(operation, formula)
    }

    pub(super) fn apply_formula(
        &mut self,
        operation: Operation<'a>,
        (domain, formula): (Domain, Formula),
    ) -> Fallible<Scalars<'b>> {
        if domain == Domain::Singles {
            let operand = self.value(operation.first::<1>()?[0])?.ty;
            require(operand.alignment <= 4, "the function does not take 64-bit floats")?;
        }
        let class = domain.class();
        match formula {
            Formula::Unary(f) => self.map(operation, class, |s, x| domain.apply(s, x, |[a]| f(a))),
            Formula::Binary(f) => {
                self.map(operation, class, |s, x| domain.apply(s, x, |[a, b]| f(a, b)))
            }
            Formula::Ternary(f) => {
                self.map(operation, class, |s, x| domain.apply(s, x, |[a, b, c]| f(a, b, c)))
            }
        }
    }
}
