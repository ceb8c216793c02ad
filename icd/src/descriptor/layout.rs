//! Set layouts and pipeline layouts.

use std::sync::Arc;

use ash::vk;
use tuff_descriptor::{BindingInfo, MAX_SET_SIZE, MAX_SETS, PipelineLayout, SetLayout};
use tuff_device::{Error, Result, invalid, require};

use crate::abi::{Allocator, Chain, ChainMut, Handle, Out, entry_points, slice};

unsafe fn set_layout(info: &vk::DescriptorSetLayoutCreateInfo<'_>) -> Option<SetLayout> {
    let flags = info.find::<vk::DescriptorSetLayoutBindingFlagsCreateInfo<'_>>();
    let flags = flags.map_or(&[][..], |flags| slice(flags.p_binding_flags, flags.binding_count));
    let flags = flags.iter().copied().chain(std::iter::repeat(Default::default()));
    let bindings = slice(info.p_bindings, info.binding_count).iter().zip(flags);
    SetLayout::new(bindings.map(|(binding, flags)| binding_info(binding, flags)).collect())
}

unsafe fn binding_info(
    binding: &vk::DescriptorSetLayoutBinding<'_>,
    flags: vk::DescriptorBindingFlags,
) -> BindingInfo {
    let samplers = match binding.descriptor_type {
        vk::DescriptorType::SAMPLER | vk::DescriptorType::COMBINED_IMAGE_SAMPLER => {
            slice(binding.p_immutable_samplers, binding.descriptor_count)
        }
        _ => &[],
    };
    BindingInfo {
        number: binding.binding,
        ty: binding.descriptor_type,
        count: binding.descriptor_count,
        flags,
        immutable_samplers: samplers.iter().map(|&one| super::sampler::by_value(one)).collect(),
    }
}

/// The layout that a command names: by its handle, or else by a create info in the chain.
pub(super) unsafe fn named_layout(
    handle: vk::PipelineLayout,
    info: &impl Chain,
) -> Arc<PipelineLayout> {
    let chained = || Arc::new(info.find().map(|info| pipeline_layout(info)).unwrap_or_default());
    handle.optional().map_or_else(chained, Arc::clone)
}

/// The layout of one set that a command needs.
pub(super) fn layout_of_set(layout: &PipelineLayout, set: u32) -> Result<Arc<SetLayout>> {
    layout.set(set).cloned().ok_or_else(|| invalid!("the pipeline layout has no set {set}"))
}

unsafe fn pipeline_layout(info: &vk::PipelineLayoutCreateInfo<'_>) -> PipelineLayout {
    layout_of_sets(slice(info.p_set_layouts, info.set_layout_count))
}

/// The pipeline layout with some set layouts, of which any may be null.
pub unsafe fn layout_of_sets(sets: &[vk::DescriptorSetLayout]) -> PipelineLayout {
    let sets = sets.iter().map(|set| set.optional().cloned()).collect();
    PipelineLayout { sets, mappings: Vec::new() }
}

entry_points!(
    unsafe fn vkCreateDescriptorSetLayout(
        _device: vk::Device,
        info: &vk::DescriptorSetLayoutCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::DescriptorSetLayout>,
    ) -> Result {
        let layout = set_layout(info).ok_or_else(|| {
            let message = format_args!("a set may take at most {MAX_SET_SIZE} bytes");
            Error::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, message)
        })?;
        out.write(Handle::create(layout, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyDescriptorSetLayout(
        _device: vk::Device,
        layout: vk::DescriptorSetLayout,
        _allocator: Allocator<'_>,
    ) {
        layout.destroy();
    }

    #[from(V1_1, KHR_maintenance3)]
    unsafe fn vkGetDescriptorSetLayoutSupport(
        _device: vk::Device,
        info: &vk::DescriptorSetLayoutCreateInfo<'_>,
        support: &mut vk::DescriptorSetLayoutSupport<'_>,
    ) {
        let layout = set_layout(info);
        support.supported = layout.is_some().into();
        let count = layout.map_or(0, |layout| layout.max_variable_count());
        support.answer(vk::DescriptorSetVariableDescriptorCountLayoutSupport {
            max_variable_descriptor_count: count,
            ..Default::default()
        });
    }

    unsafe fn vkCreatePipelineLayout(
        _device: vk::Device,
        info: &vk::PipelineLayoutCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::PipelineLayout>,
    ) -> Result {
        let count = info.set_layout_count as usize;
        require!(
            count <= MAX_SETS,
            "{count} sets are more than maxBoundDescriptorSets, {MAX_SETS}"
        );
        out.write(Handle::create(pipeline_layout(info), allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyPipelineLayout(
        _device: vk::Device,
        layout: vk::PipelineLayout,
        _allocator: Allocator<'_>,
    ) {
        layout.destroy();
    }
);
