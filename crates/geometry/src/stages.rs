//! The pre-rasterization shaders of a pipeline, and how each feeds the next.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk;
use smallvec::SmallVec;
use tuff_descriptor::{Bindings, PipelineLayout};
use tuff_raster::{PrimitiveClass, VertexLayout};
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::{
    InputPrimitive, Modes, OutputPrimitive, Reflection, Shader, ShaderStage, Slot, VertexOrder,
};

use crate::assembly::Topology;
use crate::feedback::FeedbackLayout;
use crate::layout::written_layout;
use crate::routine::{
    AttributeFormat, ControlRoutine, EvaluationRoutine, GeometryModes, GeometryRoutine,
    PatchLayout, VertexRoutine,
};
use crate::stage::{Consumer, Stage};
use crate::tessellator::{Domain, Orientation, Tessellator};
use crate::{MAX_PATCH_SIZE, VertexAttribute};

/// The most vertices that an invocation of a geometry shader may emit.
pub const MAX_GEOMETRY_VERTICES: u32 = 1024;
/// The most invocations of a geometry shader for each primitive.
pub const MAX_GEOMETRY_INVOCATIONS: u32 = 128;

/// Why shaders do not make a pipeline.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum StagesError {
    /// There is no vertex shader.
    #[error("a graphics pipeline needs a vertex shader")]
    NoVertexShader,
    /// There is only one of the two tessellation shaders.
    #[error("tessellation needs both a control and an evaluation shader")]
    HalfOfTessellation,
    /// A count in an execution mode is past its limit.
    #[error("the execution mode {0} is {1}, but its limit is {2}")]
    PastLimit(&'static str, u32, u32),
}

/// The formats of the attributes that a vertex shader reads.
type Attributes = SmallVec<[AttributeFormat; 8]>;

/// The domain, the patches that come in, and who takes the vertices.
type EvaluationKey = (Domain, Arc<PatchLayout>, Consumer);

/// The modes of the two tessellation shaders together.
#[derive(Clone, Copy)]
pub(crate) struct TessellationModes {
    /// The tessellator for a domain with an upper-left origin.
    pub tessellator: Tessellator,
    output_vertices: u32,
}

/// The pre-rasterization shaders of a pipeline.
pub struct Stages {
    /// Whether `ViewIndex` reads as `DeviceIndex`, which is 0.
    pub hides_view: bool,
    vertex_stage: Stage<(Attributes, Consumer), VertexRoutine>,
    control_stage: Option<Stage<u32, ControlRoutine>>,
    evaluation_stage: Option<Stage<EvaluationKey, EvaluationRoutine>>,
    geometry_stage: Option<Stage<Consumer, GeometryRoutine>>,
    pub(crate) tessellation: Option<TessellationModes>,
    pub(crate) geometry: Option<GeometryModes>,
    pub(crate) feedback: FeedbackLayout,
    written: VertexLayout,
    /// A bit for each location that the vertex shader reads.
    read_locations: u64,
    is_used: AtomicBool,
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

impl Stages {
    /// Takes a vertex shader and any of the other three, in any order.
    pub fn new(
        mut shaders: Vec<Arc<Shader>>,
        layout: &PipelineLayout,
    ) -> Result<Self, StagesError> {
        shaders.sort_by_key(|shader| shader.stage() as u32);
        shaders.dedup_by_key(|shader| shader.stage());
        let find = |stage| shaders.iter().find(|shader| shader.stage() == stage);
        let modes = |stage| find(stage).map(|shader| &shader.reflection().modes);
        let vertex = find(ShaderStage::Vertex).ok_or(StagesError::NoVertexShader)?;
        let control = modes(ShaderStage::TessellationControl);
        let tessellation = match (control, modes(ShaderStage::TessellationEvaluation)) {
            (Some(control), Some(evaluation)) => Some(tessellation_modes(control, evaluation)?),
            (None, None) => None,
            _ => return Err(StagesError::HalfOfTessellation),
        };
        let last = shaders.last().unwrap_or(vertex).reflection();
        Ok(Self {
            hides_view: false,
            tessellation,
            geometry: modes(ShaderStage::Geometry).map(geometry_modes).transpose()?,
            feedback: FeedbackLayout::new(last),
            written: written_layout(last),
            read_locations: read_locations(vertex.reflection()),
            vertex_stage: Stage::new(vertex, layout),
            control_stage: find(ShaderStage::TessellationControl).map(|it| Stage::new(it, layout)),
            evaluation_stage: find(ShaderStage::TessellationEvaluation)
                .map(|it| Stage::new(it, layout)),
            geometry_stage: find(ShaderStage::Geometry).map(|it| Stage::new(it, layout)),
            is_used: AtomicBool::new(false),
        })
    }

    /// Whether no draw has yet asked for routines, so that the next must compile some.
    pub fn is_unused(&self) -> bool {
        !self.is_used.load(Ordering::Relaxed)
    }

    /// The vertices that the rasterizer gets, if the fragment shader reads these `varyings`.
    pub fn vertex_layout(&self, varyings: u128) -> VertexLayout {
        VertexLayout { varyings: self.written.varyings & varyings, ..self.written }
    }

    /// The kind of primitive that the rasterizer gets from a draw with this topology.
    pub fn primitive_class(&self, topology: vk::PrimitiveTopology) -> PrimitiveClass {
        let corners = match (self.geometry, self.tessellation) {
            (Some(geometry), _) => geometry.output(Default::default()).corners(),
            (None, Some(tessellation)) => tessellation.tessellator.corners(),
            (None, None) => {
                Topology::new(topology, 1, Default::default()).without_adjacency().corners()
            }
        };
        match corners {
            1 => PrimitiveClass::Point,
            2 => PrimitiveClass::Line,
            _ => PrimitiveClass::Triangle,
        }
    }

    /// Whether the vertex shader reads any part of an attribute.
    pub(crate) fn reads(&self, attribute: &VertexAttribute) -> bool {
        let locations = if attribute.format.block_size > 16 { 0b11 } else { 0b1 };
        self.read_locations.checked_shr(attribute.location).unwrap_or(0) & locations != 0
    }

    /// The routines for the given state, which are compiled if it is new.
    pub(crate) fn routines(
        &self,
        bound: (&Runtime, &Bindings),
        attributes: Attributes,
        output: VertexLayout,
    ) -> Result<Routines, CompileError> {
        self.is_used.store(true, Ordering::Relaxed);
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

fn limited(mode: &'static str, count: Option<u32>, limit: u32) -> Result<u32, StagesError> {
    match count.unwrap_or(1).max(1) {
        count if count > limit => Err(StagesError::PastLimit(mode, count, limit)),
        count => Ok(count),
    }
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
