//! Variables declared outside functions.

use spirv::{BuiltIn, Op, StorageClass};

use super::interface::Interface;
use super::types::{Shape, Type, storage_class};
use super::{Definition, Program};
use crate::error::{Fallible, Fault, require};
use crate::module::{Id, Instruction};
use crate::ray_stage::Passed;
use crate::reflection::{DescriptorKind, DescriptorUse, Heap};

/// The operands of an `OpVariable` or `OpUntypedVariableKHR`.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    pub id: Id,
    pub class: StorageClass,
    pub pointer_type: Id,
    /// The type of the contents. A heap has none, and gives that of its pointer.
    pub ty: Id,
    pub initializer: Option<Id>,
}

#[derive(Debug)]
pub struct Global {
    pub declaration: Declaration,
    pub storage: Storage,
}

/// Where a global variable lives.
#[derive(Debug)]
pub enum Storage {
    /// Behind descriptors. Its use is still blank.
    Descriptor(DescriptorUse),
    /// The first byte of a descriptor heap.
    Heap(Heap),
    PushConstants,
    Shared,
    /// What a task shader passes to its mesh shaders.
    TaskPayload,
    Private,
    Interface(Interface),
    /// A variable that holds what a ray stage was given by another shader.
    Passed(Passed),
    ShaderRecord,
    /// An input, output or passed variable of another entry point.
    Foreign,
}

impl Program {
    pub fn declaration(&self, instruction: Instruction) -> Fallible<Declaration> {
        let [pointer, id, class] = instruction.first()?;
        let (class, shape) = (storage_class(class)?, &self.ty(pointer)?.shape);
        let is_logical = class != StorageClass::PhysicalStorageBuffer;
        let agrees = matches!(shape, Shape::Pointer { class: declared, .. } if *declared == class);
        require(is_logical && agrees, "the storage class does not suit the variable's type")?;
        let (ty, initializer) = match (instruction.op, shape) {
            (Op::Variable, &Shape::Pointer { pointee: Some(ty), .. }) => (ty, 3),
            (Op::UntypedVariableKHR, _) if self.heap(id).is_some() => (pointer, 4),
            (Op::UntypedVariableKHR, _) => (instruction.operand(3)?, 4),
            _ => return Err(Fault::BadId { id: pointer, expected: "a pointer type" }),
        };
        let initializer = instruction.operand(initializer).ok();
        Ok(Declaration { id, class, pointer_type: pointer, ty, initializer })
    }

    /// The size of a variable if it is one of the shared blocks that all overlay each other.
    pub fn overlay_size(&self, global: &Global) -> Option<u32> {
        let Declaration { id, ty, class, .. } = global.declaration;
        let is_overlay = class == StorageClass::Workgroup
            && self.decorations.of(id).aliased.and(self.decorations.of(ty).block).is_some();
        self.ty(ty).ok().filter(|_| is_overlay).map(|ty| ty.size)
    }

    pub fn global(&self, id: Id) -> Fallible<&Global> {
        match self.definition(id) {
            Definition::Global(index) => Ok(&self.globals[index as usize]),
            _ => Err(Fault::BadId { id, expected: "a global variable" }),
        }
    }

    fn heap(&self, variable: Id) -> Option<Heap> {
        match self.decorations.of(variable).built_in? {
            BuiltIn::ResourceHeapEXT => Some(Heap::Resource),
            BuiltIn::SamplerHeapEXT => Some(Heap::Sampler),
            _ => None,
        }
    }

    /// Lets a type stand for the descriptors that are taken from a heap as that type. For a buffer
    /// it is the type of the pointer to its data.
    pub(super) fn declare_heap_variable(&mut self, ty: &Type) {
        let kind = match ty.shape {
            Shape::Pointer { class: StorageClass::Uniform, .. } => DescriptorKind::UniformBuffer,
            Shape::Pointer { class: StorageClass::StorageBuffer, .. } => {
                DescriptorKind::StorageBuffer
            }
            Shape::Sampler => DescriptorKind::Sampler,
            Shape::Image(image) => DescriptorKind::Image(image),
            Shape::AccelerationStructure => DescriptorKind::AccelerationStructure,
            _ => return,
        };
        if let Some(variables) = &mut self.heap_variables {
            variables.insert(ty.id, DescriptorUse { is_heap: true, ..unused(kind) });
        }
    }

    /// A descriptor variable, or a type that [stands for one](Self::declare_heap_variable).
    pub fn descriptor_variable(&self, id: Id) -> Fallible<&DescriptorUse> {
        if let Some(variable) = self.heap_variables.as_ref().and_then(|all| all.get(&id)) {
            return Ok(variable);
        }
        match &self.global(id)?.storage {
            Storage::Descriptor(descriptor) => Ok(descriptor),
            _ => Err(Fault::BadId { id, expected: "a descriptor variable" }),
        }
    }

    pub(super) fn declare_global(&mut self, instruction: Instruction) -> Fallible {
        let declaration = self.declaration(instruction)?;
        let Declaration { id, class, .. } = declaration;
        let ty = self.ty(declaration.ty)?;
        let storage = match class {
            _ if let Some(heap) = self.heap(id) => Storage::Heap(heap),
            // A tile image is passed around like an image, but is never used as a descriptor.
            StorageClass::Uniform
            | StorageClass::UniformConstant
            | StorageClass::StorageBuffer
            | StorageClass::TileImageEXT => Storage::Descriptor(self.descriptor(id, class, ty)?),
            StorageClass::PushConstant => Storage::PushConstants,
            StorageClass::Workgroup => {
                self.has_shared_blocks |= self.decorations.of(ty.id).block.is_some();
                Storage::Shared
            }
            StorageClass::Private | StorageClass::RayPayloadKHR | StorageClass::CallableDataKHR => {
                Storage::Private
            }
            StorageClass::TaskPayloadWorkgroupEXT => Storage::TaskPayload,
            StorageClass::ShaderRecordBufferKHR => Storage::ShaderRecord,
            StorageClass::Input
            | StorageClass::Output
            | StorageClass::IncomingRayPayloadKHR
            | StorageClass::IncomingCallableDataKHR
            | StorageClass::HitAttributeKHR
                if !self.entry.interface.contains(&id) =>
            {
                Storage::Foreign
            }
            StorageClass::Input | StorageClass::Output => {
                Storage::Interface(self.interface(id, class, ty)?)
            }
            StorageClass::IncomingRayPayloadKHR | StorageClass::IncomingCallableDataKHR => {
                Storage::Passed(Passed::Incoming)
            }
            StorageClass::HitAttributeKHR => Storage::Passed(Passed::Attributes),
            _ => return Err(Fault::unsupported(format_args!("storage class {class:?}"))),
        };
        self.define(id, Definition::Global(self.globals.len() as u32))?;
        self.globals.push(Global { declaration, storage });
        Ok(())
    }

    fn descriptor(&self, id: Id, class: StorageClass, ty: &Type) -> Fallible<DescriptorUse> {
        let kind = match ty.shape {
            Shape::Array { element, .. } => return self.descriptor(id, class, self.ty(element)?),
            Shape::Sampler => DescriptorKind::Sampler,
            Shape::Image(image) => DescriptorKind::Image(image),
            Shape::SampledImage(image) => DescriptorKind::CombinedImageSampler(image),
            Shape::AccelerationStructure => DescriptorKind::AccelerationStructure,
            Shape::Struct(_) => match (class, self.decorations.of(ty.id).buffer_block) {
                (StorageClass::Uniform, None) => DescriptorKind::UniformBuffer,
                _ => DescriptorKind::StorageBuffer,
            },
            _ => return Err(Fault::BadId { id: ty.id, expected: "a descriptor's type" }),
        };
        let decorations = self.decorations.of(id);
        let has_read_only_members = matches!(&ty.shape, Shape::Struct(members)
            if (0..members.len()).all(|it| self.decorations.of_member(ty.id, it).non_writable.is_some()));
        Ok(DescriptorUse {
            set: decorations.set.unwrap_or(0),
            binding: decorations.binding.unwrap_or(0),
            is_read_only: decorations.non_writable.is_some() || has_read_only_members,
            input_attachment: decorations.input_attachment,
            ..unused(kind)
        })
    }
}

/// A descriptor variable without decorations, before the shader does anything with it.
fn unused(kind: DescriptorKind) -> DescriptorUse {
    DescriptorUse {
        set: 0,
        binding: 0,
        kind,
        is_heap: false,
        is_read_only: false,
        elements: Vec::new(),
        dynamically_indexed: false,
        written: false,
        input_attachment: None,
    }
}
