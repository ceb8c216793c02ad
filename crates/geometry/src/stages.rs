//! The pre-rasterization shaders of a pipeline, and the cache of their compiled variants.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk;
use smallvec::SmallVec;
use tuff_binding::{
    Bindings, CompileError, DescriptorKey, Interface, PipelineLayout, Runtime, Variants,
};
use tuff_raster::{PrimitiveClass, VertexLayout};
use tuff_spirv::{
    InputPrimitive, Modes, OutputPrimitive, Reflection, Shader, ShaderStage, Slot, VertexOrder,
};

use crate::assembly::Topology;
use crate::feedback::FeedbackLayout;
use crate::layout::{Layout, written_layout};
use crate::routine::{
    AttributeFormat, ControlRoutine, EvaluationRoutine, GeometryModes, GeometryRoutine, Source,
    VertexRoutine,
};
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

struct Stage {
    shader: Arc<Shader>,
    interface: Interface,
}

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
    /// In the order in which they run.
    stages: Vec<Stage>,
    pub(crate) tessellation: Option<TessellationModes>,
    pub(crate) geometry: Option<GeometryModes>,
    pub(crate) feedback: FeedbackLayout,
    written: VertexLayout,
    /// A bit for each location that the vertex shader reads.
    read_locations: u64,
    variants: Variants<Key, Program>,
    is_used: AtomicBool,
}

/// The state that the routines are specialized for.
#[derive(Clone, PartialEq)]
struct Key {
    attributes: SmallVec<[AttributeFormat; 8]>,
    output: VertexLayout,
    descriptors: SmallVec<[DescriptorKey; 1]>,
}

/// The routines of one variant.
pub(crate) struct Program {
    pub vertex: VertexRoutine,
    pub tessellation: Option<(ControlRoutine, EvaluationRoutine)>,
    pub geometry: Option<GeometryRoutine>,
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
        let stage = |shader: &Arc<Shader>| Stage {
            shader: Arc::clone(shader),
            interface: Interface::new(shader.reflection(), layout),
        };
        Ok(Self {
            hides_view: false,
            tessellation,
            geometry: modes(ShaderStage::Geometry).map(geometry_modes).transpose()?,
            feedback: FeedbackLayout::new(last),
            written: written_layout(last),
            read_locations: read_locations(vertex.reflection()),
            stages: shaders.iter().map(stage).collect(),
            variants: Variants::default(),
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
    pub(crate) fn program(
        &self,
        runtime: &Runtime,
        bindings: &Bindings,
        attributes: SmallVec<[AttributeFormat; 8]>,
        output: VertexLayout,
    ) -> Result<Arc<Program>, CompileError> {
        let descriptors = self.stages.iter().map(|stage| stage.interface.key(bindings)).collect();
        let key = Key { attributes, output, descriptors };
        self.is_used.store(true, Ordering::Relaxed);
        self.variants.get_or_generalize(
            key,
            |key| key.descriptors.iter_mut().for_each(DescriptorKey::generalize),
            |key| runtime.compile(|| self.compile(runtime, key)),
        )
    }

    fn compile(&self, runtime: &Runtime, key: &Key) -> Result<Program, CompileError> {
        let source = |index: usize| {
            let Stage { shader, interface } = &self.stages[index];
            Source { shader, interface, descriptors: &key.descriptors[index], runtime }
        };
        let output = Layout::output(&key.output, self.feedback.slots.iter().copied());
        let layout_after = |index: usize| match self.stages.get(index + 1) {
            Some(next) => Layout::per_vertex(&next.shader.reflection().inputs),
            None => output.clone(),
        };
        let tessellation = self.tessellation.map(|modes| {
            let control = ControlRoutine::new(&source(1), modes.output_vertices)?;
            let domain = modes.tessellator.domain;
            let evaluation =
                EvaluationRoutine::new(&source(2), domain, &control, &layout_after(2))?;
            Ok::<_, CompileError>((control, evaluation))
        });
        let last = self.stages.len() - 1;
        let geometry =
            self.geometry.map(|modes| GeometryRoutine::new(&source(last), modes, &output));
        Ok(Program {
            vertex: VertexRoutine::new(&source(0), &key.attributes, &layout_after(0))?,
            tessellation: tessellation.transpose()?,
            geometry: geometry.transpose()?,
            output_words: output.words(),
            raster_words: key.output.stride() as usize,
        })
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
