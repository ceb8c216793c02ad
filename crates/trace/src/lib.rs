//! Ray tracing pipelines and their launches.
//!
//! Each shader of a [`RayPipeline`] is a routine of its own, compiled when a ray first needs it.
//! A launch runs the ray generation shader on one vector of invocations after another (`launch`).
//! When a shader traces, it leaves its rays in a `Call` and calls the host (`stage`). That walks
//! them, finds their records (`table`), and runs each shader once, on the lanes that need it
//! (`schedule`). An invocation keeps its lane throughout, so payloads are plain vectors.

mod call;
mod group;
mod launch;
mod pipeline;
mod schedule;
mod shader;
mod stage;
mod table;

pub use call::{MAX_NESTING, MAX_RECURSION};
pub use group::{GroupHandle, GroupInfo};
pub use launch::TraceRays;
pub use pipeline::RayPipeline;
pub use stage::Invocation;
pub use table::{TableRegion, Tables};
