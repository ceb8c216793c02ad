//! What checked mode reports of shaders, and that it is silent about valid ones.

use ash::vk::{self, Format};
use harness::{Binding, Commands, Gpu, GraphicsInfo, ImageInfo, Pass, Setup, Shader, messages};

pub fn checked() -> Setup {
    Setup::new().unvalidated().setting("TUFF_CHECK", 1)
}

/// The reports of a dispatch of two workgroups, on which all engines must agree.
fn reports(setup: Setup, source: &str, bindings: impl Fn(&Gpu) -> Vec<Binding>) -> Vec<String> {
    setup.same_bits(|gpu| messages(|| gpu.dispatch(source, &bindings(gpu), [2, 1, 1])).1)
}

/// The reports of a `main` with 16 invocations in a workgroup, and a buffer of 32 words.
fn reports_of_main(setup: Setup, body: &str) -> Vec<String> {
    let source = format!(
        "#extension GL_EXT_debug_printf : enable
        #extension GL_KHR_memory_scope_semantics : enable
        #extension GL_KHR_shader_subgroup_basic : enable
        #define RELEASE gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsRelease
        #define ACQUIRE gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire
        #define RELAXED gl_ScopeDevice, 0, 0
        layout(local_size_x = 16) in;
        void meet() {{ barrier(); }}
        layout(binding = 0) buffer Words {{ uint words[]; }};
        shared uint tile[16];
        void main() {{ uint g = gl_GlobalInvocationID.x, l = gl_LocalInvocationIndex; {body} }}"
    );
    reports(setup, &source, |gpu| vec![gpu.zeroed_buffer(128).storage()])
}

#[track_caller]
pub fn assert_one(reports: &[String], parts: &[&str]) {
    let is_it = |line: &String| parts.iter().all(|part| line.contains(part));
    assert!(matches!(reports, [line] if is_it(line)), "{reports:#?}");
}

#[test]
fn valid_sharing_is_not_reported() {
    let bodies = [
        "tile[l] = g; barrier(); words[g] = tile[15 - l]; barrier(); tile[l] = 0;",
        "atomicAdd(words[0], words[1]);",
        "words[g] = 1; barrier(); uint other = words[g ^ 1]; barrier(); words[g] = other;",
    ];
    for body in bodies {
        assert_eq!(reports_of_main(checked(), body), [""; 0], "{body}");
    }
}

#[test]
fn each_mistake_with_memory_is_reported_once() {
    let cases: [(&str, &[&str]); 7] = [
        (
            "words[g + 1] = 0;",
            &["out-of-bounds", "offset 128", "128 bytes", "binding 0", "(31, 0, 0)"],
        ),
        ("uint own[3] = uint[](1, 2, 3); words[g] = own[l];", &["array-index", "index 3", "is 3"]),
        ("words[l] = g;", &["data-race", "store of invocation (0, 0, 0)", "(16, 0, 0)"]),
        ("tile[l] = g; words[g] = tile[l & 7];", &["data-race", "load", "shared memory"]),
        ("words[g] = tile[l];", &["uninitialized-shared"]),
        (
            "if (l < 11) barrier(); words[g] = 0;",
            &["divergent-barrier", "11 of the workgroup's 16"],
        ),
        ("if (g == 3) debugPrintfEXT(\"%u: %v2f\", g, vec2(g, -1));", &["3: 3.000000, -1.000000"]),
    ];
    for (body, parts) in cases {
        assert_one(&reports_of_main(checked(), body), parts);
    }
}

/// Each `@` in the body has a right and a wrong text. Any one wrong text makes a race.
#[track_caller]
fn assert_each_is_needed(body: &str, choices: &[(&str, &str)]) {
    let with_mistake = |mistake: Option<usize>| {
        let choose = |(index, &(right, wrong))| if Some(index) == mistake { wrong } else { right };
        let texts = choices.iter().enumerate().map(choose);
        let body = texts.fold(body.to_owned(), |body, text| body.replacen('@', text, 1));
        reports_of_main(checked(), &body)
    };
    assert_eq!(with_mistake(None), [""; 0]);
    for mistake in 0..choices.len() {
        let reports = with_mistake(Some(mistake));
        let are_races = reports.iter().all(|line| line.starts_with("data-race"));
        assert!(are_races && !reports.is_empty(), "{mistake}: {reports:#?}");
    }
}

const FENCE: (&str, &str) = ("memoryBarrierBuffer();", "");

#[test]
fn a_lock_orders_accesses_if_it_has_both_fences() {
    let body = "for (bool done = false; !done;) if (atomicCompSwap(words[0], 0, 1) == 0) {
        @ words[1] += 1; @ atomicExchange(words[0], 0); done = true; }";
    assert_each_is_needed(body, &[FENCE; 2]);
}

#[test]
fn a_flag_orders_accesses_if_it_is_released_and_acquired() {
    let body = "if (g == 0) { words[1] = 7; atomicStore(words[0], 1u, @); }
        if (g == 16 && atomicLoad(words[0], @) == 1) words[2] = words[1];";
    assert_each_is_needed(body, &[("RELEASE", "RELAXED"), ("ACQUIRE", "RELAXED")]);
}

#[test]
fn one_invocation_can_publish_and_acquire_for_its_workgroup() {
    let body = "if (l < 8) words[gl_WorkGroupID.x * 8 + l] = g;
        @ @
        if (l == 0) tile[0] = atomicAdd(words[31], 1);
        barrier();
        if (tile[0] == 1 && l < 8) words[16 + l] = words[l];";
    assert_each_is_needed(body, &[FENCE, ("barrier();", "")]);
}

#[test]
fn a_release_does_not_cover_later_stores() {
    let body = "if (g == 0) { atomicStore(words[0], 1u, RELEASE); words[1] = 7; }
        if (g == 16 && atomicLoad(words[0], ACQUIRE) == 1) words[2] = words[1];";
    assert_one(&reports_of_main(checked(), body), &["data-race", "store of invocation (0, 0, 0)"]);
}

#[test]
fn a_subgroup_barrier_orders_only_those_that_reach_it() {
    let body = "if ((l & 7) < 4) subgroupBarrier();
        tile[l] = l; @ words[g] = tile[l ^ @];";
    let reports = |barrier: &str, partner: &str| {
        reports_of_main(checked(), &body.replacen('@', barrier, 1).replacen('@', partner, 1))
    };
    assert_eq!(reports("subgroupBarrier();", "4"), [""; 0]);
    assert_one(&reports("if ((l & 7) < 4) subgroupBarrier();", "4"), &["data-race"]);
    assert!(reports("subgroupBarrier();", "8").iter().any(|line| line.contains("data-race")));
}

#[test]
fn an_atomic_load_races_with_no_other_load() {
    let body = "uint sum = atomicLoad(words[0], RELAXED) + words[0]; if (g > 0) words[g] = sum;";
    assert_eq!(reports_of_main(checked(), body), [""; 0]);
}

#[test]
fn two_calls_of_one_function_are_two_barriers() {
    let body = "if (l < 8) { meet(); words[g] = 1; } else { meet(); words[g] = 2; }";
    assert_one(&reports_of_main(checked(), body), &["divergent-barrier", "8 of the"]);
    assert_eq!(reports_of_main(checked(), "meet(); words[g] = 1; meet();"), [""; 0]);
}

#[test]
fn an_atomic_needs_written_memory_unless_it_replaces_the_value() {
    assert_one(&reports_of_main(checked(), "atomicAdd(tile[0], 1);"), &["uninitialized-shared"]);
    assert_eq!(reports_of_main(checked(), "atomicExchange(tile[0], 1);"), [""; 0]);
    let reports_of = |statement: &str| {
        let source = format!(
            "layout(binding = 0, r32ui) uniform uimage3D volume;
            layout(binding = 1) buffer Word {{ uint word; }};
            void main() {{ {statement}; }}"
        );
        let bindings = |gpu: &Gpu| {
            let mut bindings = sliced_volume(gpu);
            bindings.push(gpu.uninitialized_buffer(4).storage());
            bindings
        };
        reports(checked(), &source, bindings)
    };
    assert_one(&reports_of("atomicAdd(word, 1)"), &["uninitialized-memory", "atomic"]);
    assert_one(&reports_of("imageAtomicOr(volume, ivec3(0), 1)"), &["undefined-contents"]);
    assert_eq!(reports_of("atomicExchange(word, 1)"), [""; 0]);
    assert_eq!(reports_of("imageAtomicExchange(volume, ivec3(0), 1)"), [""; 0]);
}

#[test]
fn a_copy_of_memory_that_was_never_written_is_reported() {
    let source = "layout(binding = 0) buffer From { uint from[]; };
        layout(binding = 1) buffer To { uint to[]; };
        void main() { to[gl_GlobalInvocationID.x] = from[gl_GlobalInvocationID.x]; }";
    let bindings =
        |gpu: &Gpu| vec![gpu.uninitialized_buffer(8).storage(), gpu.zeroed_buffer(8).storage()];
    assert_one(&reports(checked(), source, bindings), &["uninitialized-memory"]);
}

#[test]
fn a_buffer_whose_memory_was_freed_is_reported() {
    let source =
        "layout(binding = 0) buffer Word { uint word; }; void main() { atomicAdd(word, 1); }";
    let bindings = |gpu: &Gpu| {
        let buffer = gpu.zeroed_buffer(4);
        gpu.destroy(buffer.memory);
        vec![buffer.storage()]
    };
    assert_one(&reports(checked(), source, bindings), &["destroyed-resource", "freed"]);
}

#[test]
fn robust_buffer_access_makes_an_access_past_the_end_valid() {
    assert_eq!(reports_of_main(checked().robust(), "words[g + 1] = 0;"), [""; 0]);
}

#[test]
fn strict_mode_reports_what_robustness_excuses() {
    let strict = || Setup::new().unvalidated().robust().setting("TUFF_CHECK", " Strict");
    assert_one(&reports_of_main(strict(), "words[g + 1] = 0;"), &["out-of-bounds"]);
    assert_eq!(reports_of_main(strict(), "words[g] = 0;"), [""; 0]);
}

#[test]
fn a_load_of_memory_that_was_never_written_is_reported() {
    let source = "layout(binding = 0) buffer Words { uint words[]; };
        void main() { words[gl_GlobalInvocationID.x] += 1; }";
    let lines = reports(checked(), source, |gpu| vec![gpu.uninitialized_buffer(8).storage()]);
    assert_one(&lines, &["uninitialized-memory"]);
}

fn sliced_volume(gpu: &Gpu) -> Vec<Binding> {
    let volume = gpu.image(ImageInfo::volume(Format::R32_UINT, [4, 4, 16]).mips(2));
    vec![gpu.view(volume.mip(1).sliced(2, 4)).storage()]
}

#[test]
fn a_store_outside_a_sliced_view_spells_out_its_range() {
    let source = "layout(binding = 0, r32ui) uniform uimage3D volume;
        void main() { imageStore(volume, ivec3(0, 0, 3 + gl_GlobalInvocationID.x), uvec4(1)); }";
    let message = "store at z = 4, but this view has 4 slices (2..6 of mip 1)";
    assert_one(&reports(checked(), source, sliced_volume), &[message, "(1, 0, 0)"]);
    assert_eq!(reports(checked().robust(), source, sliced_volume), [""; 0]);
}

#[test]
fn a_view_of_another_type_or_format_is_reported() {
    let cases = [
        ("r32ui) uniform uimage2DArray", "uvec4", ["view-type", "TYPE_3D"]),
        ("rgba8ui) uniform uimage3D", "uvec4", ["view-format", "R8G8B8A8_UINT"]),
        ("r32f) uniform image3D", "vec4", ["view-format", "R32_UINT"]),
    ];
    for (declaration, texel, parts) in cases {
        let source = format!(
            "layout(binding = 0, {declaration} image;
            void main() {{ imageStore(image, ivec3(gl_GlobalInvocationID), {texel}(1)); }}"
        );
        assert_one(&reports(checked(), &source, sliced_volume), &parts);
    }
}

#[test]
fn a_bad_descriptor_is_a_mistake_only_when_it_is_used() {
    let shader = Shader::compute(
        "layout(binding = 0) buffer Word { uint word; } words[3];
        layout(push_constant) uniform Choice { uint index; };
        void main() { words[index].word = 1; }",
    );
    checked().once(|gpu| {
        let buffers = [(); 2].map(|()| gpu.zeroed_buffer(4));
        let layout = [buffers[0].storage().layout(0).descriptor_count(3)];
        let descriptors =
            gpu.descriptors_of(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&layout));
        gpu.update(descriptors.set, &[Binding::array(buffers.map(|buffer| buffer.storage()))]);
        gpu.destroy(buffers[1].handle);
        let pipeline = gpu.try_compute(&shader, descriptors).unwrap();
        let reports_at = |index: u32| {
            let record = |commands: harness::Commands<'_>| {
                commands.push(pipeline, &[index]);
                commands.dispatch(pipeline, [1; 3]);
            };
            messages(|| gpu.submit(record)).1
        };
        assert_eq!(reports_at(0), [""; 0]);
        assert_one(&reports_at(1), &["destroyed-resource", "binding 0[1]"]);
        assert_one(&reports_at(2), &["unwritten-descriptor"]);
        assert_one(&reports_at(3), &["descriptor-index", "index 3"]);
    });
}

#[test]
fn a_valid_null_descriptor_does_not_excuse_an_index_past_its_array() {
    let shader = Shader::compute(
        "layout(binding = 0) buffer Word { uint word; } words[2];
        void main() { words[gl_WorkGroupID.x].word = 1; }",
    );
    let lines = checked().robust().same_bits(|gpu| {
        let layout = [gpu.zeroed_buffer(4).storage().layout(0).descriptor_count(2)];
        let descriptors =
            gpu.descriptors_of(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&layout));
        messages(|| gpu.run(gpu.try_compute(&shader, descriptors).unwrap(), [3, 1, 1])).1
    });
    assert_one(&lines, &["descriptor-index", "index 2"]);
}

#[test]
fn a_load_through_a_descriptor_of_another_layout_is_reported() {
    let source = "layout(binding = 0) uniform usampler2D image;
        layout(binding = 1) buffer Out { uint texels[]; };
        void main() { texels[gl_GlobalInvocationID.x] = texelFetch(image, ivec2(0), 0).r; }";
    let bindings = |gpu: &Gpu| {
        let image = gpu.image_with(ImageInfo::flat(Format::R32_UINT, [1, 1]), &[1_u32]);
        let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
        let texture = gpu.view(image.whole()).sampled(sampler);
        vec![texture.in_layout(vk::ImageLayout::READ_ONLY_OPTIMAL), gpu.zeroed_buffer(8).storage()]
    };
    assert_one(&reports(checked(), source, bindings), &["image-layout", "GENERAL"]);
}

#[test]
fn a_load_of_undefined_contents_is_reported() {
    let source = "layout(binding = 0, r32ui) uniform uimage3D volume;
        void main() { ivec3 at = ivec3(gl_GlobalInvocationID); imageStore(volume, at, imageLoad(volume, at)); }";
    assert_one(&reports(checked(), source, sliced_volume), &["undefined-contents", "(0, 0, 0)"]);
}

#[test]
fn a_texel_that_equals_a_byte_of_the_marker_is_defined() {
    let source = "layout(binding = 0, r8ui) uniform uimage2D bytes;
        void main() { ivec2 at = ivec2(0, gl_WorkGroupID.x); imageStore(bytes, at, imageLoad(bytes, at)); }";
    let bindings = |gpu: &Gpu| {
        let image = gpu.image_with(ImageInfo::flat(Format::R8_UINT, [1, 2]), &[0xad_u8; 2]);
        vec![gpu.view(image.whole()).storage()]
    };
    assert_eq!(reports(checked(), source, bindings), [""; 0]);
}

#[test]
fn a_race_across_a_large_dispatch_gets_the_same_report_on_any_threads() {
    let source = "layout(local_size_x = 64) in;
        layout(binding = 0) buffer Words { uint words[]; };
        void main() { uint g = gl_GlobalInvocationID.x; words[g == 30000 ? 7 : g] = g; }";
    let lines = checked().same_bits(|gpu| {
        messages(|| gpu.dispatch(source, &[gpu.zeroed_buffer(1 << 17).storage()], [512, 1, 1])).1
    });
    assert_one(
        &lines,
        &["data-race", "store of invocation (7, 0, 0)", "invocation (30000, 0, 0))"],
    );
}

#[test]
fn two_descriptors_of_one_buffer_can_race() {
    let source = "layout(local_size_x = 16) in;
        layout(binding = 0) readonly buffer From { uint from[]; };
        layout(binding = 1) buffer To { uint to[]; };
        void main() { uint g = gl_GlobalInvocationID.x; to[g] = from[g ^ 16]; }";
    let apart =
        |gpu: &Gpu| vec![gpu.zeroed_buffer(128).storage(), gpu.zeroed_buffer(128).storage()];
    assert_eq!(reports(checked(), source, apart), [""; 0]);
    let together = |gpu: &Gpu| vec![gpu.zeroed_buffer(128).storage(); 2];
    let lines = reports(checked(), source, together);
    assert!(!lines.is_empty() && lines.iter().all(|it| it.starts_with("data-race")), "{lines:#?}");
}

#[test]
fn a_barrier_orders_the_buffer_accesses_of_one_workgroup_only() {
    let body = |between: &str, partner| {
        format!("barrier(); words[g] = 1; {between} tile[l] = words[g ^ {partner}];")
    };
    assert_eq!(reports_of_main(checked(), &body("barrier();", 1)), [""; 0]);
    assert_one(&reports_of_main(checked(), &body("", 1)), &["data-race", "local invocation 1"]);
    assert_one(&reports_of_main(checked(), &body("barrier();", 16)), &["workgroup (0, 0, 0)"]);
}

#[test]
fn neighbouring_bytes_do_not_race() {
    let source = |index: &str| {
        format!(
            "#extension GL_EXT_shader_explicit_arithmetic_types : enable
            layout(local_size_x = 16) in;
            layout(binding = 0) buffer Bytes {{ uint8_t bytes[]; }};
            shared uint8_t tile[16];
            void main() {{
                uint g = gl_GlobalInvocationID.x, l = gl_LocalInvocationIndex;
                tile[l] = uint8_t(g); bytes[{index}] = tile[l];
            }}"
        )
    };
    let of =
        |index| reports(checked(), &source(index), |gpu| vec![gpu.zeroed_buffer(32).storage()]);
    assert_eq!(of("g"), [""; 0]);
    assert_one(&of("g / 2"), &["data-race"]);
}

/// The reports of a draw of some triangles that each cover a picture of 4×4.
fn reports_of_draw(vertex: &str, fragment: &str, triangles: u32) -> Vec<String> {
    let words = "layout(binding = 0) buffer Words { uint words[]; };";
    let vertex = format!(
        "{words} void main() {{ int v = gl_VertexIndex; {vertex}
            gl_Position = vec4(v % 3 == 1 ? 3 : -1, v % 3 == 2 ? 3 : -1, 0, 1); }}"
    );
    let fragment = format!(
        "#extension GL_ARB_fragment_shader_interlock : enable
        {words} void main() {{ uint p = uint(gl_FragCoord.y) * 4 + uint(gl_FragCoord.x); {fragment} }}"
    );
    checked().same_bits(|gpu| {
        let image = gpu.image(ImageInfo::flat(Format::R8_UNORM, [4, 4]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0_u32; 4]);
        let (info, words) =
            (GraphicsInfo::new(&vertex, &fragment), gpu.zeroed_buffer(64).storage());
        messages(|| gpu.draw(&info, &pass, &[words], 3 * triangles)).1
    })
}

#[test]
fn vertices_and_fragments_can_race() {
    assert_eq!(reports_of_draw("words[v] = 1;", "", 2), [""; 0]);
    assert_one(&reports_of_draw("words[v / 2] = 1;", "", 1), &["data-race", "(1, 0, 0))"]);
    assert_eq!(reports_of_draw("", "words[p] += 1;", 1), [""; 0]);
    assert_one(&reports_of_draw("", "words[p / 2] = 1;", 1), &["data-race", "(1, 0, 0))"]);
}

#[test]
fn mesh_workgroups_can_race() {
    let of = |index: &str| {
        let mesh = format!(
            "layout(local_size_x = 1) in; layout(points, max_vertices = 1, max_primitives = 1) out;
            layout(binding = 0) buffer Words {{ uint words[]; }};
            void main() {{ words[{index}] = 1; SetMeshOutputsEXT(0, 0); }}"
        );
        checked().same_bits(|gpu| {
            let (info, pass) =
                (GraphicsInfo::meshes(&mesh, "void main() {}"), Pass::new().size([1; 2]));
            let pipeline = gpu.graphics(&info, &pass, &[gpu.zeroed_buffer(8).storage()]);
            let draw =
                |it: Commands<'_>| it.render(&pass, || it.draw_meshes(gpu, pipeline, [2, 1, 1]));
            messages(|| gpu.submit(draw)).1
        })
    };
    assert_eq!(of("gl_WorkGroupID.x"), [""; 0]);
    assert_one(&of("0"), &["data-race", "(1, 0, 0))"]);
}

#[test]
fn fragments_at_one_pixel_race_without_an_interlock() {
    assert_one(&reports_of_draw("", "words[p] = 1;", 2), &["data-race", "at this pixel"]);
    assert_eq!(reports_of_draw("", "atomicAdd(words[p], 1);", 2), [""; 0]);
    let locked = "beginInvocationInterlockARB(); words[p] += 1; endInvocationInterlockARB();";
    assert_eq!(reports_of_draw("", locked, 2), [""; 0]);
}

#[test]
fn sampling_a_level_that_was_never_written_is_reported() {
    let of = |lod: u32| {
        let source = format!(
            "layout(binding = 0) uniform sampler2D image;
            layout(binding = 1) buffer Out {{ float texels[]; }};
            void main() {{ texels[gl_GlobalInvocationID.x] = textureLod(image, vec2(0.9), {lod}).r; }}"
        );
        reports(checked(), &source, |gpu| {
            let image =
                gpu.image_with(ImageInfo::flat(Format::R32_SFLOAT, [4, 4]).mips(2), &[0_f32; 16]);
            let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
            vec![gpu.view(image.whole()).sampled(sampler), gpu.zeroed_buffer(8).storage()]
        })
    };
    assert_eq!(of(0), [""; 0]);
    assert_one(&of(1), &["undefined-contents", "texel (1, 1, 0)"]);
}

#[test]
fn a_compressed_texel_with_the_colour_of_the_marker_is_defined() {
    let of = |lod: u32| {
        let source = format!(
            "layout(binding = 0) uniform sampler2D image;
            layout(binding = 1) buffer Out {{ vec4 texels[]; }};
            void main() {{ texels[gl_GlobalInvocationID.x] = texelFetch(image, ivec2(1), {lod}); }}"
        );
        reports(checked(), &source, |gpu| {
            // A third of the way between these endpoints lies (0xad, 0xdb, 0xba).
            let green: u16 = 21 << 11 | 54 << 5;
            let info = ImageInfo::flat(Format::BC1_RGB_UNORM_BLOCK, [4, 4]).mips(2);
            let image = gpu.image_with(info, &[green | 23, green | 22, 0x0800, 0]);
            let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
            vec![gpu.view(image.whole()).sampled(sampler), gpu.zeroed_buffer(32).storage()]
        })
    };
    assert_eq!(of(0), [""; 0]);
    assert_one(&of(1), &["undefined-contents", "texel (1, 1, 0)"]);
}
