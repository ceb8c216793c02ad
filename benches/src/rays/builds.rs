//! Builds of acceleration structures. Only the build is timed, and a small picture then checks it.

use ash::vk::BuildAccelerationStructureFlagsKHR as Flags;
use harness::{Build, BuildInfo, Gpu};

use super::mesh::Mesh;
use super::{Resources, Scene, shaders};
use crate::{Job, Output, Scale, Tolerance, Workload};

/// Lists the builds twice: as workloads, and as descriptions for Embree.
macro_rules! builds {
    ($($name:literal => $kind:ident($count:literal),)*) => {
        /// Every build.
        pub const BUILDS: &[Workload] = &[$(Workload {
            name: $name,
            tolerance: Tolerance::Pixels,
            prepare: |gpu, scale| prepare(gpu, scale, Kind::$kind, $count),
        },)*];

        pub(super) const KINDS: &[(&str, Kind, u32)] = &[$(($name, Kind::$kind, $count),)*];
    };
}

builds! {
    "build-4k" => FastTrace(4_000),
    "build-25k" => FastTrace(25_000),
    "build-250k" => FastTrace(250_000),
    "build-2500k" => FastTrace(2_500_000),
    "fast-build-250k" => FastBuild(250_000),
    "refit-250k" => Refit(250_000),
    "top-level-100k" => TopLevel(100_000),
}

/// What is built, over some number of triangles or instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    FastTrace,
    FastBuild,
    /// An update in place, from the ring at time 0.
    Refit,
    TopLevel,
}

/// The size of the picture that checks a build.
pub(super) const PROBE: [u32; 2] = [128, 96];

/// The number of triangles in the ring whose size in memory is reported.
pub(super) const WEIGHED: u32 = 250_000;

impl Kind {
    /// The scene as it is after the build.
    pub(super) fn scene(self, count: u32) -> Scene {
        match self {
            Self::FastTrace | Self::FastBuild => Scene::ring(count, 0.0),
            Self::Refit => Scene::ring(count, 1.0),
            Self::TopLevel => Scene::swarm(count),
        }
    }
}

fn prepare(gpu: &Gpu, scale: Scale, kind: Kind, count: u32) -> Job {
    let count = scale.pick(count, 32 + count / 1000);
    let scene = kind.scene(count);
    let model = || BuildInfo::new(&[scene.meshes[Scene::MODEL].geometry(gpu)]);
    let top_level = |bottom_levels: &[_]| {
        gpu.prepare_build(&BuildInfo::new(&[gpu.instances(&scene.instances(gpu, bottom_levels))]))
    };
    let timed = match kind {
        Kind::FastTrace => gpu.prepare_build(&model()),
        Kind::FastBuild => gpu.prepare_build(&model().flags(Flags::PREFER_FAST_BUILD)),
        Kind::Refit => refit(gpu, &Mesh::ring(count, 0.0), model()),
        Kind::TopLevel => top_level(&scene.bottom_levels(gpu)),
    };
    // A bottom level is traced through a top level, which can only be built after it.
    let ground = || gpu.bottom_level(scene.meshes[0].geometry(gpu));
    let later = (kind != Kind::TopLevel).then(|| top_level(&[ground(), timed.target]));
    let root = later.as_ref().unwrap_or(&timed).target;
    let resources = Resources::around(gpu, &scene, root, scale.pick(PROBE, [16, 8]));
    let probe = gpu.record(|commands| {
        if let Some(later) = later {
            gpu.record_builds(commands, &[later]);
            commands.barrier();
        }
        resources.query(gpu, commands, &shaders::query("sunlit"));
    });
    let commands = gpu.record(|commands| gpu.record_builds(commands, &[timed]));
    Job { commands, output: Output::Drawn(probe, resources.picture) }
}

fn refit(gpu: &Gpu, before: &Mesh, after: BuildInfo) -> Build {
    let before = BuildInfo::new(&[before.geometry(gpu)]).allow(Flags::ALLOW_UPDATE);
    gpu.prepare_update(gpu.structure(&before), &after.flags(before.flags))
}

/// The size of a compacted bottom level that prefers fast traces.
pub fn compacted_bytes_per_triangle(gpu: &Gpu) -> f32 {
    let info = BuildInfo::new(&[Mesh::ring(WEIGHED, 0.0).geometry(gpu)]);
    let compacted = gpu.compacted(gpu.structure(&info.allow(Flags::ALLOW_COMPACTION)));
    compacted.buffer.size as f32 / WEIGHED as f32
}
