//! The vertex routine.

use std::ops::Range;

use spirv::BuiltIn;
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Type, Val};
use tuff_runtime::CompileError;
use tuff_spirv::{NumericKind, Slot, Stage, Varying};

use super::fetch::ElementIndices;
use super::{AttributeFormat, AttributeSource, Context, Source, job_field, padded, view_index};
use crate::DrawArguments;
use crate::layout::Layout;

/// Fetches and shades the same vertices of one or more instances.
pub struct VertexRoutine {
    routine: Routine,
    attributes: usize,
    /// The words of a shaded vertex.
    pub words: usize,
}

#[repr(C)]
struct Job {
    indices: *const u32,
    sources: *const AttributeSource,
    output: *mut u32,
    count: u32,
    start_instance: u32,
    end_instance: u32,
    arguments: DrawArguments,
}

impl VertexRoutine {
    pub fn new(
        source: &Source<'_>,
        attributes: &[AttributeFormat],
        layout: &Layout,
    ) -> Result<Self, CompileError> {
        let b = &source.builder("vertex");
        let (count, start) =
            (job_field!(b, I32, Job.count), job_field!(b, I32, Job.start_instance));
        let mut result = Ok(());
        // The instance is the same in all lanes, so what a shader reads for it is one scalar load.
        b.for_range(start, job_field!(b, I32, Job.end_instance), 1, |instance| {
            let skipped = (instance - start) * count * layout.size();
            let output = job_field!(b, I64, Job.output) + skipped.zero_extend();
            let stage = |position| VertexStage::new(b, attributes, position, instance);
            result = source.shade_vertices(count, (output, layout), stage);
        });
        result?;
        Ok(Self {
            routine: source.compile(b)?,
            attributes: attributes.len(),
            words: layout.words(),
        })
    }

    /// The vertices that the output needs room for.
    pub fn room(count: usize, instances: usize) -> usize {
        count * (instances - 1) + padded(count)
    }

    /// Stores the vertices of each instance in turn. `instances` count from the draw's first.
    pub fn run(
        &self,
        context: Context<'_>,
        sources: &[AttributeSource],
        (arguments, instances): (&DrawArguments, Range<u32>),
        indices: &[u32],
        output: &mut [u32],
    ) {
        let job = Job {
            indices: indices.as_ptr(),
            sources: sources[..self.attributes].as_ptr(),
            output: output[..Self::room(indices.len(), instances.len()) * self.words].as_mut_ptr(),
            count: indices.len() as u32,
            start_instance: instances.start,
            end_instance: instances.end,
            arguments: *arguments,
        };
        // SAFETY: the slices are long enough, and each source counts only elements in its buffer.
        unsafe { context.run(&self.routine, &job) };
    }
}

struct VertexStage<'a, 'b> {
    b: &'b Builder,
    indices: ElementIndices<'b>,
    attributes: Vec<(&'a AttributeFormat, Vec<Val<'b>>)>,
}

impl<'a, 'b> VertexStage<'a, 'b> {
    fn new(
        b: &'b Builder,
        formats: &'a [AttributeFormat],
        position: Val<'b>,
        instance: Val<'b>,
    ) -> Self {
        let index = b.load(Type::I32, Address::new(job_field!(b, I64, Job.indices), position * 4));
        let indices = ElementIndices {
            vertex: index + job_field!(b, I32, Job.arguments.base_vertex),
            first_instance: job_field!(b, I32, Job.arguments.first_instance),
            instance,
        };
        let fetch = |(index, format): (usize, &'a AttributeFormat)| {
            let offset = (index * size_of::<AttributeSource>()) as u64;
            (format, format.fetch(job_field!(b, I64, Job.sources) + offset, indices))
        };
        Self { b, indices, attributes: formats.iter().enumerate().map(fetch).collect() }
    }
}

/// The last component of an input that has no attribute.
fn one(b: &Builder, kind: NumericKind) -> Val<'_> {
    if kind == NumericKind::Float { b.f32(1.0) } else { b.u32(1) }
}

impl<'b> Stage<'b> for VertexStage<'_, 'b> {
    fn input(&mut self, input: &Varying, _vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let Self { b, indices, .. } = *self;
        match input.slot {
            Slot::Generic { location, component } => (self.attributes.iter())
                .find_map(|(format, words)| words.get(format.word(location, component)?).copied())
                .or_else(|| (component == 3 && !input.wide).then(|| one(b, input.kind))),
            Slot::BuiltIn { built_in, .. } => match built_in {
                BuiltIn::VertexIndex => Some(indices.vertex),
                BuiltIn::InstanceIndex => Some(indices.first_instance + indices.instance),
                BuiltIn::BaseVertex => Some(job_field!(b, I32, Job.arguments.base_vertex)),
                BuiltIn::BaseInstance => Some(indices.first_instance),
                BuiltIn::DrawIndex => Some(job_field!(b, I32, Job.arguments.draw_index)),
                BuiltIn::ViewIndex => Some(view_index(b)),
                _ => None,
            },
            Slot::SecondSource { .. } => None,
        }
    }
}
