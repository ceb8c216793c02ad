//! Pointers and access chains, and loads and stores through any kind of pointer.

use spirv::{Op, RawAccessChainOperands, StorageClass};
use tuff_ir::{Address, Memory, Val};

use super::Translator;
use super::locals::LocalPointer;
use super::memory::{Layout, MemoryPointer};
use super::regions::{Source, Window};
use super::scalar::{Class, Sign};
use super::values::{Content, Operation, Scalars, Value};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_SCALARS;
use crate::module::Id;
use crate::observer::AccessKind;
use crate::program::globals::{Declaration, Global, Storage};
use crate::program::types::{HANDLE_SCALARS, Scalar, Shape, Type};
use crate::reflection::{DescriptorKind, ShaderStage};
use crate::resources::Region;

#[derive(Clone, Copy)]
pub struct Pointer<'a, 'b> {
    /// The type pointed to, unless the pointer is untyped.
    pub pointee: Option<&'a Type>,
    pub target: Target<'b>,
}

#[derive(Clone, Copy)]
pub enum Target<'b> {
    /// Part of a function, private, input or output variable.
    Local(LocalPointer<'b>),
    /// Bytes of a buffer, of push constants or of shared memory.
    Memory(MemoryPointer<'b>),
    /// An image, a sampler, or an array of any descriptors, with the index so far.
    Descriptors { variable: Id, element: Val<'b> },
    /// A texel, for atomics.
    Texel { address: Address<'b>, bytes: u32 },
}

const NOT_MEMORY: Fault = Fault::Malformed("the pointer must lead to a buffer or shared memory");

impl<'a, 'b> Translator<'a, 'b> {
    /// Gives each global variable its pointer.
    pub(super) fn declare_globals(&mut self) -> Fallible {
        let (program, zero) = (self.program, self.b.u32(0));
        for global in &program.globals {
            let Declaration { id, ty, pointer_type, initializer, .. } = global.declaration;
            let ty = program.ty(ty)?;
            let memory = |source| Target::Memory(MemoryPointer::new(source, zero));
            let target = match &global.storage {
                Storage::Descriptor(_) => self.descriptor_target(id, ty, zero)?,
                Storage::PushConstants => memory(Source::PushConstants),
                Storage::Shared => memory(Source::Shared(id)),
                Storage::Private => self.declare_local(id, ty)?,
                Storage::Interface(interface) => self.declare_interface(global, interface)?,
                Storage::Foreign => continue,
            };
            let pointer = Pointer { pointee: Some(ty), target };
            let value = self.values.add_pointer(program.ty(pointer_type)?, pointer);
            self.values.bind(id, value, None);
            match (initializer, &global.storage) {
                (Some(_), Storage::Shared) => self.uses(|uses| &mut uses.zeroed_shared),
                (Some(initializer), _) => self.initialize(pointer, initializer)?,
                (None, _) => {}
            }
        }
        // Every invocation of a patch has stored the initial outputs, and none may do so again.
        let is_initialized_output = |global: &Global| {
            global.declaration.class == StorageClass::Output
                && global.declaration.initializer.is_some()
        };
        if program.stage == ShaderStage::TessellationControl
            && program.globals.iter().any(is_initialized_output)
        {
            self.workgroup_barrier();
        }
        Ok(())
    }

    /// What a descriptor variable leads to once `ty` is all that is left of its type.
    fn descriptor_target(&self, variable: Id, ty: &Type, element: Val<'b>) -> Fallible<Target<'b>> {
        Ok(match (self.program.descriptor_variable(variable)?.kind, &ty.shape) {
            (DescriptorKind::UniformBuffer | DescriptorKind::StorageBuffer, Shape::Struct(_)) => {
                let source = Source::Buffer { variable, element };
                Target::Memory(MemoryPointer::new(source, self.b.u32(0)))
            }
            _ => Target::Descriptors { variable, element },
        })
    }

    /// Makes the result of an instruction that computes a pointer.
    pub(super) fn pointer_value(
        &mut self,
        ty: &'a Type,
        mut pointer: Pointer<'a, 'b>,
    ) -> Fallible<Value<'a>> {
        let Shape::Pointer { pointee, .. } = ty.shape else {
            return Err(Fault::BadId { id: ty.id, expected: "a pointer type" });
        };
        if let (None, Some(declared)) = (pointer.pointee, pointee) {
            pointer.pointee = Some(self.program.ty(declared)?);
        }
        Ok(self.values.add_pointer(ty, pointer))
    }

    pub(super) fn pointer(&mut self, id: Id) -> Fallible<Pointer<'a, 'b>> {
        let value = self.value(id)?;
        let Shape::Pointer { class, pointee, .. } = value.ty.shape else {
            return Err(Fault::BadId { id, expected: "a pointer" });
        };
        if let Content::Pointer(index) = value.content {
            return Ok(self.values.pointer(index));
        }
        let memory = match (class, &self.flatten(value)?[..]) {
            (_, &[address]) => MemoryPointer::new(Source::Device(address), self.b.u32(0)),
            (StorageClass::StorageBuffer | StorageClass::Workgroup, &[base, size, offset]) => {
                MemoryPointer::new(Source::Variable(Region { base, size }, class), offset)
            }
            _ => return Err(Fault::BadId { id, expected: "a pointer to a known variable" }),
        };
        let pointee = pointee.map(|pointee| self.program.ty(pointee)).transpose()?;
        Ok(Pointer { pointee, target: Target::Memory(memory) })
    }

    pub(super) fn memory_pointer(&mut self, id: Id) -> Fallible<MemoryPointer<'b>> {
        match self.pointer(id)?.target {
            Target::Memory(memory) => Ok(memory),
            _ => Err(NOT_MEMORY),
        }
    }

    /// The scalars of a variable pointer or a physical pointer.
    pub(super) fn flatten_pointer(&mut self, pointer: Pointer<'a, 'b>) -> Fallible<Scalars<'b>> {
        let Target::Memory(memory) = pointer.target else { return Err(NOT_MEMORY) };
        if let Source::Device(address) = memory.source {
            return Ok(Scalars::from_slice(&[address + memory.offset.zero_extend()]));
        }
        if let Source::Buffer { variable, element } = memory.source {
            self.written_descriptor(variable, element)?;
        }
        let Window { region, memory: Memory::Mutable, .. } =
            self.window(memory.source, AccessKind::Load)?
        else {
            return Err(Fault::Malformed("a variable pointer cannot lead to uniform memory"));
        };
        Ok(Scalars::from_slice(&[region.base, region.size, memory.offset]))
    }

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

    /// Views the memory behind a pointer as another type.
    fn reinterpret(&self, pointer: Pointer<'a, 'b>, ty: &'a Type) -> Fallible<Pointer<'a, 'b>> {
        match (pointer.target, pointer.pointee) {
            (Target::Memory(_), _) => Ok(Pointer { pointee: Some(ty), ..pointer }),
            (_, Some(pointee)) if self.are_alike(pointee, ty) => Ok(pointer),
            _ => Err(Fault::Malformed("the pointer leads to another type")),
        }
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
        match &mut memory.source {
            Source::Device(address) => {
                *address = *address + scalar.resize(count, Scalar::ADDRESS, Sign::Signed) * stride;
            }
            Source::Buffer { element, .. } if is_block => *element = *element + word,
            _ => memory.offset = memory.offset + word * stride,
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
        let index = self.word(index, Sign::Signed)?;
        self.observe_index(pointer.target, index, count);
        let target = match pointer.target {
            Target::Local(local) => {
                Target::Local(local.element(index, count.ok_or(NO_PARTS)?, element_type))
            }
            Target::Memory(memory) => {
                let (stride, layout) = memory.layout.of_elements(ty, element_type);
                Target::Memory(MemoryPointer {
                    offset: memory.offset + index * stride,
                    layout,
                    ..memory
                })
            }
            Target::Descriptors { variable, element } => self.descriptor_target(
                variable,
                element_type,
                element * count.unwrap_or(0) + index,
            )?,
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
        let bytes = self.word(index, Sign::Unsigned)? * self.literal(stride)?;
        let offset = memory.offset + bytes + self.word(offset, Sign::Unsigned)?;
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

    pub(super) fn load_instruction(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let pointer = self.pointer(operation.first::<1>()?[0])?;
        self.load(pointer, operation.ty)
    }

    pub(super) fn store_instruction(&mut self, [pointer, object]: [Id; 2]) -> Fallible {
        let (pointer, object) = (self.pointer(pointer)?, self.value(object)?);
        let scalars = self.flatten(object)?;
        self.store(pointer, object.ty, &scalars)
    }

    pub(super) fn copy_memory(&mut self, [target, source]: [Id; 2]) -> Fallible {
        let typed = [self.declared_pointee(source)?, self.declared_pointee(target)?];
        let ty = typed[0].or(typed[1]).ok_or(Fault::Malformed("both pointers are untyped"))?;
        let (target, source) = (self.pointer(target)?, self.pointer(source)?);
        let scalars = self.load(source, ty)?;
        self.store(
            target,
            typed[1].filter(|other| self.are_alike(other, ty)).unwrap_or(ty),
            &scalars,
        )
    }

    fn declared_pointee(&mut self, pointer: Id) -> Fallible<Option<&'a Type>> {
        match self.value(pointer)?.ty.shape {
            Shape::Pointer { pointee: Some(pointee), .. } => self.program.ty(pointee).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn load(&mut self, pointer: Pointer<'a, 'b>, ty: &'a Type) -> Fallible<Scalars<'b>> {
        within(ty.scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
        match self.reinterpret(pointer, ty)?.target {
            Target::Local(local) => self.load_local(local, ty),
            Target::Memory(memory) => self.load_memory(memory, ty),
            Target::Descriptors { variable, element } => self.load_handles(variable, element, ty),
            Target::Texel { .. } => Err(Fault::Malformed("a texel pointer serves only atomics")),
        }
    }

    /// Stores the scalars of a value of type `ty`.
    pub(super) fn store(
        &mut self,
        pointer: Pointer<'a, 'b>,
        ty: &'a Type,
        scalars: &[Val<'b>],
    ) -> Fallible {
        match self.reinterpret(pointer, ty)?.target {
            Target::Local(local) => self.store_local(local, scalars),
            Target::Memory(memory) => self.store_memory(memory, ty, scalars),
            _ => Err(Fault::Malformed("the pointer cannot be stored through")),
        }
    }

    /// The scalars of an image, a sampler, both, or an array of them.
    fn load_handles(&self, variable: Id, element: Val<'b>, ty: &Type) -> Fallible<Scalars<'b>> {
        let per_descriptor = match self.program.descriptor_variable(variable)?.kind {
            DescriptorKind::CombinedImageSampler(_) => 2,
            _ => 1,
        };
        let handles = ty.scalars / HANDLE_SCALARS;
        let first = element * (handles / per_descriptor);
        Ok((0..handles).flat_map(|i| [self.b.u32(variable), first + i / per_descriptor]).collect())
    }
}
