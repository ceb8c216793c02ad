//! A snapshot of all that some draws need, with its routines compiled.

use std::sync::Arc;

use ash::vk;
use smallvec::SmallVec;
use tuff_descriptor::Bindings;
use tuff_memory::SharedSpan;
use tuff_raster::{RasterizationState, VertexLayout};
use tuff_runtime::{CompileError, Runtime};

use crate::assembly::Topology;
use crate::routine::{AttributeSource, Context};
use crate::stages::Routines;
use crate::tessellator::Tessellator;
use crate::{Stages, State};

/// About how many primitives a tessellated patch stands for when work is shared out.
const PATCH_WEIGHT: u32 = 128;

/// The state of one view of some draws.
pub struct Snapshot {
    pub(crate) stages: Arc<Stages>,
    pub(crate) routines: Routines,
    bindings: Arc<Bindings>,
    pub(crate) sources: SmallVec<[AttributeSource; 4]>,
    /// Keeps alive what `sources` point to.
    _vertex_buffers: SmallVec<[SharedSpan; 2]>,
    pub(crate) topology: Topology,
    pub(crate) primitive_restart: bool,
    pub(crate) tessellator: Tessellator,
    pub(crate) provoking_vertex: vk::ProvokingVertexModeEXT,
    /// Whether a line's stipple pattern depends on the lines before it.
    pub(crate) is_stippled: bool,
    pub(crate) rasterization_stream: usize,
    view_index: u32,
    pub(crate) target: Option<Arc<tuff_raster::Draw>>,
}

impl Snapshot {
    /// A snapshot for view 0, with no target yet.
    pub fn new(
        runtime: &Runtime,
        stages: &Arc<Stages>,
        (state, rasterization): (&State, &RasterizationState),
        bindings: &Arc<Bindings>,
        layout: VertexLayout,
    ) -> Result<Self, CompileError> {
        let attributes = || state.attributes.iter().filter(|attribute| stages.reads(attribute));
        let provoking_vertex = rasterization.provoking_vertex;
        let topology = Topology::new(state.topology, state.patch_control_points, provoking_vertex);
        let sees_adjacency = stages.tessellation.is_some() || stages.geometry.is_some();
        let tessellator = stages.tessellation.map(|modes| modes.tessellator).unwrap_or_default();
        let mut read: SmallVec<[_; 8]> = attributes().map(|attribute| attribute.binding).collect();
        read.dedup();
        Ok(Self {
            stages: Arc::clone(stages),
            routines: stages.routines(
                (runtime, bindings),
                attributes().map(Into::into).collect(),
                layout,
            )?,
            bindings: Arc::clone(bindings),
            sources: attributes().map(|attribute| AttributeSource::new(attribute, state)).collect(),
            _vertex_buffers: read.iter().map(|&it| state.vertex_buffers[it].clone()).collect(),
            topology: if sees_adjacency { topology } else { topology.without_adjacency() },
            primitive_restart: state.primitive_restart,
            tessellator: tessellator.with_origin(state.domain_origin),
            provoking_vertex,
            is_stippled: rasterization.line.stipple_enable,
            rasterization_stream: state.rasterization_stream as usize,
            view_index: 0,
            target: None,
        })
    }

    /// Sets the view, and where its primitives go unless they are discarded. The target must take
    /// the snapshot's vertex layout.
    pub fn for_view(self, view_index: u32, target: Option<Arc<tuff_raster::Draw>>) -> Self {
        Self { view_index, target, ..self }
    }

    /// Whether this is the very snapshot of bindings that it was made with.
    pub fn has_bindings(&self, bindings: &Arc<Bindings>) -> bool {
        Arc::ptr_eq(&self.bindings, bindings)
    }

    pub(crate) fn context(&self) -> Context<'_> {
        let view_index = if self.stages.hides_view { 0 } else { self.view_index };
        Context { bindings: &self.bindings, view_index }
    }

    /// The work that one input primitive stands for, in plain primitives.
    pub(crate) fn weight(&self) -> u32 {
        let tessellation = self.stages.tessellation.map_or(1, |_| PATCH_WEIGHT);
        tessellation * self.stages.geometry.map_or(1, |modes| modes.amplification().div_ceil(2))
    }
}
