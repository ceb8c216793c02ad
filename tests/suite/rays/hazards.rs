//! Races among rays, and missing barriers around builds.

use harness::{BuildInfo, Instance, RayPipelineInfo, messages};

use super::triangle_at;
use crate::checked_shaders::{assert_one, checked};

#[test]
fn the_shaders_of_two_rays_can_race() {
    let of = |index: &str| {
        let callable = format!(
            "layout(binding = 0) buffer Words {{ uint words[]; }};
            layout(location = 0) callableDataInEXT uint data;
            void main() {{ words[{index}] = 1; }}"
        );
        let generation = "layout(location = 0) callableDataEXT uint data;
            void main() { executeCallableEXT(0, 0); }";
        let info = RayPipelineInfo::new(generation).callable(&callable);
        checked().same_bits(|gpu| {
            messages(|| gpu.trace(&info, &[gpu.zeroed_buffer(8).storage()], [2, 1, 1])).1
        })
    };
    assert_eq!(of("gl_LaunchIDEXT.x"), [""; 0]);
    assert_one(&of("0"), &["data-race", "(1, 0, 0))"]);
}

#[test]
fn a_top_level_needs_a_barrier_after_the_build_of_its_bottom_level() {
    let of = |has_barrier: bool| {
        checked().once(|gpu| {
            let model = gpu.prepare_build(&BuildInfo::new(&[gpu.triangles(&triangle_at(2.0))]));
            let instances = gpu.instances(&[Instance::of(model.target)]);
            let scene = gpu.prepare_build(&BuildInfo::new(&[instances]));
            let commands = gpu.record(|it| {
                gpu.record_builds(it, &[model]);
                has_barrier.then(|| it.barrier());
                gpu.record_builds(it, &[scene]);
            });
            messages(|| gpu.execute(commands).unwrap()).1
        })
    };
    assert_eq!(of(true), [""; 0]);
    assert_one(&of(false), &["read-after-write", "ACCELERATION_STRUCTURE_BUILD"]);
}
