//! Conversions between scalar types.

use half::f16;
use spirv::{FPRoundingMode, Op};
use tuff_ir::Type as IrType;
use tuff_math::{round_to_half, round_to_odd_single};

use super::Translator;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, require};
use crate::program::types::Scalar;

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn float_to_integer(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let to = operation.result(Class::Int)?;
        self.map(operation, Class::Float, |_, [x]| match operation.op {
            Op::ConvertFToU if to.bits() >= 32 => x.float_to_unsigned(to.ir_type()),
            Op::ConvertFToU => x.clamp(0.0, (1u32 << to.bits()) - 1).float_to_signed(to.ir_type()),
            _ => to.narrow(x.float_to_signed(to.ir_type())),
        })
    }

    pub(super) fn integer_to_float(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let to = operation.result(Class::Float)?;
        self.map(operation, Class::Int, |from, [x]| {
            to.narrow(match operation.op {
                Op::ConvertUToF if from.bits() >= 32 => x.unsigned_to_float(to.ir_type()),
                Op::ConvertUToF => x.signed_to_float(to.ir_type()),
                _ => from.extend(x, Sign::Signed).signed_to_float(to.ir_type()),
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
        let to = operation.result(Class::Float)?;
        let rounding = self.program.decorations.of(operation.id).rounding;
        self.map(operation, Class::Float, |from, [x]| {
            if to != Scalar::Float(16) {
                return x.resize_float(to.ir_type());
            }
            let single = if from.bits() == 64 { round_to_odd_single(x) } else { x };
            match rounding {
                Some(FPRoundingMode::RTZ) => single.float_to_half_toward_zero().half_to_float(),
                _ => round_to_half(single),
            }
        })
    }

    pub(super) fn quantize(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        self.map(operation, Class::Float, |_, [x]| {
            let x = x.resize_float(IrType::F32);
            x.abs().lt(f16::MIN_POSITIVE.to_f32()).select(x & x.like(-0.0), round_to_half(x))
        })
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
