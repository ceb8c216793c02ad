//! The extended instruction sets: GLSL.std.450, and AMD's three-operand minimum and maximum.

use std::f64::consts::PI;

use spirv::{GlslStd450Op as Glsl, SpvAmdShaderTrinaryMinmaxOp as Trinary};
use tuff_ir::Val;
use tuff_math::{self as math, max_number, min_number};

use super::Translator;
use super::arithmetic::{Binary, Domain, Formula};
use super::bits::{highest_bit, lowest_bit};
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault};
use crate::program::types::Scalar;

fn float_sign(x: Val<'_>) -> Val<'_> {
    x.gt(0.0).select(x.like(1.0), x.lt(0.0).select(x.like(-1.0), 0.0))
}

fn smooth_step<'b>(low: Val<'b>, high: Val<'b>, x: Val<'b>) -> Val<'b> {
    // The curve is so flat at its ends that a rounded reciprocal still reaches exactly 1.
    let t = match high - low {
        width if width.constant().is_some() => (x - low) * (1.0 / width),
        width => (x - low) / width,
    };
    let t = t.clamp(0.0, 1.0);
    t * t * t.mul_add(-2.0, 3.0)
}

/// The minimums and maximums for which −0 is below +0.
fn formula_with_signed_zeros(function: Glsl) -> Option<(Domain, Formula)> {
    fn min<'b>(x: Val<'b>, y: Val<'b>) -> Val<'b> {
        x.eq(y).select(x | y, min_number(x, y))
    }
    fn max<'b>(x: Val<'b>, y: Val<'b>) -> Val<'b> {
        x.eq(y).select(x & y, max_number(x, y))
    }
    let formula = match function {
        Glsl::FMin | Glsl::NMin => Formula::Binary(min),
        Glsl::FMax | Glsl::NMax => Formula::Binary(max),
        Glsl::FClamp | Glsl::NClamp => Formula::Ternary(|x, low, high| min(max(x, low), high)),
        _ => return None,
    };
    Some((Domain::ExactFloats, formula))
}

fn formula(function: Glsl) -> Option<(Domain, Formula)> {
    use Domain::{Bits, ExactFloats, Floats, Signed, Singles};
    use Formula::{Binary, Ternary, Unary};
    Some(match function {
        Glsl::Round | Glsl::RoundEven => (ExactFloats, Unary(|x| x.round_even())),
        Glsl::Trunc => (ExactFloats, Unary(|x| x.trunc())),
        Glsl::Floor => (ExactFloats, Unary(|x| x.floor())),
        Glsl::Ceil => (ExactFloats, Unary(|x| x.ceil())),
        Glsl::FAbs => (ExactFloats, Unary(|x| x.abs())),
        Glsl::SAbs => (Signed, Unary(|x| x.abs())),
        Glsl::FSign => (ExactFloats, Unary(float_sign)),
        Glsl::SSign => (Signed, Unary(|x| x.clamp_signed(-1, 1))),
        Glsl::Sin => (Singles, Unary(math::sin)),
        Glsl::Cos => (Singles, Unary(math::cos)),
        Glsl::Tan => (Singles, Unary(math::tan)),
        Glsl::Asin => (Singles, Unary(math::asin)),
        Glsl::Acos => (Singles, Unary(math::acos)),
        Glsl::Atan => (Singles, Unary(math::atan)),
        Glsl::Atan2 => (Singles, Binary(math::atan2)),
        Glsl::Sinh => (Singles, Unary(math::sinh)),
        Glsl::Cosh => (Singles, Unary(math::cosh)),
        Glsl::Tanh => (Singles, Unary(math::tanh)),
        Glsl::Asinh => (Singles, Unary(math::asinh)),
        Glsl::Acosh => (Singles, Unary(math::acosh)),
        Glsl::Atanh => (Singles, Unary(math::atanh)),
        Glsl::Pow => (Singles, Binary(math::pow)),
        Glsl::Exp => (Singles, Unary(math::exp)),
        Glsl::Log => (Singles, Unary(math::log)),
        Glsl::Exp2 => (Singles, Unary(math::exp2)),
        Glsl::Log2 => (Singles, Unary(math::log2)),
        Glsl::Sqrt => (Floats, Unary(|x| x.sqrt())),
        Glsl::InverseSqrt => (Floats, Unary(math::inverse_sqrt)),
        // The F forms may give either operand for a NaN, but shaders use them to be rid of one.
        Glsl::FMin | Glsl::NMin => (ExactFloats, Binary(min_number)),
        Glsl::FMax | Glsl::NMax => (ExactFloats, Binary(max_number)),
        Glsl::FClamp | Glsl::NClamp => {
            (ExactFloats, Ternary(|x, low, high| min_number(max_number(x, low), high)))
        }
        Glsl::UMin => (Bits, Binary(|x, y| x.min(y))),
        Glsl::UMax => (Bits, Binary(|x, y| x.max(y))),
        Glsl::UClamp => (Bits, Ternary(|x, low, high| x.clamp(low, high))),
        Glsl::SMin => (Signed, Binary(|x, y| x.min_signed(y))),
        Glsl::SMax => (Signed, Binary(|x, y| x.max_signed(y))),
        Glsl::SClamp => (Signed, Ternary(|x, low, high| x.clamp_signed(low, high))),
        Glsl::FMix => (Floats, Ternary(|x, y, a| y.mul_add(a, x * (1.0 - a)))),
        Glsl::Step => (ExactFloats, Binary(|edge, x| x.lt(edge).select(x.like(0.0), 1.0))),
        Glsl::SmoothStep => (Floats, Ternary(smooth_step)),
        _ => return None,
    })
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn glsl(
        &mut self,
        function: Glsl,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        if matches!(function, Glsl::PackDouble2x32 | Glsl::UnpackDouble2x32) {
            return self.bitcast(operation);
        }
        let mut result = self.glsl_arithmetic(function, operation)?;
        self.flush_result(operation, &mut result);
        Ok(result)
    }

    fn glsl_arithmetic(
        &mut self,
        function: Glsl,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        match function {
            Glsl::Fract => self.map_rounded(operation, |rounding, [x]| rounding.sub(x, x.floor())),
            Glsl::Fma => {
                self.map_rounded(operation, |rounding, [a, b, c]| rounding.mul_add(a, b, c))
            }
            Glsl::Determinant | Glsl::MatrixInverse | Glsl::Length | Glsl::Normalize => {
                self.function_of_one(function, operation)
            }
            Glsl::Distance | Glsl::Cross | Glsl::FaceForward | Glsl::Reflect | Glsl::Refract => {
                self.function_of_two(function, operation)
            }
            Glsl::Modf | Glsl::ModfStruct | Glsl::Frexp | Glsl::FrexpStruct => {
                self.split_float(function, operation)
            }
            Glsl::Radians => self.times_constant(operation, PI / 180.0),
            Glsl::Degrees => self.times_constant(operation, 180.0 / PI),
            Glsl::Ldexp => self.ldexp(operation),
            Glsl::FindILsb => self.map_to_count(operation, |_, x| lowest_bit(x)),
            Glsl::FindUMsb => self.map_to_count(operation, |_, x| highest_bit(x)),
            Glsl::FindSMsb => self.map_to_count(operation, |scalar, x| {
                let x = scalar.extend(x, Sign::Signed);
                highest_bit(x ^ x.shr_signed(x.ty().bits() - 1))
            }),
            Glsl::InterpolateAtCentroid | Glsl::InterpolateAtSample | Glsl::InterpolateAtOffset => {
                self.interpolate(function, operation)
            }
            _ => match self.formula_for(function, operation) {
                Some(formula) => self.apply_formula(operation, formula),
                None => self.packing(function, operation),
            },
        }
    }

    fn formula_for(&self, function: Glsl, operation: Operation<'a>) -> Option<(Domain, Formula)> {
        let keeps_zeros = self.program.entry.floats.preserve_special_values
            || self.program.decorations.of(operation.id).exact.is_some();
        formula_with_signed_zeros(function).filter(|_| keeps_zeros).or(formula(function))
    }

    /// A product with a constant that is first rounded to the operand's type.
    fn times_constant(&mut self, operation: Operation<'a>, factor: f64) -> Fallible<Scalars<'b>> {
        let (scalar, x) = self.operand(operation.first::<1>()?[0], Class::Float)?;
        Ok(x.into_iter().map(|x| scalar.narrow(x * scalar.narrow(x.like(factor)))).collect())
    }

    fn ldexp(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [x, exponent] = operation.first()?;
        let ((scalar, x), (integer, exponents)) =
            (self.operand(x, Class::Float)?, self.operand(exponent, Class::Int)?);
        let mode = self.float_mode(scalar);
        let scale = |(x, exponent): (Val<'b>, Val<'b>)| {
            let exponent = integer.extend(exponent, Sign::Signed);
            let exponent = if integer.bits() == 64 {
                exponent.clamp_signed(i32::MIN, i32::MAX).low()
            } else {
                exponent
            };
            mode.round(mode.rounding.ldexp(x, exponent))
        };
        Ok(x.into_iter().zip(exponents).map(scale).collect())
    }

    /// `Modf` and `Frexp`, which give their second result in a structure or through a pointer.
    fn split_float(&mut self, function: Glsl, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (_, x) = self.operand(operation.first::<1>()?[0], Class::Float)?;
        let pointer = match function {
            Glsl::Modf | Glsl::Frexp => Some(self.pointer(operation.first::<2>()?[1])?),
            _ => None,
        };
        let second_type = match pointer {
            Some(pointer) => pointer.pointee.ok_or(Fault::Malformed("the pointer is untyped"))?,
            None => self.program.part(operation.ty, 1)?.0,
        };
        let second_scalar = second_type.numeric()?;
        let split = |x: Val<'b>| match (function, second_scalar) {
            (Glsl::Frexp | Glsl::FrexpStruct, Scalar::Int(_)) => {
                let (significand, exponent) = math::frexp(x);
                (significand, Scalar::WORD.resize(exponent, second_scalar, Sign::Signed))
            }
            _ => {
                let fraction = x.abs().eq(f64::INFINITY).select(x.like(0.0), x - x.trunc());
                (math::copy_sign(fraction.abs(), x), x.trunc())
            }
        };
        let (mut first, second): (Scalars, Scalars) = x.into_iter().map(split).unzip();
        self.make_value(second_type, &second)?;
        match pointer {
            Some(pointer) => self.store(pointer, second_type, &second)?,
            None => first.extend(second),
        }
        Ok(first)
    }

    pub(super) fn trinary_min_max(
        &mut self,
        number: u32,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        use Domain::{Bits, ExactFloats, Signed};
        let function =
            Trinary::from_u32(number).ok_or_else(|| Fault::unsupported("this function"))?;
        let domain = match function {
            Trinary::FMin3AMD | Trinary::FMax3AMD | Trinary::FMid3AMD => ExactFloats,
            Trinary::UMin3AMD | Trinary::UMax3AMD | Trinary::UMid3AMD => Bits,
            Trinary::SMin3AMD | Trinary::SMax3AMD | Trinary::SMid3AMD => Signed,
        };
        let (min, max): (Binary, Binary) = match domain {
            Signed => (|a, b| a.min_signed(b), |a, b| a.max_signed(b)),
            Bits => (|a, b| a.min(b), |a, b| a.max(b)),
            _ => (min_number, max_number),
        };
        let pick = |[a, b, c]: [Val<'b>; 3]| match function {
            Trinary::FMin3AMD | Trinary::UMin3AMD | Trinary::SMin3AMD => min(min(a, b), c),
            Trinary::FMax3AMD | Trinary::UMax3AMD | Trinary::SMax3AMD => max(max(a, b), c),
            _ => max(min(a, b), min(max(a, b), c)),
        };
        self.map(operation, domain.class(), |scalar, operands| domain.apply(scalar, operands, pick))
    }
}
