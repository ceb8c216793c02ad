//! The pre-rasterization shaders of a draw, which are those of vertices or those of meshes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk;
use tuff_descriptor::{Bindings, DescriptorKey, PipelineLayout};
use tuff_raster::{PrimitiveClass, VertexLayout};
use tuff_spirv::{Shader, ShaderStage};

use crate::DrawArguments;
use crate::assembly::Topology;
use crate::layout::written_layout;
use crate::mesh::{MeshShader, MeshStages, TaskShader};
use crate::pending::PIECE_OVERHEAD;
use crate::stage::Stage;
use crate::vertex_stages::{
    ControlShader, EvaluationShader, GeometryShader, VertexShader, VertexStages,
};

/// Why shaders do not make a pipeline.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum StagesError {
    /// No shader starts the pipeline.
    #[error("a graphics pipeline needs a vertex shader or a mesh shader")]
    NoFirstShader,
    /// There is only one of the two tessellation shaders.
    #[error("tessellation needs both a control and an evaluation shader")]
    HalfOfTessellation,
    /// A count in an execution mode is past its limit.
    #[error("the execution mode {0} is {1}, but its limit is {2}")]
    PastLimit(&'static str, u32, u32),
}

/// The count of an execution mode, which is at least 1.
pub(crate) fn limited(
    mode: &'static str,
    count: Option<u32>,
    limit: u32,
) -> Result<u32, StagesError> {
    match count.unwrap_or(1).max(1) {
        count if count > limit => Err(StagesError::PastLimit(mode, count, limit)),
        count => Ok(count),
    }
}

/// The shader of each stage. Clones share their compiled code.
#[derive(Clone, Default)]
pub struct StageShaders {
    pub(crate) vertex: Option<Arc<VertexShader>>,
    pub(crate) control: Option<Arc<ControlShader>>,
    pub(crate) evaluation: Option<Arc<EvaluationShader>>,
    pub(crate) geometry: Option<Arc<GeometryShader>>,
    pub(crate) task: Option<Arc<TaskShader>>,
    pub(crate) mesh: Option<Arc<MeshShader>>,
}

impl StageShaders {
    /// Adds a shader whose descriptors are placed by `layout`, if it is of one of these stages.
    pub fn add(&mut self, shader: &Arc<Shader>, layout: &PipelineLayout) {
        match shader.stage() {
            ShaderStage::Vertex => self.vertex = Some(Stage::new(shader, layout)),
            ShaderStage::TessellationControl => self.control = Some(Stage::new(shader, layout)),
            ShaderStage::TessellationEvaluation => {
                self.evaluation = Some(Stage::new(shader, layout));
            }
            ShaderStage::Geometry => self.geometry = Some(Stage::new(shader, layout)),
            ShaderStage::Task => self.task = Some(Stage::new(shader, layout)),
            ShaderStage::Mesh => self.mesh = Some(Stage::new(shader, layout)),
            _ => {}
        }
    }

    fn all(&self) -> impl Iterator<Item = &Arc<Shader>> {
        let all = [
            self.vertex.as_ref().map(|stage| &stage.shader),
            self.control.as_ref().map(|stage| &stage.shader),
            self.evaluation.as_ref().map(|stage| &stage.shader),
            self.geometry.as_ref().map(|stage| &stage.shader),
            self.task.as_ref().map(|stage| &stage.shader),
            self.mesh.as_ref().map(|stage| &stage.shader),
        ];
        all.into_iter().flatten()
    }

    /// These shaders, and those of `other` for the stages that have none.
    pub fn or(self, other: &Self) -> Self {
        Self {
            vertex: self.vertex.or(other.vertex.clone()),
            control: self.control.or(other.control.clone()),
            evaluation: self.evaluation.or(other.evaluation.clone()),
            geometry: self.geometry.or(other.geometry.clone()),
            task: self.task.or(other.task.clone()),
            mesh: self.mesh.or(other.mesh.clone()),
        }
    }
}

/// Pre-rasterization shaders that fit together.
pub struct Stages {
    /// Whether `ViewIndex` reads as `DeviceIndex`, which is 0.
    pub hides_view: bool,
    pub(crate) kind: StagesKind,
    /// Whether any of them may write to a resource.
    pub has_side_effects: bool,
    written: VertexLayout,
    pub(crate) is_used: AtomicBool,
}

pub(crate) enum StagesKind {
    Vertices(Arc<VertexStages>),
    Meshes(MeshStages),
}

impl Stages {
    /// Takes a mesh shader and perhaps a task shader, or a vertex shader and any of its followers.
    pub fn new(shaders: StageShaders) -> Result<Self, StagesError> {
        let has_side_effects = shaders.all().any(|shader| shader.reflection().uses.side_effects);
        let (written, kind) = match shaders.mesh {
            Some(mesh) => (
                written_layout(mesh.shader.reflection()),
                StagesKind::Meshes(MeshStages::new(shaders.task, mesh)?),
            ),
            None => {
                let stages = VertexStages::new(shaders)?;
                (written_layout(stages.last()), StagesKind::Vertices(Arc::new(stages)))
            }
        };
        Ok(Self {
            hides_view: false,
            kind,
            has_side_effects,
            written,
            is_used: AtomicBool::new(false),
        })
    }

    /// Whether primitives come from a mesh shader, so that there is no vertex input.
    pub fn has_meshes(&self) -> bool {
        matches!(self.kind, StagesKind::Meshes(_))
    }

    /// Whether no draw has yet asked for routines, so that the next may have to compile some.
    pub fn is_unused(&self) -> bool {
        !self.is_used.load(Ordering::Relaxed)
    }

    /// The work of a draw in plain primitives, if that is too little to share among workers.
    #[inline]
    pub fn small_weight(
        &self,
        topology: vk::PrimitiveTopology,
        patch_size: u32,
        arguments: &DrawArguments,
    ) -> Option<u32> {
        const SMALL: u32 = 1024;
        let StagesKind::Vertices(stages) = &self.kind else { return None };
        let topology = Topology::new(topology, patch_size, Default::default());
        let primitives = topology.primitive_count(arguments.count).max(1);
        let weight =
            primitives.checked_mul(arguments.instance_count)?.checked_mul(stages.weight())?;
        (weight <= SMALL).then(|| weight + PIECE_OVERHEAD)
    }

    /// Passes on what routines that start from vertices are specialized for, of some bindings.
    pub fn descriptor_keys(&self, bindings: &Bindings, keys: &mut impl Extend<DescriptorKey>) {
        if let StagesKind::Vertices(stages) = &self.kind {
            stages.descriptor_keys(bindings, keys);
        }
    }

    /// The vertices that the rasterizer gets, if the fragment shader reads these `varyings`.
    pub fn vertex_layout(&self, varyings: u128) -> VertexLayout {
        VertexLayout { varyings: self.written.varyings & varyings, ..self.written }
    }

    /// The kind of primitive that the rasterizer gets from a draw with this topology.
    pub fn primitive_class(&self, topology: vk::PrimitiveTopology) -> PrimitiveClass {
        let corners = match &self.kind {
            StagesKind::Vertices(stages) => stages.corners(topology),
            StagesKind::Meshes(stages) => stages.modes.corners,
        };
        match corners {
            1 => PrimitiveClass::Point,
            2 => PrimitiveClass::Line,
            _ => PrimitiveClass::Triangle,
        }
    }
}
