//! The descriptor type that is written decides whether a view is sliced, however it is written.

use ash::vk::{self, DescriptorType as Type};
use harness::{Binding, Buffer, Descriptors, Gpu, Pipeline, Shader, View, each_engine};

use super::{evaluate, evaluator, label, labelled_volume};

const DECLARATIONS: &str = "
    #extension GL_EXT_samplerless_texture_functions : require
    layout(binding = 1, r32ui) uniform uimage3D stored;
    layout(binding = 2) uniform utexture3D sampled;";

/// One sliced view, bound both as a storage image and as a sampled image.
struct Fixture<'a> {
    gpu: &'a Gpu,
    results: Buffer,
    bindings: [Binding; 3],
}

impl<'a> Fixture<'a> {
    fn new(gpu: &'a Gpu) -> Self {
        let view = gpu.view(labelled_volume(gpu, Default::default()).mip(1).sliced(2, 4));
        let results = gpu.zeroed_buffer(16);
        Self { gpu, results, bindings: [results.storage(), view.storage(), view.texture()] }
    }

    fn layouts(&self) -> [vk::DescriptorSetLayoutBinding<'static>; 3] {
        [0, 1, 2].map(|index| self.bindings[index].layout(index as u32))
    }

    fn pipeline(&self, descriptors: Descriptors) -> Pipeline {
        let expression = "uint[](imageSize(stored).z, imageLoad(stored, ivec3(0)).x,
            textureSize(sampled, 0).z, texelFetch(sampled, ivec3(0), 0).x)[p.x]";
        let shader = Shader::compute(&evaluator(DECLARATIONS, expression));
        self.gpu.try_compute(&shader, descriptors).unwrap()
    }

    #[track_caller]
    fn check(&self, descriptors: Descriptors) {
        self.gpu.run(self.pipeline(descriptors), [4, 1, 1]);
        self.check_results();
    }

    #[track_caller]
    fn check_results(&self) {
        let expected = [4, label(1, [0, 0, 2]), 8, label(1, [0, 0, 0])];
        assert_eq!(self.gpu.read::<u32>(self.results), expected);
    }

    fn copy(&self, source: Descriptors, target: Descriptors) {
        let copies = [0, 1, 2].map(|binding| {
            let copy = vk::CopyDescriptorSet::default().descriptor_count(1);
            copy.src_set(source.set).src_binding(binding).dst_set(target.set).dst_binding(binding)
        });
        unsafe { self.gpu.device.update_descriptor_sets(&[], &copies) };
    }

    /// A set whose two images are mutable descriptors.
    fn mutable_set(&self) -> Descriptors {
        let [results, stored, sampled] = self.layouts();
        let [stored, sampled] = [stored, sampled].map(|it| it.descriptor_type(Type::MUTABLE_EXT));
        let types = [Type::STORAGE_IMAGE, Type::SAMPLED_IMAGE];
        let either = vk::MutableDescriptorTypeListEXT::default().descriptor_types(&types);
        let (layouts, lists) = ([results, stored, sampled], [Default::default(), either, either]);
        let mut mutable =
            vk::MutableDescriptorTypeCreateInfoEXT::default().mutable_descriptor_type_lists(&lists);
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&layouts);
        self.gpu.descriptors_of(&info.push_next(&mut mutable))
    }
}

#[test]
fn by_a_write() {
    each_engine(|gpu| {
        let fixture = Fixture::new(gpu);
        fixture.check(gpu.descriptors(&fixture.bindings));
    });
}

#[test]
fn by_a_copy() {
    each_engine(|gpu| {
        let fixture = Fixture::new(gpu);
        let target = gpu.unwritten_descriptors(&fixture.bindings);
        fixture.copy(gpu.descriptors(&fixture.bindings), target);
        fixture.check(target);
    });
}

#[test]
fn by_a_template() {
    each_engine(|gpu| {
        let fixture = Fixture::new(gpu);
        let descriptors = gpu.unwritten_descriptors(&fixture.bindings);
        gpu.update(descriptors.set, &fixture.bindings[..1]);
        // Both entries read the same structure, so only their types tell them apart.
        let entries =
            [(1, Type::STORAGE_IMAGE), (2, Type::SAMPLED_IMAGE)].map(|(binding, kind)| {
                let entry = vk::DescriptorUpdateTemplateEntry::default().descriptor_count(1);
                entry.dst_binding(binding).descriptor_type(kind)
            });
        let info = vk::DescriptorUpdateTemplateCreateInfo::default()
            .descriptor_update_entries(&entries)
            .descriptor_set_layout(descriptors.set_layout);
        unsafe {
            let template =
                gpu.own(gpu.device.create_descriptor_update_template(&info, None).unwrap());
            let data = fixture.bindings[1].images.as_ptr().cast();
            gpu.device.update_descriptor_set_with_template(descriptors.set, template, data);
        }
        fixture.check(descriptors);
    });
}

#[test]
fn by_a_push() {
    each_engine(|gpu| {
        let fixture = Fixture::new(gpu);
        let layouts = fixture.layouts();
        let info = vk::DescriptorSetLayoutCreateInfo::default()
            .flags(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR)
            .bindings(&layouts);
        let pipeline = fixture.pipeline(gpu.descriptors_of(&info));
        let writes = [0, 1, 2].map(|i| fixture.bindings[i].write(Default::default(), i as u32));
        let push = ash::khr::push_descriptor::Device::new(&gpu.instance, &gpu.device);
        gpu.submit(|commands| unsafe {
            let layout = pipeline.descriptors.layout;
            push.cmd_push_descriptor_set(commands.handle, pipeline.bind_point, layout, 0, &writes);
            commands.dispatch(pipeline, [4, 1, 1]);
        });
        fixture.check_results();
    });
}

#[test]
fn by_the_latest_write_to_a_mutable_descriptor() {
    each_engine(|gpu| {
        let fixture = Fixture::new(gpu);
        let descriptors = fixture.mutable_set();
        let [results, stored, sampled] = fixture.bindings.clone();
        gpu.update(descriptors.set, &[results, sampled, stored]);
        gpu.update(descriptors.set, &fixture.bindings);
        fixture.check(descriptors);
    });
}

#[test]
fn by_a_copy_into_a_mutable_descriptor() {
    each_engine(|gpu| {
        let fixture = Fixture::new(gpu);
        let target = fixture.mutable_set();
        fixture.copy(gpu.descriptors(&fixture.bindings), target);
        fixture.check(target);
    });
}

/// Four views of one volume, at offsets 1, 4, 7 and 10 with 1 to 4 slices.
fn array_of_views(gpu: &Gpu) -> Binding {
    let image = labelled_volume(gpu, Default::default());
    let views = (0..4).map(|i| gpu.view(image.mip(0).sliced(1 + 3 * i, 1 + i)));
    Binding::array(views.map(View::storage))
}

#[test]
fn each_element_of_a_dynamically_indexed_array_has_its_own_slices() {
    each_engine(|gpu| {
        let images =
            ("layout(binding = 1, r32ui) uniform uimage3D images[4];", array_of_views(gpu));
        let last_slice = "imageLoad(images[p.x], ivec3(0, 0, imageSize(images[p.x]).z - 1)).x";
        assert_eq!(
            evaluate(gpu, images, last_slice, [4, 1, 1]),
            [1, 5, 9, 13].map(|z| label(0, [0, 0, z]))
        );
    });
}

#[test]
fn each_lane_of_a_non_uniform_index_has_its_own_slices() {
    each_engine(|gpu| {
        let source = "
            #extension GL_EXT_nonuniform_qualifier : require
            layout(local_size_x = 8) in;
            layout(binding = 0) buffer Results { uvec2 results[]; };
            layout(binding = 1, r32ui) uniform uimage3D images[4];
            void main() {
                uint i = gl_LocalInvocationIndex;
                results[i] = uvec2(imageSize(images[nonuniformEXT(i % 4)]).z,
                                   imageLoad(images[nonuniformEXT(i % 4)], ivec3(i, 0, 0)).x);
            }";
        let results = gpu.zeroed_buffer(64);
        gpu.dispatch(source, &[results.storage(), array_of_views(gpu)], [1; 3]);
        let expected = (0..8).map(|i| [1 + i % 4, label(0, [i, 0, 1 + 3 * (i % 4)])]);
        assert_eq!(gpu.read::<[u32; 2]>(results), expected.collect::<Vec<_>>());
    });
}
