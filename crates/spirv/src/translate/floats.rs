//! The correctly rounded arithmetic on floats: its rounding, its fusing and its denormals.

use spirv::Op;
use tuff_ir::{Type, Val};
use tuff_math::Rounding;

use super::Translator;
use super::scalar::Class;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, require};
use crate::module::Id;
use crate::program::float_controls::FloatMode;
use crate::program::types::Scalar;

/// Whether an instruction computes its result, which `DenormFlushToZero` then applies to.
pub fn is_float_arithmetic(op: Op) -> bool {
    (Op::FNegate..=Op::Dot).contains(&op)
        || (Op::DPdx..=Op::FwidthCoarse).contains(&op)
        || (Op::GroupNonUniformFAdd..=Op::GroupNonUniformFMax).contains(&op)
        || matches!(op, Op::FConvert | Op::FmaKHR)
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn float_mode(&self, scalar: Scalar) -> FloatMode {
        self.program.entry.floats.mode(scalar)
    }

    /// Flushes the denormals among scalars of one type, if the entry point asks for that.
    pub(super) fn flush(&mut self, scalar: Scalar, values: &mut [Val<'b>]) {
        let mode = self.float_mode(scalar);
        for value in values.iter_mut().filter(|_| mode.flushes) {
            if !self.flushed.contains_key(&value.value()) {
                let flushed = mode.flush(*value);
                self.flushed.insert(flushed.value(), std::mem::replace(value, flushed));
            }
        }
    }

    /// [`Self::flush`] for the result of an instruction.
    pub(super) fn flush_result(&mut self, operation: Operation<'a>, values: &mut [Val<'b>]) {
        let suits = |scalar: &Scalar| values.iter().all(|value| value.ty() == scalar.ir_type());
        if let Some(scalar) = operation.ty.scalar.filter(suits) {
            self.flush(scalar, values);
        }
    }

    /// Rounds a result to half precision, if it is `RelaxedPrecision` and that is heeded.
    pub(super) fn relax_result(&self, operation: Operation<'a>, values: &mut [Val<'b>]) {
        let decorations = &self.program.decorations;
        let is_computed = || is_float_arithmetic(operation.op) || operation.op == Op::ExtInst;
        if decorations.heeds_precision
            && is_computed()
            && operation.ty.scalar == Some(Scalar::Float(32))
            && decorations.of(operation.id).relaxed.is_some()
        {
            let singles = values.iter_mut().filter(|value| value.ty() == Type::F32);
            singles.for_each(|value| *value = Rounding::NearestEven.to_half(*value));
        }
    }

    /// Applies a function to each component of the first `N` arguments, in their rounding mode.
    pub(super) fn map_rounded<const N: usize>(
        &mut self,
        operation: Operation<'a>,
        function: impl Fn(Rounding, [Val<'b>; N]) -> Val<'b>,
    ) -> Fallible<Scalars<'b>> {
        let controls = self.program.entry.floats;
        self.map(operation, Class::Float, |scalar, operands| {
            let mode = controls.mode(scalar);
            mode.round(function(mode.rounding, operands))
        })
    }

    /// Two operands of one float type, and of any sizes.
    pub(super) fn float_pair(
        &mut self,
        [a, b]: [Id; 2],
    ) -> Fallible<(FloatMode, Scalars<'b>, Scalars<'b>)> {
        let (scalar, a) = self.operand(a, Class::Float)?;
        let (other, b) = self.operand(b, Class::Float)?;
        require(scalar == other, "the operands' types differ")?;
        Ok((self.float_mode(scalar), a, b))
    }

    /// Whether an instruction's multiplies and adds may be fused, with each other or with others.
    pub(super) fn may_contract(&self, operation: Operation<'a>, mode: FloatMode) -> bool {
        !self.program.entry.floats.no_contraction
            && self.program.decorations.of(operation.id).exact.is_none()
            && mode.rounding == Rounding::NearestEven
    }

    pub(super) fn float_product(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (mode, left, right) = self.float_pair(operation.first()?)?;
        let pairs = left.iter().zip(right.iter().cycle());
        let products: Scalars = pairs.map(|(&a, &b)| mode.round(mode.rounding.mul(a, b))).collect();
        // An equal product is the same value, so the latest instruction decides.
        let may_contract = self.may_contract(operation, mode);
        self.products.extend(products.iter().map(|product| (product.value(), may_contract)));
        Ok(products)
    }

    pub(super) fn float_sum(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (scalar, components) = self.zip(operation.first()?, Class::Float)?;
        let mode = self.float_mode(scalar);
        let may_contract = self.may_contract(operation, mode);
        let sum = |[a, b]: [Val<'b>; 2]| {
            let fused = may_contract.then(|| self.fuse(b, a).or_else(|| self.fuse(a, b)));
            mode.round(fused.flatten().unwrap_or_else(|| mode.rounding.add(a, b)))
        };
        Ok(components.into_iter().map(sum).collect())
    }

    pub(super) fn float_difference(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        if !self.program.entry.floats.fuses_eagerly {
            return self.map_rounded(operation, |rounding, [a, b]| rounding.sub(a, b));
        }
        let (scalar, components) = self.zip(operation.first()?, Class::Float)?;
        let mode = self.float_mode(scalar);
        let may_contract = self.may_contract(operation, mode);
        let difference = |[a, b]: [Val<'b>; 2]| {
            let fused = may_contract.then(|| self.fuse(a, -b));
            mode.round(fused.flatten().unwrap_or_else(|| mode.rounding.sub(a, b)))
        };
        Ok(components.into_iter().map(difference).collect())
    }

    /// `product + addend` rounded once, if that is allowed and cannot surprise.
    ///
    /// Fused terms that should cancel leave the product's rounding error in place of zero. So no
    /// difference is fused, and no sum of two products, whose signs are known only at run time.
    /// Only the shader's own products count: how an input or a texel is made differs between
    /// variants, whose bits must not.
    fn fuse(&self, product: Val<'b>, addend: Val<'b>) -> Option<Val<'b>> {
        let is_eager = self.program.entry.floats.fuses_eagerly;
        let product = *self.flushed.get(&product.value()).filter(|_| is_eager).unwrap_or(&product);
        let own = |term: Val<'b>| term.factors().zip(self.products.get(&term.value()).copied());
        let ((a, b), true) = own(product)? else { return None };
        let is_subtracted = [a, b, addend].iter().any(|value| value.is_negation());
        let is_harmless = own(addend).is_none() && !is_subtracted;
        (is_harmless || is_eager).then(|| a.mul_add(b, addend))
    }
}
