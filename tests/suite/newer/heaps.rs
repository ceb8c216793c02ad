//! Descriptor heaps.

use ash::vk::{self, DescriptorType as Type};
use harness::{Buffer, Gpu, ImageInfo, Raw, Setup, Shader, call};

use super::{and_range, flagged_pipeline};

const USES_HEAPS: u64 = 1 << 36;
const EVERY_RESOURCE: u32 = 0x7fff_ffff;

/// The room that the tests leave for each descriptor. Vulkan allows no more.
const STRIDE: u32 = 256;

fn setup() -> Setup {
    Setup::new().extension(c"VK_EXT_descriptor_heap")
}

/// A heap with room for four descriptors.
fn heap(gpu: &Gpu) -> Buffer {
    let usage =
        vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS | vk::BufferUsageFlags::from_raw(1 << 28);
    let info = vk::BufferCreateInfo::default().size((4 * STRIDE).into()).usage(usage);
    let handle = gpu.own(unsafe { gpu.device.create_buffer(&info, None) }.unwrap());
    let memory = gpu.memory(unsafe { gpu.device.get_buffer_memory_requirements(handle) });
    unsafe { gpu.device.bind_buffer_memory(handle, memory, 0) }.unwrap();
    let heap = Buffer { handle, memory, size: info.size as usize };
    gpu.mapped(heap, |bytes| bytes.fill(0xcd));
    heap
}

/// Lends `write` the `VkHostAddressRangeEXT` of a slot.
fn write_slot(gpu: &Gpu, heap: Buffer, slot: u32, write: impl FnOnce(&Raw) -> vk::Result) {
    gpu.mapped(heap, |bytes| {
        let place = bytes[(slot * STRIDE) as usize..].as_mut_ptr();
        write(&Raw::plain().and(place).and(STRIDE as usize)).result().unwrap();
    });
}

fn write_resource(gpu: &Gpu, heap: Buffer, slot: u32, kind: Type, data: &Raw) {
    let info = Raw::new(1_000_135_002).and(kind).and(data.address());
    write_slot(
        gpu,
        heap,
        slot,
        |place| call!(gpu, vkWriteResourceDescriptorsEXT(gpu.device.handle(), 1u32, info.address(), place.address()) -> vk::Result),
    );
}

fn write_image(gpu: &Gpu, heap: Buffer, slot: u32, kind: Type, view: &vk::ImageViewCreateInfo<'_>) {
    let image = Raw::new(1_000_135_001).and(std::ptr::from_ref(view)).and(vk::ImageLayout::GENERAL);
    write_resource(gpu, heap, slot, kind, &image);
}

/// The mapping of one binding of set 0. Its source's data is given as words.
fn mapping(binding: u32, source: u32, data: &[u32]) -> Vec<u32> {
    let mut words =
        [&[1_000_135_005, 0, 0, 0, 0, binding, 1, EVERY_RESOURCE, source, 0], data].concat();
    words.resize(24, 0);
    words
}

/// Dispatches a workgroup with mappings, a resource and a sampler heap, and push data.
fn dispatch(gpu: &Gpu, source: &str, mappings: &[Vec<u32>], heaps: [Buffer; 2], data: &[u64]) {
    let words: Vec<u64> =
        mappings.concat().as_chunks::<2>().0.iter().map(|&it| bytemuck::cast(it)).collect();
    let mappings = Raw::new(1_000_135_006).and(mappings.len() as u32).and(words.as_ptr());
    let (shader, layout) = (Shader::compute(source), vk::PipelineLayout::null());
    let pipeline =
        flagged_pipeline(gpu, &shader, layout, USES_HEAPS, [None, Some(&mappings)]).unwrap();
    let [resources, samplers] =
        heaps.map(|heap| and_range(gpu, Raw::new(1_000_135_003), heap).and([0u64; 2]));
    let data = Raw::new(1_000_135_004).and(0u32).and(data.as_ptr()).and(size_of_val(data));
    gpu.submit(|commands| {
        call!(gpu, vkCmdBindResourceHeapEXT(commands.handle, resources.address()));
        call!(gpu, vkCmdBindSamplerHeapEXT(commands.handle, samplers.address()));
        call!(gpu, vkCmdPushDataEXT(commands.handle, data.address()));
        unsafe {
            gpu.device.cmd_bind_pipeline(commands.handle, vk::PipelineBindPoint::COMPUTE, pipeline);
            gpu.device.cmd_dispatch(commands.handle, 1, 1, 1);
        }
    });
}

const CONSTANT_OFFSET: u32 = 0;
const PUSH_INDEX: u32 = 1;
const INDIRECT_INDEX: u32 = 2;
const PUSH_DATA: u32 = 5;
const PUSH_ADDRESS: u32 = 6;

#[test]
fn sliced_views_in_a_heap_reach_only_their_slices() {
    let source = "
        layout(local_size_z = 2) in;
        layout(binding = 0, r32ui) uniform uimage3D volumes[2];
        void main() {
            imageStore(volumes[0], ivec3(gl_GlobalInvocationID), uvec4(imageSize(volumes[0]).z));
            imageStore(volumes[1], ivec3(gl_GlobalInvocationID), uvec4(imageSize(volumes[1]).z));
        }";
    setup().run(|gpu| {
        let volume = gpu.image_with(ImageInfo::volume(vk::Format::R32_UINT, [1, 1, 8]), &[0u32; 8]);
        let heaps = [heap(gpu), heap(gpu)];
        for (slot, offset, count) in [(2, 1, 2), (3, 5, vk::REMAINING_3D_SLICES_EXT)] {
            let mut sliced =
                vk::ImageViewSlicedCreateInfoEXT::default().slice_offset(offset).slice_count(count);
            let view: vk::ImageViewCreateInfo<'_> = volume.whole().info;
            write_image(gpu, heaps[0], slot, Type::STORAGE_IMAGE, &view.push_next(&mut sliced));
        }
        dispatch(gpu, source, &[mapping(0, PUSH_INDEX, &[0, 0, STRIDE, STRIDE])], heaps, &[2]);
        assert_eq!(gpu.download::<u32>(volume, 0), [0, 2, 2, 0, 0, 3, 3, 0]);
    });
}

#[test]
fn bindings_map_to_samplers_push_data_and_addresses() {
    let source = "
        layout(binding = 0) uniform sampler2D picture;
        layout(binding = 1) uniform Pushed { float scale; };
        layout(binding = 2) buffer Addressed { float sampled; };
        layout(binding = 3) buffer Indexed { float scaled; };
        void main() { sampled = textureLod(picture, vec2(0.5), 0).x; scaled = scale * sampled; }";
    setup().run(|gpu| {
        let picture = gpu.image_with(ImageInfo::flat(vk::Format::R32_SFLOAT, [2, 1]), &[2f32, 4.0]);
        let (heaps, [sampled, scaled]) = ([heap(gpu), heap(gpu)], [(); 2].map(|()| gpu.zeroed_buffer(4)));
        write_image(gpu, heaps[0], 1, Type::SAMPLED_IMAGE, &picture.whole().info);
        write_resource(gpu, heaps[0], 3, Type::STORAGE_BUFFER, &and_range(gpu, Raw::plain(), scaled));
        let sampler = vk::SamplerCreateInfo::default().mag_filter(vk::Filter::LINEAR);
        write_slot(gpu, heaps[1], 2, |place| {
            call!(gpu, vkWriteSamplerDescriptorsEXT(gpu.device.handle(), 1u32, &raw const sampler, place.address()) -> vk::Result)
        });
        let mappings = [
            mapping(0, CONSTANT_OFFSET, &[STRIDE, 0, 0, 0, 2 * STRIDE]),
            mapping(1, PUSH_DATA, &[0]),
            mapping(2, PUSH_ADDRESS, &[8]),
            mapping(3, INDIRECT_INDEX, &[STRIDE, 16, 4, STRIDE]),
        ];
        let data = [10f32.to_bits().into(), gpu.address(sampled), gpu.address(gpu.buffer(&[0u32, 2]))];
        dispatch(gpu, source, &mappings, heaps, &data);
        assert_eq!([sampled, scaled].map(|it| gpu.read::<f32>(it)[0]), [3.0, 30.0]);
    });
}

#[test]
fn garbage_and_places_outside_the_heap_are_null_descriptors() {
    let source = "
        layout(binding = 0) buffer Wild { uint wild; };
        layout(binding = 1) uniform usampler2D picture;
        layout(binding = 2) buffer Result { uint result; };
        void main() { wild += 5; result = 1 + wild + textureLod(picture, vec2(0), 0).x; }";
    setup().unvalidated().run(|gpu| {
        let (heaps, result) = ([heap(gpu), heap(gpu)], gpu.zeroed_buffer(4));
        let by_index = [0, 0, STRIDE, 0, 0, 0, 0, 0, 0, STRIDE];
        let mappings = [
            mapping(0, PUSH_INDEX, &by_index),
            mapping(1, PUSH_INDEX, &by_index),
            mapping(2, PUSH_ADDRESS, &[8]),
        ];
        for index in [1, 4, 0xff_ffff] {
            dispatch(gpu, source, &mappings, heaps, &[index, gpu.address(result)]);
            assert_eq!(gpu.read::<u32>(result), [1]);
        }
    });
}
