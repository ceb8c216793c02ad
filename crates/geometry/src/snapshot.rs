//! A snapshot of all that some draws need, with its routines compiled.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk;
use smallvec::SmallVec;
use tuff_descriptor::Bindings;
use tuff_memory::SharedSpan;
use tuff_raster::{RasterizationState, VertexLayout};
use tuff_runtime::{CompileError, Runtime};

use crate::assembly::Topology;
use crate::routine::Context;
use crate::stages::StagesKind;
use crate::tessellator::Tessellator;
use crate::vertex_stages::{Routines, Sources, VertexStages};
use crate::{MeshSnapshot, Stages, State};

/// What the draws of one view are given, and where their primitives go.
pub struct View {
    /// The descriptors and push constants.
    pub bindings: Arc<Bindings>,
    /// The view of multiview.
    pub index: u32,
    /// The words of a vertex that the rasterizer takes.
    pub layout: VertexLayout,
    /// Which vertex of a primitive has its flat outputs.
    pub provoking_vertex: vk::ProvokingVertexModeEXT,
    /// The rasterizer's side of the draws, unless primitives are discarded. It must take `layout`.
    pub target: Option<Arc<tuff_raster::Draw>>,
}

impl View {
    pub(crate) fn context(&self) -> Context<'_> {
        Context { bindings: &self.bindings, view_index: self.index }
    }
}

/// The state of one view of some draws.
pub enum Snapshot {
    /// For draws of vertices.
    Vertices(Arc<VertexSnapshot>),
    /// For draws of mesh tasks.
    Meshes(Arc<MeshSnapshot>),
}

impl Snapshot {
    /// Finds the routines for some state, and compiles those that are new.
    pub fn new(
        runtime: &Runtime,
        stages: &Stages,
        state: (&State, &RasterizationState),
        view: View,
    ) -> Result<Self, CompileError> {
        stages.is_used.store(true, Ordering::Relaxed);
        let view = View { index: if stages.hides_view { 0 } else { view.index }, ..view };
        Ok(match &stages.kind {
            StagesKind::Vertices(stages) => {
                Self::Vertices(Arc::new(VertexSnapshot::new(runtime, stages, state, view)?))
            }
            StagesKind::Meshes(stages) => Self::Meshes(Arc::new(stages.snapshot(runtime, view)?)),
        })
    }

    /// Whether this is the very snapshot of bindings that it was made with.
    pub fn has_bindings(&self, bindings: &Arc<Bindings>) -> bool {
        let view = match self {
            Self::Vertices(snapshot) => &snapshot.view,
            Self::Meshes(snapshot) => &snapshot.view,
        };
        Arc::ptr_eq(&view.bindings, bindings)
    }
}

/// The snapshot of draws that start from vertices.
pub struct VertexSnapshot {
    pub(crate) view: View,
    pub(crate) stages: Arc<VertexStages>,
    pub(crate) routines: Routines,
    pub(crate) sources: Sources,
    /// Keeps alive what `sources` point to.
    _vertex_buffers: SmallVec<[SharedSpan; 2]>,
    pub(crate) topology: Topology,
    pub(crate) primitive_restart: bool,
    pub(crate) tessellator: Tessellator,
    /// Whether a line's stipple pattern depends on the lines before it.
    pub(crate) is_stippled: bool,
    pub(crate) rasterization_stream: usize,
}

impl VertexSnapshot {
    fn new(
        runtime: &Runtime,
        stages: &Arc<VertexStages>,
        (state, rasterization): (&State, &RasterizationState),
        view: View,
    ) -> Result<Self, CompileError> {
        let attributes = || state.attributes.iter().filter(|attribute| stages.reads(attribute));
        let topology =
            Topology::new(state.topology, state.patch_control_points, view.provoking_vertex);
        let sees_adjacency = stages.tessellation.is_some() || stages.geometry.is_some();
        let tessellator = stages.tessellation.map(|modes| modes.tessellator).unwrap_or_default();
        let mut read: SmallVec<[_; 8]> = attributes().map(|attribute| attribute.binding).collect();
        read.dedup();
        Ok(Self {
            stages: Arc::clone(stages),
            routines: stages.routines(
                (runtime, &view.bindings),
                attributes().map(Into::into).collect(),
                view.layout,
            )?,
            sources: stages.sources(state),
            _vertex_buffers: read.iter().map(|&it| state.vertex_buffers[it].clone()).collect(),
            topology: if sees_adjacency { topology } else { topology.without_adjacency() },
            primitive_restart: state.primitive_restart,
            tessellator: tessellator.with_origin(state.domain_origin),
            is_stippled: rasterization.line.stipple_enable,
            rasterization_stream: state.rasterization_stream as usize,
            view,
        })
    }
}
