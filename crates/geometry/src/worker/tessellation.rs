//! From input patches to tessellated primitives.

use std::sync::Arc;

use super::{GeometryStage, Output};
use crate::assembly::Primitives;
use crate::routine::{ControlRoutine, EvaluationRoutine, grown, padded};
use crate::tessellator::{Levels, Meshes};

/// The vertices of small patches are gathered into blocks of about this many.
const BLOCK_VERTICES: usize = 1024;

#[derive(Default)]
pub struct TessellationStage {
    patches: Vec<u32>,
    meshes: Meshes,
    vertices: Vec<u32>,
    primitives: Primitives,
}

impl TessellationStage {
    pub fn process(
        &mut self,
        (control, evaluation): &(Arc<ControlRoutine>, Arc<EvaluationRoutine>),
        control_points: &[u32],
        input: &Primitives,
        next: &mut GeometryStage,
        output: &mut Output<'_, '_>,
    ) {
        let Self { patches, meshes, vertices, primitives } = self;
        let (context, tessellator) = (output.context, output.snapshot.tessellator);
        control.run(context, control_points, input, patches);
        output.memory.totals.patches += input.count() as u64;
        primitives.reset(tessellator.corners());
        let (words, mut count) = (evaluation.words, 0);
        for (index, patch) in patches.chunks_exact(control.output.words()).enumerate() {
            let levels = *bytemuck::from_bytes(&bytemuck::cast_slice(patch)[..size_of::<Levels>()]);
            let mesh = meshes.get(tessellator, levels);
            let (id, added) = (input.ids[index], mesh.coordinates.len());
            let room = &mut grown(vertices, (count + padded(added)) * words)[count * words..];
            evaluation.run(context, (patch, id), &mesh.coordinates, room);
            primitives.corners.extend(mesh.indices.iter().map(|&corner| corner + count as u32));
            primitives.identify(id);
            count += added;
            if count >= BLOCK_VERTICES || index + 1 == input.count() {
                output.memory.totals.evaluation_invocations += count as u64;
                next.process(&vertices[..count * words], primitives, output);
                primitives.reset(tessellator.corners());
                count = 0;
            }
        }
    }
}
