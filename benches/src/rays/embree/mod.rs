//! The same builds and the same rays in Embree 4, as a yardstick.
//!
//! Rays go one at a time, on all cores. Embree keeps its defaults, so unlike Vulkan it does not
//! promise that no ray slips between two triangles.

#![warn(clippy::undocumented_unsafe_blocks, reason = "no layer validates these calls")]

mod api;
mod shading;
mod world;

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use api::{Api, Quality};
use shading::Render;
use world::World;

use super::Scene;
use super::builds::{KINDS, Kind, PROBE, WEIGHED};
use super::traces::{CAMERA, INSTANCES, SCATTERED, Trace};
use crate::Scale;

/// The traces that have a version here. It stands for both of their forms.
const TRACES: [(&str, Trace, Render); 3] = [
    ("camera-", CAMERA, shading::sunlit),
    ("scattered-", SCATTERED, shading::scattered),
    ("instances-", INSTANCES, shading::sunlit),
];

/// Whether this library is Embree 4, or else why not.
pub fn check(library: &Path) -> Result<(), String> {
    Api::load(library).map(drop).map_err(|error| error.to_string())
}

/// Whether a workload has a version here.
pub fn has(workload: &str) -> bool {
    KINDS.iter().any(|(name, ..)| *name == workload)
        || TRACES.iter().any(|(prefix, ..)| workload.starts_with(prefix))
}

/// The memory that Embree keeps for the mesh whose compacted size drivers report.
pub fn bytes_per_triangle(library: &Path) -> f32 {
    let _world = World::new(library, Scene::ring(WEIGHED, 0.0), Quality::Medium);
    world::MEMORY.load(Relaxed) as f32 / WEIGHED as f32
}

/// A prepared workload, at full scale.
pub struct Task {
    world: World,
    /// What is built, if this is no trace.
    build: Option<Kind>,
    render: Render,
    size: [u32; 2],
    pixels: Vec<u32>,
}

impl Task {
    /// Prepares a workload, if it has a version here.
    pub fn new(library: &Path, workload: &str) -> Option<Self> {
        if let Some(&(_, kind, count)) = KINDS.iter().find(|(name, ..)| *name == workload) {
            return Some(Self::of(
                world_to_build(library, kind, count),
                Some(kind),
                shading::sunlit,
                PROBE,
            ));
        }
        let (_, trace, render) = TRACES.iter().find(|(prefix, ..)| workload.starts_with(prefix))?;
        let world = World::new(library, (trace.scene)(Scale::Full), Quality::Medium);
        Some(Self::of(world, None, *render, trace.size))
    }

    fn of(world: World, build: Option<Kind>, render: Render, size: [u32; 2]) -> Self {
        Self { world, build, render, size, pixels: vec![0; (size[0] * size[1]) as usize] }
    }

    /// Does the work that is timed.
    pub fn run(&mut self) {
        match self.build {
            Some(Kind::TopLevel) => self.world.build_top_level(),
            Some(_) => self.world.build_model(),
            None => self.draw(),
        }
    }

    /// The picture of the scene as it is now.
    pub fn output(mut self) -> Vec<u32> {
        self.world.build_top_level();
        self.draw();
        self.pixels
    }

    fn draw(&mut self) {
        shading::expose(&self.world, self.render, self.size, &mut self.pixels);
    }
}

fn world_to_build(library: &Path, kind: Kind, count: u32) -> World {
    match kind {
        Kind::FastTrace | Kind::TopLevel => World::new(library, kind.scene(count), Quality::Medium),
        Kind::FastBuild => World::new(library, kind.scene(count), Quality::Low),
        Kind::Refit => {
            let mut world = World::new(library, Scene::ring(count, 0.0), Quality::Refit);
            world.deform(&kind.scene(count).meshes[Scene::MODEL].vertices);
            world
        }
    }
}
