//! The routine that runs one task or mesh workgroup.

use std::mem::offset_of;

use spirv::BuiltIn;
use tuff_compute::{
    CHECKED_LANES, Grid, Invocation, SharedStart, Workgroup, WorkgroupMemory, read_array,
};
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Type, Val};
use tuff_raster::VertexLayout;
use tuff_runtime::CompileError;
use tuff_spirv::{Reflection, Slot, Stage, Varying};

use super::MeshModes;
use crate::layout::Layout;
use crate::routine::{Context, Source, built_in, grown, job_field, padded, view_index};

/// Where a mesh's outputs lie: each word has a column, with a row for each vertex or primitive.
///
/// Invocations mostly write consecutive rows, which makes each store one vector. The words of the
/// rasterizer's vertex come first, then the three indices, and last the flag that culls.
#[derive(Default)]
pub(crate) struct Columns {
    pub modes: MeshModes,
    vertex: Layout,
    /// Those of the vertex's words that the mesh has for each primitive.
    pub of_primitives: Vec<usize>,
    /// The length of each column.
    pub rows: usize,
}

impl Columns {
    pub fn new(shader: &Reflection, modes: MeshModes, layout: &VertexLayout) -> Self {
        let vertex = Layout::output(layout, std::iter::empty());
        let outputs = shader.outputs.iter().filter(|output| output.per_primitive);
        let of_primitives = outputs.filter_map(|output| Some(vertex.offset(output.slot)? / 4));
        Self {
            modes,
            of_primitives: of_primitives.map(|word| word as usize).collect(),
            rows: padded(modes.max_vertices.max(modes.max_primitives) as usize),
            vertex,
        }
    }

    /// The words of the rasterizer's vertex, and so the column of the first index.
    pub fn words(&self) -> usize {
        self.vertex.words()
    }

    /// The column of `CullPrimitiveEXT`.
    pub fn culled(&self) -> usize {
        self.words() + 3
    }

    /// The column of an output, unless nothing reads it.
    fn of(&self, slot: Slot) -> Option<usize> {
        match slot {
            Slot::BuiltIn {
                built_in:
                    BuiltIn::PrimitivePointIndicesEXT
                    | BuiltIn::PrimitiveLineIndicesEXT
                    | BuiltIn::PrimitiveTriangleIndicesEXT,
                index: index @ ..3,
            } => Some(self.words() + index as usize),
            _ if slot.is(BuiltIn::CullPrimitiveEXT) => Some(self.culled()),
            _ => Some(self.vertex.offset(slot)? as usize / 4),
        }
    }
}

/// One workgroup of a launch.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub grid: Grid,
    pub index: usize,
    pub draw_index: u32,
}

#[repr(C)]
struct Job {
    id: [u32; 3],
    count: [u32; 3],
    draw_index: u32,
    shared_memory: u64,
    payload: u64,
    columns: *mut u32,
    counts: *mut [u32; 3],
}

/// The memory that one thread runs workgroups in.
#[derive(Default)]
pub(super) struct Scratch {
    shared: WorkgroupMemory,
    /// The outputs of the latest mesh, as [`Columns`] has them.
    pub outputs: Vec<u32>,
}

pub(crate) struct WorkgroupRoutine {
    routine: Routine,
    shared: SharedStart,
    pub payload_size: u32,
    pub invocations: u32,
    /// A task shader has none.
    pub columns: Columns,
}

impl WorkgroupRoutine {
    pub fn new(name: &str, source: &Source<'_>, columns: Columns) -> Result<Self, CompileError> {
        let reflection = source.shader.reflection();
        let runtime = source.runtime;
        let lanes = runtime.checker().map_or(runtime.engine().lanes(), |_| CHECKED_LANES);
        let b = &Workgroup::builder(name, reflection, lanes);
        let workgroup = Workgroup {
            id: read_array(b.argument(0), offset_of!(Job, id)),
            count: read_array(b.argument(0), offset_of!(Job, count)),
            shared_memory: job_field!(b, I64, Job.shared_memory),
        };
        let mut result = Ok(());
        workgroup.for_each_invocation(reflection, |invocation| {
            let mut stage = MeshStage { b, invocation, columns: &columns };
            result = source.translate(b, &mut stage).map(drop);
        });
        result?;
        Ok(Self {
            routine: source.compile(b)?,
            shared: SharedStart::new(runtime, reflection),
            payload_size: reflection.task_payload_size,
            invocations: reflection.invocations(),
            columns,
        })
    }

    /// Runs a workgroup, and gives the counts that it set: of mesh workgroups along each axis, or
    /// of vertices and primitives. Outputs that it does not write are zero.
    ///
    /// # Safety
    ///
    /// `payload` must be the address of [`Self::payload_size`] bytes, which a task shader may write.
    pub(super) unsafe fn run(
        &self,
        context: Context<'_>,
        Place { grid, index, draw_index }: Place,
        payload: u64,
        Scratch { shared, outputs }: &mut Scratch,
    ) -> [u32; 3] {
        let outputs = grown(outputs, (self.columns.culled() + 1) * self.columns.rows);
        outputs.fill(0);
        let mut counts = [0; 3];
        let job = Job {
            id: grid.id(index),
            count: grid.count,
            draw_index,
            shared_memory: shared.start(self.shared),
            payload,
            columns: outputs.as_mut_ptr(),
            counts: &raw mut counts,
        };
        // SAFETY: the caller vouches for the payload, and the rest has just been made to fit.
        unsafe { context.run(&self.routine, &job) };
        counts
    }
}

struct MeshStage<'a, 'b> {
    b: &'b Builder,
    invocation: Invocation<'b>,
    columns: &'a Columns,
}

impl<'b> MeshStage<'_, 'b> {
    /// The place of an output. A row past the shader's own maximum leads nowhere.
    fn address(&self, output: &Varying, row: Option<Val<'b>>) -> Option<Address<'b>> {
        let (Columns { modes, rows, .. }, row) = (self.columns, row?);
        let limit = if output.per_primitive { modes.max_primitives } else { modes.max_vertices };
        let first = self.columns.of(output.slot)? * rows;
        let columns = job_field!(self.b, I64, Job.columns);
        Some(Address::new(columns, row * 4 + first * 4).when(row.lt(limit)))
    }
}

impl<'b> Stage<'b> for MeshStage<'_, 'b> {
    fn input(&mut self, input: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        match built_in(input)?.0 {
            BuiltIn::DrawIndex => Some(job_field!(self.b, I32, Job.draw_index)),
            BuiltIn::ViewIndex => Some(view_index(self.b)),
            _ => self.invocation.input(input, vertex),
        }
    }

    fn shared_memory(&mut self) -> Option<Val<'b>> {
        self.invocation.shared_memory()
    }

    fn barrier(&mut self) {
        self.invocation.barrier();
    }

    fn load_output(&mut self, output: &Varying, row: Option<Val<'b>>) -> Option<Val<'b>> {
        Some(self.b.load(Type::I32, self.address(output, row)?))
    }

    fn store_output(&mut self, output: &Varying, row: Option<Val<'b>>, value: Val<'b>) {
        if let Some(address) = self.address(output, row) {
            self.b.store(address, value);
        }
    }

    fn task_payload(&mut self) -> Option<Val<'b>> {
        Some(job_field!(self.b, I64, Job.payload))
    }

    fn set_output_counts(&mut self, counts: &[Val<'b>]) {
        // SPIR-V takes them from the workgroup's first invocation.
        self.b.when(self.invocation.local_index().eq(0), || {
            self.b.store_words(Address::new(job_field!(self.b, I64, Job.counts), 0), counts);
        });
    }
}
