//! Descriptors that a shader takes straight from a heap.
//!
//! A pointer into a heap is a byte offset like any other. Where it is used as a descriptor, the
//! type that it is used as stands in for a descriptor variable, and the offset for its element.

use tuff_ir::Val;

use super::Translator;
use super::memory::MemoryPointer;
use super::pointers::{Pointer, Target};
use super::regions::Source;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault};
use crate::module::Id;
use crate::program::types::{Shape, Type};

impl<'a, 'b> Translator<'a, 'b> {
    /// The variable and the element of the descriptor behind a pointer, which is of type `ty` if
    /// it is in a heap.
    pub(super) fn pointed_descriptor(&mut self, pointer: Id, ty: Id) -> Fallible<(Id, Val<'b>)> {
        match self.pointer(pointer)?.target {
            Target::Descriptors { variable, element } => Ok((variable, element)),
            Target::Memory(MemoryPointer { source: Source::Heap(_), offset, .. }) => {
                Ok((ty, offset.saturated()))
            }
            _ => Err(Fault::BadId { id: pointer, expected: "a pointer to a descriptor" }),
        }
    }

    /// `OpBufferPointerEXT`.
    pub(super) fn buffer_pointer(&mut self, operation: Operation<'a>) -> Fallible<Pointer<'a, 'b>> {
        let (variable, element) =
            self.pointed_descriptor(operation.first::<1>()?[0], operation.ty.id)?;
        let memory = MemoryPointer::new(Source::Buffer { variable, element }, self.b.u32(0));
        Ok(Pointer { pointee: None, target: Target::Memory(memory) })
    }

    /// Loads from a heap, where a value may be any mixture of descriptors and data.
    pub(super) fn load_from_heap(
        &mut self,
        pointer: MemoryPointer<'b>,
        ty: &Type,
    ) -> Fallible<Scalars<'b>> {
        let mut scalars = Scalars::new();
        match ty.shape {
            _ if ty.scalars == 0 => {}
            Shape::Image(_) | Shape::Sampler | Shape::AccelerationStructure => {
                return self.load_handles(ty.id, pointer.offset.saturated(), ty);
            }
            Shape::Struct(ref members) => {
                for member in members {
                    let ty = self.program.ty(member.ty)?;
                    scalars.extend(self.load_from_heap(pointer.member(member), ty)?);
                }
            }
            Shape::Array { element, count: Some(count), stride } => {
                for index in 0..count {
                    let offset = pointer.offset.plus(index.saturating_mul(stride));
                    let (pointer, ty) =
                        (MemoryPointer { offset, ..pointer }, self.program.ty(element)?);
                    scalars.extend(self.load_from_heap(pointer, ty)?);
                }
            }
            _ => return self.load_memory(pointer, ty),
        }
        Ok(scalars)
    }

    /// `OpUntypedImageTexelPointerEXT`, whose operands are those of `OpImageTexelPointer` after
    /// the image's type.
    pub(super) fn untyped_texel_pointer(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Pointer<'a, 'b>> {
        let [ty, pointer, coordinate, sample] = operation.first()?;
        let image = self.pointed_descriptor(pointer, ty)?;
        self.point_at_texel(image, [coordinate, sample])
    }
}
