//! Draws that wait to be run together.
//!
//! A large draw is cut into pieces, and small ones are gathered, so that every chunk is a fair
//! share of work with bounded output. The cuts do not depend on the number of threads.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use tuff_binding::Runtime;
use tuff_host::PerWorker;
use tuff_memory::SharedSpan;
use tuff_raster::{OutOfMemory, Rasterizer};

use crate::assembly::{Cursor, Elements, IndexList, Indices};
use crate::worker::Worker;
use crate::{FeedbackBuffers, Setup, Totals};

/// The weight at which a chunk is closed, in plain primitives.
const CHUNK_WEIGHT: u32 = 512;
/// The greatest weight of a piece. Longer pieces shade fewer vertices twice.
const PIECE_WEIGHT: u32 = 4096;
/// However heavy its primitives are, a piece may have this many, so that vectors are not empty.
const SHORTEST_PIECE: u32 = 4;
/// The number of pieces that a draw of middling size is cut into.
const PIECES_PER_DRAW: u64 = 16;
/// The weight of a piece besides its primitives.
const PIECE_OVERHEAD: u32 = 16;
/// The longest piece of a stippled strip, whose pattern starts anew in each chunk.
const STIPPLED_PIECE: u32 = 1 << 18;
/// How many pieces may wait. With transform feedback, their captured vertices wait too.
const MAX_PIECES: usize = 512;
const MAX_CAPTURED_PIECES: usize = 32;

/// The arguments of one draw.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct DrawArguments {
    /// The number of vertices or indices.
    pub count: u32,
    /// The number of instances.
    pub instance_count: u32,
    /// The first index.
    pub first_index: u32,
    /// The first vertex, or what is added to each index, wrapping.
    pub base_vertex: u32,
    /// The `InstanceIndex` of the first instance.
    pub first_instance: u32,
    /// The value of `DrawIndex`.
    pub draw_index: u32,
}

/// The bound part of an index buffer.
#[derive(Clone, Debug, Default)]
pub struct IndexBuffer {
    /// Its bytes.
    pub bytes: SharedSpan,
    /// The type of its indices.
    pub index_type: vk::IndexType,
}

impl IndexBuffer {
    /// The indices from `first` on.
    fn indices(&self, first: u32) -> Indices<'_> {
        let bytes = self.bytes.span();
        match self.index_type {
            vk::IndexType::UINT8_KHR => Indices::U8(IndexList::new(bytes, first)),
            vk::IndexType::UINT16 => Indices::U16(IndexList::new(bytes, first)),
            _ => Indices::U32(IndexList::new(bytes, first)),
        }
    }
}

/// Some consecutive primitives of one instance of a draw, or all of several instances.
#[derive(Clone)]
pub(crate) struct Piece {
    pub setup: Arc<Setup>,
    index_buffer: Option<IndexBuffer>,
    pub arguments: DrawArguments,
    /// Counted from the draw's first.
    pub instances: Range<u32>,
    pub start: Cursor,
    pub primitives: u32,
}

impl Piece {
    pub fn elements(&self) -> Elements<'_> {
        let Self { setup, index_buffer, arguments, .. } = self;
        let indices = index_buffer.as_ref().map(|buffer| buffer.indices(arguments.first_index));
        Elements {
            indices: indices.unwrap_or(Indices::Sequential),
            count: arguments.count,
            restart: setup.primitive_restart,
            topology: setup.topology,
        }
    }

    /// The most primitives in a piece of this draw.
    fn limit(&self) -> u32 {
        let Self { setup, arguments, .. } = self;
        if setup.is_stippled && setup.topology.is_connected() && setup.weight() == 1 {
            return STIPPLED_PIECE;
        }
        let primitives = u64::from(setup.topology.primitive_count(arguments.count));
        let all = (primitives * u64::from(arguments.instance_count))
            .saturating_mul(setup.weight().into());
        let share = (all / PIECES_PER_DRAW).clamp(CHUNK_WEIGHT.into(), PIECE_WEIGHT.into());
        // An even number keeps together the pairs of triangles that the rasterizer may join.
        (share as u32).div_ceil(setup.weight()).max(SHORTEST_PIECE).next_multiple_of(2)
    }
}

/// The waiting draws of a rendering, and the rasterizer that they feed.
pub struct Batch {
    /// What takes the primitives. [`Self::run`] the draws before giving it anything else.
    pub rasterizer: Rasterizer,
    /// The transform feedback buffers, while it is active. Run the draws before changing them.
    pub feedback: Option<FeedbackBuffers>,
    runtime: Arc<Runtime>,
    pieces: Vec<Piece>,
    /// The first piece of each chunk.
    chunks: Vec<usize>,
    /// The weight of the last chunk.
    weight: u32,
    workers: PerWorker<Worker>,
    totals: Totals,
}

impl Batch {
    /// An empty batch, for a rasterizer that has `workers` threads.
    pub fn new(rasterizer: Rasterizer, runtime: Arc<Runtime>, workers: usize) -> Self {
        Self {
            rasterizer,
            feedback: None,
            runtime,
            pieces: Vec::new(),
            chunks: Vec::new(),
            weight: 0,
            workers: PerWorker::new(workers, Worker::default),
            totals: Totals::default(),
        }
    }

    /// Adds a draw, and runs the batch as often as it fills.
    pub fn draw(
        &mut self,
        setup: &Arc<Setup>,
        index_buffer: Option<IndexBuffer>,
        arguments: DrawArguments,
    ) -> Result<(), OutOfMemory> {
        let (setup, start) = (Arc::clone(setup), Cursor::default());
        let draw = Piece { setup, index_buffer, arguments, instances: 0..0, start, primitives: 0 };
        let (elements, limit) = (draw.elements(), draw.limit());
        let (mut instance, mut cursor, mut restarts) = (0, start, 0);
        while instance < arguments.instance_count && !self.runtime.is_cancelled() {
            let start = cursor;
            restarts += elements.walk(&mut cursor, limit, |_| ());
            let (primitives, is_done) = (cursor.id - start.id, elements.is_at_end(&cursor));
            let fitting = limit.checked_div(primitives).unwrap_or(u32::MAX);
            let instances = if is_done && start.id == 0 { fitting } else { 1 };
            let instances =
                instance..instance.saturating_add(instances).min(arguments.instance_count);
            if is_done {
                let vertices = u64::from(arguments.count - restarts);
                self.totals.input_vertices += vertices * instances.len() as u64;
                (instance, cursor, restarts) = (instances.end, Cursor::default(), 0);
            }
            if primitives > 0 {
                self.push(Piece { instances, start, primitives, ..draw.clone() })?;
            }
        }
        Ok(())
    }

    fn push(&mut self, piece: Piece) -> Result<(), OutOfMemory> {
        if self.chunks.is_empty() || self.weight >= CHUNK_WEIGHT {
            self.chunks.push(self.pieces.len());
            self.weight = 0;
        }
        let primitives = piece.primitives * piece.instances.len() as u32;
        self.totals.input_primitives += u64::from(primitives);
        self.weight += primitives * piece.setup.weight() + PIECE_OVERHEAD;
        self.pieces.push(piece);
        let capacity = if self.feedback.is_some() { MAX_CAPTURED_PIECES } else { MAX_PIECES };
        if self.pieces.len() >= capacity { self.run() } else { Ok(()) }
    }

    /// Takes all waiting draws to the rasterizer's bins and the transform feedback buffers.
    pub fn run(&mut self) -> Result<(), OutOfMemory> {
        if self.pieces.is_empty() {
            return Ok(());
        }
        self.chunks.push(self.pieces.len());
        let is_capturing = self.feedback.is_some();
        let result = self.rasterizer.bin(self.chunks.len() - 1, |chunk, worker, sink| {
            let mut worker = self.workers.of(worker);
            for index in self.chunks[chunk]..self.chunks[chunk + 1] {
                if !self.runtime.is_cancelled() {
                    worker.process(&self.pieces[index], is_capturing.then_some(index), sink);
                }
            }
        });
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
            let totals = &mut self.totals.streams[capture.stream];
            self.pieces[piece].setup.stages.feedback.append(&capture, buffers, totals);
        }
    }

    /// The counts of all that has run since the last call, in parts.
    pub fn take_totals(&mut self) -> impl Iterator<Item = Totals> {
        let workers = self.workers.iter_mut().map(Worker::take_totals);
        workers.chain([std::mem::take(&mut self.totals)])
    }
}
