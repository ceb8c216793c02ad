//! Descriptor sets, buffers and heaps, their layouts and pools, pipeline layouts and samplers.

mod bind;
mod buffer;
mod heap;
mod layout;
mod mapping;
mod pool;
mod sampler;
mod template;
mod update;

use ash::vk;
pub use layout::layout_of_sets;
pub use mapping::mappings;
use tuff_descriptor::{DescriptorSet, PipelineLayout, SetLayout};
use tuff_device::descriptor::{Sampler, YcbcrConversion};

use crate::abi::{Entry, handles};

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[
    bind::ENTRIES,
    buffer::ENTRIES,
    heap::ENTRIES,
    layout::ENTRIES,
    pool::ENTRIES,
    sampler::ENTRIES,
    template::ENTRIES,
    update::ENTRIES,
];

handles! {
    vk::DescriptorPool => pool::Pool,
    vk::DescriptorSet => DescriptorSet,
    vk::DescriptorSetLayout => SetLayout,
    vk::DescriptorUpdateTemplate => template::Template,
    vk::PipelineLayout => PipelineLayout,
    vk::Sampler => Sampler,
    vk::SamplerYcbcrConversion => YcbcrConversion,
}
