//! `TUFF_WATCH` and `TUFF_TRACE`.

use std::ffi::CStr;

use ash::ext::debug_utils;
use ash::vk::{self, CompareOp, Format, Handle, ShaderStageFlags as Stage};
use harness::{Gpu, GraphicsInfo, ImageInfo, Pass, Setup, Shader, messages};

/// The lines that a program prints with a setting, on which all engines must agree.
fn printed(setting: &'static str, value: &str, program: impl Fn(&Gpu)) -> Vec<String> {
    let setup = Setup::new().alone().instance_extension(debug_utils::NAME);
    let setup = setup.setting("TUFF_CHECK", 1).setting(setting, value);
    let without_number = |line: &String| match line.split_once(", number ") {
        Some((start, end)) => start.to_owned() + end.trim_start_matches(char::is_numeric),
        None => line.clone(),
    };
    setup.same_bits(|gpu| messages(|| program(gpu)).1.iter().map(without_number).collect())
}

fn name(gpu: &Gpu, object: impl Handle, name: &CStr) {
    let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(name);
    let utils = debug_utils::Device::new(&gpu.instance, &gpu.device);
    unsafe { utils.set_debug_utils_object_name(&info) }.unwrap();
}

/// Each line must have its parts, which `*` separates.
#[track_caller]
fn assert_lines(lines: &[String], expected: &[&str]) {
    let fits = |(line, parts): (&String, &&str)| parts.split('*').all(|part| line.contains(part));
    assert!(lines.len() == expected.len() && lines.iter().zip(expected).all(fits), "{lines:#?}");
}

fn with_lines(stage: Stage, source: &str) -> Shader {
    Shader::glsl_with(&["-g"], stage, source)
}

#[test]
fn a_watched_texel_tells_of_each_write_through_any_view() {
    let shader = with_lines(
        Stage::COMPUTE,
        "layout(binding = 0, r32ui) uniform uimage3D part;
        void main() { ivec3 at = ivec3(gl_GlobalInvocationID);
            imageStore(part, at, uvec4(at.z + 10));
            imageAtomicAdd(part, at, 5); }",
    );
    let lines = printed("TUFF_WATCH", " FOG : 1, 2, 5", |gpu| {
        let volume = gpu.image(ImageInfo::volume(Format::R32_UINT, [4, 4, 8]));
        name(gpu, volume.handle, c"fog");
        let [lower, upper] = [0, 4].map(|first| gpu.view(volume.mip(0).sliced(first, 4)));
        name(gpu, upper.handle, c"upper");
        let pipelines = [lower, upper].map(|view| gpu.compute(&shader, &[view.storage()]));
        name(gpu, pipelines[1].handle, c"fill");
        gpu.submit(|it| {
            it.clear(volume, [0_u32; 4]);
            it.barrier();
            pipelines.into_iter().for_each(|pipeline| it.dispatch(pipeline, [4; 3]));
        });
    });
    let store = r#"goes from 0 to 11 after a store at (1, 2, 1) of the view in Dispatch*with compute pipeline "fill"*view "upper"*:3, invocation (1, 2, 1)"#;
    let start = r#"watch: texel (1, 2, 5) of image "fog" starts as undefined"#;
    assert_lines(
        &lines,
        &[start, "to 0 in ClearColor", store, "from 11 to 16 after an atomic*:4,"],
    );
}

#[test]
fn a_watched_word_tells_of_the_host_of_transfers_and_of_shaders() {
    let lines = printed("TUFF_WATCH", "sums:0x4", |gpu| {
        let buffer = gpu.buffer(&[1_u32, 2, 3]);
        name(gpu, buffer.handle, c"sums");
        gpu.submit(|it| it.fill(buffer, 1.5_f32.to_bits()));
        gpu.write(buffer, &[0_u32, 7]);
        let source = "layout(local_size_x = 4) in; layout(binding = 0) buffer B { uint words[]; };
            void main() { atomicAdd(words[1], 1); atomicAdd(words[2], 1); }";
        gpu.dispatch(source, &[buffer.storage()], [1; 3]);
    });
    let atomics = "from 7 to 11 after an atomic at offset 4*invocation (0, 0, 0) and 3 more";
    assert_lines(
        &lines,
        &["starts as 2", "to 0x3fc00000 (1.5) in FillBuffer", "to 7*host", atomics],
    );
}

#[test]
fn a_watched_attachment_tells_which_fragments_fail_which_test() {
    let vertex =
        "void main() { int v = gl_VertexIndex; float depths[] = { 0.5, 0.75, 0.25, 0.125 };
        gl_Position = vec4(v % 3 == 1 ? 3 : -1, v % 3 == 2 ? 3 : -1, depths[v / 3], 1); }";
    let fragment = "layout(location = 0) out float color;
        void main() { if (gl_FragCoord.z == 0.25) discard; color = gl_FragCoord.z; }";
    let lines = printed("TUFF_WATCH", "stack:9,3,2", |gpu| {
        let volume = ImageInfo::volume(Format::R32_SFLOAT, [16, 16, 4]);
        let volume = gpu.image(volume.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE));
        let depth =
            gpu.view(gpu.image(ImageInfo::flat(Format::D32_SFLOAT_S8_UINT, [16, 16])).whole());
        name(gpu, volume.handle, c"stack");
        let info = GraphicsInfo::new(vertex, fragment).depth(CompareOp::LESS);
        let never = vk::StencilOpState::default().compare_op(CompareOp::NEVER);
        for slice in [1, 2] {
            let pass = Pass::new().cleared(gpu.view(volume.whole().layer(slice)), [2_f32; 4]);
            let pass = pass.depth_stencil(depth, Some((1.0, 0)));
            let pipelines = [&info, &info.clone().depth(CompareOp::ALWAYS).stencil(never)]
                .map(|it| gpu.graphics(it, &pass, &[]));
            let draws = pipelines.into_iter().zip([12, 3]);
            gpu.submit(|it| {
                it.render(&pass, || draws.for_each(|(pipeline, count)| it.draw(pipeline, count, 1)))
            });
        }
    });
    let expected = [
        "starts as undefined",
        "to 2 in BeginRenderPass",
        "from 2 to 0.5 as a fragment of primitive 0 passes its tests in Draw*invocation (9, 3, 0)",
        "stays 0.5*primitive 1 fails the depth test",
        "stays 0.5*primitive 2 is discarded",
        "from 0.5 to 0.125*primitive 3 passes",
        "stays 0.125*primitive 0 fails the stencil test",
    ];
    assert_lines(&lines, &expected);
}

#[test]
fn a_place_outside_the_watched_object_is_refused_once() {
    let lines = printed("TUFF_WATCH", "sums:12", |gpu| {
        let buffer = gpu.zeroed_buffer(12);
        name(gpu, buffer.handle, c"sums");
        (0..2).for_each(|word| gpu.submit(|it| it.fill(buffer, word)));
    });
    assert_lines(&lines, &[r#"TUFF_WATCH: buffer "sums" needs one offset below 12"#]);
}

#[test]
fn a_target_that_never_comes_gets_a_warning() {
    let setup = Setup::new().alone().setting("TUFF_WATCH", "fgo:1").setting("TUFF_TRACE", "blur:2");
    let (_, lines) = setup.once(|_| messages(|| setup.open().submit(|it| it.barrier())));
    assert_lines(&lines, &[r#"no image or buffer "fgo""#, r#"(2, 0, 0) of a pipeline "blur""#]);
}

#[test]
fn a_trace_has_each_line_of_one_invocation_with_its_values() {
    let source =
        "layout(local_size_x = 8) in; layout(binding = 0) buffer B { float items[]; } data;
        void main() {
            uint id = gl_GlobalInvocationID.x;
            vec2 sum = vec2(0, -1);
            if (id == 9)
                sum.x += data.items[id + 16];
            else
                sum.y = 7;
            data.items[id] = sum.x * 2;
        }";
    let lines = printed("TUFF_TRACE", "blur:9", |gpu| {
        let buffer = [gpu.buffer(&[1.25_f32; 32]).storage()];
        let pipelines = [(); 2].map(|()| gpu.compute(&with_lines(Stage::COMPUTE, source), &buffer));
        name(gpu, pipelines[1].handle, c"blur");
        pipelines.into_iter().for_each(|pipeline| gpu.run(pipeline, [2, 1, 1]));
    });
    let expected = [
        r#"trace: invocation (9, 0, 0) starts in Dispatch*with compute pipeline "blur""#,
        "uint id = gl_GlobalInvocationID.x;  // *id := 9*:3)",
        "sum := (0, -1)*:4)",
        "if (id == 9)  // id = 9",
        "data.items[25] = 1.25*sum[0] := 1.25*:6)",
        "data.items[9] := 2.5*:9)",
    ];
    assert_lines(&lines, &expected);
}

#[test]
fn a_trace_follows_the_stage_that_it_names() {
    let vertex = "void main() { int corner = gl_VertexIndex;
        gl_Position = vec4(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1, 0, 1); }";
    let fragment = "layout(location = 0) out float color; void main() { color = gl_FragCoord.x; }";
    let trace = |target| {
        let lines = printed("TUFF_TRACE", target, |gpu| {
            let image = gpu.image(ImageInfo::flat(Format::R32_SFLOAT, [8, 8]));
            let pass = Pass::new().cleared(gpu.view(image.whole()), [0_f32; 4]);
            let pipeline = gpu.graphics(&GraphicsInfo::new(vertex, fragment), &pass, &[]);
            name(gpu, pipeline.handle, c"sky");
            gpu.submit(|it| it.render(&pass, || it.draw(pipeline, 3, 1)));
        });
        lines.join("\n")
    };
    let (of_fragment, of_vertex) = (trace("sky:5,2"), trace("sky:2@vertex"));
    assert!(
        of_fragment.contains("color := 5.5") && !of_fragment.contains("corner"),
        "{of_fragment}"
    );
    assert!(
        of_vertex.contains("gl_Position := (-1, 3, 0, 1)") && !of_vertex.contains("color"),
        "{of_vertex}"
    );
    // The last vertex is followed by lanes that have none.
    assert_eq!(of_vertex.matches(" starts in ").count(), 1, "{of_vertex}");
    assert_eq!(of_vertex.matches("corner := 2").count(), 1, "{of_vertex}");
}
