//! The compiled routine of each stage: a loop over invocations, with the shader inline.
//!
//! Every routine takes a `#[repr(C)]` job, the bindings and the view index.

mod control;
mod evaluation;
mod fetch;
mod geometry;
mod vertex;

pub use control::{ControlRoutine, PatchLayout};
pub use evaluation::EvaluationRoutine;
pub use fetch::{AttributeFormat, AttributeSource};
pub use geometry::{GeometryModes, GeometryRoutine, Tag};
pub use vertex::VertexRoutine;

use std::ops::Range;

use spirv::BuiltIn;
use tuff_descriptor::{Bindings, DescriptorKey, Interface};
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Memory, Type, Val, WIDE_LANES};
use tuff_runtime::{CompileError, Runtime, ShaderResources};
use tuff_spirv::{Outputs, Shader, Slot, Stage, Varying};

use crate::assembly::Primitives;
use crate::layout::Layout;

/// The lanes of a shader that can observe its subgroup. A wider subgroup has no more active ones.
const SUBGROUP_SIZE: u32 = 8;

/// Reads a field of a routine's job as `I32` or `I64`.
macro_rules! job_field {
    ($b:expr, $ty:ident, $job:ident . $($field:ident).+) => {
        $b.field(tuff_ir::Type::$ty, $b.argument(0), std::mem::offset_of!($job, $($field).+))
    };
}
pub(crate) use job_field;

/// A shader, with all that its translation needs.
pub struct Source<'a> {
    pub shader: &'a Shader,
    pub interface: &'a Interface,
    pub descriptors: &'a DescriptorKey,
    pub runtime: &'a Runtime,
}

/// What all routines of a draw are given.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The bindings that the routines were specialized for.
    pub bindings: &'a Bindings,
    pub view_index: u32,
}

impl Source<'_> {
    fn builder(&self, name: &str) -> Builder {
        let sees_lanes = self.shader.reflection().uses.subgroups;
        Builder::new(name, if sees_lanes { SUBGROUP_SIZE } else { self.runtime.engine().lanes() })
    }

    pub fn translate<'b>(
        &self,
        b: &'b Builder,
        stage: &mut dyn Stage<'b>,
    ) -> Result<Outputs<'b>, CompileError> {
        let bindings = b.argument(1);
        let mut resources =
            ShaderResources::new(b, self.interface, self.descriptors, bindings, self.runtime);
        Ok(self.shader.translate(b, &mut resources, stage)?)
    }

    pub fn compile(&self, b: &Builder) -> Result<Routine, CompileError> {
        Ok(self.runtime.engine().compile(b.finish())?)
    }

    /// Shades `count` vertices, which must not be zero, and stores them at `output`.
    ///
    /// Where nobody can tell, the lanes past the end repeat the last vertex, so that no
    /// access needs a mask. The output thus needs room for [`padded`] vertices.
    fn shade_vertices<'b, S: Stage<'b>>(
        &self,
        count: Val<'b>,
        (output, layout): (Val<'b>, &Layout),
        stage: impl FnOnce(Val<'b>) -> S,
    ) -> Result<(), CompileError> {
        let (b, uses) = (count.builder(), self.shader.reflection().uses);
        // Checked mode prints, traces and reports for every lane that runs.
        let is_observable = uses.side_effects || uses.subgroups || self.runtime.checker().is_some();
        let mut result = Ok(());
        b.for_range(b.u32(0), count, b.lanes(), |first| {
            let vertex = first + b.lane();
            b.when(if is_observable { vertex.lt(count) } else { b.bool(true) }, || {
                result = self.translate(b, &mut stage(vertex.min(count - 1))).map(|outputs| {
                    let address = Address::new(output, vertex * layout.size());
                    b.store_words(address, &layout.arrange(b, &outputs));
                });
            });
        });
        result
    }
}

impl Context<'_> {
    /// # Safety
    ///
    /// `job` must be the routine's own kind of job, and all that it points to must be valid.
    pub unsafe fn run<Job>(self, routine: &Routine, job: &Job) {
        let job = std::ptr::from_ref(job).expose_provenance() as u64;
        // SAFETY: the caller vouches for the job, and the bindings suit the routine.
        unsafe { routine.run([job, self.bindings.address(), self.view_index.into(), 0]) };
    }
}

/// The vertices that a routine may store when it shades `count`.
pub fn padded(count: usize) -> usize {
    count.next_multiple_of(WIDE_LANES)
}

/// The first `length` words of scratch memory, which grows to hold them and is never cleared.
pub fn grown(scratch: &mut Vec<u32>, length: usize) -> &mut [u32] {
    if scratch.len() < length {
        tuff_host::make_room(scratch, length);
        scratch.resize(length, 0);
    }
    &mut scratch[..length]
}

/// The built-in that an input is, and the index of the word.
pub fn built_in(input: &Varying) -> Option<(BuiltIn, u32)> {
    match input.slot {
        Slot::BuiltIn { built_in, index } => Some((built_in, index)),
        _ => None,
    }
}

pub fn view_index(b: &Builder) -> Val<'_> {
    b.argument(2).low()
}

/// The part of a job that describes input primitives or patches.
#[repr(C)]
struct PrimitiveJob {
    vertices: *const u32,
    corners: *const u32,
    ids: *const u32,
    size: u32,
    count: u32,
}

impl PrimitiveJob {
    /// Panics unless the vertices, each of `words` words, include all that the primitives name.
    fn new(vertices: &[u32], words: usize, primitives: &Primitives, range: Range<usize>) -> Self {
        let corners =
            &primitives.corners[range.start * primitives.size..range.end * primitives.size];
        let needed = corners.iter().max().map_or(0, |&last| (last as usize + 1) * words);
        Self {
            vertices: vertices[..needed].as_ptr(),
            corners: corners.as_ptr(),
            ids: primitives.ids[range.clone()].as_ptr(),
            size: primitives.size as u32,
            count: range.len() as u32,
        }
    }
}

/// Reads the primitives of a job that starts with a [`PrimitiveJob`].
struct PrimitiveInputs<'a, 'b> {
    layout: &'a Layout,
    /// The index of each lane's primitive, which is below the count.
    primitive: Val<'b>,
}

impl<'b> PrimitiveInputs<'_, 'b> {
    fn size(&self) -> Val<'b> {
        job_field!(self.primitive.builder(), I32, PrimitiveJob.size)
    }

    fn id(&self) -> Val<'b> {
        self.element(job_field!(self.primitive.builder(), I64, PrimitiveJob.ids), self.primitive)
    }

    /// A word of one of the primitive's vertices. An index past the last vertex means the last.
    fn word(&self, slot: Slot, vertex: Val<'b>) -> Option<Val<'b>> {
        let b = self.primitive.builder();
        let corner = self.primitive * self.size() + vertex.min(self.size() - 1);
        let position = self.element(job_field!(b, I64, PrimitiveJob.corners), corner);
        // Neighbouring words are loaded together, and the builder merges the repeated loads.
        let word = self.layout.offset(slot)? / 4;
        let (first, count) = (word / 4 * 4, self.layout.words() as u32);
        let vertices = job_field!(b, I64, PrimitiveJob.vertices);
        let address = Address::new(vertices, position * self.layout.size() + first * 4);
        Some(b.load_words(Memory::Constant, address, (count - first).min(4))[(word % 4) as usize])
    }

    fn element(&self, array: Val<'b>, index: Val<'b>) -> Val<'b> {
        array.builder().load_constant(Type::I32, Address::new(array, index * 4))
    }
}
