//! Pictures that are traced, each once with ray queries and once with a ray tracing pipeline.

use harness::{Gpu, RayPipelineInfo};

use super::shaders::{self, finder, path_tracer};
use super::{Resources, Scene};
use crate::{Job, Output, Scale, Tolerance, Workload};

/// Lists both forms of each trace.
macro_rules! both_forms {
    ($($name:literal => $trace:ident,)*) => {
        &[$(
            Workload {
                name: concat!($name, "-query"),
                tolerance: Tolerance::Pixels,
                prepare: |gpu, scale| $trace.with_queries(gpu, scale),
            },
            Workload {
                name: concat!($name, "-pipeline"),
                tolerance: Tolerance::Pixels,
                prepare: |gpu, scale| $trace.with_pipeline(gpu, scale),
            },
        )*]
    };
}

/// Every trace.
pub const TRACES: &[Workload] = both_forms! {
    "camera" => CAMERA,
    "scattered" => SCATTERED,
    "instances" => INSTANCES,
    "foliage" => FOLIAGE,
    "spheres" => SPHERES,
    "paths" => PATHS,
};

pub(super) struct Trace {
    pub(super) scene: fn(Scale) -> Scene,
    /// The picture's size, at full scale.
    pub(super) size: [u32; 2],
    query: &'static str,
    pipeline: fn() -> RayPipelineInfo,
}

const TRIANGLES: &[&str] = &["triangle.rchit"];

/// 1.7 million camera and shadow rays.
pub(super) const CAMERA: Trace = Trace {
    scene: Scene::rings,
    size: [1312, 736],
    query: "sunlit",
    pipeline: || finder("sunlit.rgen", &[TRIANGLES]),
};

/// 0.56 million rays, of which six in seven have random directions.
pub(super) const SCATTERED: Trace = Trace {
    scene: Scene::rings,
    size: [384, 208],
    query: "scattered",
    pipeline: || finder("scattered.rgen", &[TRIANGLES]),
};

pub(super) const INSTANCES: Trace =
    Trace { scene: |scale| Scene::swarm(scale.pick(40_000, 100)), size: [768, 432], ..CAMERA };

const FOLIAGE: Trace = Trace {
    scene: Scene::foliage,
    size: [768, 432],
    query: "foliage",
    pipeline: || finder("sunlit.rgen", &[&["triangle.rchit", "leaf.rahit"]]),
};

const SPHERES: Trace = Trace {
    scene: Scene::spheres,
    size: [1152, 648],
    query: "spheres",
    pipeline: || finder("sunlit.rgen", &[TRIANGLES, &["sphere.rchit", "sphere.rint"]]),
};

const PATHS: Trace =
    Trace { scene: Scene::materials, size: [640, 360], query: "paths", pipeline: path_tracer };

impl Trace {
    fn with_queries(&self, gpu: &Gpu, scale: Scale) -> Job {
        let (resources, shader) = (self.resources(gpu, scale), shaders::query(self.query));
        let commands = gpu.record(|commands| resources.query(gpu, commands, &shader));
        Job { commands, output: Output::Image(resources.picture) }
    }

    fn with_pipeline(&self, gpu: &Gpu, scale: Scale) -> Job {
        let resources = self.resources(gpu, scale);
        let pipeline = gpu.ray_pipeline(&(self.pipeline)(), &resources.bindings);
        let commands = gpu.record(|commands| resources.trace(gpu, commands, pipeline));
        Job { commands, output: Output::Image(resources.picture) }
    }

    fn resources(&self, gpu: &Gpu, scale: Scale) -> Resources {
        Resources::new(gpu, &(self.scene)(scale), scale.pick(self.size, [24, 16]))
    }
}
