//! The stages of ray tracing pipelines, their tables, and their launches.

use ash::vk::{self, PipelineCreateFlags as Flags, ShaderStageFlags as Stage};
use harness::{
    BindingTable, BuildInfo, Gpu, HitGroup, Instance, RayPipeline, RayPipelineInfo, Setup, Shader,
    Structure, each_engine,
};

use super::{Ray, cast, finder, scene_of, triangle_at, wall};

pub(super) const SCENE: &str = "layout(binding = 0) uniform accelerationStructureEXT scene;";

/// A shader that gets a `vec4 p`.
pub(super) fn called(declarations: &str, body: &str) -> String {
    format!("{declarations} layout(location = 0) rayPayloadInEXT vec4 p; void main() {{ {body} }}")
}

/// A pipeline that stores the `vec4 p` which `body` makes, for the invocation `x`.
pub(super) fn generating(declarations: &str, body: &str) -> RayPipelineInfo {
    RayPipelineInfo::new(&format!(
        "{SCENE} {declarations}
        layout(binding = 1) buffer Results {{ vec4 results[]; }};
        layout(location = 0) rayPayloadEXT vec4 p;
        void main() {{ uint x = gl_LaunchIDEXT.x; p = vec4(0); {body} results[x] = p; }}"
    ))
}

/// Traces along the z axis, with a record offset, a record stride and a miss index.
pub(super) fn trace(indices: &str) -> String {
    format!("traceRayEXT(scene, 0, 255, {indices}, vec3(0), 0, vec3(0, 0, 1), 100, 0);")
}

pub(super) fn results(
    gpu: &Gpu,
    info: &RayPipelineInfo,
    scene: Structure,
    count: u32,
) -> Vec<[f32; 4]> {
    let results = gpu.zeroed_buffer(16 * count as usize);
    gpu.trace(info, &[scene.binding(), results.storage()], [count, 1, 1]);
    gpu.read(results)
}

#[test]
fn each_invocation_of_a_launch_runs_once_whether_its_size_is_direct_or_indirect() {
    let info = RayPipelineInfo::new(
        "layout(binding = 0) buffer Counts { uint counts[]; };
        void main() {
            uvec3 id = gl_LaunchIDEXT, size = gl_LaunchSizeEXT;
            counts[(id.z * size.y + id.y) * size.x + id.x] += size.z;
        }",
    );
    each_engine(|gpu| {
        for size @ [x, y, z] in [[37, 1, 1], [5, 3, 2], [19, 7, 3]] {
            let counts = gpu.zeroed_buffer(4 * (x * y * z + 1) as usize);
            let pipeline = gpu.ray_pipeline(&info, &[counts.storage()]);
            let BindingTable { generation, miss, hit, callable } = &pipeline.table;
            let first = gpu.address(gpu.buffer(&size));
            let tables = [&[generation.device_address, generation.size][..], &[0; 9]].concat();
            let second = [bytemuck::cast_slice(&tables), &size[..], &[0]].concat();
            let second = gpu.address(gpu.buffer(&second));
            let maintenance =
                ash::khr::ray_tracing_maintenance1::Device::new(&gpu.instance, &gpu.device);
            gpu.submit(|commands| unsafe {
                gpu.record_trace(commands, pipeline, size);
                commands.barrier();
                gpu.rays.cmd_trace_rays_indirect(
                    commands.handle,
                    generation,
                    miss,
                    hit,
                    callable,
                    first,
                );
                commands.barrier();
                maintenance.cmd_trace_rays_indirect2(commands.handle, second);
            });
            assert_eq!(
                gpu.read::<u32>(counts),
                [vec![3 * z; (x * y * z) as usize], vec![0]].concat()
            );
        }
    });
}

#[test]
fn a_hit_s_record_is_found_from_its_instance_its_geometry_and_its_ray() {
    let record = "layout(shaderRecordEXT) buffer Record { float number; };";
    let info = generating(
        "",
        &format!(
            "if (x < 6) {} else {}",
            trace("x, x % 3, 0"),
            "traceRayEXT(scene, 0, 0, 0, 0, x - 6, vec3(0), 0, vec3(0, 0, 1), 100, 0);"
        ),
    );
    let with_miss = |info: RayPipelineInfo, number: f32| {
        info.miss(&called(record, "p.x = number;")).record(&[number])
    };
    let with_hit = |info: RayPipelineInfo, number: u8| {
        let body = format!("p.xy = vec2(number, {});", number % 2);
        info.hit(HitGroup::closest(&called(record, &body))).record(&[f32::from(number)])
    };
    let info = (0..12).fold([-1.0, -2.0].into_iter().fold(info, with_miss), with_hit);
    each_engine(|gpu| {
        let geometries = [3.0, 4.0, 2.0].map(|z| gpu.triangles(&triangle_at(z)));
        let instance = Instance::of(gpu.structure(&BuildInfo::new(&geometries))).hit_offset(1);
        let found = results(gpu, &info, gpu.top_level(&[instance]), 8);
        let hits =
            (0..6).map(|x| 1 + x + 2 * (x % 3)).map(|it| [it as f32, (it % 2) as f32, 0.0, 0.0]);
        let misses = [-1.0, -2.0].map(|number| [number, 0.0, 0.0, 0.0]);
        assert_eq!(found, Vec::from_iter(hits.chain(misses)));
    });
}

#[test]
fn an_any_hit_shader_ignores_accepts_or_ends_and_keeps_its_payload() {
    let any = "p.y++; if (gl_HitTEXT <= gl_LaunchIDEXT.x) ignoreIntersectionEXT;
        if (gl_LaunchIDEXT.x == 0) terminateRayEXT;";
    let group = HitGroup::closest(&called("", "p.x = gl_HitTEXT;")).any(&called("", any));
    let info = generating("", &trace("0, 0, 0")).miss(&called("", "p.x = -1;")).hit(group);
    each_engine(|gpu| {
        let layers = [3.0, 1.0, 2.0].map(triangle_at).concat();
        let scene = scene_of(gpu, gpu.bottom_level(gpu.triangles(&layers).non_opaque()));
        let found = results(gpu, &info, scene, 4);
        assert_eq!([found[0][1], found[1][0], found[2][0]], [1.0, 2.0, 3.0]);
        assert_eq!(found[3][..2], [-1.0, 3.0]);
    });
}

#[test]
fn an_intersection_shader_reports_hits_with_kinds_and_attributes() {
    let attributes = "hitAttributeEXT struct { float first; double second; } hit;";
    // The second report is beyond the first, and the third is ignored in one lane.
    let intersection = format!(
        "{attributes} void main() {{
            hit.first = 1; hit.second = gl_RayTmaxEXT;
            bool first = reportIntersectionEXT(5, 1), second = reportIntersectionEXT(6, 2);
            hit.first = float(first) + 10 * float(second) + 100; hit.second = gl_RayTmaxEXT;
            reportIntersectionEXT(4, 254);
        }}"
    );
    let any =
        called("", "if (gl_HitKindEXT == 254 && gl_LaunchIDEXT.x == 1) ignoreIntersectionEXT;");
    let closest = called(attributes, "p = vec4(gl_HitTEXT, gl_HitKindEXT, hit.first, hit.second);");
    let group = HitGroup::closest(&closest).any(&any).intersection(&intersection);
    let info = generating("", &trace("0, 0, 0")).miss(&called("", "")).hit(group);
    each_engine(|gpu| {
        let model =
            gpu.bottom_level(gpu.boxes(&[[[-1.0, -1.0, 1.0], [1.0, 1.0, 9.0]]]).non_opaque());
        let expected = [[4.0, 254.0, 101.0, 5.0], [5.0, 1.0, 1.0, 100.0]];
        assert_eq!(results(gpu, &info, scene_of(gpu, model), 2), expected);
    });
}

/// A pipeline in which invocation `x` traces rays `x + 1` deep, and counts the hits.
pub(super) fn recursive(declared_depth: u32) -> RayPipelineInfo {
    let body =
        format!("float own = ++p.x; if (own <= gl_LaunchIDEXT.x) {} p.y += own;", trace("0, 0, 0"));
    let info = generating("", &trace("0, 0, 0")).miss(&called("", ""));
    info.hit(HitGroup::closest(&called(SCENE, &body))).recursion(declared_depth)
}

#[test]
fn rays_recurse_31_deep() {
    each_engine(|gpu| {
        let expected =
            (1..=31).map(|depth| [depth as f32, (depth * (depth + 1) / 2) as f32, 0.0, 0.0]);
        assert_eq!(results(gpu, &recursive(31), wall(gpu), 31), Vec::from_iter(expected));
    });
}

#[test]
fn callable_shaders_call_each_other_and_leave_the_caller_s_ray_alone() {
    let data = "layout(location = 1) callableDataEXT uint number;";
    let callable = |body| {
        format!("layout(location = 1) callableDataInEXT uint number; void main() {{ {body} }}")
    };
    let closest = "number = gl_LaunchIDEXT.x; executeCallableEXT(number % 2, 1); p.xy = vec2(number, gl_HitTEXT);";
    let info = generating("", &trace("0, 0, 0"))
        .miss(&called("", ""))
        .hit(HitGroup::closest(&called(data, closest)))
        .callable(&callable("number += 100;"))
        .callable(&callable("number *= 2; executeCallableEXT(0, 1); number++;"));
    each_engine(|gpu| {
        let expected = [100.0, 103.0, 102.0, 107.0].map(|number| [number, 2.0, 0.0, 0.0]);
        assert_eq!(results(gpu, &info, wall(gpu), 4), expected);
    });
}

#[test]
fn a_pipeline_s_flags_skip_primitives_but_do_not_show_in_a_ray_s_own() {
    let mut info = generating("", &trace("0, 0, 0"))
        .miss(&called("", "p.xy = vec2(-1, gl_IncomingRayFlagsEXT);"))
        .hit(HitGroup::closest(&called("", "p.x = 1;")));
    info.state.flags = Flags::RAY_TRACING_SKIP_TRIANGLES_KHR;
    each_engine(|gpu| assert_eq!(results(gpu, &info, wall(gpu), 1), [[-1.0, 0.0, 0.0, 0.0]]));
}

#[test]
fn a_library_s_groups_keep_their_handles_in_a_pipeline_that_outlives_it() {
    let interface = vk::RayTracingPipelineInterfaceCreateInfoKHR::default()
        .max_pipeline_ray_payload_size(16)
        .max_pipeline_ray_hit_attribute_size(8);
    let miss = Shader::glsl(Stage::MISS_KHR, &called("", ""));
    let hit = HitGroup::closest(&called("", "p.x = gl_HitTEXT;"));
    let (mut library, mut main) =
        (RayPipelineInfo::of([miss]).hit(hit), generating("", &trace("0, 0, 0")));
    library.state.flags = Flags::LIBRARY_KHR;
    (library.state.p_library_interface, main.state.p_library_interface) = (&interface, &interface);
    // The validation layer may be older than VK_EXT_pipeline_library_group_handles.
    Setup::new().unvalidated().run(|gpu| {
        let results = gpu.zeroed_buffer(16);
        let descriptors = gpu.descriptors(&[wall(gpu).binding(), results.storage()]);
        let part = gpu.try_ray_pipeline(&library, descriptors).unwrap();
        let (parts, part_handles) = ([part.handle], gpu.group_handles(part, 2));
        let mut main = main.clone();
        // The library's shaders follow the pipeline's own, and its groups may name them.
        main.groups.push(library.groups[1].closest_hit_shader(2));
        let libraries = vk::PipelineLibraryCreateInfoKHR::default().libraries(&parts);
        main.state.p_library_info = std::ptr::from_ref(&libraries).cast();
        let pipeline = gpu.try_ray_pipeline(&main, descriptors).unwrap();
        gpu.destroy(part.handle);
        let handles = gpu.group_handles(pipeline, 4);
        assert_eq!(handles[2..], part_handles);
        for hit in [1, 3] {
            let [generation, miss, hit] =
                [0, 2, hit].map(|group| gpu.table_region(&handles[group..=group]));
            let table = BindingTable { generation, miss, hit, ..Default::default() };
            gpu.submit(|commands| {
                gpu.record_trace(commands, RayPipeline { pipeline, table }, [1; 3])
            });
            assert_eq!(gpu.read::<f32>(results)[0], 2.0);
        }
    });
}

#[test]
fn a_replayed_pipeline_runs_with_the_table_of_the_captured_one() {
    Setup::new().once(|gpu| {
        let hits = cast(gpu, wall(gpu).binding(), &[Ray::ALONG_Z], |bindings, size| {
            let mut info = finder();
            info.state.flags = Flags::RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_KHR;
            let RayPipeline { pipeline: captured, table } = gpu.ray_pipeline(&info, bindings);
            let each = gpu.ray_limits().shader_group_handle_capture_replay_size as usize;
            let handles = unsafe {
                gpu.rays.get_ray_tracing_capture_replay_shader_group_handles(
                    captured.handle,
                    0,
                    3,
                    3 * each,
                )
            };
            let handles = handles.unwrap();
            gpu.destroy(captured.handle);
            for (group, handle) in info.groups.iter_mut().zip(handles.chunks(each)) {
                group.p_shader_group_capture_replay_handle = handle.as_ptr().cast();
            }
            let pipeline = gpu.try_ray_pipeline(&info, captured.descriptors).unwrap();
            gpu.submit(|commands| {
                gpu.record_trace(commands, RayPipeline { pipeline, table }, size)
            });
        });
        assert_eq!(hits[0].t, 2.0);
    });
}
