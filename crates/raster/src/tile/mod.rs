//! Tiles: each is cleared, drawn and resolved by one worker while it is in the cache.

mod coarse;
mod priming;
mod replay;
mod sparse;
mod view;

pub(crate) use self::coarse::{DepthUse, Nearer};
pub(crate) use self::priming::Opacity;
pub(crate) use self::replay::{Replayer, TileContext};
use self::sparse::{Direction, Pixels};
pub(crate) use self::view::TileView;
use crate::bins::{Batch, Bins};
use crate::grid::Grid;
use crate::rect::Rect;
use crate::target::Targets;

/// The width of a tile. Rows of this length stream well, and x still fits in a byte's seven bits.
pub(crate) const TILE_WIDTH: i32 = 128;
/// The height of a tile.
pub(crate) const TILE_HEIGHT: i32 = 32;

/// Why the tiles are swept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Occasion {
    /// The bins are full. Tiles without shapes can wait, and so be cleared just before they are
    /// drawn.
    Overflow,
    /// The attachments must be up to date.
    Flush,
    /// The rendering ends, with its resolves.
    End,
}

/// One sweep over the tiles, which empties the bins.
pub(crate) struct Sweep<'a> {
    pub targets: &'a Targets,
    pub grid: &'a Grid,
    pub bins: &'a [&'a Bins],
    /// For each bin, whether its load operations are yet to be done.
    pub must_load: &'a [bool],
    pub occasion: Occasion,
    /// Whether a draw reads attachments through descriptors.
    pub reads_attachments: bool,
}

impl Sweep<'_> {
    /// The bins that have anything to do.
    pub fn busy_bins(&self) -> Vec<usize> {
        let targets = || self.targets.iter().map(|(_, target)| target);
        let clears = self.occasion != Occasion::Overflow && targets().any(|it| it.clear.is_some());
        let resolves = self.occasion == Occasion::End && targets().any(|it| it.resolve.is_some());
        let has_shapes = |bin| self.bins.iter().any(|bins| bins.has_shapes_in(bin));
        let is_busy = |&bin: &usize| resolves || clears && self.must_load[bin] || has_shapes(bin);
        self.grid.bins().filter(is_busy).collect()
    }

    /// Does all the work of one bin.
    ///
    /// # Safety
    ///
    /// The targets' memory must be valid, and no other thread may have the same bin.
    pub unsafe fn run(&self, bin: usize, replayer: &mut Replayer) {
        let (tile, layers) = self.grid.place(bin);
        let area = self.grid.area.intersect(tile).relative_to(tile);
        let batches = Batch::all(self.bins, bin);
        let (loads, resolves) = (self.must_load[bin], self.occasion == Occasion::End);
        // Transient targets need no memory of their own if the tile is visited only once.
        let uses_scratch = loads && resolves && !self.reads_attachments;
        for layer in layers.filter(|&layer| self.targets.renders_to(layer)) {
            replayer.move_to(tile, area, layer, self.targets, uses_scratch);
            let pixels = Pixels { tile, area, layer };
            // SAFETY: the area is within the grid, which is within every surface, and this
            // thread alone has the tile.
            unsafe {
                match self.targets.has_sparse {
                    true => self.draw_sparse(&batches, replayer, pixels, loads),
                    false => self.draw(&batches, replayer, area, loads),
                }
                if resolves {
                    self.resolve(replayer, pixels);
                }
            }
        }
    }

    unsafe fn draw(&self, batches: &[Batch<'_>], replayer: &mut Replayer, area: Rect, loads: bool) {
        replay::prefetch_first(batches);
        // SAFETY: passed on from `run`.
        unsafe {
            if loads {
                let may_spare = !self.reads_attachments;
                let replaced =
                    batches.first().filter(|_| may_spare).map(|it| replayer.replaces(it));
                self.load(replayer, area, replaced.unwrap_or(0));
            }
            replayer.prime(priming::worth_priming(batches, area));
            replayer.replay(batches);
        }
    }

    /// Does the load operations, but for those of targets that are about to be `replaced`.
    unsafe fn load(&self, replayer: &Replayer, area: Rect, replaced: u32) {
        for (index, target) in self.targets.iter() {
            let is_replaced = replaced >> index & 1 != 0 && target.surface.samples == 1;
            if let Some(texel) = target.clear.as_ref().filter(|_| !is_replaced) {
                // SAFETY: passed on from `run`.
                unsafe { replayer.tile_view(index).fill(area, texel) };
            }
        }
    }

    unsafe fn resolve(&self, replayer: &Replayer, pixels: Pixels) {
        let (Pixels { tile, area, layer }, mut scratch) = (pixels, Vec::new());
        for (index, target) in self.targets.iter() {
            let Some((surface, resolver)) = &target.resolve else { continue };
            let from = replayer.tile_view(index);
            let to = match surface.is_sparse() {
                true => TileView::scratch(surface, &mut scratch),
                false => TileView::of(surface, tile, layer),
            };
            let first = |tile_view: &TileView| {
                tile_view.texel(area.left, area.top, surface.format.block_size as usize)
            };
            let [width, height] = [area.width(), area.height()].map(i32::cast_unsigned);
            // SAFETY: passed on from `run`. Both tile views have texels of the resolver's size.
            unsafe {
                resolver.run(
                    first(from),
                    from.row_pitch,
                    from.sample_pitch,
                    first(&to),
                    to.row_pitch,
                    width,
                    height,
                );
                if surface.is_sparse() {
                    pixels.exchange(surface, &to, Direction::Store);
                }
            }
        }
    }
}
