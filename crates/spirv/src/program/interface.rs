//! The assignment of input and output variables' scalars to slots.

use spirv::{BuiltIn, StorageClass};

use super::Program;
use super::decorations::Decorations;
use super::types::{Scalar, Shape, Type, align, numeric_kind};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::{MAX_BUILT_IN_WORDS, MAX_LOCATIONS};
use crate::module::Id;
use crate::reflection::{
    Feedback, Interpolation, NumericKind, Sampling, ShaderStage, Slot, Varying,
};

/// An input or output variable.
#[derive(Debug)]
pub struct Interface {
    /// Whether its type is an array over vertices, or over a mesh's primitives.
    pub is_arrayed: bool,
    /// Its type, or that of one vertex.
    pub ty: Id,
    /// The first word of each scalar of one vertex.
    pub scalars: Vec<Varying>,
}

impl Varying {
    /// The words of the scalar that starts with this one.
    pub(crate) fn words(self) -> impl Iterator<Item = Self> {
        let slot = match self.slot {
            Slot::Generic { location, component } => {
                Slot::Generic { location, component: component | 1 }
            }
            other => other,
        };
        let feedback = self.feedback.map(|f| Feedback { offset: f.offset.wrapping_add(4), ..f });
        std::iter::once(self).chain(self.wide.then_some(Self { slot, feedback, ..self }))
    }
}

impl Program {
    /// Lays out an input or output variable of type `ty`.
    pub(super) fn interface(&self, id: Id, class: StorageClass, ty: &Type) -> Fallible<Interface> {
        let decorations = self.decorations.of(id);
        let (is_arrayed, ty) = match ty.shape {
            Shape::Array { element, .. } if self.is_arrayed(decorations, class, element)? => {
                (true, self.ty(element)?)
            }
            _ => (false, ty),
        };
        within(ty.scalars as usize, 8 * MAX_LOCATIONS as usize, "scalars in an input or output")?;
        let mut walk =
            Walk { program: self, is_arrayed, scalars: Vec::new(), at: Cursor::default() };
        walk.at.restart(decorations);
        walk.visit(ty, decorations)?;
        Ok(Interface { is_arrayed, ty: ty.id, scalars: walk.scalars })
    }

    fn is_arrayed(&self, own: &Decorations, class: StorageClass, element: Id) -> Fallible<bool> {
        let innermost = self.innermost(self.ty(element)?)?;
        let all = own.inheriting(self.decorations.of_member(innermost.id, 0));
        let has_vertices = match self.stage {
            ShaderStage::TessellationControl => true,
            ShaderStage::TessellationEvaluation | ShaderStage::Geometry => {
                class == StorageClass::Input
            }
            ShaderStage::Mesh => class == StorageClass::Output,
            ShaderStage::Fragment => class == StorageClass::Input && all.per_vertex.is_some(),
            _ => false,
        };
        let patch = all.patch.is_some()
            || matches!(own.built_in, Some(BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner));
        Ok(has_vertices && !patch)
    }
}

/// Whether a mesh has a built-in output for each primitive, however it is decorated.
fn is_of_primitive(built_in: Option<BuiltIn>) -> bool {
    let of_vertices =
        [BuiltIn::Position, BuiltIn::PointSize, BuiltIn::ClipDistance, BuiltIn::CullDistance];
    built_in.is_some_and(|built_in| !of_vertices.contains(&built_in))
}

/// Where the next scalar goes.
#[derive(Default)]
struct Cursor {
    location: u32,
    built_in_index: u32,
    feedback_offset: Option<u32>,
    /// How many blocks of an array came before: each has its own feedback buffer.
    earlier_blocks: u32,
}

impl Cursor {
    /// Moves to where the decorations of a variable or member say that it starts.
    fn restart(&mut self, own: &Decorations) {
        self.location = own.location.unwrap_or(self.location);
        self.feedback_offset = own.offset.or(self.feedback_offset);
        self.built_in_index = 0;
    }
}

struct Walk<'p> {
    program: &'p Program,
    is_arrayed: bool,
    scalars: Vec<Varying>,
    at: Cursor,
}

impl Walk<'_> {
    fn visit(&mut self, ty: &Type, decorations: &Decorations) -> Fallible {
        let program = self.program;
        self.at.feedback_offset = self.at.feedback_offset.map(|at| align(at, ty.alignment));
        match ty.shape {
            _ if ty.scalars == 0 => Ok(()),
            Shape::Scalar | Shape::Vector { .. } => self.vector(ty, decorations),
            Shape::Matrix { column: element, count }
            | Shape::Array { element, count: Some(count), .. } => {
                (0..count).try_for_each(|_| self.visit(program.ty(element)?, decorations))
            }
            Shape::Struct(ref members) => {
                let is_block = program.decorations.of(ty.id).block.is_some();
                for (index, member) in members.iter().enumerate() {
                    let own = program.decorations.of_member(ty.id, index);
                    let captured = self.at.feedback_offset;
                    self.at.restart(own);
                    if !is_block {
                        self.at.feedback_offset = captured.or(own.offset);
                    } else if decorations.offset.is_none() {
                        self.at.feedback_offset = own.offset;
                    }
                    self.visit(program.ty(member.ty)?, &own.inheriting(decorations))?;
                }
                self.at.earlier_blocks += u32::from(is_block);
                Ok(())
            }
            _ => Err(Fault::Malformed("an input or output must be made of numbers")),
        }
    }

    /// Places a scalar or vector, which starts a location of its own.
    fn vector(&mut self, ty: &Type, decorations: &Decorations) -> Fallible {
        let scalar = ty.numeric()?;
        let wide = scalar.bits() == 64;
        let kind = if wide { NumericKind::Uint } else { numeric_kind(ty) };
        let per_primitive = decorations.per_primitive.is_some()
            || self.program.stage == ShaderStage::Mesh && is_of_primitive(decorations.built_in);
        let varies = !per_primitive && decorations.per_vertex.is_none();
        let interpolation = match kind {
            _ if decorations.built_in == Some(BuiltIn::BaryCoordNoPerspKHR) => {
                Interpolation::NoPerspective
            }
            NumericKind::Float if varies => {
                decorations.interpolation.unwrap_or(Interpolation::Smooth)
            }
            _ => Interpolation::Flat,
        };
        let mut word = decorations.component.unwrap_or(0) % 4;
        for _ in 0..ty.scalars {
            let varying = Varying {
                slot: self.slot(decorations, word)?,
                kind,
                wide,
                interpolation,
                sampling: decorations.sampling.unwrap_or(Sampling::Center),
                is_arrayed: self.is_arrayed,
                per_primitive,
                stream: decorations.stream.unwrap_or(0),
                feedback: self.feedback(decorations, scalar),
            };
            require(!wide || matches!(varying.slot, Slot::Generic { .. }), "this cannot be wide")?;
            self.scalars.push(varying);
            word += 1 + u32::from(wide);
        }
        self.at.location = self.at.location.saturating_add(word.div_ceil(4));
        Ok(())
    }

    fn slot(&mut self, decorations: &Decorations, word: u32) -> Fallible<Slot> {
        if let Some(built_in) = decorations.built_in {
            let index = self.at.built_in_index;
            self.at.built_in_index += 1;
            within(index as usize + 1, MAX_BUILT_IN_WORDS as usize, "words in a built-in")?;
            return Ok(Slot::BuiltIn { built_in, index });
        }
        let (location, component) = (self.at.location.saturating_add(word / 4), word % 4);
        within(location as usize + 1, MAX_LOCATIONS as usize, "locations")?;
        Ok(match decorations.index {
            Some(1) => Slot::SecondSource { location, component },
            _ => Slot::Generic { location, component },
        })
    }

    fn feedback(&mut self, decorations: &Decorations, scalar: Scalar) -> Option<Feedback> {
        let offset = self.at.feedback_offset?;
        self.at.feedback_offset = Some(offset.saturating_add(scalar.bytes()));
        let buffer = decorations.xfb_buffer?.saturating_add(self.at.earlier_blocks);
        Some(Feedback { buffer, offset, stride: decorations.xfb_stride? })
    }
}
