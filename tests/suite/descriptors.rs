//! Descriptors: dynamic offsets, arrays, updates, and those that refer to nothing.

use ash::vk::{self, DescriptorType as Type, Filter, Format, SamplerAddressMode as Mode};
use harness::{Binding, Gpu, ImageInfo, Setup, Shader, View, each_engine, messages};

fn one_texel<T: bytemuck::Pod>(gpu: &Gpu, format: Format, texel: T) -> View {
    gpu.view(gpu.image_with(ImageInfo::flat(format, [1, 1]), &[texel]).whole())
}

#[test]
fn dynamic_offsets_go_to_the_bindings_in_order() {
    let shader = Shader::compute(
        "layout(binding = 0) uniform In { uint value; } inputs[2];
        layout(binding = 1) buffer Out { uint result; };
        void main() { result = inputs[0].value * 1000 + inputs[1].value; }",
    );
    each_engine(|gpu| {
        let (numbers, results) = (gpu.buffer(&Vec::from_iter(0..256_u32)), gpu.zeroed_buffer(512));
        let input = Binding::buffer(Type::UNIFORM_BUFFER_DYNAMIC, numbers.handle, 0, 4);
        let output = Binding::buffer(Type::STORAGE_BUFFER_DYNAMIC, results.handle, 0, 4);
        let pipeline = gpu.compute(&shader, &[Binding::array([input.clone(), input]), output]);
        let (layout, sets) = (pipeline.descriptors.layout, [pipeline.descriptors.set]);
        gpu.submit(|commands| unsafe {
            let (device, handle, point) = (commands.device, commands.handle, pipeline.bind_point);
            device.cmd_bind_pipeline(handle, point, pipeline.handle);
            for offsets in [[768, 256, 0], [0, 512, 256]] {
                device.cmd_bind_descriptor_sets(handle, point, layout, 0, &sets, &offsets);
                device.cmd_dispatch(handle, 1, 1, 1);
            }
        });
        let results = gpu.read::<u32>(results);
        assert_eq!([results[0], results[64]], [192_064, 128]);
    });
}

#[test]
fn a_non_uniform_index_reaches_any_format_through_any_sampler() {
    let source = "#extension GL_EXT_nonuniform_qualifier : require
        layout(local_size_x = 6) in;
        layout(binding = 0) uniform texture2D images[3];
        layout(binding = 1) uniform sampler samplers[2];
        layout(binding = 2) buffer Out { float reds[]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            reds[i] = textureLod(nonuniformEXT(sampler2D(images[i % 3], samplers[i / 3])), vec2(1, 0.5), 0).r;
        }";
    each_engine(|gpu| {
        let images = [
            one_texel(gpu, Format::R8_UNORM, 255_u8),
            one_texel(gpu, Format::R32_SFLOAT, 6.0_f32),
            one_texel(gpu, Format::R16_SNORM, -32767_i16),
        ];
        let samplers =
            [Mode::REPEAT, Mode::CLAMP_TO_BORDER].map(|mode| gpu.sampler(Filter::LINEAR, mode));
        let reds = gpu.zeroed_buffer(24);
        let (images, samplers) = (images.map(View::texture), samplers.map(Binding::sampler));
        gpu.dispatch(
            source,
            &[Binding::array(images), Binding::array(samplers), reds.storage()],
            [1; 3],
        );
        assert_eq!(gpu.read::<f32>(reds), [1.0, 6.0, -1.0, 0.5, 3.0, -0.5]);
    });
}

#[test]
fn a_non_uniform_store_writes_each_lane_to_its_own_image_alone() {
    let source = "#extension GL_EXT_nonuniform_qualifier : require
        layout(local_size_x = 4) in;
        layout(binding = 0) uniform writeonly uimage2D images[2];
        void main() {
            uint i = gl_LocalInvocationIndex;
            imageStore(images[nonuniformEXT(i % 2)], ivec2(i, 0), uvec4(i + 1));
        }";
    each_engine(|gpu| {
        let words = gpu.image_with(ImageInfo::flat(Format::R32_UINT, [4, 1]), &[9_u32; 4]);
        let bytes = gpu.image_with(ImageInfo::flat(Format::R8_UINT, [4, 1]), &[9_u8; 4]);
        let views = [words, bytes].map(|image| gpu.view(image.whole()).storage());
        gpu.dispatch(source, &[Binding::array(views)], [1; 3]);
        assert_eq!(gpu.download::<u32>(words, 0), [1, 9, 3, 9]);
        assert_eq!(gpu.download::<u8>(bytes, 0), [9, 2, 9, 4]);
    });
}

#[test]
fn an_update_after_recording_may_change_the_format() {
    let shader = Shader::compute(
        "layout(binding = 0) uniform sampler2D image;
        layout(binding = 1) buffer Out { float red; };
        void main() { red = texelFetch(image, ivec2(0), 0).r; }",
    );
    each_engine(|gpu| {
        let (sampler, red) = (gpu.sampler(Filter::NEAREST, Mode::REPEAT), gpu.zeroed_buffer(4));
        let views =
            [one_texel(gpu, Format::R8_UNORM, 255_u8), one_texel(gpu, Format::R32_SFLOAT, 7.0_f32)];
        let layouts = [views[0].sampled(sampler).layout(0), red.storage().layout(1)];
        let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default()
            .binding_flags(&[vk::DescriptorBindingFlags::UPDATE_AFTER_BIND; 2]);
        let info = vk::DescriptorSetLayoutCreateInfo::default()
            .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL);
        let descriptors = gpu.descriptors_of(&info.bindings(&layouts).push_next(&mut flags));
        let pipeline = gpu.try_compute(&shader, descriptors).unwrap();
        let commands = gpu.record(|commands| commands.dispatch(pipeline, [1; 3]));
        for (view, expected) in views.into_iter().zip([1.0, 7.0]) {
            gpu.update(descriptors.set, &[view.sampled(sampler), red.storage()]);
            gpu.execute(commands).unwrap();
            assert_eq!(gpu.read::<f32>(red), [expected]);
        }
    });
}

#[test]
fn a_pipeline_stops_compiling_however_many_mixes_of_formats_it_meets() {
    let shader = Shader::compute(
        "layout(binding = 0) uniform sampler2D images[4];
        layout(binding = 1) buffer Out { vec4 reds; float factor, sum; };
        #define RED(i) textureLod(images[i], vec2(0.5), 0).r
        void main() {
            reds = vec4(RED(0), RED(1), RED(2), RED(3));
            sum = factor * factor + RED(0);
        }",
    );
    Setup::new().alone().setting("TUFF_DEBUG", "ir").once(|gpu| {
        let sampler = gpu.sampler(Filter::LINEAR, Mode::REPEAT);
        // Its square plus 1 tells whether the sum is fused, which must not depend on the variant.
        let factor = (1..1000)
            .map(|it| 1.0 + it as f32 / 1000.0)
            .find(|it| libm::fmaf(*it, *it, 1.0) != it * it + 1.0)
            .unwrap();
        let reds = gpu.buffer(&[factor; 6]);
        let views = [
            (one_texel(gpu, Format::R8_UNORM, 255_u8), 1.0),
            (one_texel(gpu, Format::R32_SFLOAT, 7.0_f32), 7.0),
            (one_texel(gpu, Format::R16_SNORM, -32767_i16), -1.0),
            (one_texel(gpu, Format::R16_SFLOAT, 0x4000_u16), 2.0),
        ];
        let mix = |number: usize| [0, 2, 4, 6].map(|shift| views[number >> shift & 3]);
        let bindings = |number| {
            [Binding::array(mix(number).map(|(view, _)| view.sampled(sampler))), reds.storage()]
        };
        let pipeline = gpu.compute(&shader, &bindings(0));
        let run_all = || {
            for number in 0..256 {
                gpu.update(pipeline.descriptors.set, &bindings(number));
                gpu.run(pipeline, [1; 3]);
                let [a, b, c, d] = mix(number).map(|(_, red)| red);
                assert_eq!(
                    gpu.read::<f32>(reds),
                    [a, b, c, d, factor, libm::fmaf(factor, factor, a)]
                );
            }
        };
        let compiled = || messages(run_all).1.iter().filter(|it| it.ends_with("IR")).count();
        assert_eq!([compiled(), compiled()], [64 + 1 + views.len(), 0]);
    });
}

/// Reads one descriptor of each kind, at a constant index and at the one in `results[0]`.
const READ_EVERY_KIND: &str = "
    layout(binding = 0) buffer Out { uint results[]; };
    layout(binding = 1) buffer In { uint value; } buffers[2];
    layout(binding = 2, r32ui) uniform uimage2D images[2];
    layout(binding = 3) uniform usampler2D textures[2];
    layout(binding = 4) uniform usamplerBuffer texels[2];
    #define READ(i) buffers[i].value + imageAtomicAdd(images[i], ivec2(0), 0) \
        + imageSize(images[i]).x + textureLod(textures[i], vec2(0), 0).r + texelFetch(texels[i], 0).r
    void main() { results[1] = READ(0); results[0] = READ(results[0]); }";

/// What `READ_EVERY_KIND` gives for an index, after `prepare` has had its way with the resources.
fn read_every_kind(gpu: &Gpu, index: u32, prepare: impl FnOnce(vk::Buffer, vk::Image)) -> Vec<u32> {
    let (results, buffer) = (gpu.buffer(&[index, 0]), gpu.buffer(&[10_u32]));
    let image = gpu.image_with(ImageInfo::flat(Format::R32_UINT, [1, 1]), &[100_u32]);
    let (view, sampler) = (gpu.view(image.whole()), gpu.sampler(Filter::NEAREST, Mode::REPEAT));
    let texels =
        Binding::texels(Type::UNIFORM_TEXEL_BUFFER, gpu.buffer_view(buffer, Format::R32_UINT));
    let mut bindings = vec![results.storage()];
    let kinds = [buffer.storage(), view.storage(), view.sampled(sampler), texels];
    bindings.extend(kinds.map(|one| Binding::array([one.clone(), one])));
    let pipeline = gpu.compute(&Shader::compute(READ_EVERY_KIND), &bindings);
    let commands = gpu.record(|commands| commands.dispatch(pipeline, [1; 3]));
    prepare(buffer.handle, image.handle);
    gpu.execute(commands).unwrap();
    gpu.read(results)
}

#[test]
fn an_index_past_the_array_reads_a_null_descriptor() {
    Setup::new().unvalidated().run(|gpu| {
        for (index, expected) in [(1, 221), (2, 0), (0x0400_0000, 0), (u32::MAX, 0)] {
            assert_eq!(read_every_kind(gpu, index, |_, _| ()), [expected, 221], "{index}");
        }
    });
}

#[test]
fn the_descriptors_of_destroyed_resources_are_null() {
    Setup::new().unvalidated().run(|gpu| {
        assert_eq!(read_every_kind(gpu, 1, |buffer, _| gpu.destroy(buffer)), [201; 2]);
        assert_eq!(read_every_kind(gpu, 1, |_, image| gpu.destroy(image)), [20; 2]);
    });
}

#[test]
fn unwritten_descriptors_are_null() {
    Setup::new().unvalidated().run(|gpu| {
        let results = gpu.buffer(&[1_u32, 7]);
        let kinds = [
            (Type::STORAGE_BUFFER, 1),
            (Type::STORAGE_BUFFER, 2),
            (Type::STORAGE_IMAGE, 2),
            (Type::COMBINED_IMAGE_SAMPLER, 2),
            (Type::UNIFORM_TEXEL_BUFFER, 2),
        ];
        let layout = |((kind, count), binding)| {
            results.storage().layout(binding).descriptor_type(kind).descriptor_count(count)
        };
        let layouts: Vec<_> = kinds.into_iter().zip(0..).map(layout).collect();
        let descriptors =
            gpu.descriptors_of(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&layouts));
        gpu.update(descriptors.set, &[results.storage()]);
        gpu.run(gpu.try_compute(&Shader::compute(READ_EVERY_KIND), descriptors).unwrap(), [1; 3]);
        assert_eq!(gpu.read::<u32>(results), [0, 0]);
    });
}

#[test]
fn a_device_address_reaches_its_own_live_buffer_and_nothing_else() {
    let source = "#extension GL_EXT_buffer_reference : require
        layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
        layout(binding = 0) buffer In { Word pointers[]; };
        layout(binding = 1) buffer Out { uint values[]; };
        void main() { values[gl_GlobalInvocationID.x] = pointers[gl_GlobalInvocationID.x].value++; }";
    Setup::new().unvalidated().run(|gpu| {
        let (live, dead) = (gpu.buffer(&[5_u32, 6]), gpu.buffer(&[7_u32]));
        let (start, stale) = (gpu.address(live), gpu.address(dead));
        let pointers =
            gpu.buffer(&[start + 4, start + 8, start - 4, stale, 0, !3, 0x7fff_1234_5678]);
        let values = gpu.buffer(&[9_u32; 7]);
        gpu.destroy(dead.handle);
        gpu.dispatch(source, &[pointers.storage(), values.storage()], [7, 1, 1]);
        assert_eq!(gpu.read::<u32>(values), [6, 0, 0, 0, 0, 0, 0]);
        assert_eq!(gpu.read::<u32>(live), [5, 7]);
    });
}

#[test]
fn a_64_bit_image_type_stores_whole_texels_of_any_format_of_that_size() {
    let source = "#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
        #extension GL_EXT_shader_image_int64 : require
        layout(binding = 0, r64ui) uniform u64image2D image;
        void main() { imageStore(image, ivec2(0), u64vec4(0x200000001ul)); }";
    Setup::new().unvalidated().run(|gpu| {
        let image = gpu.image(ImageInfo::flat(Format::R32G32_UINT, [1, 1]));
        gpu.dispatch(source, &[gpu.view(image.whole()).storage()], [1; 3]);
        assert_eq!(gpu.download::<[u32; 2]>(image, 0), [[1, 2]]);
    });
}
