//! Mistakes with rays. Each has one result on every engine, and a name in checked mode.

use std::fmt::Debug;

use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, BuildAccelerationStructureFlagsKHR as Flags,
};
use harness::{
    Buffer, Build, BuildInfo, Gpu, HitGroup, Instance, Random, RayPipeline, Setup, messages,
};

use super::pipelines::{called, generating, recursive, results, trace};
use super::structures::{deserialize, serialize};
use super::{Hit, Ray, both_forms, cast, depth, finder, query, scene_of, triangle_at, wall};

/// Runs a mistake, which must give a result and be reported under one rule alone.
#[track_caller]
fn assert_mistake<T: PartialEq + Debug>(rule: &str, expected: T, mistake: impl Fn(&Gpu) -> T) {
    let setup = Setup::new().unvalidated();
    setup.run(|gpu| assert_eq!(mistake(gpu), expected));
    let (result, mut lines) = setup.setting("TUFF_CHECK", 1).once(|gpu| messages(|| mistake(gpu)));
    assert_eq!(result, expected);
    lines.retain(|line| !line.starts_with("skipping a command"));
    let is_it = |line: &String| line.starts_with(&format!("{rule}: "));
    assert!(!lines.is_empty() && lines.iter().all(is_it), "{lines:#?}");
}

/// Runs a build into a structure that holds a wall, and tells whether that is still there.
fn is_refused(gpu: &Gpu, change: impl FnOnce(Build) -> Build) -> bool {
    let layers = |z| BuildInfo::new(&[gpu.triangles(&[triangle_at(z); 20].concat())]);
    let target = gpu.structure(&layers(2.0).allow(Flags::ALLOW_UPDATE));
    let build = change(Build { target, ..gpu.prepare_build(&layers(1.0)) });
    gpu.submit(|commands| gpu.record_builds(commands, &[build]));
    depth(gpu, scene_of(gpu, target)) == 2.0
}

/// The distance to a wall at 2, after something has been done to the buffer of its bottom level.
fn depth_after(gpu: &Gpu, triangles: usize, harm: impl Fn(Buffer)) -> f32 {
    let model = gpu.bottom_level(gpu.triangles(&triangle_at(2.0).repeat(triangles)));
    let hits = cast(gpu, scene_of(gpu, model).binding(), &[Ray::ALONG_Z], |bindings, size| {
        let pipeline = gpu.ray_pipeline(&finder(), bindings);
        harm(model.buffer);
        gpu.submit(|commands| gpu.record_trace(commands, pipeline, size));
    });
    hits[0].t
}

#[test]
fn rays_miss_a_structure_that_was_never_built_or_has_been_overwritten() {
    assert_mistake("unbuilt-structure", vec![Hit::default()], |gpu| {
        both_forms(gpu, gpu.unbuilt_structure(Level::TOP_LEVEL, 4096), &[Ray::ALONG_Z])
    });
    assert_mistake("unbuilt-structure", 0.0, |gpu| {
        let model = gpu.bottom_level(gpu.triangles(&triangle_at(2.0)));
        let scene = scene_of(gpu, model);
        gpu.submit(|commands| commands.fill(model.buffer, 7));
        depth(gpu, scene)
    });
    assert_mistake("structure-type", 0.0, |gpu| {
        depth(gpu, gpu.bottom_level(gpu.triangles(&triangle_at(2.0))))
    });
}

#[test]
fn rays_miss_a_structure_that_has_been_destroyed() {
    assert_mistake("destroyed-resource", vec![Hit::default()], |gpu| {
        let scene = wall(gpu);
        cast(gpu, scene.binding(), &[Ray::ALONG_Z], |bindings, size| {
            let pipeline = gpu.ray_pipeline(&finder(), bindings);
            gpu.destroy(scene.handle);
            gpu.submit(|commands| gpu.record_trace(commands, pipeline, size));
        })
    });
    assert_mistake("wild-address", 0.0, |gpu| {
        depth_after(gpu, 1, |model| gpu.destroy(model.handle))
    });
}

#[test]
fn freeing_a_structure_s_memory_is_reported_even_where_the_bytes_linger() {
    // Linux takes the pages of a large allocation back at once.
    for (triangles, depth) in [(1, 2.0), (2000, if cfg!(unix) { 0.0 } else { 2.0 })] {
        assert_mistake("destroyed-resource", depth, |gpu| {
            depth_after(gpu, triangles, |model| gpu.destroy(model.memory))
        });
    }
}

#[test]
fn rays_end_whatever_words_of_a_structure_are_overwritten() {
    let damage = |gpu: &Gpu, seed: u64| {
        let mut random = Random::new(seed);
        let corners = random.floats(9 * 300, -1.0, 1.0);
        let info = BuildInfo::new(&[gpu.triangles(bytemuck::cast_slice(&corners)).non_opaque()]);
        let model = gpu.compacted(gpu.structure(&info.allow(Flags::ALLOW_COMPACTION)));
        let info = BuildInfo::new(&[gpu.instances(&[Instance::of(model); 12])]);
        let scene = gpu.compacted(gpu.structure(&info.allow(Flags::ALLOW_COMPACTION)));
        let buffer = if seed.is_multiple_of(2) { model.buffer } else { scene.buffer };
        let mut words = gpu.read::<u32>(buffer);
        for _ in 0..words.len() / 16 {
            // The header is spared, and another word of the structure is the likeliest to pass for a link.
            let [to, from] = [(); 2].map(|()| 32 + random.below(words.len() as u32 - 32) as usize);
            words[to] = random.pick(&[words[from], words[from] ^ 1, u32::MAX]);
        }
        gpu.write(buffer, &words);
        let ray = |_| Ray::new([0.0; 3], random.floats(3, -1.0, 1.0).try_into().unwrap());
        query(gpu, scene.binding(), &Vec::from_iter((0..32).map(ray)))
    };
    let setup = Setup::new().unvalidated();
    setup.once(|gpu| {
        let hits = (0..40).flat_map(|seed| gpu.scope(|| damage(gpu, seed)));
        assert!(hits.filter(|hit| hit.t > 0.0).count() > 100);
    });
    let (_, lines) = setup.setting("TUFF_CHECK", 1).once(|gpu| messages(|| damage(gpu, 0)));
    assert!(lines.iter().any(|line| line.starts_with("damaged-structure: ")), "{lines:#?}");
}

#[test]
fn a_ray_with_a_nan_misses() {
    let ray = Ray::ALONG_Z;
    let rays = [
        Ray { origin: [f32::NAN, 0.0, 0.0], ..ray },
        Ray { direction: [0.0, 0.0, f32::INFINITY], ..ray },
        Ray { t_min: f32::NAN, ..ray },
        Ray { t_max: f32::NAN, ..ray },
        Ray { t_min: 3.0, t_max: 1.0, ..ray },
    ];
    assert_mistake("invalid-ray", vec![Hit::default(); 5], |gpu| both_forms(gpu, wall(gpu), &rays));
}

#[test]
fn a_primitive_that_cannot_be_read_or_is_no_number_is_left_out() {
    let corners = [triangle_at(1.0), triangle_at(2.0)].concat();
    assert_mistake("invalid-primitive", 2.0, |gpu| {
        let mut corners = corners.clone();
        corners[1][2] = f32::NAN;
        depth(gpu, scene_of(gpu, gpu.bottom_level(gpu.triangles(&corners))))
    });
    assert_mistake("vertex-index", 2.0, |gpu| {
        let geometry = gpu.indexed_triangles(&corners, &[[0, 1, u32::MAX], [3, 4, 5]]);
        depth(gpu, scene_of(gpu, gpu.bottom_level(geometry)))
    });
    assert_mistake("wild-address", 1.0, |gpu| {
        let model = gpu.bottom_level(gpu.triangles(&corners));
        depth(gpu, gpu.top_level(&[Instance::at_address(0xbad << 48), Instance::of(model)]))
    });
}

#[test]
fn a_build_that_cannot_be_done_writes_nothing() {
    assert!(!Setup::new().once(|gpu| is_refused(gpu, |build| build)));
    assert_mistake("scratch-size", true, |gpu| {
        is_refused(gpu, |build| Build { scratch: gpu.address(gpu.zeroed_buffer(16)), ..build })
    });
    assert_mistake("wild-address", true, |gpu| {
        is_refused(gpu, |build| Build { scratch: 0, ..build })
    });
    let larger = |gpu: &Gpu, build| {
        let info = BuildInfo::new(&[gpu.triangles(&[triangle_at(1.0); 200].concat())]);
        Build { scratch: gpu.prepare_build(&info).scratch, info, ..build }
    };
    assert_mistake("structure-size", true, |gpu| is_refused(gpu, |build| larger(gpu, build)));
    assert_mistake("structure-update", true, |gpu| {
        is_refused(gpu, |build| Build { source: Some(build.target), ..larger(gpu, build) })
    });
}

#[test]
fn serialized_data_that_is_damaged_or_foreign_is_not_restored() {
    // In the UUIDs, each of the three sizes, the checksum, the structure's header and its body.
    for byte in [0, 20, 32, 40, 48, 56, 64, 200] {
        assert_mistake("serialized-structure", 2.0, |gpu| {
            let [target, source] =
                [2.0, 1.0].map(|z| gpu.bottom_level(gpu.triangles(&triangle_at(z))));
            let data = serialize(gpu, source);
            gpu.mapped(data, |bytes| bytes[byte] ^= 1);
            depth(gpu, scene_of(gpu, deserialize(gpu, data, target)))
        });
    }
}

#[test]
fn a_wild_record_runs_no_shader() {
    let info = generating("", &trace("x, 0, 0")).hit(HitGroup::closest(&called("", "p.x = 1;")));
    let info = info.miss(&called("", "p.x = -1;"));
    assert_mistake("shader-record", [1.0, 0.0], |gpu| {
        let found = results(gpu, &info, wall(gpu), 16);
        [found[0][0], found[15][0]]
    });
    assert_mistake("shader-record", 0.0, |gpu| {
        let results = gpu.zeroed_buffer(16);
        let mut pipeline = gpu.ray_pipeline(&info, &[wall(gpu).binding(), results.storage()]);
        pipeline.table.hit = pipeline.table.miss;
        gpu.submit(|commands| gpu.record_trace(commands, pipeline, [1; 3]));
        gpu.read::<f32>(results)[0]
    });
    assert_mistake("wild-address", 7.0, |gpu| {
        let results = gpu.buffer(&[7f32; 4]);
        let RayPipeline { pipeline, mut table } =
            gpu.ray_pipeline(&info, &[wall(gpu).binding(), results.storage()]);
        table.generation.device_address = 0xbad << 48;
        gpu.submit(|commands| gpu.record_trace(commands, RayPipeline { pipeline, table }, [1; 3]));
        gpu.read::<f32>(results)[0]
    });
}

#[test]
fn recursion_goes_on_past_the_declared_depth_but_ends_at_the_limits() {
    assert_mistake("recursion-depth", [3.0, 31.0], |gpu| {
        let found = results(gpu, &recursive(2), wall(gpu), 40);
        [found[2][0], found[39][0]]
    });
    let endless = "layout(location = 1) callableDataInEXT float n; void main() { n++; executeCallableEXT(0, 1); }";
    let data = "layout(location = 1) callableDataEXT float n;";
    let info = generating(data, "n = 0; executeCallableEXT(0, 1); p.x = n;").callable(endless);
    assert_mistake("recursion-depth", 256.0, |gpu| results(gpu, &info, wall(gpu), 1)[0][0]);
}

#[test]
fn a_launch_that_never_ends_is_stopped_by_the_timeout() {
    let twice = "layout(location = 1) callableDataInEXT float n;
        void main() { executeCallableEXT(0, 1); executeCallableEXT(0, 1); }";
    let data = "layout(location = 1) callableDataEXT float n;";
    let info = generating(data, "executeCallableEXT(0, 1);").callable(twice);
    Setup::new().unvalidated().setting("TUFF_TIMEOUT", 0.5).once(|gpu| {
        let pipeline =
            gpu.ray_pipeline(&info, &[wall(gpu).binding(), gpu.zeroed_buffer(16).storage()]);
        let (result, lines) =
            messages(|| gpu.try_submit(|it| gpu.record_trace(it, pipeline, [1; 3])));
        assert_eq!(result, Err(vk::Result::ERROR_DEVICE_LOST));
        assert!(lines.iter().any(|line| line.contains("ray tracing pipeline")), "{lines:#?}");
    });
}

#[test]
fn a_group_with_a_shader_of_another_stage_is_refused() {
    let mut info = finder();
    info.groups[2].closest_hit_shader = 1;
    Setup::new().unvalidated().once(|gpu| {
        let (created, lines) = messages(|| gpu.try_ray_pipeline(&info, gpu.descriptors(&[])));
        assert!(created.is_err() && lines[0].contains("shader group 2"), "{lines:#?}");
    });
}
