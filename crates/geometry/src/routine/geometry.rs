//! The geometry shader's routine.

use std::ops::Range;

use ash::vk;
use spirv::BuiltIn;
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Val, Var};
use tuff_runtime::CompileError;
use tuff_spirv::{OutputPrimitive, Outputs, Stage, Varying};

use super::{
    Context, PrimitiveInputs, PrimitiveJob, Source, built_in, grown, job_field, view_index,
};
use crate::MAX_STREAMS;
use crate::assembly::{Primitives, Topology};
use crate::layout::Layout;

/// What is noted of an emitted vertex: its stream, above a bit that continues a strip.
#[derive(Clone, Copy, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Tag(u32);

impl Tag {
    pub fn stream(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether the stream had an unfinished strip.
    pub fn continues_strip(self) -> bool {
        self.0 & 1 != 0
    }
}

/// The execution modes of a geometry shader.
#[derive(Clone, Copy)]
pub struct GeometryModes {
    pub invocations: u32,
    pub max_vertices: u32,
    pub primitive: OutputPrimitive,
}

impl GeometryModes {
    /// How emitted vertices form primitives.
    pub fn output(&self, provoking_vertex: vk::ProvokingVertexModeEXT) -> Topology {
        let topology = match self.primitive {
            OutputPrimitive::Points => vk::PrimitiveTopology::POINT_LIST,
            OutputPrimitive::Lines => vk::PrimitiveTopology::LINE_STRIP,
            OutputPrimitive::Triangles => vk::PrimitiveTopology::TRIANGLE_STRIP,
        };
        Topology::new(topology, 1, provoking_vertex)
    }

    /// The most vertices that one input primitive gives.
    pub fn amplification(&self) -> u32 {
        self.invocations * self.max_vertices
    }
}

/// Runs an invocation in each lane. Each has room for as many vertices as it may emit, and a
/// record of what it did emit: the number of vertices, and then the [`Tag`] of each.
pub struct GeometryRoutine {
    routine: Routine,
    input_words: usize,
    /// The words of an emitted vertex.
    pub words: usize,
    pub modes: GeometryModes,
}

#[repr(C)]
struct Job {
    input: PrimitiveJob,
    vertices: *mut u32,
    records: *mut u32,
}

impl GeometryRoutine {
    pub fn new(
        source: &Source<'_>,
        modes: GeometryModes,
        output: &Layout,
    ) -> Result<Self, CompileError> {
        let b = &source.builder("geometry");
        let layout = &Layout::per_vertex(&source.shader.reflection().inputs);
        let total = job_field!(b, I32, Job.input.count) * modes.invocations;
        let mut result = Ok(());
        b.for_range(b.u32(0), total, b.lanes(), |first| {
            let index = first + b.lane();
            b.when(index.lt(total), || {
                let (room, record) =
                    (modes.max_vertices * output.size(), (modes.max_vertices + 1) * 4);
                let mut stage = GeometryStage {
                    b,
                    input: PrimitiveInputs { layout, primitive: index / modes.invocations },
                    invocation: index % modes.invocations,
                    output,
                    max_vertices: modes.max_vertices,
                    vertices: Address::new(job_field!(b, I64, Job.vertices), index * room),
                    record: Address::new(job_field!(b, I64, Job.records), index * record),
                    emitted: b.var(b.u32(0)),
                    open_strips: b.var(b.u32(0)),
                };
                result = source.translate(b, &mut stage).map(drop);
                b.store(stage.record, b.get(stage.emitted));
            });
        });
        result?;
        let (input_words, words) = (layout.words(), output.words());
        Ok(Self { routine: source.compile(b)?, input_words, words, modes })
    }

    /// Runs the shader on a range of `primitives`, and gives the tags of each invocation.
    pub fn run<'a>(
        &self,
        context: Context<'_>,
        (vertices, primitives): (&[u32], &Primitives),
        range: Range<usize>,
        (emitted, records): (&mut Vec<u32>, &'a mut Vec<u32>),
    ) -> impl Iterator<Item = &'a [Tag]> + use<'a> {
        let (invocations, most) =
            (range.len() * self.modes.invocations as usize, self.modes.max_vertices as usize);
        let records = grown(records, invocations * (most + 1));
        // A cancelled routine may end before it stores the counts.
        records.iter_mut().step_by(most + 1).for_each(|count| *count = 0);
        let job = Job {
            input: PrimitiveJob::new(vertices, self.input_words, primitives, range),
            vertices: grown(emitted, invocations * most * self.words).as_mut_ptr(),
            records: records.as_mut_ptr(),
        };
        // SAFETY: the input is checked, and each invocation has its room and its record.
        unsafe { context.run(&self.routine, &job) };
        records
            .chunks_exact(most + 1)
            .map(|record| bytemuck::cast_slice(&record[1..][..record[0] as usize]))
    }
}

struct GeometryStage<'a, 'b> {
    b: &'b Builder,
    input: PrimitiveInputs<'a, 'b>,
    invocation: Val<'b>,
    output: &'a Layout,
    max_vertices: u32,
    vertices: Address<'b>,
    record: Address<'b>,
    emitted: Var,
    /// A bit for each stream whose strip is unfinished.
    open_strips: Var,
}

impl<'b> Stage<'b> for GeometryStage<'_, 'b> {
    fn input(&mut self, input: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        if let Some(vertex) = vertex {
            return self.input.word(input.slot, vertex);
        }
        match built_in(input)?.0 {
            BuiltIn::InvocationId => Some(self.invocation),
            BuiltIn::PrimitiveId => Some(self.input.id()),
            BuiltIn::ViewIndex => Some(view_index(self.b)),
            _ => None,
        }
    }

    fn emit_vertex(&mut self, stream: u32, outputs: &Outputs<'b>) {
        let (b, stream) = (self.b, stream % MAX_STREAMS as u32);
        let (emitted, open_strips) = (b.get(self.emitted), b.get(self.open_strips));
        let has_room = emitted.lt(self.max_vertices);
        let vertex = self.vertices.plus(emitted * self.output.size()).when(has_room);
        b.store_words(vertex, &self.output.arrange(b, outputs));
        let tag = (open_strips >> stream) & 1 | stream << 1;
        b.store(self.record.plus(emitted * 4 + 4).when(has_room), tag);
        b.set(self.emitted, (emitted + 1).min(self.max_vertices));
        b.set(self.open_strips, open_strips | 1 << stream);
    }

    fn end_primitive(&mut self, stream: u32) {
        let others = !(1u32 << (stream % MAX_STREAMS as u32));
        self.b.set(self.open_strips, self.b.get(self.open_strips) & others);
    }
}
