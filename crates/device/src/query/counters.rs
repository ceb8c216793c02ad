//! The running totals behind queries. A query's result is the growth of a total while it is active.

use std::ops::{Index, IndexMut};

use tuff_geometry::{MAX_STREAMS, StreamCounters};

/// A pipeline statistic, in the order of `VkQueryPipelineStatisticFlagBits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// Vertices that input assembly read.
    InputAssemblyVertices,
    /// Primitives that input assembly made.
    InputAssemblyPrimitives,
    /// Invocations of the vertex shader.
    VertexShaderInvocations,
    /// Invocations of the geometry shader.
    GeometryShaderInvocations,
    /// Primitives that the geometry shader emitted.
    GeometryShaderPrimitives,
    /// Primitives that reached clipping.
    ClippingInvocations,
    /// Primitives that left clipping.
    ClippingPrimitives,
    /// Invocations of the fragment shader.
    FragmentShaderInvocations,
    /// Patches that the tessellation control shader processed.
    TessellationControlPatches,
    /// Invocations of the tessellation evaluation shader.
    TessellationEvaluationInvocations,
    /// Invocations of compute shaders.
    ComputeShaderInvocations,
    /// Invocations of the task shader.
    TaskShaderInvocations,
    /// Invocations of the mesh shader.
    MeshShaderInvocations,
}

/// Totals that only grow. Indexing by a [`Statistic`] gives its total.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counters {
    /// Samples that passed all fragment tests.
    pub samples_passed: u64,
    /// The pipeline statistics.
    pub statistics: [u64; Statistic::MeshShaderInvocations as usize + 1],
    /// Primitives that mesh shaders emitted.
    pub mesh_primitives: u64,
    /// The totals of each vertex stream.
    pub streams: [StreamCounters; MAX_STREAMS],
}

impl Index<Statistic> for Counters {
    type Output = u64;

    fn index(&self, statistic: Statistic) -> &u64 {
        &self.statistics[statistic as usize]
    }
}

impl IndexMut<Statistic> for Counters {
    fn index_mut(&mut self, statistic: Statistic) -> &mut u64 {
        &mut self.statistics[statistic as usize]
    }
}
