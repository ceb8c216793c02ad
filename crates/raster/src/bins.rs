//! One worker's share of what waits to be drawn: shapes, and for each tile a list of them.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use tuff_format::Texel;

use crate::Draw;
use crate::coverage::{EdgeRule, Edges};
use crate::grid::{Grid, tile_pixels, tiles_key, tiles_of};
use crate::rect::Rect;
use crate::shape::{Outline, Planes, Shape, Source};
use crate::simd::Portable;
use crate::stamp::Stamp;
use crate::tile::TILE_WIDTH;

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
        let (command, next) = (self.commands.len() as u32 - 1, self.shapes.len() as u32);
        let unlisted = Entry { order, command, shapes: next..next, scanned_area: 0 };
        Binner { bins: self, grid, edges, unlisted, place: (0, 0) }
    }
}

/// Adds the shapes of one command to the bins. They are all listed once it is dropped.
pub(crate) struct Binner<'a> {
    bins: &'a mut Bins,
    grid: &'a Grid,
    edges: EdgeRule,
    /// Its shapes start with the first that is in no list yet.
    unlisted: Entry,
    /// The tiles and the layer of all the unlisted shapes.
    place: (u64, u16),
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
        self.push_with(|place| *place = shape);
    }

    /// The same for a shape that `make` fills in where it will stay.
    #[inline(always)]
    pub fn push_with(&mut self, make: impl FnOnce(&mut Shape)) {
        let Some(shape) = try_push(&mut self.bins.shapes, Shape::default()) else {
            return self.mark_incomplete();
        };
        make(shape);
        let place = (tiles_key(shape.bounds), shape.source.layer);
        let area = if shape.stamp == Stamp::NONE { shape.rough_area() } else { 0 };
        if place != self.place {
            self.list_up_to(self.bins.shapes.len() - 1);
            self.place = place;
        }
        self.unlisted.scanned_area = self.unlisted.scanned_area.saturating_add(area);
    }

    /// Lists the unlisted shapes before `end` in the bins that they may touch.
    #[inline(never)]
    fn list_up_to(&mut self, end: usize) {
        let shapes = self.unlisted.shapes.start..end as u32;
        self.unlisted.shapes.start = shapes.end;
        if shapes.is_empty() {
            return;
        }
        let tiles = tiles_of(self.bins.shapes[shapes.start as usize].bounds.into());
        let area = std::mem::take(&mut self.unlisted.scanned_area);
        match tiles.width() * tiles.height() {
            1 => self.list(tiles, shapes, area),
            _ if tiles.width() > 1 && tiles.height() > 2 => {
                shapes.for_each(|index| self.list_large(index));
            }
            count => self.list(tiles, shapes, area / count as u32),
        }
    }

    /// Lists a shape, leaving out the tiles that it clearly misses.
    fn list_large(&mut self, index: u32) {
        let shape = &self.bins.shapes[index as usize];
        let (bounds, tiles) = (Rect::from(shape.bounds), tiles_of(shape.bounds.into()));
        let edges = Edges::new::<Portable>(&shape.outline, &self.edges, [0, 0]);
        for row in tiles.top..tiles.bottom {
            let Rect { top, bottom, .. } = tile_pixels(0, row);
            let band = edges.narrow(Rect { top, bottom, ..bounds });
            if !band.is_empty() {
                let tiles = tiles_of(band);
                // The tiles at the two ends of a band are covered in part.
                let area =
                    (TILE_WIDTH * band.height()) * (2 * tiles.width() - 1) / (2 * tiles.width());
                self.list(tiles, index..index + 1, area as u32);
            }
        }
    }

    #[inline(always)]
    fn list(&mut self, tiles: Rect, shapes: Range<u32>, scanned_area: u32) {
        let entry = Entry { shapes, scanned_area, ..self.unlisted };
        let leads_to_entry = |last: &&mut Entry| {
            (last.shapes.end, last.command, last.order)
                == (entry.shapes.start, entry.command, entry.order)
        };
        for row in tiles.top..tiles.bottom {
            for column in tiles.left..tiles.right {
                let list = &mut self.bins.lists[self.grid.bin(column, row, self.place.1)];
                if let Some(last) = list.last_mut().filter(leads_to_entry) {
                    last.shapes.end = entry.shapes.end;
                    last.scanned_area = last.scanned_area.saturating_add(entry.scanned_area);
                } else {
                    self.bins.is_incomplete |= try_push(list, entry.clone()).is_none();
                    self.bins.entries += 1;
                }
            }
        }
    }
}

impl Drop for Binner<'_> {
    fn drop(&mut self) {
        self.list_up_to(self.bins.shapes.len());
    }
}

/// Appends an item unless memory is short. With room at hand, the item is built in place.
#[inline(always)]
fn try_push<T>(list: &mut Vec<T>, item: T) -> Option<&mut T> {
    #[cold]
    #[inline(never)]
    fn grow<T>(list: &mut Vec<T>) -> bool {
        list.try_reserve(1).is_ok()
    }
    let length = list.len();
    if length == list.capacity() && !grow(list) {
        return None;
    }
    // SAFETY: the place after the last item is within the capacity, and now holds an item.
    unsafe {
        list.set_len(length + 1);
        let place = list.as_mut_ptr().add(length);
        place.write(item);
        Some(&mut *place)
    }
}
