//! The geometry shader's routine.

use std::ops::Range;

use ash::vk;
use spirv::BuiltIn;
use tuff_binding::CompileError;
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Val, Var};
use tuff_spirv::{OutputPrimitive, Outputs, Stage, Varying};

use super::{
    Context, PrimitiveInputs, PrimitiveJob, Source, built_in, grown, job_field, view_index,
};
use crate::MAX_STREAMS;
use crate::assembly::{Primitives, Topology};
use crate::layout::Layout;

/// In the tag that follows an emitted vertex, the bit that continues a strip. The stream is above.
const CONTINUES_STRIP: u32 = 1;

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
            OutputPrimitive::LineStrip => vk::PrimitiveTopology::LINE_STRIP,
            OutputPrimitive::TriangleStrip => vk::PrimitiveTopology::TRIANGLE_STRIP,
        };
        Topology::new(topology, 1, provoking_vertex)
    }

    /// The most vertices that one input primitive gives.
    pub fn amplification(&self) -> u32 {
        self.invocations * self.max_vertices
    }
}

/// Runs an invocation in each lane. Each has a record of its own in the output: the number of
/// vertices that it emitted, and then room for as many as it may, each followed by a tag.
pub struct GeometryRoutine {
    routine: Routine,
    input_words: usize,
    words: usize,
    pub modes: GeometryModes,
}

/// A vertex that a geometry shader emitted.
pub struct Emitted<'a> {
    pub words: &'a [u32],
    pub stream: usize,
    /// Whether its stream had an unfinished strip.
    pub continues_strip: bool,
}

#[repr(C)]
struct Job {
    input: PrimitiveJob,
    output: *mut u32,
}

fn record_words(modes: GeometryModes, vertex_words: usize) -> usize {
    1 + modes.max_vertices as usize * (vertex_words + 1)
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
                let offset = index * (record_words(modes, output.words()) as u32 * 4);
                let mut stage = GeometryStage {
                    b,
                    input: PrimitiveInputs { layout, primitive: index / modes.invocations },
                    invocation: index % modes.invocations,
                    output,
                    max_vertices: modes.max_vertices,
                    record: Address::new(job_field!(b, I64, Job.output), offset),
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

    /// Runs the shader on a range of `primitives`, and gives what each invocation emitted.
    pub fn run<'a>(
        &self,
        context: Context<'_>,
        (vertices, primitives): (&[u32], &Primitives),
        range: Range<usize>,
        records: &'a mut Vec<u32>,
    ) -> impl Iterator<Item = impl Iterator<Item = Emitted<'a>>> {
        let (words, record_words) = (self.words, record_words(self.modes, self.words));
        let records = grown(records, range.len() * self.modes.invocations as usize * record_words);
        // A cancelled routine may end before it stores the counts.
        records.iter_mut().step_by(record_words).for_each(|count| *count = 0);
        let input = PrimitiveJob::new(vertices, self.input_words, primitives, range);
        // SAFETY: the input is checked, and the output has a record for each invocation.
        unsafe { context.run(&self.routine, &Job { input, output: records.as_mut_ptr() }) };
        records.chunks_exact(record_words).map(move |record| {
            record[1..].chunks_exact(words + 1).take(record[0] as usize).map(move |vertex| {
                Emitted {
                    words: &vertex[..words],
                    stream: (vertex[words] >> 1) as usize,
                    continues_strip: vertex[words] & CONTINUES_STRIP != 0,
                }
            })
        })
    }
}

struct GeometryStage<'a, 'b> {
    b: &'b Builder,
    input: PrimitiveInputs<'a, 'b>,
    invocation: Val<'b>,
    output: &'a Layout,
    max_vertices: u32,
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
        let mut words = self.output.arrange(b, outputs);
        words.push((open_strips >> stream) & CONTINUES_STRIP | stream << 1);
        let address = self.record.plus(emitted * (self.output.size() + 4) + 4);
        b.store_words(address.when(emitted.lt(self.max_vertices)), &words);
        b.set(self.emitted, (emitted + 1).min(self.max_vertices));
        b.set(self.open_strips, open_strips | 1 << stream);
    }

    fn end_primitive(&mut self, stream: u32) {
        let others = !(1u32 << (stream % MAX_STREAMS as u32));
        self.b.set(self.open_strips, self.b.get(self.open_strips) & others);
    }
}
