//! Task and mesh shaders.
//!
//! The task workgroups of a draw run first, a batch at a time (`tasks`). What they launch is then
//! known, and is cut into pieces like any other draw. A worker runs a piece's mesh workgroups one
//! by one (`routine`), and hands each mesh to the rasterizer while it is in the cache (`worker`).

mod routine;
mod tasks;
mod worker;

use std::sync::Arc;

use tuff_compute::Grid;
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::OutputPrimitive;

use self::routine::{Columns, WorkgroupRoutine};
pub(crate) use self::tasks::{Launch, MeshPiece};
pub(crate) use self::worker::MeshWorker;
use crate::View;
use crate::stage::Stage;
use crate::stages::{StagesError, limited};
use tuff_raster::VertexLayout;

/// The most vertices in a mesh, and the most primitives.
pub const MAX_MESH_OUTPUTS: u32 = 256;
/// The most task or mesh workgroups that are launched together, along any axis and in all.
pub const MAX_MESH_WORKGROUPS: u32 = 1 << 22;

/// Whether a draw or a task may launch a grid of workgroups.
pub fn is_within_mesh_limits(grid: Grid) -> bool {
    grid.workgroups() <= MAX_MESH_WORKGROUPS as usize
}

pub(crate) type TaskShader = Stage<(), WorkgroupRoutine>;
pub(crate) type MeshShader = Stage<VertexLayout, WorkgroupRoutine>;

/// The execution modes of a mesh shader.
#[derive(Clone, Copy, Default)]
pub(crate) struct MeshModes {
    max_vertices: u32,
    max_primitives: u32,
    /// The vertices in each primitive.
    pub corners: u32,
}

/// The shaders of a draw of mesh tasks.
pub(crate) struct MeshStages {
    task: Option<Arc<TaskShader>>,
    mesh: Arc<MeshShader>,
    pub modes: MeshModes,
}

impl MeshStages {
    pub fn new(task: Option<Arc<TaskShader>>, mesh: Arc<MeshShader>) -> Result<Self, StagesError> {
        let modes = mesh.modes();
        let modes = MeshModes {
            max_vertices: limited("OutputVertices", modes.output_vertices, MAX_MESH_OUTPUTS)?,
            max_primitives: limited(
                "OutputPrimitivesEXT",
                modes.output_primitives,
                MAX_MESH_OUTPUTS,
            )?,
            corners: match modes.output_primitive {
                Some(OutputPrimitive::Triangles) => 3,
                Some(OutputPrimitive::Lines) => 2,
                Some(OutputPrimitive::Points) | None => 1,
            },
        };
        Ok(Self { task, mesh, modes })
    }

    pub fn snapshot(&self, runtime: &Runtime, view: View) -> Result<MeshSnapshot, CompileError> {
        let bound = (runtime, &*view.bindings);
        let task = self.task.as_ref().map(|stage| {
            stage.routine(bound, (), |source, ()| {
                WorkgroupRoutine::new("task", source, Columns::default())
            })
        });
        let mesh = self.mesh.routine(bound, view.layout, |source, layout| {
            let columns = Columns::new(source.shader.reflection(), self.modes, layout);
            WorkgroupRoutine::new("mesh", source, columns)
        });
        Ok(MeshSnapshot { task: task.transpose()?, mesh: mesh?, view })
    }
}

/// The snapshot of draws of mesh tasks.
pub struct MeshSnapshot {
    pub(crate) view: View,
    task: Option<Arc<WorkgroupRoutine>>,
    mesh: Arc<WorkgroupRoutine>,
}

impl MeshSnapshot {
    /// The bytes of a payload: enough for both shaders, even if they disagree.
    fn payload_size(&self) -> u32 {
        self.task.iter().fold(self.mesh.payload_size, |size, task| size.max(task.payload_size))
    }

    /// The work that one mesh workgroup stands for, in plain primitives.
    pub(crate) fn weight(&self) -> u32 {
        self.mesh.columns.modes.max_primitives.max(self.mesh.invocations / 2)
    }
}
