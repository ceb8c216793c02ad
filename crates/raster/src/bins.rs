//! One worker's share of what waits to be drawn: shapes, and for each tile a list of them.

use std::mem::replace;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use tuff_format::Texel;

use crate::Draw;
use crate::coverage::{EdgeRule, Edges};
use crate::grid::{Grid, tile_pixels, tiles_of};
use crate::rect::Rect;
use crate::shape::{Outline, Planes, Shape, Source};
use crate::simd::Portable;
use crate::stamp::Stamp;
use crate::tile::TILE_WIDTH;

/// How many places for later shapes are on their way to the cache while one is written.
const PLACES_AHEAD: usize = 16;

/// What to do with the pixels of a shape.
pub(crate) enum Command {
    /// Run a draw's fragment routine, with the bindings at this address.
    Draw(Arc<Draw>, u64),
    /// Fill the target with this index.
    Clear(usize, Texel),
}

impl Command {
    #[inline(always)]
    pub fn is_draw(&self, draw: &Draw, bindings: u64) -> bool {
        matches!(self, Self::Draw(own, at) if std::ptr::eq(&**own, draw) && *at == bindings)
    }
}

/// Consecutive shapes of one command in a bin. Neighbours in a mesh mostly share one.
#[derive(Clone)]
struct Entry {
    /// The place of their chunk in API order.
    order: u32,
    command: u32,
    shapes: Range<u32>,
    /// About how many pixels of the tile those without a stamp cover.
    scanned_area: u32,
}

/// An entry, as a tile draws it.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub command: &'a Command,
    pub shapes: &'a [Shape],
    /// About how many pixels of the tile those without a stamp cover.
    pub scanned_area: u32,
}

impl<'a> Batch<'a> {
    #[inline(always)]
    pub fn draw(&self) -> Option<&'a Draw> {
        match self.command {
            Command::Draw(draw, _) => Some(draw),
            Command::Clear(..) => None,
        }
    }

    /// Merges the workers' lists for a bin into API order.
    pub fn all(workers: &[&'a Bins], bin: usize) -> Vec<Self> {
        let lists = workers.iter().map(|&bins| (bins, bins.list(bin)));
        let mut lists: SmallVec<[_; 8]> = lists.filter(|(_, list)| !list.is_empty()).collect();
        let mut batches = Vec::with_capacity(lists.iter().map(|(_, list)| list.len()).sum());
        while let Some(earliest) = (0..lists.len()).min_by_key(|&index| lists[index].1[0].order) {
            let (bins, list) = &mut lists[earliest];
            let Entry { command, ref shapes, scanned_area, .. } = list[0];
            let shapes = &bins.shapes[shapes.start as usize..shapes.end as usize];
            batches.push(Self { command: &bins.commands[command as usize], shapes, scanned_area });
            *list = &list[1..];
            if list.is_empty() {
                lists.swap_remove(earliest);
            }
        }
        batches
    }
}

/// Shapes in the order that one worker made them, which is API order with gaps.
#[derive(Default)]
pub(crate) struct Bins {
    pub commands: Vec<Command>,
    pub shapes: Vec<Shape>,
    /// One for each bin of the grid. Bins past the end are empty.
    lists: Vec<Vec<Entry>>,
    /// The total length of the lists.
    entries: usize,
    /// Whether something was left out because memory ran short.
    pub is_incomplete: bool,
}

impl Bins {
    fn list(&self, bin: usize) -> &[Entry] {
        self.lists.get(bin).map_or(&[], Vec::as_slice)
    }

    pub fn has_shapes_in(&self, bin: usize) -> bool {
        !self.list(bin).is_empty()
    }

    /// Roughly how many bytes the contents take.
    pub fn size(&self) -> usize {
        size_of_val(&*self.shapes)
            + self.entries * size_of::<Entry>()
            + self.commands.len() * size_of::<Draw>()
    }

    /// Forgets the contents, and keeps the memory.
    pub fn clear(&mut self, grid: &Grid) {
        if self.entries > 0 {
            self.lists.iter_mut().take(grid.bins().end).for_each(Vec::clear);
        }
        self.commands.clear();
        self.shapes.clear();
        self.entries = 0;
    }

    /// Prepares to add shapes to the last command, at the place `order` in API order.
    pub fn binner<'a>(&'a mut self, grid: &'a Grid, order: u32, edges: EdgeRule) -> Binner<'a> {
        if self.lists.len() < grid.bins().end {
            self.lists.resize(grid.bins().end, Vec::new());
        }
        let (command, first) = (self.commands.len() as u32 - 1, self.shapes.len());
        let run = Run { shapes: first..first, place: (0, 0), scanned_area: 0 };
        Binner { bins: self, grid, edges, order, command, run }
    }
}

/// Adds the shapes of one command to the bins. They are all listed once it is dropped.
pub(crate) struct Binner<'a> {
    bins: &'a mut Bins,
    grid: &'a Grid,
    edges: EdgeRule,
    order: u32,
    command: u32,
    /// The shapes before it are listed, and those after it are new.
    run: Run,
}

/// Consecutive shapes that meet the same tiles of the same layer.
struct Run {
    shapes: Range<usize>,
    place: (u64, u16),
    /// About how many pixels those without a stamp cover.
    scanned_area: u32,
}

impl Binner<'_> {
    /// The number of layers of the rendering.
    #[inline(always)]
    pub fn layers(&self) -> u32 {
        self.grid.layers
    }

    /// Notes that memory ran short.
    pub fn mark_incomplete(&mut self) {
        self.bins.is_incomplete = true;
    }

    /// Adds a shape that must be scanned. `bounds` must be within the render area.
    pub fn add(&mut self, planes: Planes, outline: Outline, source: Source, bounds: Rect) {
        if !bounds.is_empty() {
            self.push(Shape { planes, outline, source, bounds: bounds.into(), stamp: Stamp::NONE });
        }
    }

    /// Adds a shape whose bounds are within the render area, and are not empty.
    #[inline(always)]
    pub fn push(&mut self, shape: Shape) {
        self.extend(1, |place| *place = shape);
    }

    /// The same for `count` shapes, which `make` fills in where they will stay. It gives them back,
    /// unless memory is short.
    #[inline(always)]
    pub fn extend(&mut self, count: usize, mut make: impl FnMut(&mut Shape)) -> &mut [Shape] {
        self.follow_runs();
        let (length, shapes) = (self.bins.shapes.len(), &mut self.bins.shapes);
        if shapes.try_reserve(count).is_err() {
            self.bins.is_incomplete = true;
            return &mut [];
        }
        for place in &mut shapes.spare_capacity_mut()[..count] {
            let shape = place.write(Shape::default());
            make(shape);
            shape.prefetch_later(PLACES_AHEAD);
        }
        // SAFETY: the new places are within the capacity, and have just been written.
        unsafe { shapes.set_len(length + count) };
        &mut shapes[length..]
    }

    /// Takes the new shapes into the run, and lists each run that ends.
    #[inline(always)]
    fn follow_runs(&mut self) {
        while self.run.shapes.end < self.bins.shapes.len() {
            let Run { shapes, place, scanned_area } = &mut self.run;
            let (new, mut area) = (&self.bins.shapes[shapes.end..], *scanned_area);
            let other = new.iter().position(|shape| {
                let belongs = shape.place() == *place;
                if belongs && shape.stamp == Stamp::NONE {
                    area = area.saturating_add(shape.rough_area());
                }
                !belongs
            });
            (shapes.end, *scanned_area) = (shapes.end + other.unwrap_or(new.len()), area);
            if let Some(place) = other.map(|index| new[index].place()) {
                self.end_run(place);
            }
        }
    }

    /// Lists the run in the bins that it may touch, and starts one at another place.
    #[inline(never)]
    fn end_run(&mut self, place: (u64, u16)) {
        let next = Run { shapes: self.run.shapes.end..self.run.shapes.end, place, scanned_area: 0 };
        let Run { shapes, place: (_, layer), scanned_area: area } = replace(&mut self.run, next);
        if shapes.is_empty() || u32::from(layer) >= self.grid.layers {
            return;
        }
        let tiles = tiles_of(self.bins.shapes[shapes.start].bounds.into());
        let shapes = shapes.start as u32..shapes.end as u32;
        match tiles.width() * tiles.height() {
            1 => self.list(tiles, layer, shapes, area),
            _ if tiles.width() > 1 && tiles.height() > 2 => {
                shapes.for_each(|index| self.list_large(index));
            }
            count => self.list(tiles, layer, shapes, area / count as u32),
        }
    }

    /// Lists a shape, leaving out the tiles that it clearly misses.
    fn list_large(&mut self, index: u32) {
        let shape = &self.bins.shapes[index as usize];
        let (bounds, tiles) = (Rect::from(shape.bounds), tiles_of(shape.bounds.into()));
        let edges = Edges::new::<Portable>(&shape.outline, &self.edges, [0, 0]);
        let layer = shape.source.layer;
        for row in tiles.top..tiles.bottom {
            let Rect { top, bottom, .. } = tile_pixels(0, row);
            let band = edges.narrow(Rect { top, bottom, ..bounds });
            if !band.is_empty() {
                let tiles = tiles_of(band);
                // The tiles at the two ends of a band are covered in part.
                let area =
                    (TILE_WIDTH * band.height()) * (2 * tiles.width() - 1) / (2 * tiles.width());
                self.list(tiles, layer, index..index + 1, area as u32);
            }
        }
    }

    #[inline(always)]
    fn list(&mut self, tiles: Rect, layer: u16, shapes: Range<u32>, scanned_area: u32) {
        let entry = Entry { order: self.order, command: self.command, shapes, scanned_area };
        let leads_to_entry = |last: &&mut Entry| {
            (last.shapes.end, last.command, last.order)
                == (entry.shapes.start, entry.command, entry.order)
        };
        for row in tiles.top..tiles.bottom {
            for column in tiles.left..tiles.right {
                let list = &mut self.bins.lists[self.grid.bin(column, row, layer)];
                if let Some(last) = list.last_mut().filter(leads_to_entry) {
                    last.shapes.end = entry.shapes.end;
                    last.scanned_area = last.scanned_area.saturating_add(entry.scanned_area);
                } else if list.try_reserve(1).is_ok() {
                    list.push(entry.clone());
                    self.bins.entries += 1;
                } else {
                    self.bins.is_incomplete = true;
                }
            }
        }
    }
}

impl Drop for Binner<'_> {
    fn drop(&mut self) {
        self.follow_runs();
        self.end_run(self.run.place);
    }
}
