//! The commands that bind sets, and that push constants and descriptors.

use std::ffi::c_void;

use ash::vk;
use smallvec::SmallVec;
use tuff_descriptor::{BoundSet, PipelineLayout};
use tuff_device::command::Command;
use tuff_device::descriptor::BindPoints;

use super::layout::{layout_of_set, named_layout};
use super::update::Source;
use crate::abi::{Handle, entry_points, record, slice};

unsafe fn bind_sets(
    command_buffer: vk::CommandBuffer,
    points: BindPoints,
    first: u32,
    sets: &[vk::DescriptorSet],
    offsets: &[u32],
) {
    let mut offsets = offsets.iter().copied();
    for (number, set) in (first..).zip(sets) {
        let Some(set) = set.optional() else { continue };
        let set = BoundSet::new(set.clone(), &mut offsets);
        record(command_buffer, Command::BindDescriptorSet { points, number, set });
    }
}

unsafe fn push_descriptors(
    command_buffer: vk::CommandBuffer,
    points: BindPoints,
    layout: &PipelineLayout,
    number: u32,
    sources: impl Iterator<Item = Source>,
) {
    match layout_of_set(layout, number) {
        Ok(layout) => {
            let writes: Vec<_> = sources.map(|source| source.read(&layout)).collect();
            record(command_buffer, Command::PushDescriptorSet { points, number, layout, writes });
        }
        Err(error) => record(command_buffer, Command::Invalid(error)),
    }
}

entry_points!(
    unsafe fn vkCmdBindDescriptorSets(
        command_buffer: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
        _layout: vk::PipelineLayout,
        first: u32,
        count: u32,
        sets: *const vk::DescriptorSet,
        offset_count: u32,
        offsets: *const u32,
    ) {
        let (sets, offsets) = (slice(sets, count), slice(offsets, offset_count));
        bind_sets(command_buffer, point.into(), first, sets, offsets);
    }

    #[from(V1_4, KHR_maintenance6)]
    unsafe fn vkCmdBindDescriptorSets2(
        command_buffer: vk::CommandBuffer,
        info: &vk::BindDescriptorSetsInfoKHR<'_>,
    ) {
        let sets = slice(info.p_descriptor_sets, info.descriptor_set_count);
        let offsets = slice(info.p_dynamic_offsets, info.dynamic_offset_count);
        bind_sets(command_buffer, info.stage_flags.into(), info.first_set, sets, offsets);
    }

    unsafe fn vkCmdPushConstants(
        command_buffer: vk::CommandBuffer,
        _layout: vk::PipelineLayout,
        stages: vk::ShaderStageFlags,
        offset: u32,
        size: u32,
        values: *const c_void,
    ) {
        let bytes = SmallVec::from_slice(slice(values.cast(), size));
        record(command_buffer, Command::PushConstants { points: stages.into(), offset, bytes });
    }

    #[from(V1_4, KHR_maintenance6)]
    unsafe fn vkCmdPushConstants2(
        command_buffer: vk::CommandBuffer,
        info: &vk::PushConstantsInfoKHR<'_>,
    ) {
        let vk::PushConstantsInfoKHR { layout, stage_flags, offset, size, p_values, .. } = *info;
        vkCmdPushConstants(command_buffer, layout, stage_flags, offset, size, p_values);
    }

    #[from(V1_4, KHR_push_descriptor)]
    unsafe fn vkCmdPushDescriptorSet(
        command_buffer: vk::CommandBuffer,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        set: u32,
        count: u32,
        writes: *const vk::WriteDescriptorSet<'_>,
    ) {
        let sources = slice(writes, count).iter().map(|write| Source::of(write));
        push_descriptors(command_buffer, point.into(), layout.object(), set, sources);
    }

    #[from(V1_4, KHR_maintenance6)]
    unsafe fn vkCmdPushDescriptorSet2(
        command_buffer: vk::CommandBuffer,
        info: &vk::PushDescriptorSetInfoKHR<'_>,
    ) {
        let writes = slice(info.p_descriptor_writes, info.descriptor_write_count);
        let sources = writes.iter().map(|write| Source::of(write));
        let layout = named_layout(info.layout, info);
        push_descriptors(command_buffer, info.stage_flags.into(), &layout, info.set, sources);
    }

    #[from(V1_4, KHR_push_descriptor)]
    unsafe fn vkCmdPushDescriptorSetWithTemplate(
        command_buffer: vk::CommandBuffer,
        template: vk::DescriptorUpdateTemplate,
        layout: vk::PipelineLayout,
        set: u32,
        data: *const c_void,
    ) {
        let template = template.object();
        let sources = template.sources(data);
        push_descriptors(command_buffer, template.points, layout.object(), set, sources);
    }

    #[from(V1_4, KHR_maintenance6)]
    unsafe fn vkCmdPushDescriptorSetWithTemplate2(
        command_buffer: vk::CommandBuffer,
        info: &vk::PushDescriptorSetWithTemplateInfoKHR<'_>,
    ) {
        let template = info.descriptor_update_template.object();
        let (layout, sources) = (named_layout(info.layout, info), template.sources(info.p_data));
        push_descriptors(command_buffer, template.points, &layout, info.set, sources);
    }
);
