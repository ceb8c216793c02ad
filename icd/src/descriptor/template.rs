//! Descriptor update templates.

use std::ffi::c_void;

use ash::vk;
use tuff_descriptor::Element;
use tuff_device::descriptor::BindPoints;
use tuff_device::{Object, Result};

use super::update::Source;
use crate::abi::{Allocator, Handle, Out, entry_points, slice};

/// A descriptor update template.
pub struct Template {
    entries: Vec<vk::DescriptorUpdateTemplateEntry>,
    /// Where it pushes descriptors, if it is for that.
    pub(super) points: BindPoints,
}

impl Object for Template {}

impl Template {
    /// The arrays that the template describes in `data`.
    pub(super) fn sources(&self, data: *const c_void) -> impl Iterator<Item = Source> {
        self.entries.iter().map(move |entry| Source {
            ty: entry.descriptor_type,
            start: Element { binding: entry.dst_binding, index: entry.dst_array_element },
            count: entry.descriptor_count,
            first: data.cast::<u8>().wrapping_add(entry.offset),
            stride: entry.stride,
        })
    }
}

entry_points!(
    #[from(V1_1, KHR_descriptor_update_template)]
    unsafe fn vkCreateDescriptorUpdateTemplate(
        _device: vk::Device,
        info: &vk::DescriptorUpdateTemplateCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::DescriptorUpdateTemplate>,
    ) -> Result {
        let entries = slice(info.p_descriptor_update_entries, info.descriptor_update_entry_count);
        let template =
            Template { entries: entries.to_vec(), points: info.pipeline_bind_point.into() };
        out.write(Handle::create(template, allocator)?);
        Ok(())
    }

    #[from(V1_1, KHR_descriptor_update_template)]
    unsafe fn vkDestroyDescriptorUpdateTemplate(
        _device: vk::Device,
        template: vk::DescriptorUpdateTemplate,
        _allocator: Allocator<'_>,
    ) {
        template.destroy();
    }

    #[from(V1_1, KHR_descriptor_update_template)]
    unsafe fn vkUpdateDescriptorSetWithTemplate(
        _device: vk::Device,
        set: vk::DescriptorSet,
        template: vk::DescriptorUpdateTemplate,
        data: *const c_void,
    ) {
        let set = set.object();
        for source in template.object().sources(data) {
            let (start, contents) = source.read(set.layout());
            set.write(start, &contents);
        }
    }
);
