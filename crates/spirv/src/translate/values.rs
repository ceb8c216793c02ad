//! What each ID holds, and checked access to operands.
//!
//! Every value's scalars match its type, and every operand is checked before it reaches the
//! builder. That is what keeps malformed SPIR-V from making malformed IR.

use smallvec::SmallVec;
use spirv::Op;
use tuff_ir::{Val, Var};

use super::Translator;
use super::pointers::{Pointer, Target};
use super::scalar::{Class, Sign};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_SCALARS;
use crate::module::Id;
use crate::program::types::{Scalar, Shape, Type};
use crate::program::{Definition, Program};

/// The scalars of a value, in order.
pub type Scalars<'b> = SmallVec<[Val<'b>; 4]>;

/// The operands of an instruction for each of its components.
pub type Components<'b, const N: usize> = SmallVec<[[Val<'b>; N]; 4]>;

/// An instruction that has a result.
#[derive(Clone, Copy)]
pub struct Operation<'a> {
    pub op: Op,
    pub ty: &'a Type,
    pub id: Id,
    /// The operands after the result's type and ID.
    pub arguments: &'a [u32],
}

impl<'a> Operation<'a> {
    /// The first `N` arguments.
    pub fn first<const N: usize>(&self) -> Fallible<[u32; N]> {
        self.arguments.first_chunk().copied().ok_or(Fault::Malformed("an operand is missing"))
    }

    /// The arguments from `index` on, which may be none.
    pub fn rest(&self, index: usize) -> &'a [u32] {
        self.arguments.get(index..).unwrap_or_default()
    }

    /// The operation without its first `count` arguments.
    pub fn skip(&self, count: usize) -> Self {
        Self { arguments: self.rest(count), ..*self }
    }

    /// The scalar type of the result, which must be of the given class.
    pub fn result(&self, class: Class) -> Fallible<Scalar> {
        let scalar = self.ty.scalar.filter(|scalar| scalar.class() == class);
        scalar.ok_or(Fault::Malformed("the result type does not suit the instruction"))
    }
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub ty: &'a Type,
    pub content: Content,
}

/// Where a value is kept. The numbers index the tables of [`Values`], or the translator's cells.
#[derive(Clone, Copy)]
pub enum Content {
    Scalars(u32),
    Pointer(u32),
    /// In IR variables, since several copies of an unrolled loop define it.
    Cells(u32),
}

/// One translation of one block. Unrolling and inlining translate a block many times.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Visit {
    pub block: u32,
    pub serial: u32,
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    value: Value<'a>,
    /// Where it was defined, unless that is outside all functions.
    home: Option<Visit>,
}

pub struct Values<'a, 'b> {
    /// For each ID, one more than its index in `entries`; 0 if it has none.
    places: Vec<u32>,
    entries: Vec<Entry<'a>>,
    scalars: Vec<Val<'b>>,
    pointers: Vec<Pointer<'a, 'b>>,
    visits: u32,
}

impl<'a, 'b> Values<'a, 'b> {
    pub fn new(program: &Program) -> Self {
        let expected = program.module.bound().min(4096);
        Self {
            places: vec![0; program.module.bound()],
            entries: Vec::with_capacity(expected),
            scalars: Vec::with_capacity(2 * expected),
            pointers: Vec::with_capacity(expected / 4),
            visits: 0,
        }
    }

    pub fn begin_visit(&mut self, block: usize) -> Visit {
        self.visits += 1;
        Visit { block: block as u32, serial: self.visits }
    }

    fn entry(&mut self, id: Id) -> Option<&mut Entry<'a>> {
        let place = self.places.get(id as usize)?.checked_sub(1)?;
        Some(&mut self.entries[place as usize])
    }

    /// Gives an ID its value, or a new one. The parser has checked that it is below the bound.
    pub fn bind(&mut self, id: Id, value: Value<'a>, home: Option<Visit>) {
        match self.entry(id) {
            Some(entry) => *entry = Entry { value, home },
            None => {
                self.entries.push(Entry { value, home });
                self.places[id as usize] = self.entries.len() as u32;
            }
        }
    }

    /// Changes where an ID's value is kept, but not where it was defined.
    pub fn relocate(&mut self, id: Id, content: Content) {
        if let Some(entry) = self.entry(id) {
            entry.value.content = content;
        }
    }

    pub fn add_pointer(&mut self, ty: &'a Type, pointer: Pointer<'a, 'b>) -> Value<'a> {
        self.pointers.push(pointer);
        Value { ty, content: Content::Pointer(self.pointers.len() as u32 - 1) }
    }

    pub fn pointer(&self, index: u32) -> Pointer<'a, 'b> {
        self.pointers[index as usize]
    }

    pub fn redirect(&mut self, index: u32, target: Target<'b>) {
        self.pointers[index as usize].target = target;
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    /// The value of an ID, whose definition must dominate the current block.
    pub(super) fn value(&mut self, id: Id) -> Fallible<Value<'a>> {
        let program = self.program;
        if let Some(&mut Entry { value, home }) = self.values.entry(id) {
            if home.is_none_or(|home| self.frame.sees(home)) {
                return Ok(value);
            }
        } else if let Definition::Constant(_) = program.definition(id) {
            let constant = program.constant(id)?;
            let ty = program.ty(constant.ty)?;
            let scalars = self.constant_scalars(ty, |index| constant.bits(index))?;
            let value = self.make_value(ty, &scalars)?;
            self.values.bind(id, value, None);
            return Ok(value);
        }
        Err(Fault::BadId { id, expected: "a value that is defined here" })
    }

    pub(super) fn constant_scalars(
        &self,
        ty: &Type,
        bits: impl Fn(u32) -> u64,
    ) -> Fallible<Scalars<'b>> {
        within(ty.scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
        let scalar = |index| self.program.scalar_at(ty, index).constant(self.b, bits(index));
        Ok((0..ty.scalars).map(scalar).collect())
    }

    /// Makes a value, if the scalars are what its type holds.
    pub(super) fn make_value(&mut self, ty: &'a Type, scalars: &[Val<'b>]) -> Fallible<Value<'a>> {
        let fits = |(scalar, index): (&Val, u32)| {
            scalar.ty() == self.program.scalar_at(ty, index).ir_type()
        };
        let all_fit = scalars.len() == ty.scalars as usize && scalars.iter().zip(0..).all(fits);
        require(all_fit, "the result type does not suit the operands")?;
        self.spend(scalars.len())?;
        let first = self.values.scalars.len() as u32;
        self.values.scalars.extend_from_slice(scalars);
        Ok(Value { ty, content: Content::Scalars(first) })
    }

    /// Gives a value to a result of the current block.
    pub(super) fn define(&mut self, id: Id, value: Value<'a>) {
        self.values.bind(id, value, Some(self.frame.visit));
    }

    pub(super) fn flatten(&mut self, value: Value<'a>) -> Fallible<Scalars<'b>> {
        let count = value.ty.scalars as usize;
        self.spent += count;
        Ok(match value.content {
            Content::Scalars(first) => {
                Scalars::from_slice(&self.values.scalars[first as usize..][..count])
            }
            Content::Cells(first) => self.read_cells(&self.cells[first as usize..][..count]),
            Content::Pointer(index) => self.flatten_pointer(self.values.pointer(index))?,
        })
    }

    pub(super) fn read_cells(&self, cells: &[Var]) -> Scalars<'b> {
        cells.iter().map(|&cell| self.b.get(cell)).collect()
    }

    /// The scalars of an operand of any type.
    pub(super) fn scalars(&mut self, id: Id) -> Fallible<Scalars<'b>> {
        let value = self.value(id)?;
        self.flatten(value)
    }

    /// An operand that must be of a given type.
    pub(super) fn value_of_type(&mut self, id: Id, ty: &Type) -> Fallible<Value<'a>> {
        let value = self.value(id)?;
        match self.are_alike(value.ty, ty) {
            true => Ok(value),
            false => Err(Fault::BadId { id, expected: "of the type that is needed here" }),
        }
    }

    pub(super) fn scalars_of_type(&mut self, id: Id, ty: &Type) -> Fallible<Scalars<'b>> {
        let value = self.value_of_type(id, ty)?;
        self.flatten(value)
    }

    /// Whether two types differ at most in decorations, signedness and grouping of equal scalars.
    pub(super) fn are_alike(&self, a: &Type, b: &Type) -> bool {
        let parts = |a, b| match (self.program.ty(a), self.program.ty(b)) {
            (Ok(a), Ok(b)) => self.are_alike(a, b),
            _ => false,
        };
        match (&a.shape, &b.shape) {
            _ if a.id == b.id => true,
            _ if a.scalars != b.scalars => false,
            _ if a.scalars == 0 || (a.scalar.is_some() && a.scalar == b.scalar) => true,
            (Shape::Struct(a), Shape::Struct(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| parts(a.ty, b.ty))
            }
            (&Shape::Array { element: a, .. }, &Shape::Array { element: b, .. }) => parts(a, b),
            (Shape::Pointer { class: a, .. }, Shape::Pointer { class: b, .. }) => a == b,
            _ => false,
        }
    }

    /// The scalar type and the scalars of a scalar, vector or matrix.
    pub(super) fn numbers(&mut self, id: Id) -> Fallible<(Scalar, Scalars<'b>)> {
        let value = self.value(id)?;
        match (value.ty.scalar, &value.ty.shape) {
            (Some(scalar), shape) if !matches!(shape, Shape::Array { .. }) => {
                Ok((scalar, self.flatten(value)?))
            }
            _ => Err(Fault::BadId { id, expected: "a scalar, vector or matrix" }),
        }
    }

    /// [`Self::numbers`] that must be of a given class, for an instruction that computes with them.
    pub(super) fn operand(&mut self, id: Id, class: Class) -> Fallible<(Scalar, Scalars<'b>)> {
        let expected = match class {
            Class::Bool => "Boolean",
            Class::Int => "made of integers",
            Class::Float => "made of floats",
        };
        let (scalar, mut values) = self.numbers(id)?;
        if scalar.class() != class {
            return Err(Fault::BadId { id, expected });
        }
        self.flush(scalar, &mut values);
        Ok((scalar, values))
    }

    /// An operand that must be one scalar of a given class.
    pub(super) fn scalar(&mut self, id: Id, class: Class) -> Fallible<(Scalar, Val<'b>)> {
        match self.operand(id, class)? {
            (scalar, scalars) if scalars.len() == 1 => Ok((scalar, scalars[0])),
            _ => Err(Fault::BadId { id, expected: "a scalar" }),
        }
    }

    /// An integer operand of any width, as an `I32`.
    pub(super) fn word(&mut self, id: Id, sign: Sign) -> Fallible<Val<'b>> {
        let (scalar, value) = self.scalar(id, Class::Int)?;
        Ok(scalar.resize(value, Scalar::WORD, sign))
    }

    /// An index of any width, as an `I32`. A 64-bit one that does not fit is beyond every array.
    pub(super) fn index(&mut self, id: Id) -> Fallible<Val<'b>> {
        let (scalar, value) = self.scalar(id, Class::Int)?;
        Ok(match scalar.bits() {
            64 => value.min(u32::MAX).low(),
            _ => scalar.extend(value, Sign::Signed),
        })
    }

    /// An integer operand that must be a constant.
    pub(super) fn literal(&mut self, id: Id) -> Fallible<u32> {
        let bits = self.word(id, Sign::Unsigned)?.constant();
        bits.map(|bits| bits as u32).ok_or(Fault::BadId { id, expected: "a constant" })
    }

    /// `N` operands of one type, component by component.
    pub(super) fn zip<const N: usize>(
        &mut self,
        ids: [Id; N],
        class: Class,
    ) -> Fallible<(Scalar, Components<'b, N>)> {
        let (scalar, first) = self.operand(ids[0], class)?;
        let mut components: Components<N> = first.iter().map(|&value| [value; N]).collect();
        for (index, &id) in ids.iter().enumerate().skip(1) {
            let (other, values) = self.operand(id, class)?;
            require(other == scalar && values.len() == first.len(), "the operands' types differ")?;
            components.iter_mut().zip(values).for_each(|(operands, value)| operands[index] = value);
        }
        Ok((scalar, components))
    }

    /// Applies a function to each component of an operation's first `N` arguments.
    pub(super) fn map<const N: usize>(
        &mut self,
        operation: Operation,
        class: Class,
        function: impl Fn(Scalar, [Val<'b>; N]) -> Val<'b>,
    ) -> Fallible<Scalars<'b>> {
        let (scalar, components) = self.zip(operation.first()?, class)?;
        Ok(components.into_iter().map(|operands| function(scalar, operands)).collect())
    }
}
