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
use crate::assembly::Assembler;
use crate::feedback::Capture;
use crate::mesh::{MeshPiece, MeshWorker};
use crate::piece::{VertexPiece, elements};
use crate::routine::{AttributeSource, Context, VertexRoutine, grown};
use crate::{IndexBuffer, Totals, VertexSnapshot};

/// A snapshot with the resources of one draw, which need not be those that it was taken with.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub snapshot: &'a VertexSnapshot,
    pub context: Context<'a>,
    pub sources: &'a [AttributeSource],
    pub index_buffer: Option<&'a IndexBuffer>,
}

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
    pub(crate) fn process(
        &mut self,
        Inputs { snapshot, context, sources, index_buffer }: Inputs<'_>,
        piece: &VertexPiece,
        capture: Option<usize>,
        sink: &mut Sink<'_>,
    ) {
        let Self { assembler, vertices, tessellation, geometry, output: memory, .. } = self;
        let (routines, elements) =
            (&snapshot.routines, elements(snapshot, index_buffer, &piece.arguments));
        assembler.assemble(&elements, piece.start, piece.primitives);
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
            routines.vertex.run(context, sources, draw, indices, output);
        };

        let mut output = Output { snapshot, context, capture, sink, memory };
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

    /// What it has counted.
    pub fn totals(&mut self) -> &mut Totals {
        &mut self.output.totals
    }
}
