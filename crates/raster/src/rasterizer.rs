//! The life of a rendering: begin, bin, sweep the tiles, end.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use ash::vk;
use tuff_runtime::Runtime;
use tuff_transfer::{TransferError, Transfers};
use tuff_workers::{PerWorker, Workers};

use crate::bins::Command;
use crate::coverage::EdgeRule;
use crate::rect::Rect;
use crate::shape::{Outline, Planes, Source};
use crate::sink::Store;
use crate::target::Targets;
use crate::tile::{Occasion, Replayer, Sweep};
use crate::{Canvas, ClearValue, PrimitiveSource, RateAttachment, Rendering, Sink, Slot};

/// The bytes of shapes and vertices that may wait in the bins before the tiles are swept, for every
/// four cores.
const BUDGET: usize = 16 << 20;

/// The most tiles in a row that one worker takes. Longer runs could hold all the costly ones.
const LONGEST_RUN: usize = 16;

/// Some primitives were lost, for want of memory to bin them in.
#[derive(Debug, thiserror::Error)]
#[error("there is not enough memory to bin a draw's primitives")]
pub struct OutOfMemory;

/// Draws one rendering at a time, and keeps its memory for the next.
pub struct Rasterizer {
    workers: Arc<Workers>,
    runtime: Arc<Runtime>,
    stores: PerWorker<Store>,
    replayers: PerWorker<Replayer>,
    canvas: Canvas,
    /// The place in API order of the next chunk.
    order: u32,
    /// The bytes in the bins.
    used: usize,
    budget: usize,
    /// For each bin, whether its load operations are yet to be done.
    must_load: Vec<bool>,
}

impl Rasterizer {
    /// A rasterizer that shares its work among `workers`.
    pub fn new(workers: Arc<Workers>, runtime: Arc<Runtime>) -> Self {
        Self {
            stores: PerWorker::new(workers.count(), Store::default),
            replayers: PerWorker::new(workers.count(), || Replayer::new(Arc::clone(&runtime))),
            budget: BUDGET * workers.cores().div_ceil(4),
            workers,
            runtime,
            canvas: Canvas::default(),
            order: 0,
            used: 0,
            must_load: Vec::new(),
        }
    }

    /// Starts a rendering, and forgets any that was not ended. Load operations happen by the
    /// first [`flush`](Self::flush), or at the [`end`](Self::end).
    ///
    /// # Safety
    ///
    /// The surfaces and `rates` must describe memory that stays valid until the rendering ends.
    pub unsafe fn begin(
        &mut self,
        rendering: &Rendering,
        rates: Option<RateAttachment>,
        transfers: &Transfers,
    ) -> Result<(), TransferError> {
        self.forget();
        self.canvas.reset(Targets::new(rendering, transfers)?, rates);
        self.must_load.resize(self.canvas.grid.bins().end, true);
        Ok(())
    }

    /// The current rendering.
    pub fn canvas(&self) -> &Canvas {
        &self.canvas
    }

    /// Sets up and bins all chunks of a source, in parallel. They are drawn in the order of their
    /// indices. Tiles are swept whenever the bins are full.
    pub fn bin(&mut self, source: &dyn PrimitiveSource) -> Result<(), OutOfMemory> {
        let (mut first, chunks) = (0, source.chunks());
        while first < chunks {
            first = self.bin_within_budget(first..chunks, source);
            if first < chunks {
                self.sweep(Occasion::Overflow);
            }
        }
        let lost = |store: &mut Store| std::mem::take(&mut store.bins.is_incomplete);
        match self.stores.iter_mut().map(lost).filter(|&lost| lost).count() {
            0 => Ok(()),
            _ => Err(OutOfMemory),
        }
    }

    /// Bins leading chunks until the budget is spent, and returns the first that is left.
    fn bin_within_budget(
        &mut self,
        chunks: std::ops::Range<usize>,
        source: &dyn PrimitiveSource,
    ) -> usize {
        /// Each chunk costs this much besides its output, so that `order` cannot overflow.
        const CHUNK_COST: usize = 16;
        let (used, done) = (AtomicUsize::new(self.used), AtomicUsize::new(0));
        let has_room = || {
            let (used, done) = (used.load(Ordering::Relaxed), done.load(Ordering::Relaxed));
            // A sweep visits all tiles, which is too dear for a few last chunks.
            let expected = || self.used + (used - self.used) / done.max(1) * chunks.len();
            used < self.budget || done > 0 && used.max(expected()) < self.budget + self.budget / 2
        };
        let taken =
            self.workers.for_each_while("geometry", chunks.len(), has_room, |index, worker| {
                let store = &mut *self.stores.of(worker);
                let (before, order) = (store.size(), self.order + index as u32);
                let chunk = chunks.start + index;
                source.emit(chunk, worker, &mut Sink::new(store, &self.canvas, order));
                used.fetch_add(store.size().saturating_sub(before) + CHUNK_COST, Ordering::Relaxed);
                done.fetch_add(1, Ordering::Relaxed);
            });
        self.order += taken as u32;
        self.used = used.into_inner();
        chunks.start + taken
    }

    /// Clears part of an attachment, after all that is binned. With multiview, the layers are
    /// those of the views.
    pub fn clear(&mut self, slot: Slot, value: ClearValue, region: &vk::ClearRect) {
        let Canvas { targets, grid, .. } = &self.canvas;
        let Some((index, format)) =
            slot.index().and_then(|index| Some((index, targets.format(index)?)))
        else {
            return;
        };
        let bounds = Rect::from(region.rect).intersect(grid.area);
        let layers = match targets.view_mask {
            0 => {
                region.base_array_layer..region.base_array_layer.saturating_add(region.layer_count)
            }
            _ => 0..u32::BITS,
        };
        let mut store = self.stores.of(0);
        let before = store.size();
        store.bins.commands.push(Command::Clear(index, format.pack(value)));
        let mut binner = store.bins.binner(grid, self.order, EdgeRule::default());
        for layer in layers.start..layers.end.min(grid.layers) {
            let source = Source { layer: layer as u16, ..Source::default() };
            binner.add(Planes::default(), Outline::default(), source, bounds);
        }
        drop(binner);
        self.order += 1;
        self.used += store.size() - before;
        drop(store);
        if self.used >= self.budget {
            self.sweep(Occasion::Overflow);
        }
    }

    /// Brings the attachments and counters up to date with all that is binned.
    pub fn flush(&mut self) {
        self.sweep(Occasion::Flush);
    }

    /// Finishes the rendering, resolves included.
    pub fn end(&mut self) {
        self.sweep(Occasion::End);
        self.forget();
    }

    fn forget(&mut self) {
        self.empty_bins();
        self.must_load.clear();
        self.canvas.reset(Targets::default(), None);
    }

    fn sweep(&mut self, occasion: Occasion) {
        let bins: Vec<_> = self.stores.iter_mut().map(|store| &store.bins).collect();
        let (Canvas { targets, grid, .. }, reads_attachments) =
            (&self.canvas, self.canvas.reads_attachments());
        let must_load = &self.must_load;
        let sweep = Sweep { targets, grid, bins: &bins, must_load, occasion, reads_attachments };
        let busy = sweep.busy_bins();
        self.workers.for_each_in_runs("tiles", busy.len(), LONGEST_RUN, |index, worker| {
            if self.runtime.is_cancelled() {
                return;
            }
            // SAFETY: the caller of `begin` keeps the surfaces valid, and no bin is listed twice.
            unsafe { sweep.run(busy[index], &mut self.replayers.of(worker)) };
        });
        busy.into_iter().for_each(|bin| self.must_load[bin] = false);
        self.empty_bins();
    }

    fn empty_bins(&mut self) {
        self.stores.iter_mut().for_each(|store| store.clear(&self.canvas.grid));
        (self.order, self.used) = (0, 0);
    }
}
