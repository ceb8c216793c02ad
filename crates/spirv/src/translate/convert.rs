//! Conversions between scalar types.

use spirv::{FPRoundingMode, Op};
use tuff_ir::{Type, Val};
use tuff_math::Rounding;

use super::Translator;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, require};
use crate::program::float_controls::{FloatMode, quantize_to_half};
use crate::program::types::Scalar;

/// A float as a signed integer, toward zero. It saturates, and NaN gives zero.
fn saturate_to_signed(x: Val<'_>, to: Scalar) -> Val<'_> {
    let limit = (1u64 << (to.bits() - 1)) as f64;
    let integer = match to.bits() {
        ..32 => to.narrow(x.clamp(-limit, limit - 1.0).float_to_signed(to.ir_type())),
        // An overflow gives the lowest integer, whose complement is the highest.
        _ => {
            let integer = x.float_to_signed(to.ir_type());
            integer ^ x.ge(limit).select(integer.like(-1), 0)
        }
    };
    x.is_nan().select(integer.like(0), integer)
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn float_to_integer(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let to = operation.result(Class::Int)?;
        self.map(operation, Class::Float, |_, [x]| match operation.op {
            _ if let Some(whole) = x.known_whole_part().filter(|_| to.bits() == 32) => whole,
            Op::ConvertFToU if to.bits() >= 32 => x.float_to_unsigned(to.ir_type()),
            Op::ConvertFToU => x.clamp(0.0, (1u32 << to.bits()) - 1).float_to_signed(to.ir_type()),
            _ => saturate_to_signed(x, to),
        })
    }

    /// How a conversion to a float type rounds. Its decoration overrides the execution mode.
    fn conversion_mode(&self, operation: Operation<'a>) -> Fallible<FloatMode> {
        let mut mode = self.float_mode(operation.result(Class::Float)?);
        match self.program.decorations.of(operation.id).rounding {
            Some(FPRoundingMode::RTZ) => mode.rounding = Rounding::TowardZero,
            Some(_) => mode.rounding = Rounding::NearestEven,
            None => {}
        }
        Ok(mode)
    }

    pub(super) fn integer_to_float(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (result, to) = (operation.result(Class::Float)?, self.conversion_mode(operation)?);
        // A bfloat reaches as far as a single does, so rounding to that first would round twice.
        let ty = if result == Scalar::BFloat { Type::F64 } else { result.ir_type() };
        self.map(operation, Class::Int, |from, [x]| {
            to.round(match operation.op {
                Op::ConvertUToF if from.bits() >= 32 => to.rounding.unsigned_to_float(x, ty),
                Op::ConvertUToF => x.signed_to_float(ty),
                _ => to.rounding.signed_to_float(from.extend(x, Sign::Signed), ty),
            })
        })
    }

    /// Changes an integer's width. Physical pointers count as 64-bit integers.
    pub(super) fn convert_integer(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let to = operation.result(Class::Int)?;
        let sign = if operation.op == Op::SConvert { Sign::Signed } else { Sign::Unsigned };
        self.map(operation, Class::Int, |from, [x]| from.resize(x, to, sign))
    }

    pub(super) fn convert_float(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let to = self.conversion_mode(operation)?;
        self.map(operation, Class::Float, |_, [x]| to.round(x))
    }

    pub(super) fn quantize(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        self.map(operation, Class::Float, |_, [x]| quantize_to_half(x))
    }

    /// `OpBitcast`, and the functions that pack and unpack doubles.
    pub(super) fn bitcast(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [operand] = operation.first()?;
        let Some(to) = operation.ty.scalar else {
            return self.scalars_of_type(operand, operation.ty);
        };
        let (from, scalars) = self.numbers(operand)?;
        let bits = u64::from(from.bits()) * scalars.len() as u64;
        require(
            bits == u64::from(to.bits()) * u64::from(operation.ty.scalars),
            "the sizes differ",
        )?;
        if from == to {
            return Ok(scalars);
        }
        let words = self.pack_exactly(scalars.into_iter().map(|value| (from, value)));
        Ok((0..operation.ty.scalars).map(|index| self.unpack_exactly(&words, to, index)).collect())
    }
}
