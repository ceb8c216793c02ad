//! Descriptor writes and copies. Templates and push descriptors read their sources here too.

use ash::vk::{self, DescriptorType as Type};
use tuff_descriptor::{Contents, Descriptor, Element, SetLayout};
use tuff_device::descriptor::{buffer_descriptor, image_descriptor, texel_buffer_descriptor};

use crate::abi::{Chain, Handle, entry_points, slice, strided};

/// An array of descriptor infos, or of bytes, in the application's memory.
pub(super) struct Source {
    pub ty: Type,
    pub start: Element,
    pub count: u32,
    pub first: *const u8,
    pub stride: usize,
}

impl Source {
    /// The array that a write's type selects. Its other pointers may be wild.
    pub unsafe fn of(write: &vk::WriteDescriptorSet<'_>) -> Self {
        fn array<T>(first: *const T) -> (*const u8, usize) {
            (first.cast(), size_of::<T>())
        }
        let (first, stride) = match Info::of(write.descriptor_type) {
            Info::Image => array(write.p_image_info),
            Info::BufferView => array(write.p_texel_buffer_view),
            Info::Buffer => array(write.p_buffer_info),
            Info::Structure => {
                let info = write.find::<vk::WriteDescriptorSetAccelerationStructureKHR<'_>>();
                array(info.map_or(std::ptr::null(), |info| info.p_acceleration_structures))
            }
            Info::Bytes => {
                let block = write.find::<vk::WriteDescriptorSetInlineUniformBlock<'_>>();
                array(block.map_or(std::ptr::null(), |block| block.p_data.cast::<u8>()))
            }
        };
        let start = Element { binding: write.dst_binding, index: write.dst_array_element };
        let count = if first.is_null() { 0 } else { write.descriptor_count };
        Self { ty: write.descriptor_type, start, count, first, stride }
    }

    /// What it writes to a set of the given layout.
    pub unsafe fn read(&self, layout: &SetLayout) -> (Element, Contents) {
        let contents = match Info::of(self.ty) {
            Info::Image => {
                // The handle of a sampler that would not be used may be wild.
                let immutable = layout.has_immutable_samplers(self.start.binding);
                let used = |sampler| if immutable { vk::Sampler::null() } else { sampler };
                self.each(|info: vk::DescriptorImageInfo| {
                    image(self.ty, &info.sampler(used(info.sampler)))
                })
            }
            Info::BufferView => self.each(|view: vk::BufferView| {
                view.optional().map_or(Descriptor::NULL, |view| texel_buffer_descriptor(view))
            }),
            Info::Buffer => self.each(|vk::DescriptorBufferInfo { buffer, offset, range }| {
                let buffer = buffer.optional();
                buffer.map_or(Descriptor::NULL, |buffer| buffer_descriptor(buffer, offset, range))
            }),
            Info::Structure => self.each(|structure: vk::AccelerationStructureKHR| {
                structure.optional().map_or(Descriptor::NULL, |structure| structure.descriptor())
            }),
            Info::Bytes => Contents::Bytes(slice(self.first, self.count).to_vec()),
        };
        (self.start, contents)
    }

    unsafe fn each<T: Copy>(&self, convert: impl Fn(T) -> Descriptor) -> Contents {
        let infos = strided(self.first.cast(), self.count, self.stride);
        Contents::Descriptors(infos.map(convert).collect())
    }
}

/// The structure that describes one element of a descriptor type.
enum Info {
    Image,
    BufferView,
    Buffer,
    Structure,
    Bytes,
}

impl Info {
    fn of(ty: Type) -> Self {
        match ty {
            Type::SAMPLER
            | Type::COMBINED_IMAGE_SAMPLER
            | Type::SAMPLED_IMAGE
            | Type::STORAGE_IMAGE
            | Type::INPUT_ATTACHMENT => Self::Image,
            Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => Self::BufferView,
            Type::UNIFORM_BUFFER
            | Type::STORAGE_BUFFER
            | Type::UNIFORM_BUFFER_DYNAMIC
            | Type::STORAGE_BUFFER_DYNAMIC => Self::Buffer,
            Type::ACCELERATION_STRUCTURE_KHR => Self::Structure,
            _ => Self::Bytes,
        }
    }
}

/// The descriptor of an image, a sampler or both. It reads only the handles that `ty` uses.
pub(super) unsafe fn image(ty: Type, info: &vk::DescriptorImageInfo) -> Descriptor {
    let view = if ty == Type::SAMPLER { None } else { info.image_view.optional() };
    let descriptor =
        view.map_or(Descriptor::NULL, |view| image_descriptor(view, ty, info.image_layout));
    match ty {
        Type::SAMPLER | Type::COMBINED_IMAGE_SAMPLER => {
            descriptor.with_sampler(super::sampler::by_value(info.sampler))
        }
        _ => descriptor,
    }
}

entry_points!(
    unsafe fn vkUpdateDescriptorSets(
        _device: vk::Device,
        write_count: u32,
        writes: *const vk::WriteDescriptorSet<'_>,
        copy_count: u32,
        copies: *const vk::CopyDescriptorSet<'_>,
    ) {
        for write in slice(writes, write_count) {
            let set = write.dst_set.object();
            let (start, contents) = Source::of(write).read(set.layout());
            set.write(start, &contents);
        }
        for copy in slice(copies, copy_count) {
            let from = Element { binding: copy.src_binding, index: copy.src_array_element };
            let to = Element { binding: copy.dst_binding, index: copy.dst_array_element };
            copy.dst_set.object().copy(to, copy.src_set.object(), from, copy.descriptor_count);
        }
    }
);
