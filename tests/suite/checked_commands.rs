//! What checked mode reports of commands: missing barriers, and draws that overrun their buffers.

use ash::ext::debug_utils;
use ash::vk::{self, AccessFlags as Access, Format, PipelineStageFlags as Stage};
use harness::{
    Binding, Commands, Gpu, GraphicsInfo, Image, ImageInfo, Pass, Pipeline, Setup, Shader, messages,
};

use crate::checked_shaders::{assert_one, checked};

type Scope = (Stage, Access);

const TRANSFER_WRITE: Scope = (Stage::TRANSFER, Access::TRANSFER_WRITE);
const COMPUTE_READ: Scope = (Stage::COMPUTE_SHADER, Access::SHADER_READ);
const COLOR_WRITE: Scope = (Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_WRITE);

fn barrier(it: Commands<'_>, from: Scope, to: Scope) {
    let memory = [vk::MemoryBarrier::default().src_access_mask(from.1).dst_access_mask(to.1)];
    unsafe {
        it.device.cmd_pipeline_barrier(
            it.handle,
            from.0,
            to.0,
            Default::default(),
            &memory,
            &[],
            &[],
        )
    };
}

fn reports(gpu: &Gpu, record: impl FnOnce(Commands<'_>)) -> Vec<String> {
    messages(|| gpu.submit(record)).1
}

/// Reads word 1 of a buffer.
fn reader(gpu: &Gpu, buffer: harness::Buffer) -> Pipeline {
    let source = "layout(binding = 0) buffer Words { uint words[]; };
        layout(binding = 1) buffer Out { uint copy; };
        void main() { copy = words[1]; }";
    gpu.compute(&Shader::compute(source), &[buffer.storage(), gpu.zeroed_buffer(4).storage()])
}

#[test]
fn a_read_after_a_write_names_both_commands_and_the_barrier() {
    checked().instance_extension(debug_utils::NAME).once(|gpu| {
        let (utils, buffer) =
            (debug_utils::Device::new(&gpu.instance, &gpu.device), gpu.zeroed_buffer(8));
        let pipeline = reader(gpu, buffer);
        let with = |between: &dyn Fn(Commands<'_>)| {
            reports(gpu, |it| unsafe {
                let label = |name| vk::DebugUtilsLabelEXT::default().label_name(name);
                utils.cmd_begin_debug_utils_label(it.handle, &label(c"reset"));
                it.fill(buffer, 1);
                utils.cmd_end_debug_utils_label(it.handle);
                between(it);
                utils.cmd_begin_debug_utils_label(it.handle, &label(c"sum"));
                it.dispatch(pipeline, [1; 3]);
                utils.cmd_end_debug_utils_label(it.handle);
            })
        };
        assert_eq!(with(&|it| barrier(it, TRANSFER_WRITE, COMPUTE_READ)), [""; 0]);
        let lines = with(&|it| barrier(it, (Stage::TRANSFER, Access::NONE), COMPUTE_READ));
        let parts = [
            "read-after-write",
            r#"in "sum" reads what FillBuffer in "reset" writes"#,
            "from CLEAR (TRANSFER_WRITE) to COMPUTE_SHADER",
        ];
        assert_one(&lines, &parts);
    });
}

#[test]
fn a_write_after_a_read_needs_an_execution_dependency_only_on_the_bytes_read() {
    checked().once(|gpu| {
        let buffer = gpu.zeroed_buffer(8);
        let pipeline = reader(gpu, buffer);
        let with = |from: Stage, offset: u64| {
            reports(gpu, |it| {
                it.dispatch(pipeline, [1; 3]);
                barrier(it, (from, Access::NONE), (Stage::TRANSFER, Access::NONE));
                unsafe { it.device.cmd_fill_buffer(it.handle, buffer.handle, offset, 4, 1) };
            })
        };
        assert_eq!(with(Stage::COMPUTE_SHADER, 4), [""; 0]);
        assert_eq!(with(Stage::TOP_OF_PIPE, 0), [""; 0]);
        assert_one(&with(Stage::TOP_OF_PIPE, 4), &["write-after-read"]);
    });
}

#[test]
fn a_buffer_in_many_elements_is_named_by_the_lowest_that_was_used() {
    let shader = Shader::compute(
        "#extension GL_EXT_nonuniform_qualifier : require
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Word { uint word; } words[64];
        layout(binding = 1) buffer Copies { uint copies[]; };
        void main() {
            uint index = gl_GlobalInvocationID.x;
            copies[index] = words[nonuniformEXT(63 - index)].word;
        }",
    );
    let lines = checked().same_bits(|gpu| {
        let buffer = gpu.zeroed_buffer(4);
        let words = Binding::array((0..64).map(|_| buffer.storage()));
        let pipeline = gpu.compute(&shader, &[words, gpu.zeroed_buffer(192).storage()]);
        reports(gpu, |it| {
            it.fill(buffer, 1);
            it.dispatch(pipeline, [3, 1, 1]);
        })
    });
    assert_one(&lines, &["read-after-write", "binding 0[16]"]);
}

#[test]
fn a_buffer_barrier_covers_only_its_range() {
    checked().once(|gpu| {
        let buffer = gpu.zeroed_buffer(8);
        let pipeline = reader(gpu, buffer);
        let with = |offset: u64| {
            let masks = vk::BufferMemoryBarrier::default()
                .src_access_mask(TRANSFER_WRITE.1)
                .dst_access_mask(COMPUTE_READ.1);
            let barriers = [masks.buffer(buffer.handle).offset(offset).size(4)];
            reports(gpu, |it| unsafe {
                it.fill(buffer, 1);
                let (from, to) = (TRANSFER_WRITE.0, COMPUTE_READ.0);
                it.device.cmd_pipeline_barrier(
                    it.handle,
                    from,
                    to,
                    Default::default(),
                    &[],
                    &barriers,
                    &[],
                );
                it.dispatch(pipeline, [1; 3]);
            })
        };
        assert_eq!(with(4), [""; 0]);
        assert_one(&with(0), &["read-after-write"]);
    });
}

#[test]
fn dispatches_on_sliced_views_conflict_only_where_they_share_a_slice() {
    let shader = Shader::compute(
        "layout(binding = 0, r32ui) uniform uimage3D volume;
        void main() { imageStore(volume, ivec3(gl_GlobalInvocationID), uvec4(1)); }",
    );
    checked().once(|gpu| {
        let volume = gpu.image(ImageInfo::volume(Format::R32_UINT, [4, 4, 8]));
        let from =
            |first| gpu.compute(&shader, &[gpu.view(volume.mip(0).sliced(first, 4)).storage()]);
        let with = |pipelines: [Pipeline; 2]| {
            reports(gpu, |it| {
                pipelines.into_iter().for_each(|pipeline| it.dispatch(pipeline, [4; 3]))
            })
        };
        assert_eq!(with([from(0), from(4)]), [""; 0]);
        assert_one(&with([from(0), from(3)]), &["write-after-write"]);
    });
}

#[test]
fn copies_to_one_image_conflict_only_where_they_share_a_texel() {
    checked().once(|gpu| {
        let (image, buffer) =
            (gpu.image(ImageInfo::flat(Format::R8_UINT, [8, 8])), gpu.zeroed_buffer(32));
        let copy = |it: Commands<'_>, x| {
            let region = vk::BufferImageCopy::default()
                .image_subresource(image.level(0))
                .image_offset(vk::Offset3D { x, y: 0, z: 0 })
                .image_extent(vk::Extent3D { width: 4, height: 8, depth: 1 });
            let layout = vk::ImageLayout::GENERAL;
            unsafe {
                it.device.cmd_copy_buffer_to_image(
                    it.handle,
                    buffer.handle,
                    image.handle,
                    layout,
                    &[region],
                )
            };
        };
        let with = |second| reports(gpu, |it| [0, second].into_iter().for_each(|x| copy(it, x)));
        assert_eq!(with(4), [""; 0]);
        assert_one(&with(3), &["write-after-write", "CopyBufferToImage"]);
    });
}

#[test]
fn submissions_need_a_barrier_unless_the_host_waits_between_them() {
    checked().once(|gpu| unsafe {
        let buffer = gpu.zeroed_buffer(8);
        let pool = gpu.own(gpu.device.create_command_pool(&Default::default(), None).unwrap());
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool);
        let handles = gpu.device.allocate_command_buffers(&info.command_buffer_count(2)).unwrap();
        for &handle in &handles {
            gpu.device.begin_command_buffer(handle, &Default::default()).unwrap();
            Commands { handle, device: &gpu.device }.fill(buffer, 1);
            gpu.device.end_command_buffer(handle).unwrap();
        }
        let with = |between: &dyn Fn()| {
            let submit = |index: usize| {
                let info = vk::SubmitInfo::default().command_buffers(&handles[index..=index]);
                gpu.device.queue_submit(gpu.queue, &[info], vk::Fence::null()).unwrap();
            };
            let run = || {
                submit(0);
                between();
                submit(1);
                gpu.device.device_wait_idle().unwrap();
            };
            messages(run).1
        };
        assert_eq!(with(&|| gpu.device.queue_wait_idle(gpu.queue).unwrap()), [""; 0]);
        assert_one(&with(&|| ()), &["write-after-write"]);
    });
}

#[test]
fn a_transfer_to_freed_memory_is_reported() {
    checked().once(|gpu| {
        let buffer = gpu.zeroed_buffer(8);
        let commands = gpu.record(|it| it.fill(buffer, 1));
        let reports = || messages(|| gpu.execute(commands).unwrap()).1;
        assert_eq!(reports(), [""; 0]);
        gpu.destroy(buffer.memory);
        assert_one(&reports(), &["destroyed-resource", "FillBuffer", "freed"]);
    });
}

/// A pass, its target, and a pipeline that takes one float for each vertex.
fn scene(gpu: &Gpu) -> (Pass, Image, Pipeline) {
    let target = gpu.image(ImageInfo::flat(Format::R8G8B8A8_UNORM, [4, 4]));
    let pass = Pass::new().cleared(gpu.view(target.whole()), [0_u32; 4]);
    let info = GraphicsInfo::new(
        "layout(location = 0) in float x; void main() { gl_Position = vec4(x, 0, 0, 1); }",
        "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
    );
    let pipeline = gpu.graphics(&info.vertices(4, &[(Format::R32_SFLOAT, 0)]), &pass, &[]);
    (pass, target, pipeline)
}

#[test]
fn a_draw_needs_barriers_for_its_vertices_and_its_attachment() {
    checked().once(|gpu| {
        let ((pass, target, pipeline), vertices) = (scene(gpu), gpu.zeroed_buffer(12));
        let copy = gpu.image(ImageInfo::flat(Format::R8G8B8A8_UNORM, [4, 4]));
        let with = |input: Access, output: Scope| {
            reports(gpu, |it| {
                it.fill(vertices, 0);
                barrier(it, TRANSFER_WRITE, (Stage::VERTEX_INPUT, input));
                it.vertices(vertices);
                it.render(&pass, || it.draw(pipeline, 3, 1));
                barrier(it, output, (Stage::TRANSFER, Access::TRANSFER_READ));
                it.blit((target, 0), (copy, 0), vk::Filter::NEAREST);
            })
        };
        assert_eq!(with(Access::VERTEX_ATTRIBUTE_READ, COLOR_WRITE), [""; 0]);
        assert_one(
            &with(Access::INDEX_READ, COLOR_WRITE),
            &["read-after-write", "vertex binding 0"],
        );
        let fragments = (Stage::FRAGMENT_SHADER, Access::SHADER_WRITE);
        assert_one(
            &with(Access::VERTEX_ATTRIBUTE_READ, fragments),
            &["BlitImage reads what a render pass"],
        );
    });
}

/// The reports of a draw of some indices, of which the buffer has `indices`, over three vertices.
fn reports_of_draw(setup: Setup, indices: [u32; 3], count: u32) -> Vec<String> {
    setup.once(|gpu| {
        let ((pass, _, pipeline), vertices) = (scene(gpu), gpu.zeroed_buffer(12));
        let indices = harness::Buffer { size: 4 * count as usize, ..gpu.buffer(&indices) };
        reports(gpu, |it| {
            it.vertices(vertices);
            it.render(&pass, || it.draw_indexed(pipeline, indices, 1));
        })
    })
}

#[test]
fn a_draw_past_its_indices_or_vertices_is_reported() {
    assert_eq!(reports_of_draw(checked(), [0, 2, 1], 3), [""; 0]);
    assert_one(&reports_of_draw(checked(), [0, 3, 1], 3), &["out-of-bounds", "element 3"]);
    assert_one(&reports_of_draw(checked(), [0, 2, 1], 6), &["out-of-bounds", "index buffer"]);
    assert_eq!(reports_of_draw(checked().robust(), [0, 3, 1], 6), [""; 0]);
}

#[test]
fn two_passes_to_one_attachment_need_a_barrier() {
    checked().once(|gpu| {
        let (pass, ..) = scene(gpu);
        let with = |from: Scope| {
            reports(gpu, |it| {
                it.render(&pass, || ());
                barrier(it, from, COLOR_WRITE);
                it.render(&pass, || ());
            })
        };
        assert_eq!(with(COLOR_WRITE), [""; 0]);
        assert_one(
            &with((Stage::TOP_OF_PIPE, Access::NONE)),
            &["write-after-write", "a render pass"],
        );
    });
}

#[test]
fn a_layout_transition_is_a_write_between_its_two_scopes() {
    checked().once(|gpu| {
        let (image, buffer) =
            (gpu.image(ImageInfo::flat(Format::R32_UINT, [1, 1])), gpu.zeroed_buffer(4));
        let with = |from: Scope, to: Scope| {
            let region = [vk::BufferImageCopy::default()
                .image_subresource(image.level(0))
                .image_extent(vk::Extent3D { width: 1, height: 1, depth: 1 })];
            let range =
                vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
            let layout = vk::ImageLayout::GENERAL;
            let transition = [vk::ImageMemoryBarrier::default()
                .image(image.handle)
                .subresource_range(range.level_count(1).layer_count(1))
                .src_access_mask(from.1)
                .dst_access_mask(to.1)
                .new_layout(layout)];
            reports(gpu, |it @ Commands { device, handle }| unsafe {
                device.cmd_copy_buffer_to_image(
                    handle,
                    buffer.handle,
                    image.handle,
                    layout,
                    &region,
                );
                device.cmd_pipeline_barrier(
                    it.handle,
                    from.0,
                    to.0,
                    Default::default(),
                    &[],
                    &[],
                    &transition,
                );
                device.cmd_copy_buffer_to_image(
                    handle,
                    buffer.handle,
                    image.handle,
                    layout,
                    &region,
                );
            })
        };
        assert_eq!(with(TRANSFER_WRITE, TRANSFER_WRITE), [""; 0]);
        assert_one(&with(TRANSFER_WRITE, COMPUTE_READ), &["what a layout transition writes"]);
    });
}

#[test]
fn a_sampler_reads_only_the_texels_that_it_reaches() {
    let shader = Shader::compute(
        "layout(binding = 0) uniform sampler2D image;
        layout(binding = 1) buffer Out { float texel; };
        void main() { texel = textureLod(image, vec2(0.5), 1).r; }",
    );
    checked().once(|gpu| {
        let [source, image] = [(); 2].map(|()| {
            gpu.image_with(ImageInfo::flat(Format::R32_SFLOAT, [4, 4]).mips(2), &[0_f32; 16])
        });
        gpu.submit(|it| it.blit((source, 0), (image, 1), vk::Filter::NEAREST));
        let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
        let bindings = [gpu.view(image.whole()).sampled(sampler), gpu.zeroed_buffer(4).storage()];
        let pipeline = gpu.compute(&shader, &bindings);
        let with = |level| {
            reports(gpu, |it| {
                it.blit((source, 0), (image, level), vk::Filter::NEAREST);
                it.dispatch(pipeline, [1; 3]);
            })
        };
        assert_eq!(with(0), [""; 0]);
        assert_one(&with(1), &["read-after-write", "SHADER_SAMPLED_READ"]);
    });
}
