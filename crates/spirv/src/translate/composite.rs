//! Building and taking apart composites. Most of it emits no IR.

use spirv::Op;

use super::Translator;
use super::scalar::{Class, Sign};
use super::values::{Content, Operation, Scalars, Value};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_SCALARS;
use crate::program::types::Shape;

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn construct(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        if let Shape::CooperativeMatrix { .. } = operation.ty.shape {
            return self.replicate(operation);
        }
        within(operation.ty.scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
        let mut scalars = Scalars::new();
        for (&id, index) in operation.arguments.iter().zip(0..) {
            scalars.extend(match operation.ty.shape {
                Shape::Vector { .. } => self.numbers(id)?.1,
                _ => self.scalars_of_type(id, self.program.part(operation.ty, index)?.0)?,
            });
            require(scalars.len() <= operation.ty.scalars as usize, "there are too many parts")?;
        }
        Ok(scalars)
    }

    pub(super) fn replicate(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        within(operation.ty.scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
        let (part, _) = self.program.part(operation.ty, 0)?;
        let part = self.scalars_of_type(operation.first::<1>()?[0], part)?;
        Ok(part.iter().copied().cycle().take(operation.ty.scalars as usize).collect())
    }

    pub(super) fn extract(&mut self, operation: Operation<'a>) -> Fallible<Value<'a>> {
        let composite = self.value(operation.first::<1>()?[0])?;
        let (part, offset) = self.program.nested_part(composite.ty, operation.rest(1))?;
        require(self.are_alike(part, operation.ty), "the result type is not the part's")?;
        let content = match composite.content {
            Content::Scalars(first) => Content::Scalars(first + offset),
            Content::Cells(first) => Content::Cells(first + offset),
            Content::Pointer(_) => return Err(Fault::Malformed("a pointer has no parts")),
        };
        Ok(Value { ty: operation.ty, content })
    }

    pub(super) fn insert(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [object, composite] = operation.first()?;
        let mut scalars = self.scalars_of_type(composite, operation.ty)?;
        let (part, first) = self.program.nested_part(operation.ty, operation.rest(2))?;
        let object = self.scalars_of_type(object, part)?;
        scalars[first as usize..][..object.len()].copy_from_slice(&object);
        Ok(scalars)
    }

    pub(super) fn shuffle(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [first, second] = operation.first()?;
        let (scalar, mut source) = self.numbers(first)?;
        let (other, more) = self.numbers(second)?;
        require(other == scalar, "the operands' types differ")?;
        source.extend(more);
        let undefined = || self.b.zero(scalar.ir_type());
        let pick = |&index: &u32| source.get(index as usize).copied().unwrap_or_else(undefined);
        Ok(operation.rest(2).iter().map(pick).collect())
    }

    pub(super) fn extract_dynamic(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [vector, index] = operation.first()?;
        let ((_, components), index) = (self.numbers(vector)?, self.word(index, Sign::Signed)?);
        let others = components.iter().zip(0u32..).skip(1);
        let chosen =
            others.fold(components[0], |rest, (&value, at)| index.eq(at).select(value, rest));
        Ok(Scalars::from_slice(&[chosen]))
    }

    pub(super) fn insert_dynamic(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [vector, component, index] = operation.first()?;
        let ((scalar, components), index) =
            (self.numbers(vector)?, self.word(index, Sign::Signed)?);
        let (other, new) = self.scalar(component, scalar.class())?;
        require(other == scalar, "the component has another type")?;
        Ok(components.iter().zip(0u32..).map(|(&old, at)| index.eq(at).select(new, old)).collect())
    }

    pub(super) fn select(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [condition, yes, no] = operation.first()?;
        let (_, conditions) = self.operand(condition, Class::Bool)?;
        let yes = self.scalars_of_type(yes, operation.ty)?;
        let no = self.scalars_of_type(no, operation.ty)?;
        let choices = conditions.iter().cycle().zip(yes.into_iter().zip(no));
        Ok(choices.map(|(condition, (yes, no))| condition.select(yes, no)).collect())
    }

    pub(super) fn any_or_all(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (_, truths) = self.operand(operation.first::<1>()?[0], Class::Bool)?;
        let combine = |a, b| if operation.op == Op::Any { a | b } else { a & b };
        Ok(truths.into_iter().reduce(combine).into_iter().collect())
    }
}
