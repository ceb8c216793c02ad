//! The memory behind a pointer, and the bounds check of each access to it.

use spirv::StorageClass;
use tuff_ir::{Address, Memory, Val};

use super::Translator;
use super::offset::Offset;
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_SHARED_BYTES;
use crate::module::Id;
use crate::observer::{AccessKind, MemoryAccess, Space};
use crate::program::types::align;
use crate::reflection::{DescriptorKind, Heap, ShaderStage};
use crate::resources::{Descriptor, Region};

/// Shared variables start at multiples of this.
const SHARED_ALIGNMENT: u32 = 16;

/// What a pointer into memory was made from.
#[derive(Clone, Copy)]
pub enum Source<'b> {
    Buffer {
        variable: Id,
        element: Val<'b>,
    },
    PushConstants,
    ShaderRecord,
    Heap(Heap),
    /// A shared variable.
    Shared(Id),
    /// The variable that a task shader passes to its mesh shaders.
    TaskPayload(Id),
    /// What a variable pointer was made from.
    Variable(Region<'b>, StorageClass),
    /// A buffer device address.
    Device(Val<'b>),
}

/// A region, ready for accesses of one kind.
pub struct OpenRegion<'b> {
    pub space: Space<'b>,
    pub region: Region<'b>,
    pub memory: Memory,
    kind: AccessKind,
    /// The lanes that may access it: helper invocations store nothing.
    pub enabled: Val<'b>,
}

impl<'b> Translator<'_, 'b> {
    /// An element of a descriptor variable, which is thereby in use.
    pub(super) fn descriptor(&mut self, id: Id, element: Val<'b>) -> Fallible<Descriptor<'b>> {
        let declared = self.program.descriptor_variable(id)?;
        if let Some(plan) = self.draft() {
            let uses = &mut plan.reflection.descriptors;
            let index = *plan.descriptors.entry(id).or_insert_with(|| {
                uses.push(declared.clone());
                uses.len() - 1
            });
            match element.constant() {
                Some(element) => uses[index].elements.push(element as u32),
                None => uses[index].dynamically_indexed = true,
            }
        }
        let variable = self.plan().descriptors.get(&id).copied();
        let variable = variable.ok_or(Fault::BadId { id, expected: "a descriptor in use" })?;
        Ok(Descriptor { variable, set: declared.set, binding: declared.binding, element })
    }

    /// [`Self::descriptor`] of something that the shader writes.
    pub(super) fn written_descriptor(
        &mut self,
        id: Id,
        element: Val<'b>,
    ) -> Fallible<Descriptor<'b>> {
        let descriptor = self.descriptor(id, element)?;
        if let Some(plan) = self.draft() {
            plan.reflection.descriptors[descriptor.variable].written = true;
        }
        Ok(descriptor)
    }

    /// Finds the memory behind a pointer, for accesses of one kind.
    pub(super) fn open_region(
        &mut self,
        source: Source<'b>,
        kind: AccessKind,
    ) -> Fallible<OpenRegion<'b>> {
        let mut memory = Memory::Mutable;
        let (space, region) = match source {
            Source::Buffer { variable, element } => {
                if self.program.descriptor_variable(variable)?.kind == DescriptorKind::UniformBuffer
                {
                    memory = Memory::Constant;
                }
                let descriptor = match kind {
                    AccessKind::Load => self.descriptor(variable, element)?,
                    _ => self.written_descriptor(variable, element)?,
                };
                (Space::Buffer(descriptor), self.resources.buffer(descriptor))
            }
            Source::PushConstants => {
                self.uses(|uses| &mut uses.push_constants);
                memory = Memory::Constant;
                (Space::PushConstants, self.resources.push_constants())
            }
            Source::ShaderRecord => {
                memory = Memory::Constant;
                (Space::SomeBuffer, self.rays(&ShaderStage::RAYS)?.shader_record())
            }
            Source::Heap(heap) => {
                memory = Memory::Constant;
                (Space::SomeBuffer, self.resources.heap(heap))
            }
            Source::Shared(variable) => (Space::Shared, self.shared_variable(variable)?),
            Source::TaskPayload(variable) => {
                // Workgroups on other threads read the same payload.
                if self.program.stage == ShaderStage::Mesh {
                    memory = Memory::Constant;
                }
                (Space::TaskPayload, self.task_payload(variable)?)
            }
            Source::Variable(region, StorageClass::Workgroup) => (Space::Shared, region),
            Source::Variable(region, _) => (Space::SomeBuffer, region),
            Source::Device(address) => {
                self.uses(|uses| &mut uses.device_addresses);
                (Space::Device(address), self.resources.device_memory(address))
            }
        };
        require(kind == AccessKind::Load || memory == Memory::Mutable, "the memory is read-only")?;
        if kind == AccessKind::Load && memory == Memory::Mutable {
            self.note_mutable_load();
        }
        if kind != AccessKind::Load && matches!(space, Space::SomeBuffer | Space::Device(_)) {
            self.uses(|uses| &mut uses.pointer_writes);
        }
        let enabled = match (kind, space) {
            (AccessKind::Load, _) | (_, Space::Shared | Space::TaskPayload) => self.b.bool(true),
            _ => self.side_effect(),
        };
        Ok(OpenRegion { space, region, memory, kind, enabled })
    }

    /// Whether [`Self::address`] does more for a region than to check its bounds.
    pub(super) fn needs_each_access(&mut self, open: &OpenRegion<'b>) -> bool {
        self.hole_test(open).is_some() || self.resources.observer().is_some()
    }

    /// The address of a scalar of `bytes` bytes, enabled where it is inside the region. A write is
    /// disabled too where it starts in a hole of a sparse buffer.
    pub(super) fn address(
        &mut self,
        open: &OpenRegion<'b>,
        offset: Offset<'b>,
        bytes: u32,
    ) -> Address<'b> {
        let address = self.bounded_address(open, offset, [bytes; 2]);
        self.hole_test(open).map_or(address, |is_in_hole| address.when(!is_in_hole(address)))
    }

    /// How to find holes, if an access must leave them out: one reads as zeros only as long as
    /// nothing writes it.
    pub(super) fn hole_test(&self, open: &OpenRegion<'b>) -> Option<fn(Address<'b>) -> Val<'b>> {
        let writes_buffer = open.kind != AccessKind::Load && !matches!(open.space, Space::Shared);
        self.resources.hole_test().filter(|_| writes_buffer)
    }

    /// [`Self::address`] of `bytes` bytes in scalars of one size, whether or not it is in a hole.
    pub(super) fn bounded_address(
        &mut self,
        open: &OpenRegion<'b>,
        offset: Offset<'b>,
        [bytes, scalar_bytes]: [u32; 2],
    ) -> Address<'b> {
        let &OpenRegion { space, region, kind, enabled, .. } = open;
        let is_inside = offset.is_within(bytes, region.size);
        let address = Address::new(region.base, offset.wrapped()).when(is_inside).when(enabled);
        let granule = scalar_bytes.min(4);
        if let (Space::Shared, ..4, Some(plan)) = (space, granule, self.draft()) {
            let least = &mut plan.reflection.shared_granule;
            *least = Some(least.map_or(granule, |least| least.min(granule)));
        }
        self.observe(|observer| {
            let offset = offset.wide();
            let access =
                MemoryAccess { space, region, offset, address, bytes, granule, kind, enabled };
            observer.access(&access);
        });
        address
    }

    fn task_payload(&mut self, id: Id) -> Fallible<Region<'b>> {
        self.require_stage(&[ShaderStage::Task, ShaderStage::Mesh])?;
        let size = self.program.ty(self.program.global(id)?.declaration.ty)?.size;
        within(size as usize, MAX_SHARED_BYTES as usize, "bytes of task payload")?;
        if let Some(plan) = self.draft() {
            plan.reflection.task_payload_size = plan.reflection.task_payload_size.max(size);
        }
        let base = self.stage.task_payload();
        Ok(base.map_or(Region::empty(self.b), |base| Region { base, size: self.b.u32(size) }))
    }

    fn shared_variable(&mut self, id: Id) -> Fallible<Region<'b>> {
        self.require_stage(&ShaderStage::WORKGROUPS)?;
        let (program, global) = (self.program, self.program.global(id)?);
        let ty = program.ty(global.declaration.ty)?;
        if let Some(plan) = self.draft().filter(|plan| !plan.shared_offsets.contains_key(&id)) {
            let total = &mut plan.reflection.shared_size;
            let offset = match program.overlay_size(global) {
                Some(_) => 0,
                // Overlays come first, even those that are met later.
                None => {
                    let overlays = program.globals.iter().filter_map(|it| program.overlay_size(it));
                    align(overlays.fold(*total, u32::max), SHARED_ALIGNMENT)
                }
            };
            plan.shared_offsets.insert(id, offset);
            *total = offset.saturating_add(ty.size).max(*total);
            within(*total as usize, MAX_SHARED_BYTES as usize, "bytes of shared memory")?;
        }
        Ok(match (self.stage.shared_memory(), self.plan().shared_offsets.get(&id)) {
            (Some(base), Some(&offset)) => {
                Region { base: base + offset, size: self.b.u32(ty.size) }
            }
            _ => Region::empty(self.b),
        })
    }
}
