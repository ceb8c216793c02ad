//! The tessellation control routine.

use std::ops::Range;
use std::sync::Arc;

use spirv::BuiltIn;
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Type, Val};
use tuff_runtime::CompileError;
use tuff_spirv::{Stage, Varying};

use super::{Context, PrimitiveInputs, PrimitiveJob, Source, built_in, job_field, view_index};
use crate::assembly::Primitives;
use crate::layout::Layout;

/// An output patch in memory: its own words, and then each vertex.
#[derive(PartialEq, Eq)]
pub struct PatchLayout {
    patch: Layout,
    vertex: Layout,
    pub vertices: u32,
}

impl PatchLayout {
    /// The words of a patch.
    pub fn words(&self) -> usize {
        self.patch.words() + self.vertices as usize * self.vertex.words()
    }

    /// The byte offset of a word. An index past the last vertex means the last.
    pub fn offset<'b>(
        &self,
        b: &'b Builder,
        word: &Varying,
        vertex: Option<Val<'b>>,
    ) -> Option<Val<'b>> {
        let Some(vertex) = vertex else { return Some(b.u32(self.patch.offset(word.slot)?)) };
        let within = self.patch.size() + self.vertex.offset(word.slot)?;
        Some(vertex.min(self.vertices - 1) * self.vertex.size() + within)
    }
}

/// Makes output patches. Small ones share a vector, and a large one takes several.
pub struct ControlRoutine {
    routine: Routine,
    input_words: usize,
    patches_per_call: usize,
    pub output: Arc<PatchLayout>,
}

#[repr(C)]
struct Job {
    input: PrimitiveJob,
    output: *mut u32,
}

impl ControlRoutine {
    pub fn new(source: &Source<'_>, vertices: u32) -> Result<Self, CompileError> {
        let (b, reflection) = (&source.builder("tessellation control"), source.shader.reflection());
        let layout = &Layout::per_vertex(&reflection.inputs);
        let output = PatchLayout {
            patch: Layout::per_patch(&reflection.outputs),
            vertex: Layout::per_vertex(&reflection.outputs),
            vertices,
        };
        let vectors = vertices.div_ceil(b.lanes());
        let patches_per_call = vectors * b.lanes() / vertices;
        b.set_vectors(vectors);
        let (patch, invocation) = match vectors {
            1 => (b.per_lane(|lane| lane / vertices), b.per_lane(|lane| lane % vertices)),
            _ => (b.u32(0), b.vector_index() * b.lanes() + b.lane()),
        };
        let exists = patch.lt(job_field!(b, I32, Job.input.count)) & invocation.lt(vertices);
        let input = PrimitiveInputs { layout, primitive: patch };
        let mut stage = ControlStage { b, input, output: &output, invocation };
        let mut result = Ok(());
        b.when(exists, || result = source.translate(b, &mut stage).map(drop));
        result?;
        let (input_words, patches_per_call) = (layout.words(), patches_per_call as usize);
        Ok(Self {
            routine: source.compile(b)?,
            input_words,
            patches_per_call,
            output: Arc::new(output),
        })
    }

    /// Replaces `output` by the output patch of each of `patches`.
    pub fn run(
        &self,
        context: Context<'_>,
        vertices: &[u32],
        patches: &Primitives,
        output: &mut Vec<u32>,
    ) {
        let words = self.output.words();
        output.clear();
        output.resize(patches.count() * words, 0);
        for (call, output) in output.chunks_mut(self.patches_per_call * words).enumerate() {
            let start = call * self.patches_per_call;
            let range = Range { start, end: start + output.len() / words };
            let input = PrimitiveJob::new(vertices, self.input_words, patches, range);
            // SAFETY: the input is checked, and the output has a patch for each of its primitives.
            unsafe { context.run(&self.routine, &Job { input, output: output.as_mut_ptr() }) };
        }
    }
}

struct ControlStage<'a, 'b> {
    b: &'b Builder,
    input: PrimitiveInputs<'a, 'b>,
    output: &'a PatchLayout,
    invocation: Val<'b>,
}

impl<'b> ControlStage<'_, 'b> {
    fn address(&self, output: &Varying, vertex: Option<Val<'b>>) -> Option<Address<'b>> {
        let patch = self.input.primitive * (self.output.words() as u32 * 4);
        let offset = patch + self.output.offset(self.b, output, vertex)?;
        Some(Address::new(job_field!(self.b, I64, Job.output), offset))
    }
}

impl<'b> Stage<'b> for ControlStage<'_, 'b> {
    fn input(&mut self, input: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        if let Some(vertex) = vertex {
            return self.input.word(input.slot, vertex);
        }
        match built_in(input)?.0 {
            BuiltIn::InvocationId => Some(self.invocation),
            BuiltIn::PatchVertices => Some(self.input.size()),
            BuiltIn::PrimitiveId => Some(self.input.id()),
            BuiltIn::ViewIndex => Some(view_index(self.b)),
            _ => None,
        }
    }

    fn barrier(&mut self) {
        self.b.barrier();
    }

    fn load_output(&mut self, output: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        Some(self.b.load(Type::I32, self.address(output, vertex)?))
    }

    fn store_output(&mut self, output: &Varying, vertex: Option<Val<'b>>, value: Val<'b>) {
        if let Some(address) = self.address(output, vertex) {
            self.b.store(address, value);
        }
    }
}
