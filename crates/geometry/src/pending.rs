//! Draws that wait to be run together. They are the rasterizer's source of primitives.
//!
//! A large draw is cut into pieces, and small ones are gathered, so that every chunk is a fair
//! share of work with bounded output. The cuts do not depend on the number of threads.

use std::sync::Arc;

use tuff_compute::Grid;
use tuff_raster::{OutOfMemory, PrimitiveSource, Rasterizer, Sink};
use tuff_runtime::Runtime;
use tuff_workers::{PerWorker, Workers};

use crate::mesh::Launch;
use crate::piece::{Cutter, Piece, elements};
use crate::worker::{Inputs, Worker};
use crate::{
    DeferredDraws, DrawArguments, Drawer, FeedbackBuffers, IndexBuffer, MeshSnapshot, Totals,
    VertexSnapshot,
};

/// The weight at which a chunk is closed, in plain primitives.
const CHUNK_WEIGHT: u32 = 512;
/// The greatest weight of a piece. Longer pieces shade fewer vertices twice.
const PIECE_WEIGHT: u32 = 4096;
/// However heavy its primitives are, a piece may have this many, so that vectors are not empty.
const SHORTEST_PIECE: u32 = 4;
/// The number of pieces that a draw of middling size is cut into.
const PIECES_PER_DRAW: u64 = 16;
/// The weight of a piece besides its primitives.
pub(crate) const PIECE_OVERHEAD: u32 = 16;
/// The longest piece of a stippled strip, whose pattern starts anew in each chunk.
const STIPPLED_PIECE: u32 = 1 << 18;
/// How many pieces may wait. With transform feedback, their captured vertices wait too.
const MAX_PIECES: usize = 512;
const MAX_CAPTURED_PIECES: usize = 32;

/// The most primitives in a piece of a draw.
fn piece_limit(snapshot: &VertexSnapshot, arguments: &DrawArguments) -> u32 {
    if snapshot.is_stippled && snapshot.topology.is_connected() && snapshot.stages.weight() == 1 {
        return STIPPLED_PIECE;
    }
    let primitives = u64::from(snapshot.topology.primitive_count(arguments.count));
    piece_length(primitives * u64::from(arguments.instance_count), snapshot.stages.weight())
        .max(SHORTEST_PIECE)
}

/// How many of `count` primitives or meshes, each of some `weight`, make a piece.
fn piece_length(count: u64, weight: u32) -> u32 {
    let all = count.saturating_mul(weight.into());
    let share = (all / PIECES_PER_DRAW).clamp(CHUNK_WEIGHT.into(), PIECE_WEIGHT.into());
    (share as u32).div_ceil(weight)
}

/// The waiting draws of a rendering. [`Self::run`] them before giving the rasterizer anything else.
pub struct PendingDraws {
    /// The transform feedback buffers, while it is active. Run the draws before changing them.
    pub feedback: Option<FeedbackBuffers>,
    runtime: Arc<Runtime>,
    threads: Arc<Workers>,
    pieces: Vec<Piece>,
    /// The first piece of each chunk.
    chunks: Vec<usize>,
    /// The weight of the last chunk.
    weight: u32,
    workers: PerWorker<Worker>,
    totals: Totals,
}

impl PendingDraws {
    /// No draws yet, for a rasterizer that has the same `threads`.
    pub fn new(runtime: Arc<Runtime>, threads: Arc<Workers>) -> Self {
        Self {
            feedback: None,
            runtime,
            pieces: Vec::new(),
            chunks: Vec::new(),
            weight: 0,
            workers: PerWorker::new(threads.count(), Worker::default),
            threads,
            totals: Totals::default(),
        }
    }

    /// Adds a draw, and runs all that wait as often as they are too many.
    pub fn draw(
        &mut self,
        rasterizer: &mut Rasterizer,
        snapshot: &Arc<VertexSnapshot>,
        index_buffer: Option<&IndexBuffer>,
        arguments: DrawArguments,
    ) -> Result<(), OutOfMemory> {
        let elements = elements(snapshot, index_buffer, &arguments);
        let mut cutter = Cutter::new(elements, arguments, piece_limit(snapshot, &arguments));
        while !self.runtime.is_cancelled()
            && let Some(piece) = cutter.cut(&mut self.totals)
        {
            if piece.primitives > 0 {
                let weight = piece.all_primitives() * snapshot.stages.weight();
                let piece = Piece::Vertices(Arc::clone(snapshot), index_buffer.cloned(), piece);
                self.push(rasterizer, piece, weight)?;
            }
        }
        Ok(())
    }

    /// Adds draws that are yet to be prepared, while transform feedback is not active.
    pub fn defer(
        &mut self,
        rasterizer: &mut Rasterizer,
        draws: Box<dyn DeferredDraws>,
        weight: u32,
    ) -> Result<(), OutOfMemory> {
        self.push(rasterizer, Piece::Deferred(draws), weight)
    }

    /// Adds a draw of mesh tasks, whose grid is [within the limits](crate::is_within_mesh_limits).
    /// Its task shader runs at once.
    pub fn draw_meshes(
        &mut self,
        rasterizer: &mut Rasterizer,
        snapshot: &Arc<MeshSnapshot>,
        grid: Grid,
        draw_index: u32,
    ) -> Result<(), OutOfMemory> {
        let (runtime, threads) = (Arc::clone(&self.runtime), Arc::clone(&self.threads));
        let weight = snapshot.weight();
        snapshot.count_tasks(grid, &mut self.totals);
        let pieces = Launch::all((&runtime, &threads), snapshot, grid, draw_index).flat_map(|it| {
            let length = piece_length(it.grid.workgroups() as u64, weight);
            it.pieces(length as usize)
        });
        for piece in pieces.take_while(|_| !runtime.is_cancelled()) {
            let weight = piece.workgroups.len() as u32 * weight;
            self.push(rasterizer, Piece::Meshes(piece), weight)?;
        }
        Ok(())
    }

    fn push(
        &mut self,
        rasterizer: &mut Rasterizer,
        piece: Piece,
        weight: u32,
    ) -> Result<(), OutOfMemory> {
        if self.chunks.is_empty() || self.weight >= CHUNK_WEIGHT {
            self.chunks.push(self.pieces.len());
            self.weight = 0;
        }
        self.weight += weight + PIECE_OVERHEAD;
        self.pieces.push(piece);
        let capacity = if self.feedback.is_some() { MAX_CAPTURED_PIECES } else { MAX_PIECES };
        if self.pieces.len() >= capacity { self.run(rasterizer) } else { Ok(()) }
    }

    /// Takes all waiting draws to the rasterizer's bins and the transform feedback buffers.
    pub fn run(&mut self, rasterizer: &mut Rasterizer) -> Result<(), OutOfMemory> {
        if self.pieces.is_empty() {
            return Ok(());
        }
        let result = rasterizer.bin(self);
        self.append_captures();
        self.pieces.clear();
        self.chunks.clear();
        result
    }

    fn append_captures(&mut self) {
        let Some(buffers) = &mut self.feedback else { return };
        let mut captures: Vec<_> =
            self.workers.iter_mut().flat_map(Worker::take_captures).collect();
        captures.sort_by_key(|&(piece, _)| piece);
        for (piece, capture) in captures {
            if let Piece::Vertices(snapshot, ..) = &self.pieces[piece] {
                let totals = &mut self.totals.streams[capture.stream];
                snapshot.stages.feedback.append(&capture, buffers, totals);
            }
        }
    }

    /// The counts of all that has run since the last call, in parts.
    pub fn take_totals(&mut self) -> impl Iterator<Item = Totals> {
        let workers = self.workers.iter_mut().map(|worker| std::mem::take(worker.totals()));
        workers.chain([std::mem::take(&mut self.totals)])
    }
}

impl PrimitiveSource for PendingDraws {
    fn chunks(&self) -> usize {
        self.chunks.len()
    }

    fn emit(&self, chunk: usize, worker: usize, sink: &mut Sink<'_>) {
        let mut worker = self.workers.of(worker);
        let end = self.chunks.get(chunk + 1).copied().unwrap_or(self.pieces.len());
        for index in (self.chunks[chunk]..end).take_while(|_| !self.runtime.is_cancelled()) {
            match &self.pieces[index] {
                Piece::Vertices(snapshot, index_buffer, piece) => {
                    let capture = self.feedback.is_some().then_some(index);
                    let (context, index_buffer) = (snapshot.view.context(), index_buffer.as_ref());
                    let inputs =
                        Inputs { snapshot, context, sources: &snapshot.sources, index_buffer };
                    worker.process(inputs, piece, capture, sink);
                }
                Piece::Deferred(draws) => draws.run(&mut Drawer { worker: &mut worker, sink }),
                Piece::Meshes(piece) => worker.process_meshes(&self.runtime, piece, sink),
            }
        }
    }
}
