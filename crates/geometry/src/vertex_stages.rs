//! The vertex shader and those that may follow it, and how each feeds the next.

use std::sync::Arc;

use ash::vk;
use smallvec::SmallVec;
use tuff_descriptor::{Bindings, DescriptorKey};
use tuff_raster::VertexLayout;
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::{InputPrimitive, Modes, OutputPrimitive, Reflection, Slot, VertexOrder};

use crate::State;
use crate::assembly::Topology;
use crate::feedback::FeedbackLayout;
use crate::routine::AttributeSource;
use crate::routine::{
    AttributeFormat, ControlRoutine, EvaluationRoutine, GeometryModes, GeometryRoutine,
    PatchLayout, VertexRoutine,
};
use crate::stage::{Consumer, Stage};
use crate::stages::{StageShaders, StagesError, limited};
use crate::tessellator::{Domain, Orientation, Tessellator};
use crate::{MAX_PATCH_SIZE, VertexAttribute};

/// The most vertices that an invocation of a geometry shader may emit.
pub const MAX_GEOMETRY_VERTICES: u32 = 1024;
/// The most invocations of a geometry shader for each primitive.
pub const MAX_GEOMETRY_INVOCATIONS: u32 = 128;

/// The formats of the attributes that a vertex shader reads.
type Attributes = SmallVec<[AttributeFormat; 8]>;

pub(crate) type Sources = SmallVec<[AttributeSource; 4]>;

/// The domain, the patches that come in, and who takes the vertices.
type EvaluationKey = (Domain, Arc<PatchLayout>, Consumer);

pub(crate) type VertexShader = Stage<(Attributes, Consumer), VertexRoutine>;
pub(crate) type ControlShader = Stage<u32, ControlRoutine>;
pub(crate) type EvaluationShader = Stage<EvaluationKey, EvaluationRoutine>;
pub(crate) type GeometryShader = Stage<Consumer, GeometryRoutine>;

/// The modes of the two tessellation shaders together.
#[derive(Clone, Copy)]
pub(crate) struct TessellationModes {
    /// The tessellator for a domain with an upper-left origin.
    pub tessellator: Tessellator,
    output_vertices: u32,
}

/// The shaders of a draw that starts from vertices.
pub(crate) struct VertexStages {
    vertex_stage: Arc<VertexShader>,
    control_stage: Option<Arc<ControlShader>>,
    evaluation_stage: Option<Arc<EvaluationShader>>,
    geometry_stage: Option<Arc<GeometryShader>>,
    pub tessellation: Option<TessellationModes>,
    pub geometry: Option<GeometryModes>,
    pub feedback: FeedbackLayout,
    /// A bit for each location that the vertex shader reads.
    read_locations: u64,
}

/// A routine of each stage, for one state.
pub(crate) struct Routines {
    pub vertex: Arc<VertexRoutine>,
    pub tessellation: Option<(Arc<ControlRoutine>, Arc<EvaluationRoutine>)>,
    pub geometry: Option<Arc<GeometryRoutine>>,
    /// The words of a vertex of the last stage.
    pub output_words: usize,
    /// How many of them the rasterizer takes. The rest are for transform feedback.
    pub raster_words: usize,
}

impl VertexStages {
    pub fn new(shaders: StageShaders) -> Result<Self, StagesError> {
        let StageShaders { vertex, control, evaluation, geometry, .. } = shaders;
        let vertex = vertex.ok_or(StagesError::NoFirstShader)?;
        let tessellation = match (&control, &evaluation) {
            (Some(first), Some(second)) => Some(tessellation_modes(first.modes(), second.modes())?),
            (None, None) => None,
            _ => return Err(StagesError::HalfOfTessellation),
        };
        let stages = Self {
            tessellation,
            geometry: geometry.as_ref().map(|stage| geometry_modes(stage.modes())).transpose()?,
            feedback: FeedbackLayout::default(),
            read_locations: read_locations(vertex.shader.reflection()),
            vertex_stage: vertex,
            control_stage: control,
            evaluation_stage: evaluation,
            geometry_stage: geometry,
        };
        Ok(Self { feedback: FeedbackLayout::new(stages.last()), ..stages })
    }

    /// The shader whose vertices are captured and rasterized.
    pub fn last(&self) -> &Reflection {
        match (&self.geometry_stage, &self.evaluation_stage) {
            (Some(geometry), _) => geometry.shader.reflection(),
            (None, Some(evaluation)) => evaluation.shader.reflection(),
            (None, None) => self.vertex_stage.shader.reflection(),
        }
    }

    /// The vertices in each primitive that the rasterizer gets from a draw with this topology.
    pub fn corners(&self, topology: vk::PrimitiveTopology) -> u32 {
        match (self.geometry, self.tessellation) {
            (Some(geometry), _) => geometry.output(Default::default()).corners(),
            (None, Some(tessellation)) => tessellation.tessellator.corners(),
            (None, None) => {
                Topology::new(topology, 1, Default::default()).without_adjacency().corners()
            }
        }
    }

    /// The work that one input primitive stands for, in plain primitives.
    pub fn weight(&self) -> u32 {
        /// About how many primitives a tessellated patch becomes.
        const PATCH_WEIGHT: u32 = 128;
        let tessellation = self.tessellation.map_or(1, |_| PATCH_WEIGHT);
        tessellation * self.geometry.map_or(1, |modes| modes.amplification().max(1))
    }

    /// Passes on what the routines of each stage are specialized for, of some bindings.
    pub fn descriptor_keys(&self, bindings: &Bindings, keys: &mut impl Extend<DescriptorKey>) {
        keys.extend([self.vertex_stage.descriptor_key(bindings)]);
        keys.extend(self.control_stage.iter().map(|stage| stage.descriptor_key(bindings)));
        keys.extend(self.evaluation_stage.iter().map(|stage| stage.descriptor_key(bindings)));
        keys.extend(self.geometry_stage.iter().map(|stage| stage.descriptor_key(bindings)));
    }

    /// Where the attributes are that the vertex shader reads.
    pub fn sources(&self, state: &State) -> Sources {
        let read = state.attributes.iter().filter(|attribute| self.reads(attribute));
        read.map(|attribute| AttributeSource::new(attribute, state)).collect()
    }

    /// Whether the vertex shader reads any part of an attribute.
    pub fn reads(&self, attribute: &VertexAttribute) -> bool {
        let locations = if attribute.format.block_size > 16 { 0b11 } else { 0b1 };
        self.read_locations.checked_shr(attribute.location).unwrap_or(0) & locations != 0
    }

    /// The routines for the given state, which are compiled if it is new.
    pub fn routines(
        &self,
        bound: (&Runtime, &Bindings),
        attributes: Attributes,
        output: VertexLayout,
    ) -> Result<Routines, CompileError> {
        // A stage stores only what the next one reads, so they are visited from the last.
        let mut next = Consumer::Rasterizer(output);
        let mut geometry = None;
        if let (Some(stage), Some(modes)) = (&self.geometry_stage, self.geometry) {
            geometry = Some(stage.routine(bound, next, |source, next| {
                GeometryRoutine::new(source, modes, &stage.output(next))
            })?);
            next = stage.as_consumer();
        }
        let mut tessellation = None;
        if let (Some(first), Some(second), Some(modes)) =
            (&self.control_stage, &self.evaluation_stage, self.tessellation)
        {
            let control = first.routine(bound, modes.output_vertices, |source, &vertices| {
                ControlRoutine::new(source, vertices)
            })?;
            let key = (modes.tessellator.domain, Arc::clone(&control.output), next);
            let evaluation = second.routine(bound, key, |source, (domain, patch, next)| {
                EvaluationRoutine::new(source, *domain, patch, &second.output(next))
            })?;
            tessellation = Some((control, evaluation));
            next = first.as_consumer();
        }
        let stage = &self.vertex_stage;
        let vertex = stage.routine(bound, (attributes, next), |source, (attributes, next)| {
            VertexRoutine::new(source, attributes, &stage.output(next))
        })?;
        let output_words = match (&geometry, &tessellation) {
            (Some(geometry), _) => geometry.words,
            (None, Some((_, evaluation))) => evaluation.words,
            (None, None) => vertex.words,
        };
        let raster_words = output.stride() as usize;
        Ok(Routines { vertex, tessellation, geometry, output_words, raster_words })
    }
}

fn read_locations(vertex: &Reflection) -> u64 {
    let bit = |slot| match slot {
        Slot::Generic { location, .. } => 1u64.checked_shl(location).unwrap_or(0),
        _ => 0,
    };
    vertex.inputs.iter().fold(0, |locations, input| locations | bit(input.slot))
}

/// Either shader may declare each mode.
fn tessellation_modes(
    control: &Modes,
    evaluation: &Modes,
) -> Result<TessellationModes, StagesError> {
    let domain = match evaluation.input_primitive.or(control.input_primitive) {
        Some(InputPrimitive::Quads) => Domain::Quads,
        Some(InputPrimitive::Isolines) => Domain::Isolines,
        _ => Domain::Triangles,
    };
    let orientation = match evaluation.vertex_order.or(control.vertex_order) {
        Some(VertexOrder::Clockwise) => Orientation::Positive,
        _ => Orientation::Negative,
    };
    let spacing = evaluation.spacing.or(control.spacing).map_or_else(Default::default, Into::into);
    let point_mode = evaluation.point_mode || control.point_mode;
    let output_vertices = control.output_vertices.or(evaluation.output_vertices);
    Ok(TessellationModes {
        tessellator: Tessellator { domain, spacing, orientation, point_mode },
        output_vertices: limited("OutputVertices", output_vertices, MAX_PATCH_SIZE)?,
    })
}

fn geometry_modes(modes: &Modes) -> Result<GeometryModes, StagesError> {
    Ok(GeometryModes {
        invocations: limited("Invocations", modes.invocations, MAX_GEOMETRY_INVOCATIONS)?,
        max_vertices: limited("OutputVertices", modes.output_vertices, MAX_GEOMETRY_VERTICES)?,
        primitive: modes.output_primitive.unwrap_or(OutputPrimitive::Points),
    })
}
