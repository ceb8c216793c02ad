//! One thread's way through the stages. Each stage hands blocks of vertices, with the primitives
//! made of them, to the next; a block is small enough to stay in the cache.

mod geometry;
mod output;
mod tessellation;

use tuff_raster::Sink;
use tuff_runtime::Runtime;

use self::geometry::GeometryStage;
use self::output::Output;
pub use self::output::OutputMemory;
use self::tessellation::TessellationStage;
use crate::Totals;
use crate::assembly::Assembler;
use crate::feedback::Capture;
use crate::mesh::{MeshPiece, MeshWorker};
use crate::piece::VertexPiece;
use crate::routine::{VertexRoutine, grown};

/// The memory of one thread, which is kept from piece to piece.
#[derive(Default)]
pub struct Worker {
    assembler: Assembler,
    vertices: Vec<u32>,
    tessellation: TessellationStage,
    geometry: GeometryStage,
    meshes: MeshWorker,
    output: OutputMemory,
}

impl Worker {
    /// Runs a piece. If transform feedback is active, `capture` is the piece's place in API order.
    pub fn process(&mut self, piece: &VertexPiece, capture: Option<usize>, sink: &mut Sink<'_>) {
        let Self { assembler, vertices, tessellation, geometry, output: memory, .. } = self;
        let (snapshot, routines) = (&*piece.snapshot, &piece.snapshot.routines);
        assembler.assemble(&piece.elements(), piece.start, piece.primitives);
        let Assembler { vertices: indices, primitives, .. } = assembler;
        if indices.is_empty() {
            return;
        }
        let instances = piece.instances.len();
        primitives.repeat(instances, indices.len() as u32);
        let (count, room) =
            (indices.len() * instances, VertexRoutine::room(indices.len(), instances));
        memory.totals.vertex_invocations += count as u64;
        let shade = |output: &mut [u32]| {
            let draw = (&piece.arguments, piece.instances.clone());
            routines.vertex.run(snapshot.view.context(), &snapshot.sources, draw, indices, output);
        };

        let mut output = Output { snapshot, capture, sink, memory };
        let is_last = routines.tessellation.is_none() && routines.geometry.is_none();
        if is_last && output.only_rasterizes() {
            return output.shade_in_place(
                if instances == 1 { count } else { room },
                primitives,
                shade,
            );
        }
        let vertices = grown(vertices, room * routines.vertex.words);
        shade(vertices);
        let vertices = &vertices[..count * routines.vertex.words];
        match &routines.tessellation {
            None => geometry.process(vertices, primitives, &mut output),
            Some(routines) => {
                tessellation.process(routines, vertices, primitives, geometry, &mut output);
            }
        }
    }

    /// Runs a piece of a draw of mesh tasks.
    pub fn process_meshes(&mut self, runtime: &Runtime, piece: &MeshPiece, sink: &mut Sink<'_>) {
        self.meshes.process(runtime, piece, &mut self.output, sink);
    }

    /// The vertices that were captured since the last call, each lot with its piece.
    pub fn take_captures(&mut self) -> impl Iterator<Item = (usize, Capture)> {
        self.output.captures.drain(..)
    }

    /// The counts since the last call.
    pub fn take_totals(&mut self) -> Totals {
        std::mem::take(&mut self.output.totals)
    }
}
