//! Replays shapes on a tile: scans them into spans, and hands those to fragment routines.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use tuff_runtime::Runtime;

use super::coarse::CoarseDepth;
use super::{DepthUse, TileView};
use crate::Draw;
use crate::bins::{Bins, Command};
use crate::coverage::{Edges, SMALL, Sides};
use crate::fragment::Queue;
use crate::rect::Rect;
use crate::samples::PIXEL;
use crate::shape::Shape;
use crate::simd::{Doubles, Kernel, vectorized};
use crate::span::{BLOCK_WIDTH, Spans};
use crate::target::{DEPTH, TARGETS, Targets};
use crate::variant::{BlockHeight, TallShapes};

/// What the fragment routine knows of the tile, and where it leaves its counts.
#[derive(Debug, Default)]
#[repr(C)]
pub(crate) struct TileContext {
    pub tile_views: [TileView; TARGETS],
    /// The framebuffer coordinates of the tile's upper left pixel.
    pub origin: [i32; 2],
    pub layer: u32,
    /// For each lane, the samples that passed the tests in the latest call, if it counts.
    pub samples_passed: [u32; 16],
    /// For each lane, the shader invocations of that call.
    pub invocations: [u32; 16],
    pub queue: Queue,
}

/// How many shapes are on their way to the cache while one is drawn.
const SHAPES_AHEAD: usize = 12;
/// The edges of this many shapes are found before any is scanned, so that their divisions overlap.
const GROUP: usize = 8;

/// A shape that waits to be scanned.
struct Visible {
    /// Its address.
    shape: u64,
    bounds: Rect,
    edges: Edges,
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
    spans: Spans,
    /// The height of the blocks in `spans`.
    height: BlockHeight,
    tall: TallShapes,
    /// Whether shapes only prime depth.
    is_priming: bool,
    scratch: [Vec<u8>; TARGETS],
}

impl Replayer {
    pub fn new(runtime: Arc<Runtime>) -> Self {
        Self {
            tall: TallShapes::of(runtime.engine()),
            runtime,
            context: TileContext::default(),
            tile: Rect::default(),
            area: Rect::default(),
            coarse: CoarseDepth::default(),
            group: Vec::with_capacity(GROUP),
            spans: Spans::default(),
            height: BlockHeight::Two,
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
        self.spans.limit = (area.right + BLOCK_WIDTH - 1) & -BLOCK_WIDTH;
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
    pub unsafe fn prime(&mut self, bins: &Bins, indices: &[u32]) {
        self.is_priming = true;
        // SAFETY: passed on from the caller.
        unsafe { self.replay(bins, indices) };
        self.is_priming = false;
        self.coarse.make_due();
    }

    /// Whether a draw has a routine for blocks of four rows, in this pass.
    #[inline(always)]
    fn is_wide(&self, draw: &Draw) -> bool {
        !self.is_priming && draw.is_wide()
    }

    /// Draws those of the shapes with these indices that are on the current layer.
    ///
    /// # Safety
    ///
    /// The tile views must be valid and this thread's alone, and the shapes from the same rendering.
    pub unsafe fn replay(&mut self, bins: &Bins, mut indices: &[u32]) {
        while let Some(&first) = indices.first() {
            let (shapes, shape) = (&bins.shapes[..], &bins.shapes[first as usize]);
            // SAFETY: the caller vouches for the tile views, and a shape's bounds lie within them.
            let count = unsafe {
                match &bins.commands[shape.command as usize] {
                    Command::Draw(draw) if self.is_wide(draw) && self.suits_four_rows(shape) => {
                        self.height = BlockHeight::Four;
                        vectorized(Run::<4> { replayer: self, draw, shapes, indices })
                    }
                    Command::Draw(draw) => {
                        self.height = BlockHeight::Two;
                        vectorized(Run::<2> { replayer: self, draw, shapes, indices })
                    }
                    Command::Clear(target, texel) => {
                        self.tile_view(*target).fill(self.bounds(shape), texel);
                        self.coarse.forget();
                        1
                    }
                }
            };
            indices = &indices[count..];
        }
    }

    /// The pixels of the tile that a shape may cover.
    #[inline(always)]
    pub fn bounds(&self, shape: &Shape) -> Rect {
        match u32::from(shape.source.layer) == self.context.layer {
            true => Rect::from(shape.bounds).intersect(self.tile).relative_to(self.tile),
            false => Rect::default(),
        }
    }

    /// Whether a shape would fill enough of its blocks if they had four rows. A change of height
    /// ends a batch of spans, so a shape of middling size keeps the current one.
    #[inline(always)]
    fn suits_four_rows(&self, shape: &Shape) -> bool {
        let (bounds, side) = (Rect::from(shape.bounds), self.tall.side);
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

    /// Scans a small shape at once, and lets another join the group.
    #[inline(always)]
    unsafe fn take<D: Doubles, const HEIGHT: usize>(
        &mut self,
        draw: &Draw,
        shape: &Shape,
        bounds: Rect,
    ) {
        let (rules, [x, y]) = (draw.rules(), self.context.origin);
        let address = std::ptr::from_ref(shape) as u64;
        let is_plain = HEIGHT == 2 && rules.has_one_point_per_pixel();
        let (left, top, sample) = (bounds.left & !1, bounds.top & !1, rules.coverage.least);
        let is_small = (bounds.right - left).max(bounds.bottom - top) <= SMALL;
        let first = [(x + left) * PIXEL + sample[0], (y + top) * PIXEL + sample[1]];
        if bounds.is_empty() {
            return;
        }
        // SAFETY: passed on from `replay`.
        unsafe {
            if is_plain
                && is_small
                && self.group.is_empty()
                && let Some(sides) = Sides::<D::Words>::new(&shape.outline, &rules.edges, first)
            {
                self.spans.scan_small(address, sides, bounds);
                if self.spans.is_full() {
                    self.shade(draw);
                }
            } else {
                shape.prefetch_vertices();
                let edges = Edges::new::<D>(&shape.outline, &rules.edges, [x, y]);
                self.group.push(Visible { shape: address, bounds, edges });
                if self.group.len() == GROUP {
                    self.scan::<D, HEIGHT>(draw);
                }
            }
        }
    }

    /// Turns the group of shapes into spans, and shades those whenever there are enough.
    #[inline(always)]
    unsafe fn scan<D: Doubles, const HEIGHT: usize>(&mut self, draw: &Draw) {
        for index in 0..self.group.len() {
            let Visible { shape, bounds, ref edges } = self.group[index];
            self.spans.scan::<D, HEIGHT>(shape, edges, &draw.rules().coverage, bounds);
            if self.spans.is_full() {
                // SAFETY: passed on from `replay`.
                unsafe { self.shade(draw) };
            }
        }
        self.group.clear();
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
        unsafe { draw.shade(spans, self.height, &mut self.context, &self.runtime) };
        if let Some(counters) = draw.counters() {
            let total =
                |lanes: &mut [u32; 16]| std::mem::take(lanes).into_iter().map(u64::from).sum();
            counters
                .samples_passed
                .fetch_add(total(&mut self.context.samples_passed), Ordering::Relaxed);
            counters
                .fragment_invocations
                .fetch_add(total(&mut self.context.invocations), Ordering::Relaxed);
        }
    }
}

/// Draws the leading shapes of a list that share a draw and a block height, and gives their number.
///
/// Only [`Replayer::replay`] makes one, so its caller vouches for the tile views.
struct Run<'a, const HEIGHT: usize> {
    replayer: &'a mut Replayer,
    draw: &'a Draw,
    shapes: &'a [Shape],
    indices: &'a [u32],
}

impl<const HEIGHT: usize> Kernel for Run<'_, HEIGHT> {
    type Output = usize;

    #[inline(always)]
    fn run<D: Doubles>(self) -> usize {
        let Self { replayer, draw, shapes, indices } = self;
        let depth_use = draw.depth_use();
        let (command, is_wide) = (shapes[indices[0] as usize].command, replayer.is_wide(draw));
        replayer.coarse.expect(depth_use);
        let mut count = 0;
        while let Some(&index) = indices.get(count) {
            let shape = &shapes[index as usize];
            let changes_height =
                is_wide && count > 0 && replayer.suits_four_rows(shape) != (HEIGHT == 4);
            if shape.command != command || changes_height {
                break;
            }
            indices.get(count + SHAPES_AHEAD).inspect(|&&later| shapes[later as usize].prefetch());
            count += 1;
            let bounds = replayer.bounds(shape);
            // SAFETY: see the type.
            unsafe {
                if !replayer.is_hidden(draw, depth_use, shape, bounds) {
                    replayer.take::<D, HEIGHT>(draw, shape, bounds);
                }
            }
        }
        // SAFETY: see the type.
        unsafe {
            replayer.scan::<D, HEIGHT>(draw);
            replayer.shade(draw);
        }
        count
    }
}
