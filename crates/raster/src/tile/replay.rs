//! Replays shapes on a tile: scans them into spans, and hands those to fragment routines.

use std::sync::Arc;

use tuff_ir::MAX_LANES;
use tuff_memory::prefetch;
use tuff_runtime::Runtime;

use super::coarse::CoarseDepth;
use super::{DepthUse, TileView};
use crate::Draw;
use crate::bins::{Batch, Command};
use crate::coverage::Edges;
use crate::fragment::Queue;
use crate::grid::tiles_key;
use crate::rect::Rect;
use crate::shape::Shape;
use crate::simd::{Doubles, Kernel, Portable, vectorized, with_wide_vectors};
use crate::span::{BLOCK_WIDTH, Span, Spans};
use crate::stamp::Stamp;
use crate::target::{DEPTH, TARGETS, Targets};
use crate::variant::BlockHeight;

/// What the fragment routine knows of the tile, and where it leaves its counts.
#[derive(Debug, Default)]
#[repr(C)]
pub(crate) struct TileContext {
    pub tile_views: [TileView; TARGETS],
    /// The framebuffer coordinates of the tile's upper left pixel.
    pub origin: [i32; 2],
    pub layer: u32,
    /// For each lane, the samples that passed the tests in the latest call, if it counts.
    pub samples_passed: [u32; MAX_LANES],
    /// For each lane, the shader invocations of that call.
    pub invocations: [u32; MAX_LANES],
    pub queue: Queue,
}

/// How many shapes of a batch are on their way to the cache while one is drawn.
const SHAPES_AHEAD: usize = 6;
/// How many batches are.
const BATCHES_AHEAD: usize = 4;
/// The edges of this many shapes are found before any is scanned, so that their divisions overlap.
const GROUP: usize = 8;
/// From this many pixels on, it pays to test whether a shape covers its bounds in the tile.
const LEAST_FILLED: i32 = 1024;

/// A shape that waits to be scanned.
#[derive(Clone, Copy)]
struct Visible {
    /// Its address.
    shape: u64,
    bounds: Rect,
}

/// One worker's means of drawing tiles.
pub(crate) struct Replayer {
    runtime: Arc<Runtime>,
    context: TileContext,
    tile: Rect,
    /// The part of the tile that is rendered.
    area: Rect,
    coarse: CoarseDepth,
    group: Vec<Visible>,
    /// Those of the group, while it is scanned.
    edges: Vec<Edges>,
    spans: Spans,
    /// The height of the blocks in `spans`.
    height: BlockHeight,
    /// The address of the bindings of the current draw.
    bindings: u64,
    /// Whether shapes only prime depth.
    is_priming: bool,
    scratch: [Vec<u8>; TARGETS],
}

impl Replayer {
    pub fn new(runtime: Arc<Runtime>) -> Self {
        Self {
            runtime,
            context: TileContext::default(),
            tile: Rect::default(),
            area: Rect::default(),
            coarse: CoarseDepth::default(),
            group: Vec::with_capacity(GROUP),
            edges: Vec::with_capacity(GROUP),
            spans: Spans::default(),
            height: BlockHeight::Two,
            bindings: 0,
            is_priming: false,
            scratch: Default::default(),
        }
    }

    /// Turns to one layer of a tile. `area` is the part of the tile that is rendered.
    pub fn move_to(
        &mut self,
        tile: Rect,
        area: Rect,
        layer: u32,
        targets: &Targets,
        uses_scratch: bool,
    ) {
        (self.tile, self.area) = (tile, area);
        self.spans.limits =
            [area.right, area.bottom].map(|end| (end + BLOCK_WIDTH - 1) & -BLOCK_WIDTH);
        self.coarse.forget();
        (self.context.origin, self.context.layer) = ([tile.left, tile.top], layer);
        for (index, target) in targets.iter() {
            let is_in_scratch = uses_scratch && target.is_transient || target.surface.is_sparse();
            self.context.tile_views[index] = match is_in_scratch {
                true => TileView::scratch(&target.surface, &mut self.scratch[index]),
                false => TileView::of(&target.surface, tile, layer),
            };
        }
    }

    pub fn tile_view(&self, target: usize) -> &TileView {
        &self.context.tile_views[target]
    }

    /// As [`Self::replay`], for opaque shapes, which only [prime](super::priming) depth.
    pub unsafe fn prime(&mut self, batches: &[Batch<'_>]) {
        if batches.is_empty() {
            return;
        }
        self.is_priming = true;
        // SAFETY: passed on from the caller.
        unsafe { self.replay(batches) };
        self.is_priming = false;
        self.coarse.make_due();
    }

    /// Draws those shapes that are on the current layer.
    ///
    /// # Safety
    ///
    /// The tile views must be valid and this thread's alone, and the shapes from the same rendering.
    pub unsafe fn replay(&mut self, batches: &[Batch<'_>]) {
        for (index, batch) in batches.iter().enumerate() {
            batches.get(index + BATCHES_AHEAD).inspect(|later| prefetch_batch(later));
            let next = batches.get(index + 1).map(|next| next.command);
            // SAFETY: the caller vouches for the tile views, and a shape's bounds lie within them.
            unsafe {
                match batch.command {
                    &Command::Draw(ref draw, bindings) => {
                        self.bindings = bindings;
                        with_wide_vectors(
                            #[inline(always)]
                            || self.draw(draw, batch.shapes),
                        );
                        if !next.is_some_and(|next| next.is_draw(draw, bindings)) {
                            self.flush(draw);
                        }
                    }
                    Command::Clear(target, texel) => {
                        for shape in batch.shapes {
                            self.tile_view(*target).fill(self.bounds(shape), texel);
                        }
                        self.coarse.forget();
                    }
                }
            }
        }
    }

    /// Takes shapes of a draw. Some of them may wait until a [`flush`](Self::flush).
    #[inline(always)]
    unsafe fn draw(&mut self, draw: &Draw, mut shapes: &[Shape]) {
        let (depth_use, tall_side) =
            (draw.depth_use(), draw.tall_side().filter(|_| !self.is_priming));
        self.coarse.expect(depth_use);
        self.spans.alignment = if draw.needs_quads() && !self.is_priming { !1 } else { !0 };
        let place = (tiles_key(self.tile.into()), self.context.layer as u16);
        while let [shape, rest @ ..] = shapes {
            // SAFETY: passed on from `replay`.
            unsafe {
                if self.height == BlockHeight::Two && is_whole_stamp(shape, place) {
                    self.scan(draw);
                    shapes = self.take_stamps(shapes, place);
                } else {
                    shape.prefetch_later(SHAPES_AHEAD);
                    self.take(draw, shape, depth_use, tall_side);
                    shapes = rest;
                }
                if self.spans.is_full() {
                    self.shade(draw);
                }
            }
        }
    }

    /// Takes leading stamps that need no cropping, as most shapes of a fine mesh are, and gives the
    /// rest. Testing them against coarse depth would cost as much as testing their pixels.
    #[inline(always)]
    fn take_stamps<'a>(&mut self, shapes: &'a [Shape], place: (u64, u16)) -> &'a [Shape] {
        let (mut rest, tile) = (shapes, self.tile);
        self.spans.stamp(
            #[inline(always)]
            || {
                let shape = rest.first().filter(|shape| is_whole_stamp(shape, place))?;
                rest = &rest[1..];
                shape.prefetch_later(SHAPES_AHEAD);
                shape.prefetch_vertices();
                let Rect { left, top, .. } = Rect::from(shape.bounds).relative_to(tile);
                Some((shape.address(), shape.stamp, [left, top]))
            },
        );
        self.coarse.count_stamps(shapes.len() - rest.len());
        rest
    }

    /// Takes any shape, and chooses its blocks.
    #[inline(always)]
    unsafe fn take(
        &mut self,
        draw: &Draw,
        shape: &Shape,
        depth_use: DepthUse,
        tall_side: Option<i32>,
    ) {
        let bounds = self.bounds(shape);
        // SAFETY: passed on from `replay`.
        unsafe {
            let is_stamp = shape.stamp != Stamp::NONE;
            if bounds.is_empty() || !is_stamp && self.is_hidden(draw, depth_use, shape, bounds) {
                return;
            }
            if bounds.width() * bounds.height() >= LEAST_FILLED && self.fill(draw, shape, bounds) {
                return;
            }
            let is_tall = tall_side.is_some_and(|side| self.suits_four_rows(shape, side));
            let height = if is_tall { BlockHeight::Four } else { BlockHeight::Two };
            if height != self.height {
                self.flush(draw);
                self.height = height;
            }
            if is_stamp && height == BlockHeight::Two {
                self.scan(draw);
                let part = bounds.relative_to(Rect::from(shape.bounds).relative_to(self.tile));
                let corner = [bounds.left, bounds.top];
                let mut stamp = Some((shape.address(), shape.stamp.cropped(part), corner));
                return self.spans.stamp(|| stamp.take());
            }
            shape.prefetch_vertices();
            self.group.push(Visible { shape: shape.address(), bounds });
            if self.group.len() == GROUP {
                self.scan(draw);
            }
        }
    }

    /// Whether a shape covers all of `bounds`, at the one point that each pixel has.
    fn covers(&self, draw: &Draw, shape: &Shape, bounds: Rect) -> bool {
        let rules = draw.rules();
        Edges::new::<Portable>(&shape.outline, &rules.edges, self.context.origin)
            .contain(bounds, rules.coverage.fractions()[0])
    }

    /// Draws a shape row by row if it covers its bounds and its draw can, and tells whether so.
    #[inline(never)]
    unsafe fn fill(&mut self, draw: &Draw, shape: &Shape, bounds: Rect) -> bool {
        let is_filled = !self.is_priming
            && draw.can_fill(bounds.width())
            && self.covers(draw, shape, bounds)
            && draw.is_ready_to_fill(bounds, &self.runtime);
        if is_filled {
            // SAFETY: passed on from `replay`.
            unsafe {
                self.flush(draw);
                let spans = &[Span::filling(shape.address(), bounds)];
                draw.shade(
                    spans,
                    (BlockHeight::One, self.bindings),
                    &mut self.context,
                    &self.runtime,
                );
            }
        }
        is_filled
    }

    /// The pixels of the tile that a shape may cover.
    #[inline(always)]
    pub fn bounds(&self, shape: &Shape) -> Rect {
        match u32::from(shape.source.layer) == self.context.layer {
            true => Rect::from(shape.bounds).intersect(self.tile).relative_to(self.tile),
            false => Rect::default(),
        }
    }

    /// A bit for each target of which one of a batch's first shapes replaces the whole area.
    pub fn replaces(&self, batch: &Batch<'_>) -> u32 {
        let Some(draw) = batch.draw().filter(|draw| draw.replaced() != 0) else { return 0 };
        let fills =
            |shape: &Shape| self.bounds(shape) == self.area && self.covers(draw, shape, self.area);
        // A full screen is one triangle or two.
        if batch.shapes.iter().take(2).any(fills) { draw.replaced() } else { 0 }
    }

    /// Whether a shape would fill enough of its blocks if they had four rows. A change of height
    /// ends a batch of spans, so a shape of middling size keeps the current one.
    #[inline(always)]
    fn suits_four_rows(&self, shape: &Shape, side: i32) -> bool {
        let bounds = Rect::from(shape.bounds);
        let least = if self.height == BlockHeight::Four { side / 2 } else { side };
        bounds.width().min(bounds.height()) >= least
    }

    /// Whether coarse depth rejects a shape. If it does not, the shape counts as drawn.
    #[inline(always)]
    unsafe fn is_hidden(
        &mut self,
        draw: &Draw,
        depth_use: DepthUse,
        shape: &Shape,
        bounds: Rect,
    ) -> bool {
        let DepthUse::Hides { nearer, format } = depth_use else { return false };
        if self.coarse.is_due() {
            // SAFETY: passed on from `replay`; a draw tests depth only if there is a tile view.
            unsafe {
                self.shade(draw);
                self.coarse.measure(&self.context.tile_views[DEPTH], self.area, nearer, format);
            }
        }
        let is_hidden = self.coarse.hides(
            shape,
            self.context.origin,
            bounds,
            draw.depth_range(shape.source.viewport),
        );
        if !is_hidden {
            self.coarse.count(bounds);
        }
        is_hidden
    }

    /// Turns the group of shapes into spans, and shades those whenever there are enough.
    #[inline(always)]
    unsafe fn scan(&mut self, draw: &Draw) {
        match self.height {
            _ if self.group.is_empty() => {}
            BlockHeight::One | BlockHeight::Two => vectorized(Scan::<2> { replayer: self, draw }),
            BlockHeight::Four => vectorized(Scan::<4> { replayer: self, draw }),
        }
    }

    /// Draws all the shapes that wait.
    #[inline(never)]
    unsafe fn flush(&mut self, draw: &Draw) {
        // SAFETY: passed on from `replay`.
        unsafe {
            self.scan(draw);
            self.shade(draw);
        }
    }

    /// Runs the fragment routine on the waiting spans.
    #[inline(never)]
    unsafe fn shade(&mut self, draw: &Draw) {
        let spans = self.spans.take();
        if spans.is_empty() {
            return;
        }
        if self.is_priming {
            // SAFETY: as below.
            return unsafe { draw.prime(spans, &mut self.context) };
        }
        // SAFETY: the spans are within the tile views, whose formats the routine was made for.
        unsafe {
            draw.shade(spans, (self.height, self.bindings), &mut self.context, &self.runtime)
        };
    }
}

/// Whether a shape has a stamp, and lies wholly in the tile with some key and in some layer.
#[inline(always)]
fn is_whole_stamp(shape: &Shape, place: (u64, u16)) -> bool {
    shape.stamp != Stamp::NONE && shape.place() == place
}

/// Asks for the batches that [`Replayer::replay`] starts with. It stays ahead by itself from there.
pub(super) fn prefetch_first(batches: &[Batch<'_>]) {
    batches.iter().take(BATCHES_AHEAD).for_each(prefetch_batch);
}

#[inline(always)]
fn prefetch_batch(batch: &Batch<'_>) {
    batch.shapes.iter().take(SHAPES_AHEAD).for_each(|shape| shape.prefetch_later(0));
    if let &Command::Draw(ref draw, bindings) = batch.command {
        prefetch(Arc::as_ptr(draw));
        prefetch(bindings as *const u8);
    }
}

/// Empties the group of shapes, for blocks of `HEIGHT` rows.
///
/// Only [`Replayer::scan`] makes one, so the shapes are alive and the tile views are valid.
struct Scan<'a, const HEIGHT: usize> {
    replayer: &'a mut Replayer,
    draw: &'a Draw,
}

impl<const HEIGHT: usize> Kernel for Scan<'_, HEIGHT> {
    type Output = ();

    #[inline(always)]
    fn run<D: Doubles>(self) {
        let Self { replayer, draw } = self;
        let (rules, origin) = (draw.rules(), replayer.context.origin);
        replayer.edges.clear();
        for visible in &replayer.group {
            // SAFETY: see the type.
            let shape = unsafe { &*(visible.shape as *const Shape) };
            replayer.edges.push(Edges::new::<D>(&shape.outline, &rules.edges, origin));
        }
        for index in 0..replayer.group.len() {
            let (Visible { shape, bounds }, edges) =
                (replayer.group[index], &replayer.edges[index]);
            replayer.spans.scan::<D, HEIGHT>(shape, edges, &rules.coverage, bounds);
            if replayer.spans.is_full() {
                // SAFETY: see the type.
                unsafe { replayer.shade(draw) };
            }
        }
        replayer.group.clear();
    }
}
