//! The ray tracing workloads: builds of acceleration structures, and traces through them.

mod builds;
pub mod embree;
mod mesh;
mod resources;
mod scene;
mod shaders;
mod traces;

pub use builds::{BUILDS, compacted_bytes_per_triangle};
pub(crate) use resources::Resources;
pub(crate) use scene::Scene;
pub(crate) use shaders::path_tracer;
pub use traces::TRACES;
