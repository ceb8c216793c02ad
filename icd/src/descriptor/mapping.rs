//! The mappings of a shader's bindings to descriptor heaps, whose sources differ only in which
//! numbers they leave out.

use ash::vk;
use tuff_descriptor::{BindingMapping, Indexing, MappingSource as Source};
use tuff_device::{Result, invalid, structures};

use super::sampler::sampler;
use crate::abi::{Chain, slice};

structures! {
    DescriptorSetAndBindingMappingEXT = 1_000_135_005 {
        u32: set, first_binding, binding_count, resource_mask, source;
        [u64; 7]: source_data;
    }
    ShaderDescriptorSetAndBindingMappingInfoEXT = 1_000_135_006 {
        u32: count;
        *const DescriptorSetAndBindingMappingEXT: mappings;
    }
}

/// The structure of a source that leads to a descriptor: `N` words for the resource, and if it has
/// an index, a flag before as many for the sampler.
#[derive(Clone, Copy)]
#[repr(C)]
struct ToDescriptor<const N: usize, const FLAGS: usize> {
    resource: [u32; N],
    embedded: *const vk::SamplerCreateInfo<'static>,
    packs_indices: [vk::Bool32; FLAGS],
    sampler: [u32; N],
}

impl DescriptorSetAndBindingMappingEXT {
    unsafe fn data<T: Copy>(&self) -> T {
        self.source_data.as_ptr().cast::<T>().read()
    }

    unsafe fn descriptor_mapping<const N: usize, const FLAGS: usize>(
        &self,
        indexing: fn([u32; N]) -> Indexing,
    ) -> BindingMapping {
        let data: ToDescriptor<N, FLAGS> = self.data();
        let embedded = data.embedded.as_ref().map(|info| sampler(info));
        BindingMapping {
            indexing: indexing(data.resource),
            sampler_indexing: indexing(data.sampler),
            packs_indices: data.packs_indices.iter().any(|&flag| flag != 0).into(),
            has_embedded: embedded.is_some().into(),
            embedded: embedded.unwrap_or_default(),
            ..BindingMapping::default()
        }
    }

    unsafe fn memory_mapping<const N: usize>(
        &self,
        indexing: fn([u32; N]) -> Indexing,
    ) -> BindingMapping {
        BindingMapping { indexing: indexing(self.data()), ..BindingMapping::default() }
    }

    unsafe fn convert(&self) -> Result<BindingMapping> {
        let Self { set, first_binding, binding_count, resource_mask, source, .. } = *self;
        let kind =
            Source::from_raw(source).ok_or_else(|| invalid!("{source} is no mapping source"))?;
        let mapping = match kind {
            Source::ConstantOffset => {
                self.descriptor_mapping::<2, 0>(|[heap_offset, array_stride]| Indexing {
                    heap_offset,
                    array_stride,
                    ..Indexing::default()
                })
            }
            Source::PushIndex | Source::RecordIndex => self.descriptor_mapping::<4, 1>(
                |[heap_offset, data_offset, index_stride, array_stride]| Indexing {
                    heap_offset,
                    data_offset,
                    address_offset: 0,
                    index_stride,
                    array_stride,
                },
            ),
            Source::IndirectIndex => self.descriptor_mapping::<5, 1>(bytemuck::cast),
            Source::IndirectIndexArray => self.descriptor_mapping::<4, 1>(
                |[heap_offset, data_offset, address_offset, index_stride]| Indexing {
                    heap_offset,
                    data_offset,
                    address_offset,
                    index_stride,
                    array_stride: 0,
                },
            ),
            Source::HeapData => self.memory_mapping(|[heap_offset, data_offset]| Indexing {
                heap_offset,
                data_offset,
                ..Indexing::default()
            }),
            Source::IndirectAddress => self.memory_mapping(|[data_offset, address_offset]| {
                Indexing { data_offset, address_offset, ..Indexing::default() }
            }),
            Source::PushData | Source::PushAddress | Source::RecordData | Source::RecordAddress => {
                self.memory_mapping(|[data_offset]| Indexing { data_offset, ..Indexing::default() })
            }
        };
        Ok(BindingMapping { set, first_binding, binding_count, resource_mask, source, ..mapping })
    }
}

/// The mappings in the chain of a shader's create info.
pub unsafe fn mappings(info: &impl Chain) -> Result<Vec<BindingMapping>> {
    let info = info.find::<ShaderDescriptorSetAndBindingMappingInfoEXT>();
    let all = info.map_or(&[][..], |info| slice(info.mappings, info.count));
    all.iter().map(|mapping| mapping.convert()).collect()
}
