//! The mapping of a shader's sets and bindings to heaps, push data and addresses.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use tuff_memory::handle::resolve;
use tuff_spirv::{DescriptorKind, DescriptorUse};
use tuff_texture::Sampler;

use crate::{Bindings, Descriptor, Part};

/// `VkDescriptorMappingSourceEXT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MappingSource {
    /// A descriptor at a constant offset in a heap.
    ConstantOffset,
    /// A descriptor whose index is in push data.
    PushIndex,
    /// A descriptor whose index is at an address in push data.
    IndirectIndex,
    /// The same, with an index for each array element.
    IndirectIndexArray,
    /// Bytes of the resource heap.
    HeapData,
    /// Bytes of push data.
    PushData,
    /// Memory at an address in push data.
    PushAddress,
    /// Memory at an address that is itself at an address in push data.
    IndirectAddress,
    /// A descriptor whose index is in the shader record.
    RecordIndex,
    /// Bytes of the shader record.
    RecordData,
    /// Memory at an address in the shader record.
    RecordAddress,
}

impl MappingSource {
    /// The source with Vulkan's number.
    pub fn from_raw(number: u32) -> Option<Self> {
        const ALL: [MappingSource; 11] = [
            MappingSource::ConstantOffset,
            MappingSource::PushIndex,
            MappingSource::IndirectIndex,
            MappingSource::IndirectIndexArray,
            MappingSource::HeapData,
            MappingSource::PushData,
            MappingSource::PushAddress,
            MappingSource::IndirectAddress,
            MappingSource::RecordIndex,
            MappingSource::RecordData,
            MappingSource::RecordAddress,
        ];
        ALL.get(number as usize).copied()
    }

    /// Whether it leads to a descriptor in a heap, and not straight to memory.
    pub fn has_descriptor(self) -> bool {
        use MappingSource::{ConstantOffset, IndirectIndex, IndirectIndexArray, PushIndex};
        matches!(
            self,
            ConstantOffset | PushIndex | IndirectIndex | IndirectIndexArray | Self::RecordIndex
        )
    }
}

/// The numbers that any source may need. Those that it does not are zero.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Indexing {
    /// A constant offset in the heap.
    pub heap_offset: u32,
    /// The place in push data, or in the shader record, of the index, the address or the data.
    pub data_offset: u32,
    /// What is added to an indirect address.
    pub address_offset: u32,
    /// The bytes of heap for each step of the index.
    pub index_stride: u32,
    /// The bytes of heap for each further binding or array element.
    pub array_stride: u32,
}

/// `VkDescriptorSetAndBindingMappingEXT`, as plain bytes that a binary can hold.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct BindingMapping {
    /// The set that it maps.
    pub set: u32,
    /// Its first binding.
    pub first_binding: u32,
    /// The number of bindings.
    pub binding_count: u32,
    /// The `VkSpirvResourceTypeFlagsEXT` of the variables that it maps.
    pub resource_mask: u32,
    /// The number of its [`MappingSource`].
    pub source: u32,
    /// 1 if a combined image sampler has both its indices in one word, else 0.
    pub packs_indices: u32,
    /// How the variable is found.
    pub indexing: Indexing,
    /// How the sampler of a combined image sampler is.
    pub sampler_indexing: Indexing,
    /// 1 if `embedded` replaces the sampler, else 0.
    pub has_embedded: u64,
    /// The embedded sampler.
    pub embedded: Sampler,
}

/// The bit of `VkSpirvResourceTypeFlagBitsEXT` for a variable.
fn resource_bit(used: &DescriptorUse) -> u32 {
    let writable = u32::from(!used.is_read_only);
    1 << match used.kind {
        DescriptorKind::Sampler => 0,
        DescriptorKind::Image(image) if image.storage => 2 + writable,
        DescriptorKind::Image(_) => 1,
        DescriptorKind::CombinedImageSampler(_) => 4,
        DescriptorKind::UniformBuffer => 5,
        DescriptorKind::StorageBuffer => 6 + writable,
        DescriptorKind::AccelerationStructure => 8,
    }
}

impl BindingMapping {
    /// The mapping of a variable, if this is the one for it.
    pub(crate) fn of(&self, used: &DescriptorUse) -> Option<Mapped> {
        let skipped = used.binding.checked_sub(self.first_binding)?;
        let source = MappingSource::from_raw(self.source)?;
        let applies = used.set == self.set
            && skipped < self.binding_count
            && self.resource_mask & resource_bit(used) != 0;
        let is_combined = matches!(used.kind, DescriptorKind::CombinedImageSampler(_));
        let whole = Route { source, indexing: self.indexing, skipped, shift: 0, mask: u32::MAX };
        let routes = match (is_combined, self.packs_indices != 0) {
            (false, _) => [whole; 2],
            (true, false) => [whole, Route { indexing: self.sampler_indexing, ..whole }],
            (true, true) => {
                let Indexing { data_offset, address_offset, .. } = self.indexing;
                let indexing = Indexing { data_offset, address_offset, ..self.sampler_indexing };
                [Route { mask: 0xf_ffff, ..whole }, Route { indexing, shift: 20, ..whole }]
            }
        };
        let embedded = || Arc::new(Descriptor::NULL.with_sampler(self.embedded));
        applies.then(|| Mapped { routes, embedded: (self.has_embedded != 0).then(embedded) })
    }
}

/// How one variable is mapped.
#[derive(Clone, Debug)]
pub(crate) struct Mapped {
    /// For each [`Part`].
    routes: [Route; 2],
    pub embedded: Option<Arc<Descriptor>>,
}

impl Mapped {
    pub fn route(&self, part: Part) -> Route {
        self.routes[part as usize]
    }
}

/// The way from a variable to its resource, or to its sampler.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub source: MappingSource,
    pub indexing: Indexing,
    /// The mapping's bindings before the variable's, which count like array elements.
    pub skipped: u32,
    /// The index is `word >> shift & mask`.
    pub shift: u32,
    pub mask: u32,
}

impl Route {
    /// The offset of an element's descriptor in its heap, unless only a shader can tell.
    /// [`Locator`](crate::Locator) does the same in IR.
    pub fn heap_offset(&self, bindings: &Bindings, element: u32) -> Option<u32> {
        let Indexing { heap_offset, data_offset, address_offset, index_stride, array_stride } =
            self.indexing;
        let element = element.wrapping_add(self.skipped);
        let pushed = bindings.push_constants.get(data_offset as usize..)?;
        let indirect = |index: u32| {
            let address = u64::from_ne_bytes(*pushed.first_chunk()?);
            let offset = address_offset.wrapping_add(index.wrapping_mul(4));
            resolve(address)?.1.span().read::<u32>(offset.into())
        };
        let word = match self.source {
            MappingSource::ConstantOffset => 0,
            MappingSource::PushIndex => u32::from_ne_bytes(*pushed.first_chunk()?),
            MappingSource::IndirectIndex => indirect(0).unwrap_or(0),
            MappingSource::IndirectIndexArray => indirect(element).unwrap_or(0),
            _ => return None,
        };
        let indexed = (word >> self.shift & self.mask).wrapping_mul(index_stride);
        Some(heap_offset.wrapping_add(indexed).wrapping_add(element.wrapping_mul(array_stride)))
    }
}
