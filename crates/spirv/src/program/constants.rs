//! Constants, and the evaluation of specialization constants.

use half::{bf16, f16};
use spirv::Op;
use tuff_ir::{Builder, Val};

use super::float_controls::quantize_to_half;
use super::types::{Scalar, Shape, Type};
use super::{Definition, Program};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::{MAX_INLINED_SIZE, MAX_SCALARS};
use crate::module::{Id, Instruction};
use crate::reflection::Heap;
use crate::shader::Specialization;

/// A constant, or an undefined value.
#[derive(Debug)]
pub struct Constant {
    pub ty: Id,
    /// The zero-extended bits of each scalar. A null constant has none, however large it is.
    bits: Bits,
}

impl Constant {
    pub fn bits(&self, scalar: u32) -> u64 {
        self.bits.get(scalar as usize).copied().unwrap_or(0)
    }
}

impl Program {
    /// Records a constant, specialized if it has a `SpecId` that the pipeline sets.
    pub(super) fn declare_constant(
        &mut self,
        instruction: Instruction,
        specializations: &[Specialization],
    ) -> Fallible {
        let [ty, id] = instruction.first()?;
        let bits = self.evaluate(instruction, specializations)?;
        self.constant_scalars += bits.len();
        within(self.constant_scalars, MAX_INLINED_SIZE, "scalars in constants")?;
        self.define(id, Definition::Constant(self.constants.len() as u32))?;
        self.constants.push(Constant { ty, bits });
        Ok(())
    }

    /// The value of a scalar integer constant, saturated to 32 bits.
    pub fn constant_word(&self, id: Id) -> Fallible<u32> {
        Ok(self.constant(id)?.bits(0).try_into().unwrap_or(u32::MAX))
    }

    fn evaluate(
        &self,
        instruction: Instruction,
        specializations: &[Specialization],
    ) -> Fallible<Bits> {
        let [ty, id] = instruction.first()?;
        let ty = self.ty(ty)?;
        let scalar = |default: u64| -> Fallible<Bits> {
            let spec_id = self.decorations.of(id).spec_id;
            let given = specializations.iter().find(|given| Some(given.id) == spec_id);
            let bits = given.map_or(default, |given| given.bits);
            Ok([truncate(bits, ty.numeric()?)].into_iter().collect())
        };
        let operands = instruction.rest(2);
        let bits = match instruction.op {
            Op::ConstantNull | Op::Undef => return Ok(Bits::new()),
            Op::ConstantTrue | Op::SpecConstantTrue => scalar(1)?,
            Op::ConstantFalse | Op::SpecConstantFalse => scalar(0)?,
            Op::Constant | Op::SpecConstant => scalar(literal(operands))?,
            Op::ConstantSizeOfEXT => scalar(Heap::DESCRIPTOR_SIZE.into())?,
            Op::ConstantComposite | Op::SpecConstantComposite
                if !matches!(ty.shape, Shape::CooperativeMatrix { .. }) =>
            {
                self.concatenate(operands)?
            }
            Op::ConstantComposite
            | Op::SpecConstantComposite
            | Op::ConstantCompositeReplicateEXT
            | Op::SpecConstantCompositeReplicateEXT => {
                within(ty.scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
                let part = self.concatenate(&instruction.first::<3>()?[2..])?;
                part.iter().copied().cycle().take(ty.scalars as usize).collect()
            }
            Op::SpecConstantOp => {
                let op = Op::from_u32(instruction.operand(2)?).unwrap_or(Op::Nop);
                self.operation(
                    ty,
                    Instruction { op, operands: instruction.rest(3), ..instruction },
                )?
            }
            _ => return Err(Fault::unsupported("this kind of constant")),
        };
        require(bits.len() == ty.scalars as usize, "the constant does not fit its type")?;
        Ok(bits)
    }

    /// The scalars of several constants, one after the other.
    fn concatenate(&self, ids: &[Id]) -> Fallible<Bits> {
        let mut bits = Bits::new();
        for &id in ids {
            let constant = self.constant(id)?;
            let scalars = self.ty(constant.ty)?.scalars;
            within(bits.len() + scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
            bits.extend((0..scalars).map(|index| constant.bits(index)));
        }
        Ok(bits)
    }

    /// Evaluates the instruction inside an `OpSpecConstantOp`, given without result type and ID.
    fn operation(&self, ty: &Type, inner: Instruction) -> Fallible<Bits> {
        let type_of = |id| self.ty(self.constant(id)?.ty);
        match inner.op {
            Op::CooperativeMatrixLengthKHR => {
                Ok(Bits::from_elem(self.ty(inner.operand(0)?)?.scalars.into(), 1))
            }
            Op::VectorShuffle => {
                let source = self.concatenate(&inner.first::<2>()?)?;
                let pick = |&index: &u32| source.get(index as usize).copied().unwrap_or(0);
                Ok(inner.rest(2).iter().map(pick).collect())
            }
            Op::CompositeExtract => {
                let composite = inner.operand(0)?;
                let bits = self.concatenate(&[composite])?;
                let (part, first) = self.nested_part(type_of(composite)?, inner.rest(1))?;
                Ok(bits[first as usize..][..part.scalars as usize].into())
            }
            Op::CompositeInsert => {
                let [object, composite] = inner.first()?;
                let mut bits = self.concatenate(&[composite])?;
                let (part, first) = self.nested_part(type_of(composite)?, inner.rest(2))?;
                let object = self.constant(object)?;
                (0..part.scalars).for_each(|i| bits[(first + i) as usize] = object.bits(i));
                Ok(bits)
            }
            Op::Select => {
                let [condition, yes, no] = inner.first()?;
                let last = type_of(condition)?.scalars.saturating_sub(1);
                let (condition, no) = (self.constant(condition)?, self.constant(no)?);
                let pick = |(yes, i): (u64, u32)| match condition.bits(i.min(last)) {
                    0 => no.bits(i),
                    _ => yes,
                };
                Ok(self.concatenate(&[yes])?.into_iter().zip(0..).map(pick).collect())
            }
            _ => self.componentwise(ty.numeric()?, inner),
        }
    }

    fn componentwise(&self, result: Scalar, inner: Instruction) -> Fallible<Bits> {
        let left = inner.operand(0)?;
        let right = self.constant(inner.operand(1).unwrap_or(left))?;
        let operand = self.ty(self.constant(left)?.ty)?.numeric()?;
        let to = self.entry.floats.mode(result);
        let evaluate = |(a, index): (u64, u32)| {
            let bits = match inner.op {
                Op::FConvert => fold_float(a, [operand, result], |x| to.flush(to.round(x))),
                Op::QuantizeToF16 => fold_float(a, [operand, result], quantize_to_half),
                op => integer_operation(op, operand, a, right.bits(index)).ok_or_else(|| {
                    Fault::unsupported(format_args!("Op{op:?} in a specialization constant"))
                })?,
            };
            Ok(truncate(bits, result))
        };
        self.concatenate(&[left])?.into_iter().zip(0..).map(evaluate).collect()
    }
}

type Bits = smallvec::SmallVec<[u64; 2]>;

/// A literal of one or two words.
pub fn literal(words: &[u32]) -> u64 {
    words.iter().take(2).rev().fold(0, |bits, &word| bits << 32 | u64::from(word))
}

/// Keeps the bits that a scalar type has.
pub fn truncate(bits: u64, scalar: Scalar) -> u64 {
    match scalar {
        Scalar::Bool => (bits != 0).into(),
        _ => bits & u64::MAX >> (64 - scalar.bits()),
    }
}

/// The result, not yet truncated, of an integer or logical instruction on zero-extended operands.
pub fn integer_operation(op: Op, operand: Scalar, a: u64, b: u64) -> Option<u64> {
    let unused = 64 - operand.bits();
    let [sa, sb] = [a, b].map(|bits| (bits << unused) as i64 >> unused);
    let remainder = sa.checked_rem(sb).unwrap_or(0);
    let count = b as u32 & (operand.bits() - 1);
    Some(match op {
        Op::UConvert | Op::Bitcast => a,
        Op::SConvert => sa as u64,
        Op::SNegate => a.wrapping_neg(),
        Op::Not => !a,
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a.checked_div(b).unwrap_or(0),
        Op::SDiv => sa.checked_div(sb).unwrap_or(0) as u64,
        Op::UMod => a.checked_rem(b).unwrap_or(0),
        Op::SMod if remainder != 0 && (remainder ^ sb) < 0 => (remainder + sb) as u64,
        Op::SRem | Op::SMod => remainder as u64,
        Op::ShiftRightLogical => a >> count,
        Op::ShiftRightArithmetic => (sa >> count) as u64,
        Op::ShiftLeftLogical => a << count,
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::BitwiseXor => a ^ b,
        Op::LogicalNot => (a == 0).into(),
        Op::IEqual | Op::LogicalEqual => (a == b).into(),
        Op::INotEqual | Op::LogicalNotEqual => (a != b).into(),
        Op::ULessThan => (a < b).into(),
        Op::ULessThanEqual => (a <= b).into(),
        Op::UGreaterThan => (a > b).into(),
        Op::UGreaterThanEqual => (a >= b).into(),
        Op::SLessThan => (sa < sb).into(),
        Op::SLessThanEqual => (sa <= sb).into(),
        Op::SGreaterThan => (sa > sb).into(),
        Op::SGreaterThanEqual => (sa >= sb).into(),
        _ => return None,
    })
}

/// The value of a float of any width.
pub fn float_value(bits: u64, scalar: Scalar) -> f64 {
    match scalar.bits() {
        16 if scalar == Scalar::BFloat => bf16::from_bits(bits as u16).to_f64(),
        16 => f16::from_bits(bits as u16).to_f64(),
        32 => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits),
    }
}

/// Applies a function of the translator's to a constant, by letting a builder fold it.
fn fold_float(
    bits: u64,
    [from, to]: [Scalar; 2],
    function: impl for<'b> FnOnce(Val<'b>) -> Val<'b>,
) -> u64 {
    let b = Builder::new("constant", 8);
    let result = function(b.f64(float_value(bits, from)));
    to.encode(result).constant().expect("arithmetic on constants folds")
}
