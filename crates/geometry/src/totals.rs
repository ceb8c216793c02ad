//! What the stages count for queries.

use crate::MAX_STREAMS;

/// The counts of one vertex stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct StreamCounters {
    /// Primitives that reached the stream.
    pub generated: u64,
    /// Primitives that transform feedback would have written, given room.
    pub needed: u64,
    /// Primitives that transform feedback wrote.
    pub written: u64,
}

/// The work that some draws did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Elements that were read, but for restart indices.
    pub input_vertices: u64,
    /// Primitives that were assembled from them.
    pub input_primitives: u64,
    /// Invocations of the vertex shader.
    pub vertex_invocations: u64,
    /// Patches that the tessellation control shader processed.
    pub patches: u64,
    /// Invocations of the tessellation evaluation shader.
    pub evaluation_invocations: u64,
    /// Invocations of the geometry shader.
    pub geometry_invocations: u64,
    /// Primitives that the geometry shader emitted.
    pub geometry_primitives: u64,
    /// Invocations of the task shader.
    pub task_invocations: u64,
    /// Invocations of the mesh shader.
    pub mesh_invocations: u64,
    /// Primitives that the mesh shader emitted and did not cull.
    pub mesh_primitives: u64,
    /// Primitives that went to the rasterizer.
    pub rasterized_primitives: u64,
    /// The counts of each stream.
    pub streams: [StreamCounters; MAX_STREAMS],
}
