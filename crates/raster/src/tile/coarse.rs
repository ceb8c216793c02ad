//! Coarse depth: the farthest depth in each cell of a tile, which rejects hidden shapes unscanned.
//!
//! The cells are measured from the attachment itself, whenever enough has been drawn to make that
//! cheap in comparison. In between they are stale, which is safe while depth only comes nearer.

use tuff_format::{Format, Numeric};

use super::{TILE_HEIGHT, TILE_WIDTH, TileView};
use crate::rect::Rect;
use crate::samples::PIXEL;
use crate::shape::Shape;
use crate::simd::with_wide_vectors;

/// The side of a cell in pixels.
const CELL: usize = 8;
const COLUMNS: usize = TILE_WIDTH as usize / CELL;
const ROWS: usize = TILE_HEIGHT as usize / CELL;
/// The area of bounds that is drawn between two measurements.
const INTERVAL: i32 = 2 * TILE_WIDTH * TILE_HEIGHT;

/// Which depth wins a draw's test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nearer {
    Less,
    Greater,
}

impl Nearer {
    /// The factor that turns depth into distance, of which less is always nearer.
    fn sign(self) -> f32 {
        if self == Self::Less { 1.0 } else { -1.0 }
    }
}

/// How a draw meets coarse depth.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DepthUse {
    /// It needs all its fragments, and leaves depth as it is.
    None,
    /// It needs all its fragments, and may move depth either way.
    Overwrites,
    /// Fragments behind the stored depth have no effect, and depth only comes nearer.
    Hides { nearer: Nearer, format: &'static Format },
}

/// The cells of the tile that is being drawn.
#[derive(Default)]
pub(crate) struct CoarseDepth {
    /// What `farthest` was measured for, unless it is out of date.
    nearer: Option<Nearer>,
    /// A distance that no sample of each cell exceeds.
    farthest: [[f32; COLUMNS]; ROWS],
    /// The area of the bounds that have been drawn since the last measurement.
    drawn: i32,
}

impl CoarseDepth {
    /// Forgets the cells, since depth may have moved away.
    pub fn forget(&mut self) {
        (self.nearer, self.drawn) = (None, 0);
    }

    /// Prepares for the shapes of a draw.
    pub fn expect(&mut self, draw: DepthUse) {
        match draw {
            DepthUse::None => {}
            DepthUse::Hides { nearer, .. } if self.nearer.is_none_or(|known| known == nearer) => {}
            _ => self.forget(),
        }
    }

    /// Notes that a shape is drawn.
    #[inline(always)]
    pub fn count(&mut self, bounds: Rect) {
        self.drawn = self.drawn.saturating_add(bounds.width() * bounds.height());
    }

    /// Notes that some stamps are drawn.
    #[inline(always)]
    pub fn count_stamps(&mut self, count: usize) {
        const TYPICAL_AREA: i32 = 16;
        self.drawn = self.drawn.saturating_add(TYPICAL_AREA * count as i32);
    }

    /// Has the cells measured before the next shape.
    pub fn make_due(&mut self) {
        self.drawn = INTERVAL;
    }

    /// Whether it is time to measure.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.drawn >= INTERVAL
    }

    /// Whether all of a shape within `bounds` of the tile at `origin` is behind the cells.
    /// Its fragments' depth is clamped to `range`.
    #[inline(always)]
    pub fn hides(&self, shape: &Shape, origin: [i32; 2], bounds: Rect, range: &[f32; 2]) -> bool {
        let Some(sign) = self.nearer.map(Nearer::sign) else { return false };
        let terms = |slope: f32, origin: i32, corner: i32, ends: [i32; 2]| {
            ends.map(|end| sign * slope * ((origin + end) * PIXEL - corner) as f32)
        };
        let [left, right] =
            terms(shape.planes.ddx.x, origin[0], shape.outline.x[0], [bounds.left, bounds.right]);
        let [top, bottom] =
            terms(shape.planes.ddy.x, origin[1], shape.outline.y[0], [bounds.top, bounds.bottom]);
        let start = sign * shape.planes.origin.x;
        let rounding = (start.abs() + left.abs() + right.abs() + top.abs() + bottom.abs())
            * 8.0
            * f32::EPSILON;
        let nearest = start + left.min(right) + top.min(bottom) - rounding;
        let clamped = (sign * range[0]).max(sign * range[1]);
        let cells = |from: i32, to: i32| from as usize / CELL..(to as usize).div_ceil(CELL);
        self.farthest[cells(bounds.top, bounds.bottom)].iter().all(|row| {
            row[cells(bounds.left, bounds.right)]
                .iter()
                .all(|&cell| nearest > cell && clamped > cell)
        })
    }

    /// Measures the cells from `area` of the depth attachment.
    ///
    /// # Safety
    ///
    /// `area` must lie in the tile view's memory, whose texels are of `format`.
    pub unsafe fn measure(
        &mut self,
        tile_view: &TileView,
        area: Rect,
        nearer: Nearer,
        format: &Format,
    ) {
        (self.nearer, self.drawn) = (Some(nearer), 0);
        let sign = nearer.sign();
        let largest = u32::MAX >> (32 - format.channel_bits());
        // Two steps of slack cover the rounding of fragments to fixed point, and of this product.
        let fixed =
            |bits: u32| ((bits & largest) as i32 as f32 * sign + 2.0) * (1.0 / largest as f32);
        // SAFETY: passed on from the caller; each arm reads texels of the format's size.
        unsafe {
            match (format.numeric, format.block_size) {
                (Numeric::Sfloat, _) => self.measure_as(tile_view, area, |depth: f32| depth * sign),
                (_, 2) => self.measure_as(tile_view, area, |bits: u16| fixed(bits.into())),
                _ => self.measure_as(tile_view, area, fixed),
            }
        }
    }

    unsafe fn measure_as<T: Copy>(
        &mut self,
        tile_view: &TileView,
        area: Rect,
        distance: impl Fn(T) -> f32,
    ) {
        // A choice between the two would become a masked store, which is slow on some processors.
        let farther = f32::max;
        with_wide_vectors(
            #[inline(always)]
            || {
                for (cells, top) in self.farthest.iter_mut().zip((0..).step_by(CELL)) {
                    let mut columns = [f32::NEG_INFINITY; TILE_WIDTH as usize];
                    for sample in 0..tile_view.samples {
                        for y in area.top.max(top)..area.bottom.min(top + CELL as i32) {
                            // SAFETY: this is one row of one sample of the area.
                            let row = unsafe { tile_view.row::<T>(area, y, sample) };
                            for (column, &texel) in
                                columns[area.left as usize..].iter_mut().zip(row)
                            {
                                *column = farther(*column, distance(texel));
                            }
                        }
                    }
                    for (cell, columns) in cells.iter_mut().zip(columns.as_chunks::<CELL>().0) {
                        *cell = columns.iter().copied().fold(f32::NEG_INFINITY, farther);
                    }
                }
            },
        );
    }
}
