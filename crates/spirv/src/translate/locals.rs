//! Function, private, input and output variables.
//!
//! Each scalar is an IR variable, and a dynamic index among a few places is a chain of selects.
//! Arrays that are indexed more widely live in [memory](super::arrays).

use smallvec::SmallVec;
use tuff_ir::Val;

use super::Translator;
use super::pointers::{Pointer, Target};
use super::values::{Content, Scalars};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_SCALARS;
use crate::module::{Id, Instruction};
use crate::program::constants::truncate;
use crate::program::interface::Interface;
use crate::program::types::{Member, Scalar, Shape, Type};

/// One instance of a variable.
#[derive(Clone, Copy)]
pub struct Local<'a, 'b> {
    pub id: Id,
    /// Its type; for a per-vertex variable, that of one vertex.
    pub ty: &'a Type,
    pub backing: Backing<'a, 'b>,
}

#[derive(Clone, Copy)]
pub enum Backing<'a, 'b> {
    /// IR variables, from this index in the translator's cells.
    Registers(usize),
    /// A scalar that is known to keep this constant during the current loop.
    Pinned {
        cell: usize,
        value: Val<'b>,
    },
    /// Private memory at this address.
    Memory(Val<'b>),
    /// A table at this address, which already holds the constants that are stored.
    Table(Val<'b>),
    Input(&'a Interface),
    /// IR variables that the stage reads at the end, or for each emitted vertex.
    Output(&'a Interface, usize),
    /// An output that the stage keeps for a whole patch or mesh.
    SharedOutput(&'a Interface),
}

#[derive(Clone, Copy)]
pub struct LocalPointer<'b> {
    /// The index in the translator's locals.
    pub local: usize,
    /// The index of the first scalar, as far as it is constant.
    pub first: u32,
    pub dynamic: Option<DynamicOffset<'b>>,
    pub vertex: Vertex<'b>,
}

/// A number of scalars that is a multiple of `step`, and at most `most`.
#[derive(Clone, Copy)]
pub struct DynamicOffset<'b> {
    pub scalars: Val<'b>,
    pub step: u32,
    pub most: u32,
}

/// The vertex of a per-vertex variable that a pointer leads to.
#[derive(Clone, Copy)]
pub enum Vertex<'b> {
    /// The variable is not per vertex.
    None,
    /// The whole array.
    All,
    One(Val<'b>),
}

impl<'b> LocalPointer<'b> {
    pub fn member(self, member: &Member) -> Self {
        Self { first: self.first + member.first_scalar, ..self }
    }

    /// An element among `count`. An index outside them is clamped.
    pub fn element(self, index: Val<'b>, count: u32, element: &Type) -> Self {
        if let Vertex::All = self.vertex {
            return Self { vertex: Vertex::One(index), ..self };
        }
        let scalars = index.min(count - 1) * element.scalars;
        if let Some(constant) = scalars.constant() {
            return Self { first: self.first + constant as u32, ..self };
        }
        let (step, most) = (element.scalars, (count - 1) * element.scalars);
        let dynamic = match self.dynamic {
            None => DynamicOffset { scalars, step, most },
            Some(outer) => DynamicOffset {
                scalars: outer.scalars + scalars,
                step: greatest_common_divisor(outer.step, step),
                most: outer.most + most,
            },
        };
        Self { dynamic: Some(dynamic), ..self }
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn function_variable(&mut self, instruction: Instruction<'a>) -> Fallible {
        let declaration = self.program.declaration(instruction)?;
        let ty = self.program.ty(declaration.ty)?;
        let pointer =
            Pointer { pointee: Some(ty), target: self.declare_local(declaration.id, ty)? };
        let value = self.pointer_value(self.program.ty(declaration.pointer_type)?, pointer)?;
        self.define(declaration.id, value);
        declaration.initializer.map_or(Ok(()), |initializer| self.initialize(pointer, initializer))
    }

    pub(super) fn initialize(&mut self, pointer: Pointer<'a, 'b>, initializer: Id) -> Fallible {
        let value = self.value(initializer)?;
        let scalars = self.flatten(value)?;
        self.store(pointer, value.ty, &scalars)
    }

    pub(super) fn declare_local(&mut self, id: Id, ty: &'a Type) -> Fallible<Target<'b>> {
        if let Shape::RayQuery = self.program.innermost(ty)?.shape {
            return self.declare_queries(id, ty.scalars).map(Target::Queries);
        }
        let backing = match self.arrays.get(&id) {
            Some(&backing) => backing,
            None => {
                let first = self.declare_cells(ty)?;
                if self.program.choices.shuffle.is_some() {
                    let garbage = self.undefined_scalars(ty, id)?;
                    self.cells[first..]
                        .iter()
                        .zip(garbage)
                        .for_each(|(&cell, it)| self.b.set(cell, it));
                }
                Backing::Registers(first)
            }
        };
        Ok(self.add_local(Local { id, ty, backing }, Vertex::None))
    }

    /// What an ID holds while it is undefined: zeros, unless choices are shuffled. A pointer could
    /// lead anywhere, so it never holds garbage.
    pub(super) fn undefined_scalars(&self, ty: &Type, id: Id) -> Fallible<Scalars<'b>> {
        let shuffle = self.program.choices.shuffle.filter(|_| !ty.has_pointers);
        self.constant_scalars(ty, |index| {
            let bits = shuffle.map_or(0, |it| it.about(id.into()).about(index.into()).bits());
            truncate(bits, self.program.scalar_at(ty, index))
        })
    }

    pub(super) fn add_local(&mut self, local: Local<'a, 'b>, vertex: Vertex<'b>) -> Target<'b> {
        self.locals.push(local);
        Target::Local(LocalPointer {
            local: self.locals.len() - 1,
            first: 0,
            dynamic: None,
            vertex,
        })
    }

    /// Declares an IR variable for each scalar of a type, and gives the index of the first.
    pub(super) fn declare_cells(&mut self, ty: &Type) -> Fallible<usize> {
        within(ty.scalars as usize, MAX_SCALARS as usize, "scalars in a variable")?;
        self.spend(ty.scalars as usize)?;
        let (b, program, first) = (self.b, self.program, self.cells.len());
        self.cells
            .extend((0..ty.scalars).map(|i| b.var(b.zero(program.scalar_at(ty, i).ir_type()))));
        Ok(first)
    }

    pub(super) fn load_local(
        &mut self,
        pointer: LocalPointer<'b>,
        ty: &Type,
    ) -> Fallible<Scalars<'b>> {
        self.reconsider_backing(pointer)?;
        let local = self.locals[pointer.local];
        let scalars: Scalars = (0..ty.scalars)
            .map(|index| {
                let (scalar, pointer) = self.scalar_pointer(pointer, index);
                match local.backing {
                    Backing::Memory(base) => Ok(self.load_private(base, pointer, scalar)),
                    Backing::Table(base) => Ok(self.load_from_table(base, pointer, scalar)),
                    _ => self.choose(pointer, |this, index| this.read_scalar(pointer, index)),
                }
            })
            .collect::<Fallible<_>>()?;
        self.survey_load(local, &scalars);
        Ok(scalars)
    }

    pub(super) fn store_local(
        &mut self,
        pointer: LocalPointer<'b>,
        scalars: &[Val<'b>],
    ) -> Fallible {
        self.reconsider_backing(pointer)?;
        self.survey_store(pointer, scalars);
        for (&value, index) in scalars.iter().zip(0..) {
            let (_, pointer) = self.scalar_pointer(pointer, index);
            match self.locals[pointer.local].backing {
                Backing::Memory(base) => self.store_private(base, pointer, value),
                Backing::Table(_) => {}
                _ => {
                    for (index, chosen) in self.candidates(pointer)? {
                        self.write_scalar(pointer, index, value, chosen)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The type of, and a pointer to, one scalar of what a pointer leads to.
    pub(super) fn scalar_pointer(
        &self,
        pointer: LocalPointer<'b>,
        index: u32,
    ) -> (Scalar, LocalPointer<'b>) {
        let ty = self.locals[pointer.local].ty;
        let pointer = match pointer.vertex {
            Vertex::All => {
                let vertex = Vertex::One(self.b.u32(index / ty.scalars));
                LocalPointer { first: index % ty.scalars, vertex, ..pointer }
            }
            _ => LocalPointer { first: pointer.first + index, ..pointer },
        };
        (self.program.scalar_at(ty, pointer.first), pointer)
    }

    /// The scalars that a pointer to a scalar may lead to, each with the condition that it does.
    fn candidates(&mut self, pointer: LocalPointer<'b>) -> Fallible<SmallVec<[(u32, Val<'b>); 4]>> {
        let Some(DynamicOffset { scalars, step, most }) = pointer.dynamic else {
            return Ok(SmallVec::from_slice(&[(pointer.first, self.b.bool(true))]));
        };
        self.spend((most / step) as usize)?;
        let ty = self.locals[pointer.local].ty;
        let scalar_at = |offset| self.program.scalar_at(ty, pointer.first + offset);
        let offsets = (0..=most).step_by(step as usize).filter(|&at| scalar_at(at) == scalar_at(0));
        Ok(offsets.map(|offset| (pointer.first + offset, scalars.eq(offset))).collect())
    }

    /// Reads each scalar that a pointer may lead to, and selects the right one.
    pub(super) fn choose(
        &mut self,
        pointer: LocalPointer<'b>,
        mut read: impl FnMut(&mut Self, u32) -> Val<'b>,
    ) -> Fallible<Val<'b>> {
        let first = read(self, pointer.first);
        if pointer.dynamic.is_none() {
            return Ok(first);
        }
        let others = self.candidates(pointer)?.into_iter().skip(1);
        Ok(others
            .fold(first, |otherwise, (index, chosen)| chosen.select(read(self, index), otherwise)))
    }

    fn read_scalar(&mut self, pointer: LocalPointer<'b>, index: u32) -> Val<'b> {
        match self.locals[pointer.local].backing {
            Backing::Registers(first) | Backing::Output(_, first) => {
                self.b.get(self.cells[first + index as usize])
            }
            Backing::Pinned { value, .. } => value,
            _ => self.read_interface(pointer, index),
        }
    }

    fn write_scalar(
        &mut self,
        pointer: LocalPointer<'b>,
        index: u32,
        value: Val<'b>,
        chosen: Val<'b>,
    ) -> Fallible {
        let first = match self.locals[pointer.local].backing {
            Backing::Registers(first) | Backing::Pinned { cell: first, .. } => first,
            Backing::Output(interface, first) => {
                self.note_output(interface.scalars[index as usize]);
                first
            }
            Backing::SharedOutput(interface) => {
                self.b.when(chosen, || self.write_shared_output(pointer, interface, index, value));
                return Ok(());
            }
            _ => return Err(Fault::Malformed("an input cannot be stored to")),
        };
        let cell = self.cells[first + index as usize];
        require(cell.ty() == value.ty(), "the pointer leads to another type")?;
        let value = match chosen.constant() {
            Some(1) => value,
            _ => chosen.select(value, self.b.get(cell)),
        };
        self.b.set(cell, value);
        Ok(())
    }

    /// The index of the local that a pointer leads to, if that is a single scalar.
    fn scalar_local(&mut self, id: Id) -> Option<usize> {
        let Content::Pointer(index) = self.value(id).ok()?.content else { return None };
        let Target::Local(pointer) = self.values.pointer(index).target else { return None };
        (self.locals[pointer.local].ty.scalars == 1).then_some(pointer.local)
    }

    /// The constant that a scalar variable holds at this point.
    pub(super) fn constant_in_variable(&mut self, id: Id) -> Option<u64> {
        let local = self.scalar_local(id)?;
        match self.locals[local].backing {
            Backing::Registers(cell) => self.b.get(self.cells[cell]).constant(),
            Backing::Pinned { value, .. } => value.constant(),
            _ => None,
        }
    }

    /// Keeps the constants of variables that a loop leaves alone, which the builder would forget.
    pub(super) fn pin_constants(&mut self, unchanged: &[Id]) -> Vec<usize> {
        let pin = |&id: &Id| {
            let local = self.scalar_local(id)?;
            let Backing::Registers(cell) = self.locals[local].backing else { return None };
            let value =
                Some(self.b.get(self.cells[cell])).filter(|value| value.constant().is_some())?;
            self.locals[local].backing = Backing::Pinned { cell, value };
            Some(local)
        };
        unchanged.iter().filter_map(pin).collect()
    }

    pub(super) fn unpin(&mut self, pinned: &[usize]) {
        for &local in pinned {
            if let Backing::Pinned { cell, .. } = self.locals[local].backing {
                self.locals[local].backing = Backing::Registers(cell);
            }
        }
    }
}
