//! Pointers, and loads and stores through any kind of pointer.

use spirv::StorageClass;
use tuff_ir::{Memory, Val};
use tuff_ray::QueryRef;

use super::Translator;
use super::locals::LocalPointer;
use super::memory::MemoryPointer;
use super::regions::{OpenRegion, Source};
use super::values::{Content, Operation, Scalars, Value};
use crate::error::{Fallible, Fault, within};
use crate::limits::MAX_SCALARS;
use crate::module::Id;
use crate::observer::AccessKind;
use crate::program::globals::{Declaration, Global, Storage};
use crate::program::types::{Shape, Type};
use crate::reflection::DescriptorKind;
use crate::resources::{Image, Region, TexelPosition};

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
    Texel { image: Image<'b>, position: TexelPosition<'b>, bytes: u32 },
    /// A ray query, or the first of an array of them.
    Queries(QueryRef<'b>),
}

pub const NOT_MEMORY: Fault =
    Fault::Malformed("the pointer must lead to a buffer or shared memory");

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
                &Storage::Heap(heap) => memory(Source::Heap(heap)),
                Storage::PushConstants => memory(Source::PushConstants),
                Storage::Shared => memory(Source::Shared(id)),
                Storage::TaskPayload => memory(Source::TaskPayload(id)),
                Storage::ShaderRecord => memory(Source::ShaderRecord),
                Storage::Private | Storage::Passed(_) => self.declare_local(id, ty)?,
                Storage::Interface(interface) => self.declare_interface(global, interface)?,
                Storage::Foreign => continue,
            };
            let pointer = Pointer { pointee: Some(ty), target };
            let value = self.values.add_pointer(program.ty(pointer_type)?, pointer);
            self.values.bind(id, value, None);
            match (initializer, &global.storage) {
                (_, &Storage::Passed(passed)) => self.receive(pointer, passed)?,
                (Some(_), Storage::Shared) => self.uses(|uses| &mut uses.zeroed_shared),
                (Some(initializer), _) => self.initialize(pointer, initializer)?,
                (None, _) => {}
            }
        }
        // Every invocation of a patch or mesh has stored the initial outputs, and none may do so again.
        let is_initialized_output = |global: &Global| {
            global.declaration.class == StorageClass::Output
                && global.declaration.initializer.is_some()
        };
        if self.shares_outputs() && program.globals.iter().any(is_initialized_output) {
            self.workgroup_barrier();
        }
        Ok(())
    }

    /// What a descriptor variable leads to once `ty` is all that is left of its type.
    pub(super) fn descriptor_target(
        &self,
        variable: Id,
        ty: &Type,
        element: Val<'b>,
    ) -> Fallible<Target<'b>> {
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
            return Ok(Scalars::from_slice(&[address + memory.offset.saturated().zero_extend()]));
        }
        if let Source::Buffer { variable, element } = memory.source {
            self.written_descriptor(variable, element)?;
        }
        let OpenRegion { region, memory: Memory::Mutable, .. } =
            self.open_region(memory.source, AccessKind::Load)?
        else {
            return Err(Fault::Malformed("a variable pointer cannot lead to uniform memory"));
        };
        Ok(Scalars::from_slice(&[region.base, region.size, memory.offset.saturated()]))
    }

    /// Views the memory behind a pointer as another type.
    pub(super) fn reinterpret(
        &self,
        pointer: Pointer<'a, 'b>,
        ty: &'a Type,
    ) -> Fallible<Pointer<'a, 'b>> {
        match (pointer.target, pointer.pointee) {
            (Target::Memory(_), _) => Ok(Pointer { pointee: Some(ty), ..pointer }),
            (_, Some(pointee)) if self.are_alike(pointee, ty) => Ok(pointer),
            _ => Err(Fault::Malformed("the pointer leads to another type")),
        }
    }

    pub(super) fn load_instruction(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let pointer = self.pointer(operation.first::<1>()?[0])?;
        self.load(pointer, operation.ty)
    }

    pub(super) fn store_instruction(&mut self, [id, object]: [Id; 2]) -> Fallible {
        let (pointer, object) = (self.pointer(id)?, self.value(object)?);
        let scalars = self.flatten(object)?;
        self.trace_access(id, AccessKind::Store, object.ty, &scalars);
        match (pointer.target, &object.ty.shape) {
            (Target::Queries(_), Shape::RayQuery) => self.store_query(id, scalars[0]),
            _ => self.store(pointer, object.ty, &scalars),
        }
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

    pub(super) fn declared_pointee(&mut self, pointer: Id) -> Fallible<Option<&'a Type>> {
        match self.value(pointer)?.ty.shape {
            Shape::Pointer { pointee: Some(pointee), .. } => self.program.ty(pointee).map(Some),
            _ => Ok(None),
        }
    }

    pub(super) fn load(&mut self, pointer: Pointer<'a, 'b>, ty: &'a Type) -> Fallible<Scalars<'b>> {
        within(ty.scalars as usize, MAX_SCALARS as usize, "scalars in a value")?;
        match self.reinterpret(pointer, ty)?.target {
            Target::Local(local) => self.load_local(local, ty),
            Target::Memory(memory @ MemoryPointer { source: Source::Heap(_), .. }) => {
                self.load_from_heap(memory, ty)
            }
            Target::Memory(memory) => self.load_memory(memory, ty),
            Target::Descriptors { variable, element } => self.load_handles(variable, element, ty),
            Target::Texel { .. } => Err(Fault::Malformed("a texel pointer serves only atomics")),
            Target::Queries(query) => self.load_query(query, ty),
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
}
