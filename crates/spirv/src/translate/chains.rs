//! Access chains, and other arithmetic on pointers.

use spirv::{Op, RawAccessChainOperands, StorageClass};

use super::Translator;
use super::memory::{Layout, MemoryPointer};
use super::pointers::{NOT_MEMORY, Pointer, Target};
use super::regions::Source;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, require};
use crate::module::Id;
use crate::program::types::{Scalar, Shape, Type};

/// An index that is past the end of every array of descriptors.
const MAX_ELEMENT: u32 = 1 << 30;

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn access_chain(&mut self, operation: Operation<'a>) -> Fallible<Pointer<'a, 'b>> {
        use Op::{InBoundsPtrAccessChain, PtrAccessChain};
        use Op::{UntypedInBoundsPtrAccessChainKHR, UntypedPtrAccessChainKHR};
        let typed = matches!(
            operation.op,
            Op::AccessChain | Op::InBoundsAccessChain | PtrAccessChain | InBoundsPtrAccessChain
        );
        let chain = operation.skip(usize::from(!typed));
        let [base] = chain.first()?;
        let mut pointer = self.pointer(base)?;
        require(self.are_alike_pointers(base, operation.ty)?, "the storage classes differ")?;
        if !typed {
            pointer = self.reinterpret(pointer, self.program.ty(operation.arguments[0])?)?;
        }
        let mut indices = chain.rest(1);
        if let PtrAccessChain
        | InBoundsPtrAccessChain
        | UntypedPtrAccessChainKHR
        | UntypedInBoundsPtrAccessChainKHR = operation.op
        {
            pointer = self.step_over(pointer, chain.first()?)?;
            indices = chain.rest(2);
        }
        self.spend(indices.len())?;
        indices.iter().try_fold(pointer, |pointer, &index| self.step_into(pointer, index))
    }

    fn are_alike_pointers(&mut self, id: Id, ty: &Type) -> Fallible<bool> {
        let other = self.value(id)?.ty;
        Ok(self.are_alike(other, ty))
    }

    /// The distance between the objects that a pointer can step over, when it points to `pointee`.
    fn element_stride(&mut self, id: Id, pointee: Option<&Type>) -> Fallible<u32> {
        let Shape::Pointer { class, stride, .. } = self.value(id)?.ty.shape else {
            return Err(NOT_MEMORY);
        };
        let is_explicit = class != StorageClass::Workgroup || self.program.has_shared_blocks;
        Ok(stride.filter(|_| is_explicit).or(pointee.map(|pointee| pointee.size)).unwrap_or(1))
    }

    /// Applies the `Element` operand of an `OpPtrAccessChain`.
    fn step_over(
        &mut self,
        pointer: Pointer<'a, 'b>,
        [base, element]: [Id; 2],
    ) -> Fallible<Pointer<'a, 'b>> {
        let stride = self.element_stride(base, pointer.pointee)?;
        let (scalar, count) = self.scalar(element, Class::Int)?;
        let Target::Memory(mut memory) = pointer.target else {
            return if count.constant() == Some(0) { Ok(pointer) } else { Err(NOT_MEMORY) };
        };
        let is_block =
            pointer.pointee.is_some_and(|ty| self.program.decorations.of(ty.id).block.is_some());
        let word = scalar.resize(count, Scalar::WORD, Sign::Signed);
        let bytes = scalar.resize(count, Scalar::ADDRESS, Sign::Signed) * stride;
        match &mut memory.source {
            Source::Device(address) => *address = *address + bytes,
            Source::Buffer { element, .. } if is_block => *element = *element + word,
            _ if count.constant() == Some(0) => {}
            _ => memory.offset = memory.offset.plus_signed(bytes),
        }
        Ok(Pointer { target: Target::Memory(memory), ..pointer })
    }

    /// Applies one index of an access chain.
    fn step_into(&mut self, pointer: Pointer<'a, 'b>, index: Id) -> Fallible<Pointer<'a, 'b>> {
        const NO_PARTS: Fault = Fault::Malformed("the access chain indexes what has no parts");
        let (program, ty) = (self.program, pointer.pointee.ok_or(NO_PARTS)?);
        if let Shape::Struct(members) = &ty.shape {
            let member = members.get(self.literal(index)? as usize).ok_or(NO_PARTS)?;
            let target = match pointer.target {
                Target::Local(local) => Target::Local(local.member(member)),
                Target::Memory(memory) => Target::Memory(memory.member(member)),
                _ => return Err(NO_PARTS),
            };
            return Ok(Pointer { pointee: Some(program.ty(member.ty)?), target });
        }
        let (element_type, count) = ty.elements().ok_or(NO_PARTS)?;
        let element_type = program.ty(element_type)?;
        let index = self.index(index)?;
        self.observe_index(pointer.target, index, count);
        let target = match pointer.target {
            Target::Local(local) => {
                Target::Local(local.element(index, count.ok_or(NO_PARTS)?, element_type))
            }
            Target::Memory(memory) => {
                let (stride, layout) = memory.layout.of_elements(ty, element_type);
                let offset = memory.offset.plus_elements(index, stride, count);
                Target::Memory(MemoryPointer { offset, layout, ..memory })
            }
            Target::Descriptors { variable, element } => {
                // Both terms stop far beyond any binding, so that their sum cannot wrap.
                let element = match (element.constant(), count) {
                    (Some(0), _) | (_, None | Some(0)) => index,
                    (_, Some(count)) => {
                        element.min(MAX_ELEMENT / count) * count + index.min(MAX_ELEMENT)
                    }
                };
                self.descriptor_target(variable, element_type, element)?
            }
            Target::Queries(first) => {
                let last = count.ok_or(NO_PARTS)? - 1;
                Target::Queries(first.plus(index.min(last) * element_type.scalars))
            }
            Target::Texel { .. } => return Err(NO_PARTS),
        };
        Ok(Pointer { pointee: Some(element_type), target })
    }

    pub(super) fn raw_access_chain(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Pointer<'a, 'b>> {
        let [base, stride, index, offset] = operation.first()?;
        require(self.are_alike_pointers(base, operation.ty)?, "the storage classes differ")?;
        let memory = self.memory_pointer(base)?;
        let (index, stride) = (self.word(index, Sign::Unsigned)?, self.literal(stride)?);
        let element = memory.offset.plus_elements(index, stride, None);
        let offset = element.plus_elements(self.word(offset, Sign::Unsigned)?, 1, None);
        let flags = operation.arguments.get(4).copied().unwrap_or(0);
        let layout = Layout::raw(RawAccessChainOperands::from_bits_truncate(flags));
        let memory = MemoryPointer { offset, layout, ..memory };
        Ok(Pointer { pointee: None, target: Target::Memory(memory) })
    }

    pub(super) fn compare_pointers(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [left, right] = operation.first()?;
        let mut address = |id| {
            let pointer = self.pointer(id)?;
            Ok::<_, Fault>(match self.flatten_pointer(pointer)?[..] {
                [base, _, offset] => base + offset.zero_extend(),
                ref physical => physical[0],
            })
        };
        let (a, b) = (address(left)?, address(right)?);
        let result = match operation.op {
            Op::PtrEqual => a.eq(b),
            Op::PtrNotEqual => a.ne(b),
            _ => {
                let pointee = self.declared_pointee(left)?;
                let elements = (a - b).div_signed(self.element_stride(left, pointee)?);
                Scalar::ADDRESS.resize(elements, operation.result(Class::Int)?, Sign::Signed)
            }
        };
        Ok(Scalars::from_slice(&[result]))
    }
}
