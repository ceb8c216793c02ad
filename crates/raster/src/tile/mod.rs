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

/// One sweep over the tiles, which empties the bins.
pub(crate) struct Sweep<'a> {
    pub targets: &'a Targets,
    pub grid: &'a Grid,
    pub bins: &'a [&'a Bins],
    /// Whether this is the rendering's first sweep, which does the load operations.
    pub loads: bool,
    /// Whether it is the last, which resolves.
    pub resolves: bool,
    /// Whether transient targets can stay in each worker's scratch memory.
    pub uses_scratch: bool,
    /// Whether a draw reads attachments through descriptors.
    pub reads_attachments: bool,
}

impl Sweep<'_> {
    /// The bins that have anything to do.
    pub fn busy_bins(&self) -> Vec<usize> {
        let touches_all = self.targets.iter().any(|(_, target)| {
            self.loads && target.clear.is_some() || self.resolves && target.resolve.is_some()
        });
        let is_busy =
            |&bin: &usize| touches_all || self.bins.iter().any(|bins| bins.has_shapes_in(bin));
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
        for layer in layers.filter(|&layer| self.targets.renders_to(layer)) {
            replayer.move_to(tile, area, layer, self.targets, self.uses_scratch);
            let pixels = Pixels { tile, area, layer };
            // SAFETY: the area is within the grid, which is within every surface, and this
            // thread alone has the tile.
            unsafe {
                match self.targets.has_sparse {
                    true => self.draw_sparse(&batches, replayer, pixels),
                    false => self.draw(&batches, replayer, area),
                }
                if self.resolves {
                    self.resolve(replayer, pixels);
                }
            }
        }
    }

    unsafe fn draw(&self, batches: &[Batch<'_>], replayer: &mut Replayer, area: Rect) {
        replay::prefetch_first(batches);
        // SAFETY: passed on from `run`.
        unsafe {
            if self.loads {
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
