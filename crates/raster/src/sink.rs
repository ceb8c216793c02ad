//! Where a source of primitives puts its vertices and primitives.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use tuff_descriptor::Bindings;
use tuff_ir::MAX_LANES;

use crate::arena::Arena;
use crate::bins::{Bins, Command};
use crate::grid::Grid;
use crate::setup::{Block, Projections, Setup, VertexMaker};
use crate::{Canvas, Draw, Primitive};

/// Where primitives come from, such as the vertex stages of some draws.
pub trait PrimitiveSource: Sync {
    /// The number of chunks, each a fair share of work with bounded output.
    fn chunks(&self) -> usize;

    /// Makes the primitives of one chunk. Workers call this in parallel, each with its own index.
    fn emit(&self, chunk: usize, worker: usize, sink: &mut Sink<'_>);
}

/// All that one worker holds between flushes.
#[derive(Default)]
pub(crate) struct Store {
    pub bins: Bins,
    arena: Arena,
    /// The vertices that setup makes, and copies of bindings.
    rebased: Arena,
    projections: Projections,
}

impl Store {
    /// Roughly how many bytes are in use.
    pub fn size(&self) -> usize {
        self.bins.size() + self.arena.size() + self.rebased.size()
    }

    pub fn clear(&mut self, grid: &Grid) {
        self.bins.clear(grid);
        self.arena.clear();
        self.rebased.clear();
    }
}

/// Takes blocks of shaded vertices and the primitives made of them, in API order.
pub struct Sink<'a> {
    store: &'a mut Store,
    canvas: &'a Canvas,
    order: u32,
    /// The address of the bindings that stand in for those of draws.
    rebound: Option<u64>,
    block: Option<OpenBlock>,
    stipple: f64,
}

/// The block of vertices that primitives now refer to.
struct OpenBlock {
    draw: Arc<Draw>,
    count: usize,
    is_projected: bool,
    /// The number of shapes in the bins before it.
    earlier_shapes: usize,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(store: &'a mut Store, canvas: &'a Canvas, order: u32) -> Self {
        Self { store, canvas, order, rebound: None, block: None, stipple: 0.0 }
    }

    /// The rendering that it belongs to.
    pub fn canvas(&self) -> &'a Canvas {
        self.canvas
    }

    /// Runs `emit`, in which the primitives of `draw` have a copy of `bindings` in place of its own.
    ///
    /// # Safety
    ///
    /// They must give the same descriptor key, and their sets must live until the rendering ends.
    pub unsafe fn rebound(
        &mut self,
        draw: &Draw,
        bindings: &Bindings,
        emit: impl FnOnce(&mut Self),
    ) {
        if draw.reads_bindings() {
            let Some(copy) = self.store.rebased.allocate(size_of::<Bindings>() / 4) else {
                self.store.bins.is_incomplete = true;
                return;
            };
            let original = std::ptr::from_ref(bindings).cast();
            // SAFETY: the block is as large as the bindings. Only generated code reads the copy.
            unsafe { copy.as_mut_ptr().copy_from_nonoverlapping(original, copy.len()) };
            self.rebound = Some(copy.as_ptr() as u64);
        }
        emit(self);
        self.rebound = None;
    }

    /// Starts a block of `count` vertices in the layout of `draw`, for the caller to fill.
    ///
    /// There is room to write whole vectors past its end. `None` means that memory ran short,
    /// which [`Rasterizer::bin`](crate::Rasterizer::bin) will report.
    pub fn vertices(&mut self, draw: &Arc<Draw>, count: usize) -> Option<&mut [u32]> {
        assert_eq!(draw.serial(), self.canvas.serial, "the draw is from another rendering");
        let previous = self.close_block().filter(|previous| Arc::ptr_eq(previous, draw));
        let Store { bins, arena, .. } = &mut *self.store;
        let stride = draw.rules().layout.stride as usize;
        let Some(words) = arena.allocate(count.next_multiple_of(MAX_LANES) * stride + MAX_LANES)
        else {
            bins.is_incomplete = true;
            return None;
        };
        let bindings = self.rebound.unwrap_or(draw.bindings().address());
        if !bins.commands.last().is_some_and(|last| last.is_draw(draw, bindings)) {
            bins.commands.push(Command::Draw(Arc::clone(draw), bindings));
        }
        let draw = previous.unwrap_or_else(|| Arc::clone(draw));
        self.block =
            Some(OpenBlock { draw, count, is_projected: false, earlier_shapes: bins.shapes.len() });
        Some(words)
    }

    /// Clips, culls and bins primitives of the latest block, which must be filled by now.
    /// Those with an index past its end are dropped.
    pub fn primitives(&mut self, primitives: &[Primitive]) {
        let Some(OpenBlock { draw, count, is_projected, .. }) = &mut self.block else { return };
        let Store { bins, arena, rebased, projections } = &mut *self.store;
        let rules = draw.rules();
        let words = &arena.latest()[..*count * rules.layout.stride as usize];
        if !std::mem::replace(is_projected, true) {
            projections.project(rules, words);
        }
        let mut setup = Setup {
            rules,
            block: Block::new(rules, words, projections),
            binner: bins.binner(&self.canvas.grid, self.order, rules.edges),
            maker: VertexMaker {
                arena: rebased,
                layout: draw.layout(),
                inputs: draw.rebased_inputs(),
            },
            view_layer: draw.view_layer(),
            stipple: &mut self.stipple,
            clipped: 0,
        };
        setup.run(primitives);
        if let Some(counters) = draw.counters() {
            let passed = primitives.len() - setup.clipped;
            counters.clipping_primitives.fetch_add(passed as u64, Ordering::Relaxed);
        }
    }

    /// Ends the open block, and takes back the memory that fragments will not read.
    fn close_block(&mut self) -> Option<Arc<Draw>> {
        let block = self.block.take()?;
        let has_shapes = block.earlier_shapes != self.store.bins.shapes.len();
        let kept = if has_shapes && block.draw.reads_vertices() { block.count } else { 0 };
        self.store.arena.shorten_latest(kept * block.draw.rules().layout.stride as usize);
        Some(block.draw)
    }
}

impl Drop for Sink<'_> {
    fn drop(&mut self) {
        self.close_block();
    }
}
