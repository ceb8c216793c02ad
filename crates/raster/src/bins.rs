//! One worker's share of what waits to be drawn: shapes, and for each tile a list of them.

use std::sync::Arc;

use tuff_format::Texel;

use crate::Draw;
use crate::coverage::{EdgeRule, Edges};
use crate::grid::{Grid, tile_pixels, tiles_of};
use crate::rect::Rect;
use crate::shape::{Outline, Planes, Shape, Source};
use crate::simd::Portable;

/// What to do with the pixels of a shape.
pub(crate) enum Command {
    /// Run a draw's fragment routine.
    Draw(Arc<Draw>),
    /// Fill the target with this index.
    Clear(usize, Texel),
}

/// Shapes in the order that one worker made them, which is API order with gaps.
#[derive(Default)]
pub(crate) struct Bins {
    pub commands: Vec<Command>,
    pub shapes: Vec<Shape>,
    /// For each bin of the grid, indices into `shapes`. Bins past the end are empty.
    lists: Vec<Vec<u32>>,
    /// The total length of the lists.
    entries: usize,
    /// Whether something was left out because memory ran short.
    pub is_incomplete: bool,
}

impl Bins {
    pub fn list(&self, bin: usize) -> &[u32] {
        self.lists.get(bin).map_or(&[], Vec::as_slice)
    }

    /// Roughly how many bytes the contents take.
    pub fn size(&self) -> usize {
        size_of_val(&*self.shapes)
            + self.entries * size_of::<u32>()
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
        Binner { command: self.commands.len() as u32 - 1, bins: self, grid, order, edges }
    }
}

/// Adds the shapes of one command to the bins.
pub(crate) struct Binner<'a> {
    bins: &'a mut Bins,
    grid: &'a Grid,
    order: u32,
    command: u32,
    edges: EdgeRule,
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

    /// Adds a shape to the bins that it may touch. `bounds` must be within the render area.
    #[inline(always)]
    pub fn add(&mut self, planes: Planes, outline: Outline, source: Source, bounds: Rect) {
        if bounds.is_empty() {
            return;
        }
        let (index, order, command) = (self.bins.shapes.len() as u32, self.order, self.command);
        let shape = Shape { planes, outline, source, bounds: bounds.into(), order, command };
        if !try_push(&mut self.bins.shapes, shape) {
            return self.mark_incomplete();
        }
        let tiles = tiles_of(bounds);
        if tiles.width() + tiles.height() == 2 {
            self.list(tiles.left, tiles.top, source.layer, index);
        } else {
            self.spread(index, bounds);
        }
    }

    /// Lists a shape whose bounds meet several tiles, leaving out those that it clearly misses.
    #[inline(never)]
    fn spread(&mut self, index: u32, bounds: Rect) {
        let shape = &self.bins.shapes[index as usize];
        let (tiles, layer) = (tiles_of(bounds), shape.source.layer);
        let is_large = tiles.width() > 1 && tiles.height() > 2;
        let edges = is_large.then(|| Edges::new::<Portable>(&shape.outline, &self.edges, [0, 0]));
        for row in tiles.top..tiles.bottom {
            let Rect { top, bottom, .. } = tile_pixels(0, row);
            let band = Rect { top, bottom, ..bounds };
            let band = edges.as_ref().map_or(band, |edges| edges.narrow(band));
            if !band.is_empty() {
                let columns = tiles_of(band);
                (columns.left..columns.right)
                    .for_each(|column| self.list(column, row, layer, index));
            }
        }
    }

    #[inline(always)]
    fn list(&mut self, column: i32, row: i32, layer: u16, index: u32) {
        let list = &mut self.bins.lists[self.grid.bin(column, row, layer)];
        if !try_push(list, index) {
            self.mark_incomplete();
        }
        self.bins.entries += 1;
    }
}

/// Appends an item unless memory is short. With room at hand, the item is built in place.
#[inline(always)]
fn try_push<T>(list: &mut Vec<T>, item: T) -> bool {
    #[cold]
    #[inline(never)]
    fn grow<T>(list: &mut Vec<T>) -> bool {
        list.try_reserve(1).is_ok()
    }
    let length = list.len();
    let has_room = length < list.capacity() || grow(list);
    if has_room {
        // SAFETY: the place after the last item is within the capacity, and now holds an item.
        unsafe {
            list.as_mut_ptr().add(length).write(item);
            list.set_len(length + 1);
        }
    }
    has_room
}
