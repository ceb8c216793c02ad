//! The tessellation evaluation routine.

use spirv::BuiltIn;
use tuff_engine::Routine;
use tuff_ir::{Address, Builder, Memory, Type, Val};
use tuff_runtime::CompileError;
use tuff_spirv::{Stage, Varying};

use super::control::PatchLayout;
use super::{Context, Source, built_in, job_field, padded, view_index};
use crate::layout::Layout;
use crate::tessellator::Domain;

/// Shades the vertices of one patch, whose control points are thus the same in all lanes.
pub struct EvaluationRoutine {
    routine: Routine,
    patch_words: usize,
    /// The words of a shaded vertex.
    pub words: usize,
}

#[repr(C)]
struct Job {
    patch: *const u32,
    coordinates: *const [f32; 2],
    output: *mut u32,
    count: u32,
    id: u32,
}

impl EvaluationRoutine {
    pub fn new(
        source: &Source<'_>,
        domain: Domain,
        patch: &PatchLayout,
        layout: &Layout,
    ) -> Result<Self, CompileError> {
        let b = &source.builder("tessellation evaluation");
        let output = (job_field!(b, I64, Job.output), layout);
        source.shade_vertices(job_field!(b, I32, Job.count), output, |position| {
            let address = Address::new(job_field!(b, I64, Job.coordinates), position * 8);
            let words = b.load_words(Memory::Constant, address, 2);
            let (u, v) = (words[0].as_float(), words[1].as_float());
            let w = if domain == Domain::Triangles { 1.0 - u - v } else { b.f32(0.0) };
            EvaluationStage { b, patch, coordinate: [u, v, w] }
        })?;
        Ok(Self { routine: source.compile(b)?, patch_words: patch.words(), words: layout.words() })
    }

    /// Stores a vertex for each of `coordinates`. The output needs room for [`padded`] of them.
    pub fn run(
        &self,
        context: Context<'_>,
        (patch, id): (&[u32], u32),
        coordinates: &[[f32; 2]],
        output: &mut [u32],
    ) {
        let job = Job {
            patch: patch[..self.patch_words].as_ptr(),
            coordinates: coordinates.as_ptr(),
            output: output[..padded(coordinates.len()) * self.words].as_mut_ptr(),
            count: coordinates.len() as u32,
            id,
        };
        // SAFETY: the slices are long enough.
        unsafe { context.run(&self.routine, &job) };
    }
}

struct EvaluationStage<'a, 'b> {
    b: &'b Builder,
    patch: &'a PatchLayout,
    coordinate: [Val<'b>; 3],
}

impl<'b> Stage<'b> for EvaluationStage<'_, 'b> {
    fn input(&mut self, input: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let b = self.b;
        match built_in(input) {
            Some((BuiltIn::TessCoord, index)) => self.coordinate.get(index as usize).copied(),
            Some((BuiltIn::PatchVertices, _)) => Some(b.u32(self.patch.vertices)),
            Some((BuiltIn::PrimitiveId, _)) => Some(job_field!(b, I32, Job.id)),
            Some((BuiltIn::ViewIndex, _)) => Some(view_index(b)),
            _ => {
                let offset = self.patch.offset(b, input, vertex)?;
                Some(
                    b.load_constant(Type::I32, Address::new(job_field!(b, I64, Job.patch), offset)),
                )
            }
        }
    }
}
