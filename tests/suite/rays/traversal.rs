//! Which primitive a ray hits: against a search of all of them, and by the rules of "Ray Traversal".

use ash::vk::{
    BuildAccelerationStructureFlagsKHR as Flags, GeometryInstanceFlagsKHR as InstanceFlags,
};
use glam::{DAffine3, DQuat, DVec3, Vec3};
use harness::{BuildInfo, Instance, Random, Setup, each_engine};

use super::{BOX_T, Hit, Ray, both_forms, query, scene_of, triangle_at};

const OPAQUE: u32 = 1;
const NO_OPAQUE: u32 = 2;
const FIRST_HIT: u32 = 4;
const CULL_BACK: u32 = 16;
const CULL_FRONT: u32 = 32;
const CULL_OPAQUE: u32 = 64;
const CULL_NO_OPAQUE: u32 = 128;
const SKIP_TRIANGLES: u32 = 256;
const SKIP_BOXES: u32 = 512;

fn point(random: &mut Random, reach: f32) -> Vec3 {
    Vec3::from_slice(&random.floats(3, -reach, reach))
}

/// Triangles in a cube, of such a size that most rays through it hit one.
fn soup(random: &mut Random, count: usize) -> Vec<[f32; 3]> {
    let size = 2.0 / (count as f32).sqrt();
    let triangle = |_| {
        let centre = point(random, 1.0);
        [(); 3].map(|()| (centre + point(random, size)).to_array())
    };
    (0..count).flat_map(triangle).collect()
}

/// Where a ray crosses a triangle, by Cramer's rule.
fn crossing(origin: DVec3, direction: DVec3, [a, b, c]: [DVec3; 3]) -> Option<f64> {
    let (first, second, offset) = (b - a, c - a, origin - a);
    let volume = |x: DVec3, y: DVec3, z: DVec3| x.dot(y.cross(z));
    let [u, v, t] =
        [(offset, second, -direction), (first, offset, -direction), (first, second, offset)]
            .map(|(x, y, z)| volume(x, y, z) / volume(first, second, -direction));
    (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && t > 0.0).then_some(t)
}

fn closest(ray: &Ray, corners: &[[f32; 3]], poses: &[DAffine3]) -> Hit {
    let wide = |point: [f32; 3]| Vec3::from(point).as_dvec3();
    let hits = (0..).zip(poses).flat_map(|(instance, pose)| {
        let inverse = pose.inverse();
        let origin = inverse.transform_point3(wide(ray.origin));
        let direction = inverse.transform_vector3(wide(ray.direction));
        (0..).zip(corners.as_chunks().0).filter_map(move |(primitive, triangle)| {
            let t = crossing(origin, direction, triangle.map(wide))? as f32;
            Some(Hit { t, instance, primitive, candidates: 0 })
        })
    });
    hits.min_by(|a, b| a.t.total_cmp(&b.t)).unwrap_or_default()
}

#[test]
fn rays_find_the_closest_of_random_triangles_and_the_bytes_do_not_depend_on_threads() {
    let mut random = Random::new(1);
    // The largest is built by several workers, in the application's scratch memory.
    for (count, instances, flags) in [
        (1, 1, Flags::PREFER_FAST_TRACE),
        (9, 70, Flags::PREFER_FAST_TRACE),
        (700, 9, Flags::PREFER_FAST_BUILD),
        (20_000, 1, Flags::PREFER_FAST_TRACE),
    ] {
        let corners = soup(&mut random, count);
        let pose = |_| {
            let [scale, turn, offset] = [0.5, 3.0, 0.5].map(|it| point(&mut random, it).as_dvec3());
            DAffine3::from_scale_rotation_translation(
                scale + 1.0,
                DQuat::from_scaled_axis(turn),
                offset,
            )
        };
        let poses: Vec<_> = (0..instances).map(pose).collect();
        let ray = |_| {
            let origin = point(&mut random, 3.0);
            Ray::new(origin.into(), (point(&mut random, 0.8) - origin).into())
        };
        let rays: Vec<_> = (0..40).map(ray).collect();
        let (hits, _) = Setup::new().same_bits(|gpu| {
            let info = BuildInfo::new(&[gpu.triangles(&corners)]).flags(flags);
            let model = gpu.compacted(gpu.structure(&info.allow(Flags::ALLOW_COMPACTION)));
            let place = |pose: &DAffine3| {
                let columns = pose.as_affine3a().to_cols_array_2d();
                Instance::of(model).transform([0, 1, 2].map(|row| columns.map(|it| it[row])))
            };
            let scene = gpu.top_level(&Vec::from_iter(poses.iter().map(place)));
            // The header has a checksum in checked mode.
            (both_forms(gpu, scene, &rays), gpu.read::<u8>(model.buffer).split_off(128))
        });
        assert!(count == 1 || hits.iter().any(|hit| hit.t > 0.0));
        for (ray, hit) in rays.iter().zip(hits) {
            let expected = closest(ray, &corners, &poses);
            assert!((hit.t - expected.t).abs() < 1e-4, "{hit:?}, not {expected:?}");
            assert_eq!(Hit { t: expected.t, ..hit }, expected);
        }
    }
}

#[test]
fn a_ray_through_a_shared_edge_or_vertex_meets_exactly_one_triangle() {
    const SIDE: u32 = 12;
    let mut random = Random::new(2);
    let vertex = |index: u32| {
        Vec3::new((index % SIDE) as f32, (index / SIDE) as f32, 20.0) * 0.37
            + point(&mut random, 0.05)
    };
    let vertices: Vec<_> = (0..SIDE * SIDE).map(vertex).collect();
    let cells = |range: std::ops::Range<u32>| {
        range.clone().flat_map(move |y| range.clone().map(move |x| y * SIDE + x))
    };
    let halves = |at: u32| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]];
    let triangles: Vec<_> = cells(0..SIDE - 1).flat_map(halves).collect();
    let targets = cells(1..SIDE - 1).flat_map(|at| {
        [at, at + 1, at + SIDE]
            .map(|other| vertices[at as usize].midpoint(vertices[other as usize]))
    });
    let towards = |target: Vec3| {
        [Ray::new([0.0; 3], target.into()), Ray::new(target.with_z(0.0).into(), [0.0, 0.0, 1.0])]
    };
    let rays: Vec<_> = targets.flat_map(towards).collect();
    let vertices: Vec<_> = vertices.iter().map(Vec3::to_array).collect();
    each_engine(|gpu| {
        let model = gpu.bottom_level(gpu.indexed_triangles(&vertices, &triangles).non_opaque());
        let hits = both_forms(gpu, scene_of(gpu, model), &rays);
        assert!(hits.iter().all(|hit| hit.candidates == 1), "{hits:?}");
    });
}

#[test]
fn flags_and_masks_decide_which_candidates_count() {
    let none = InstanceFlags::empty();
    // The instance's flags, the ray's, and then whether it hits and whether a shader was asked.
    let cases = [
        (none, 0, (true, false)),
        (none, NO_OPAQUE, (true, true)),
        (none, CULL_OPAQUE, (false, false)),
        (none, CULL_NO_OPAQUE, (true, false)),
        (none, CULL_BACK, (false, false)),
        (none, CULL_FRONT, (true, false)),
        (none, SKIP_TRIANGLES, (false, false)),
        (none, SKIP_BOXES, (true, false)),
        (InstanceFlags::TRIANGLE_FLIP_FACING, CULL_BACK, (true, false)),
        (InstanceFlags::TRIANGLE_FLIP_FACING, CULL_FRONT, (false, false)),
        (InstanceFlags::TRIANGLE_FACING_CULL_DISABLE, CULL_BACK, (true, false)),
        (InstanceFlags::FORCE_NO_OPAQUE, 0, (true, true)),
        (InstanceFlags::FORCE_NO_OPAQUE, OPAQUE, (true, false)),
        (InstanceFlags::FORCE_NO_OPAQUE, CULL_NO_OPAQUE, (false, false)),
    ];
    each_engine(|gpu| {
        let model = gpu.bottom_level(gpu.triangles(&triangle_at(2.0)));
        let place = |index: usize| [10.0 * index as f32, 0.0, 0.0];
        let instances = cases.iter().enumerate();
        let instances =
            instances.map(|(at, case)| Instance::of(model).moved(place(at)).flags(case.0).mask(6));
        let scene = gpu.top_level(&Vec::from_iter(instances));
        let rays = cases.iter().enumerate();
        let rays = rays.map(|(at, case)| Ray { origin: place(at), flags: case.1, ..Ray::ALONG_Z });
        for (hit, case) in both_forms(gpu, scene, &Vec::from_iter(rays)).iter().zip(cases) {
            assert_eq!((hit.t == 2.0, hit.candidates == 1), case.2, "{case:?}");
        }
        let rays = [1, 2, 0x104, 0x600].map(|mask| Ray { mask, ..Ray::ALONG_Z });
        let depths = both_forms(gpu, scene, &rays).into_iter().map(|hit| hit.t);
        assert_eq!(Vec::from_iter(depths), [0.0, 2.0, 2.0, 0.0]);
    });
}

#[test]
fn a_ray_s_ends_are_outside_it_and_it_may_stop_at_its_first_hit() {
    each_engine(|gpu| {
        let layers: Vec<_> = (1..=40).flat_map(|z| triangle_at(z as f32)).collect();
        let scene = scene_of(gpu, gpu.bottom_level(gpu.triangles(&layers).non_opaque()));
        let between = |t_min, t_max| Ray { t_min, t_max, ..Ray::ALONG_Z };
        let first = Ray { flags: FIRST_HIT, ..Ray::ALONG_Z };
        let hits = both_forms(gpu, scene, &[between(7.0, 8.5), between(7.0, 8.0), first]);
        assert_eq!([hits[0].t, hits[1].t], [8.0, 0.0]);
        assert_eq!(hits[2].candidates, 1);
    });
}

#[test]
fn inactive_primitives_keep_their_numbers_and_are_never_hit() {
    each_engine(|gpu| {
        let mut corners = [triangle_at(1.0), triangle_at(2.0)].concat();
        corners[0][0] = f32::NAN;
        let triangles = gpu.bottom_level(gpu.triangles(&corners));
        let scene = gpu.top_level(&[Instance::at_address(0), Instance::of(triangles)]);
        let expected = Hit { t: 2.0, instance: 1, primitive: 1, candidates: 0 };
        assert_eq!(both_forms(gpu, scene, &[Ray::ALONG_Z]), [expected]);

        let boxes = [[[f32::NAN, -1.0, 0.0], [1.0; 3]], [[-1.0, -1.0, 0.0], [1.0; 3]]];
        let scene = scene_of(gpu, gpu.bottom_level(gpu.boxes(&boxes)));
        let rays = [Ray::ALONG_Z, Ray { flags: SKIP_BOXES, ..Ray::ALONG_Z }];
        let expected = Hit { t: BOX_T, instance: 0, primitive: 1, candidates: 1 };
        assert_eq!(query(gpu, scene.binding(), &rays), [expected, Hit::default()]);

        let empty = scene_of(gpu, gpu.bottom_level(gpu.triangles(&[])));
        for scene in [empty, gpu.top_level(&[])] {
            assert_eq!(both_forms(gpu, scene, &[Ray::ALONG_Z]), [Hit::default()]);
        }
    });
}
