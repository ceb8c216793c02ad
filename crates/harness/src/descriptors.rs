//! Descriptor sets, made from a list of what is bound.

use ash::vk::{self, DescriptorType as Type};

use crate::{Buffer, Gpu, View};

/// The descriptors of one binding. Its place in a list is its binding number.
#[derive(Clone, Debug, Default)]
pub struct Binding {
    /// The descriptor type.
    pub kind: Type,
    /// The elements, if they are images or samplers.
    pub images: Vec<vk::DescriptorImageInfo>,
    /// The elements, if they are buffers.
    pub buffers: Vec<vk::DescriptorBufferInfo>,
    /// The elements, if they are texel buffers.
    pub texels: Vec<vk::BufferView>,
    structures: Structures,
}

/// The elements, if they are acceleration structures, with the link that chains them to a write.
#[derive(Debug, Default)]
struct Structures {
    handles: Vec<vk::AccelerationStructureKHR>,
    /// Points into `handles`, which never changes.
    link: vk::WriteDescriptorSetAccelerationStructureKHR<'static>,
}

impl Structures {
    fn new(handles: Vec<vk::AccelerationStructureKHR>) -> Self {
        let link = vk::WriteDescriptorSetAccelerationStructureKHR {
            acceleration_structure_count: handles.len() as u32,
            p_acceleration_structures: handles.as_ptr(),
            ..Default::default()
        };
        Self { handles, link }
    }
}

impl Clone for Structures {
    fn clone(&self) -> Self {
        Self::new(self.handles.clone())
    }
}

impl Binding {
    /// An image in the `GENERAL` layout, a sampler, or both.
    pub fn image(kind: Type, image_view: vk::ImageView, sampler: vk::Sampler) -> Self {
        let image_layout = vk::ImageLayout::GENERAL;
        let images = vec![vk::DescriptorImageInfo { sampler, image_view, image_layout }];
        Self { kind, images, ..Self::default() }
    }

    /// A sampler alone.
    pub fn sampler(sampler: vk::Sampler) -> Self {
        Self::image(Type::SAMPLER, vk::ImageView::null(), sampler)
    }

    /// A range of a buffer.
    pub fn buffer(kind: Type, buffer: vk::Buffer, offset: u64, range: u64) -> Self {
        let buffers = vec![vk::DescriptorBufferInfo { buffer, offset, range }];
        Self { kind, buffers, ..Self::default() }
    }

    /// A texel buffer.
    pub fn texels(kind: Type, view: vk::BufferView) -> Self {
        Self { kind, texels: vec![view], ..Self::default() }
    }

    /// A top-level acceleration structure.
    pub fn structure(handle: vk::AccelerationStructureKHR) -> Self {
        let structures = Structures::new(vec![handle]);
        Self { kind: Type::ACCELERATION_STRUCTURE_KHR, structures, ..Self::default() }
    }

    /// An array of descriptors of one type.
    pub fn array(elements: impl IntoIterator<Item = Self>) -> Self {
        let (mut array, mut structures) = (Self::default(), Vec::new());
        for element in elements {
            array.kind = element.kind;
            array.images.extend(element.images);
            array.buffers.extend(element.buffers);
            array.texels.extend(element.texels);
            structures.extend(element.structures.handles);
        }
        Self { structures: Structures::new(structures), ..array }
    }

    /// The same images in another layout.
    pub fn in_layout(mut self, layout: vk::ImageLayout) -> Self {
        self.images.iter_mut().for_each(|image| image.image_layout = layout);
        self
    }

    /// The write that stores these descriptors.
    pub fn write(&self, set: vk::DescriptorSet, binding: u32) -> vk::WriteDescriptorSet<'_> {
        let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding);
        let mut write = write.image_info(&self.images).buffer_info(&self.buffers);
        if self.kind == Type::ACCELERATION_STRUCTURE_KHR {
            write.p_next = std::ptr::from_ref(&self.structures.link).cast();
        }
        write
            .texel_buffer_view(&self.texels)
            .descriptor_type(self.kind)
            .descriptor_count(self.count())
    }

    /// The layout binding that holds these descriptors.
    pub fn layout(&self, binding: u32) -> vk::DescriptorSetLayoutBinding<'static> {
        let stages = match self.kind {
            Type::INPUT_ATTACHMENT => vk::ShaderStageFlags::FRAGMENT,
            _ => vk::ShaderStageFlags::ALL,
        };
        let layout = vk::DescriptorSetLayoutBinding::default().binding(binding).stage_flags(stages);
        layout.descriptor_type(self.kind).descriptor_count(self.count())
    }

    fn count(&self) -> u32 {
        let Self { images, buffers, texels, structures, .. } = self;
        (images.len() + buffers.len() + texels.len() + structures.handles.len()) as u32
    }
}

impl Buffer {
    /// Binds all of it as a storage buffer.
    pub fn storage(self) -> Binding {
        Binding::buffer(Type::STORAGE_BUFFER, self.handle, 0, vk::WHOLE_SIZE)
    }

    /// Binds all of it as a uniform buffer.
    pub fn uniform(self) -> Binding {
        Binding::buffer(Type::UNIFORM_BUFFER, self.handle, 0, vk::WHOLE_SIZE)
    }
}

impl View {
    /// Binds it as a storage image.
    pub fn storage(self) -> Binding {
        Binding::image(Type::STORAGE_IMAGE, self.handle, vk::Sampler::null())
    }

    /// Binds it as a combined image sampler.
    pub fn sampled(self, sampler: vk::Sampler) -> Binding {
        Binding::image(Type::COMBINED_IMAGE_SAMPLER, self.handle, sampler)
    }

    /// Binds it as a sampled image, with no sampler.
    pub fn texture(self) -> Binding {
        Binding::image(Type::SAMPLED_IMAGE, self.handle, vk::Sampler::null())
    }

    /// Binds it as an input attachment.
    pub fn input(self) -> Binding {
        Binding::image(Type::INPUT_ATTACHMENT, self.handle, vk::Sampler::null())
    }
}

/// A descriptor set, and a pipeline layout that has it as set 0 and 128 bytes of push constants.
#[derive(Clone, Copy, Debug)]
pub struct Descriptors {
    /// The set. When it is null, nothing is bound.
    pub set: vk::DescriptorSet,
    /// The set's layout.
    pub set_layout: vk::DescriptorSetLayout,
    /// The pipeline layout.
    pub layout: vk::PipelineLayout,
}

impl Gpu {
    /// A set that holds `bindings`.
    pub fn descriptors(&self, bindings: &[Binding]) -> Descriptors {
        let descriptors = self.unwritten_descriptors(bindings);
        self.update(descriptors.set, bindings);
        descriptors
    }

    /// A set with room for `bindings`, to which nothing has been written.
    pub fn unwritten_descriptors(&self, bindings: &[Binding]) -> Descriptors {
        let layouts: Vec<_> = bindings.iter().zip(0..).map(|(b, index)| b.layout(index)).collect();
        self.descriptors_of(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&layouts))
    }

    /// An unwritten set of any layout; for push descriptors, a null set.
    pub fn descriptors_of(&self, info: &vk::DescriptorSetLayoutCreateInfo<'_>) -> Descriptors {
        let set_layout = unsafe { self.device.create_descriptor_set_layout(info, None) }.unwrap();
        let set_layouts = [self.own(set_layout)];
        let constants =
            [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::ALL).size(128)];
        let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
        let layout = layout.push_constant_ranges(&constants);
        let layout =
            self.own(unsafe { self.device.create_pipeline_layout(&layout, None) }.unwrap());

        let pushed = info.flags.contains(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR);
        if pushed || info.binding_count == 0 {
            return Descriptors { set: vk::DescriptorSet::null(), set_layout, layout };
        }
        let allocation = vk::DescriptorSetAllocateInfo::default().set_layouts(&set_layouts);
        let allocation = allocation.descriptor_pool(self.descriptor_pool(info));
        let set = unsafe { self.device.allocate_descriptor_sets(&allocation) }.unwrap()[0];
        Descriptors { set, set_layout, layout }
    }

    fn descriptor_pool(&self, set: &vk::DescriptorSetLayoutCreateInfo<'_>) -> vk::DescriptorPool {
        let bindings =
            unsafe { std::slice::from_raw_parts(set.p_bindings, set.binding_count as usize) };
        let size = |binding: &vk::DescriptorSetLayoutBinding<'_>| vk::DescriptorPoolSize {
            ty: binding.descriptor_type,
            descriptor_count: binding.descriptor_count,
        };
        let sizes: Vec<_> = bindings.iter().map(size).collect();
        let mut info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        if set.flags.contains(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL) {
            info.flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
        }
        self.own(unsafe { self.device.create_descriptor_pool(&info, None) }.unwrap())
    }

    /// Writes `bindings` to a set, from binding 0.
    pub fn update(&self, set: vk::DescriptorSet, bindings: &[Binding]) {
        let writes: Vec<_> =
            bindings.iter().zip(0..).map(|(b, index)| b.write(set, index)).collect();
        unsafe { self.device.update_descriptor_sets(&writes, &[]) };
    }
}
