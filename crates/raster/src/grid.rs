//! The tiles of a rendering, and the bin of each.

use std::ops::Range;

use bytemuck::cast;

use crate::rect::{PackedRect, Rect};
use crate::tile::{TILE_HEIGHT, TILE_WIDTH};

/// Layers share bins when giving each its own would make more than this many.
const MAX_BINS: u32 = 1 << 14;

/// Tiles lie on a fixed grid over the framebuffer. Those that meet the render area have bins.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    pub area: Rect,
    /// The number of layers, those of unused views included.
    pub layers: u32,
    /// The columns and rows of the tiles that have bins.
    tiles: Rect,
    /// The number of bins for each tile: a power of two, so that a layer's low bits choose one.
    depth: u32,
}

/// The columns and rows of the tiles that meet a rectangle of pixels.
#[inline(always)]
pub(crate) fn tiles_of(pixels: Rect) -> Rect {
    let (across, down) = (TILE_WIDTH.ilog2(), TILE_HEIGHT.ilog2());
    Rect {
        left: pixels.left >> across,
        top: pixels.top >> down,
        right: (pixels.right + TILE_WIDTH - 1) >> across,
        bottom: (pixels.bottom + TILE_HEIGHT - 1) >> down,
    }
}

/// A number that is the same for all rectangles that meet the same tiles. None may be empty.
#[inline(always)]
pub(crate) fn tiles_key(pixels: PackedRect) -> u64 {
    let [x, y] = [TILE_WIDTH, TILE_HEIGHT].map(|side| -side as u16);
    (cast::<_, u64>(pixels.0) - cast::<[u16; 4], u64>([0, 0, 1, 1])) & cast::<_, u64>([x, y, x, y])
}

/// The pixels of the tile in a column and row.
pub(crate) fn tile_pixels(column: i32, row: i32) -> Rect {
    let (left, top) = (column * TILE_WIDTH, row * TILE_HEIGHT);
    Rect { left, top, right: left + TILE_WIDTH, bottom: top + TILE_HEIGHT }
}

impl Grid {
    pub fn new(area: Rect, layers: u32) -> Self {
        if area.is_empty() || layers == 0 {
            return Self::default();
        }
        let tiles = tiles_of(area);
        let most = (MAX_BINS / (tiles.width() * tiles.height()) as u32).max(1);
        Self { area, layers, tiles, depth: layers.next_power_of_two().min(1 << most.ilog2()) }
    }

    pub fn bins(&self) -> Range<usize> {
        0..(self.tiles.width() * self.tiles.height()) as usize
            * self.depth.min(self.layers) as usize
    }

    #[inline(always)]
    pub fn bin(&self, column: i32, row: i32, layer: u16) -> usize {
        let plane = (u32::from(layer) & (self.depth - 1)) as i32;
        let row = plane * self.tiles.height() + row - self.tiles.top;
        (row * self.tiles.width() + column - self.tiles.left) as usize
    }

    /// The pixels of a bin's tile, and the layers that share the bin.
    pub fn place(&self, bin: usize) -> (Rect, impl Iterator<Item = u32> + use<>) {
        let (column, rest) = (bin as i32 % self.tiles.width(), bin as i32 / self.tiles.width());
        let (row, plane) = (rest % self.tiles.height(), rest / self.tiles.height());
        let layers = (plane as u32..self.layers).step_by(self.depth as usize);
        (tile_pixels(self.tiles.left + column, self.tiles.top + row), layers)
    }
}

#[cfg(test)]
mod tests {
    use super::{Grid, tiles_of};
    use crate::rect::Rect;

    #[test]
    fn every_layer_of_every_tile_is_in_one_bin() {
        for (right, bottom, layers) in [(300, 100, 1), (300, 100, 5), (4000, 4000, 11)] {
            let area = Rect { left: 130, top: 40, right, bottom };
            let grid = Grid::new(area, layers);
            let mut visited = 0;
            for bin in grid.bins() {
                let (pixels, layers) = grid.place(bin);
                let tile = tiles_of(pixels);
                for layer in layers {
                    assert_eq!(grid.bin(tile.left, tile.top, layer as u16), bin);
                    visited += 1;
                }
            }
            assert_eq!(visited, tiles_of(area).width() * tiles_of(area).height() * layers as i32);
        }
    }
}
