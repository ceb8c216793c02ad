//! Tiles: each is cleared, drawn and resolved by one worker while it is in the cache.

mod coarse;
mod priming;
mod replay;
mod sparse;
mod view;

use smallvec::SmallVec;

pub(crate) use self::coarse::{DepthUse, Nearer};
pub(crate) use self::priming::Opacity;
pub(crate) use self::replay::{Replayer, TileContext};
use self::sparse::{Direction, Pixels};
pub(crate) use self::view::TileView;
use crate::bins::{Bins, Command};
use crate::grid::Grid;
use crate::rect::Rect;
use crate::shape::Shape;
use crate::target::Targets;

/// The width of a tile. Rows of this length stream well, and x still fits in a byte's seven bits.
pub(crate) const TILE_WIDTH: i32 = 128;
/// The height of a tile.
pub(crate) const TILE_HEIGHT: i32 = 32;

/// How many shapes of a list are fetched before a tile is drawn.
const FIRST_SHAPES: usize = 64;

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
            |&bin: &usize| touches_all || self.bins.iter().any(|bins| !bins.list(bin).is_empty());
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
        for layer in layers.filter(|&layer| self.targets.renders_to(layer)) {
            replayer.move_to(tile, area, layer, self.targets, self.uses_scratch);
            let pixels = Pixels { tile, area, layer };
            // SAFETY: the area is within the grid, which is within every surface, and this
            // thread alone has the tile.
            unsafe {
                self.prefetch_shapes(bin);
                match self.targets.has_sparse {
                    true => self.draw_sparse(bin, replayer, pixels),
                    false => self.draw(bin, replayer, area),
                }
                if self.resolves {
                    self.resolve(replayer, pixels);
                }
            }
        }
    }

    unsafe fn draw(&self, bin: usize, replayer: &mut Replayer, area: Rect) {
        // SAFETY: passed on from `run`.
        unsafe {
            if self.loads {
                self.load(replayer, area);
            }
            self.prime(bin, replayer, area.width() * area.height());
            self.runs(bin).for_each(|(bins, shapes)| replayer.replay(bins, shapes));
        }
    }

    /// Asks for the first shapes of each list, and for their draws. Within a long run of one draw,
    /// the replayer stays ahead by itself.
    fn prefetch_shapes(&self, bin: usize) {
        for bins in self.bins {
            let shapes = bins.list(bin).iter().take(FIRST_SHAPES);
            let shapes = shapes.map(|&index| &bins.shapes[index as usize]);
            shapes.clone().for_each(Shape::prefetch);
            for shape in shapes.filter(|_| bins.commands.len() > FIRST_SHAPES) {
                if let Command::Draw(draw) = &bins.commands[shape.command as usize] {
                    draw.prefetch();
                }
            }
        }
    }

    /// Merges the workers' lists for a bin into API order, a chunk at a time.
    fn runs(&self, bin: usize) -> impl Iterator<Item = (&Bins, &[u32])> {
        let lists = self.bins.iter().map(|&bins| (bins, bins.list(bin)));
        let mut lists: SmallVec<[_; 8]> = lists.filter(|(_, list)| !list.is_empty()).collect();
        let order = |bins: &Bins, index: u32| bins.shapes[index as usize].order;
        std::iter::from_fn(move || {
            let head = |&(bins, list): &(&Bins, &[u32])| order(bins, list[0]);
            let earliest = (0..lists.len()).min_by_key(|&index| head(&lists[index]))?;
            let (bins, list) = lists.swap_remove(earliest);
            let Some(next) = lists.iter().map(head).min() else { return Some((bins, list)) };
            // Runs are often short, so the search looks near first.
            let is_earlier = |&index: &u32| order(bins, index) < next;
            let mut reach = 4;
            while list.get(reach).is_some_and(is_earlier) {
                reach *= 8;
            }
            let length = list[..reach.min(list.len())].partition_point(is_earlier);
            let (run, rest) = list.split_at(length);
            lists.extend((!rest.is_empty()).then_some((bins, rest)));
            Some((bins, run))
        })
    }

    unsafe fn load(&self, replayer: &Replayer, area: Rect) {
        for (index, target) in self.targets.iter() {
            if let Some(texel) = &target.clear {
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
