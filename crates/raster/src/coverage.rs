//! Which samples an outline covers, as a range of pixels for each row and sample.
//!
//! Outlines are convex, so a row is covered from the last of its left edges to the first of its
//! right edges. The crossings are exact: an edge meets a row at a fraction n/d, and the rounding
//! error of the doubles here stays far below the 1/2d that decides its ceiling.

use crate::rect::Rect;
use crate::samples::{PIXEL, SamplePattern};
use crate::shape::Outline;
use crate::simd::{greater, lesser, nearest};

/// The width of a block of pixels, which is what one vector shades. Its height is lanes / 4.
pub(crate) const BLOCK_WIDTH: i32 = 4;
/// The number of rows that are scanned together, and the greatest height of a block.
pub(crate) const ROWS: usize = 4;
/// The number of samples whose limits share a word, a byte each.
pub(crate) const SAMPLES_PER_WORD: usize = 4;

/// For each group of four samples and each row, a pixel's x within the tile for each sample.
pub(crate) type Limits = [[u32; ROWS]; crate::MAX_SAMPLES / SAMPLES_PER_WORD];

/// A row of blocks of one shape within a tile. The fragment routine takes a list of these.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Span {
    /// The address of the shape.
    pub shape: u64,
    /// The left of the first block. It is even, so that quads stay on the pixel grid's.
    pub start: i32,
    /// The right of the last block.
    pub end: i32,
    /// The top of the blocks.
    pub y: i32,
    /// The first pixel that is covered.
    pub left: Limits,
    /// The first pixel past those.
    pub right: Limits,
}

/// How the edges of a draw's outlines bound its shapes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeRule {
    /// The edges that count.
    pub used: [bool; 4],
    /// Conservative rasterization moves each edge out by this many pixels, in both x and y.
    pub growth: f64,
}

/// The four edges of an outline, as the pixel at which each crosses a row.
pub(crate) struct Edges {
    /// The crossing of row 0 if it is a left edge, else far to the left.
    left: [f64; 4],
    /// The crossing of row 0 if it is a right edge, else far to the right.
    right: [f64; 4],
    slope: [f64; 4],
}

impl Edges {
    /// The edges of an outline, with the pixel `origin` as row and column 0.
    ///
    /// A sample on an edge counts as lying to its right, or below it: the top-left rule.
    #[inline(always)]
    pub fn new(outline: &Outline, rule: &EdgeRule, origin: [i32; 2]) -> Self {
        /// A horizontal edge is tilted this much, which makes a top edge a left edge and a
        /// bottom edge a right edge. One without length is then far to the left of everything.
        const TILT: f64 = 1.0 / (1u64 << 30) as f64;
        const FAR: f64 = 1e300;
        let next = |at: [i32; 4]| [at[1], at[2], at[3], at[0]];
        let (next_x, next_y) = (next(outline.x), next(outline.y));
        let mut edges = Self { left: [0.0; 4], right: [0.0; 4], slope: [0.0; 4] };
        for edge in 0..4 {
            let kept = -i32::from(rule.used[edge]);
            let dx = f64::from((next_x[edge] - outline.x[edge]) & kept);
            let dy = f64::from((next_y[edge] - outline.y[edge]) & kept);
            let tilt = if dx < 0.0 { TILT } else { -TILT };
            let dy = if dy == 0.0 { tilt } else { dy };
            let x = f64::from(outline.x[edge] - origin[0] * PIXEL);
            let y = f64::from(outline.y[edge] - origin[1] * PIXEL);
            let inverse = 1.0 / dy;
            // The nearest integer to n/d + (1 - 1/d)/2 is the ceiling of n/d.
            let crossing =
                ((x * dy - y * dx) * inverse - 0.5 * inverse.abs()) / f64::from(PIXEL) + 0.5;
            let slope = dx * inverse;
            let growth = rule.growth * (1.0 + slope.abs());
            edges.left[edge] = if dy < 0.0 { crossing - growth } else { -FAR };
            edges.right[edge] = if dy < 0.0 { FAR } else { crossing + growth };
            edges.slope[edge] = slope;
        }
        edges
    }

    /// The part of `area` that holds all the samples covered within it.
    pub fn narrow(&self, area: Rect) -> Rect {
        let (mut left, mut right) = (f64::from(area.left), f64::from(area.right));
        for edge in 0..4 {
            let [top, bottom] = [area.top, area.bottom].map(|y| self.slope[edge] * f64::from(y));
            left = greater(left, self.left[edge] + lesser(top, bottom) - 2.0);
            right = lesser(right, self.right[edge] + greater(top, bottom) + 1.0);
        }
        Rect { left: left as i32, right: right as i32, ..area }
    }

    /// The covered pixels of one sample in the rows from `top`. An empty row is `EMPTY` to 0.
    #[inline(always)]
    fn cross(&self, top: i32, sample: [i32; 2], bounds: Rect) -> [[i32; ROWS]; 2] {
        let [sample_x, sample_y] = sample.map(|at| f64::from(at) / f64::from(PIXEL));
        let (first, last) = (f64::from(bounds.left), f64::from(bounds.right));
        let mut limits = [[0; ROWS]; 2];
        for row in 0..ROWS {
            let y = top + row as i32;
            let (mut left, mut right) = (first + sample_x, last + sample_x);
            for edge in 0..4 {
                let run = self.slope[edge] * (f64::from(y) + sample_y);
                left = greater(left, self.left[edge] + run);
                right = lesser(right, self.right[edge] + run);
            }
            let left = nearest(lesser(left - sample_x, last));
            let right = nearest(greater(right - sample_x, first));
            let is_covered = (left < right) & (y >= bounds.top) & (y < bounds.bottom);
            limits[0][row] = if is_covered { left } else { EMPTY };
            limits[1][row] = if is_covered { right } else { 0 };
        }
        limits
    }
}

/// The left limit of a row with no coverage: past every pixel of a tile.
const EMPTY: i32 = crate::tile::TILE_WIDTH;

/// A list of spans that waits for the fragment routine.
pub(crate) struct Spans {
    spans: Box<[Span]>,
    count: usize,
}

impl Default for Spans {
    fn default() -> Self {
        Self { spans: vec![Span::default(); Self::CAPACITY].into(), count: 0 }
    }
}

impl Spans {
    /// Few enough to stay in the first-level cache.
    const CAPACITY: usize = 64;

    /// Whether another shape might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count + crate::tile::TILE_HEIGHT as usize / 2 + 2 > Self::CAPACITY
    }

    /// Empties the list, and returns what it held.
    pub fn take(&mut self) -> &[Span] {
        &self.spans[..std::mem::take(&mut self.count)]
    }

    /// Adds the spans of a shape, for blocks of `HEIGHT` rows. `bounds` are within the tile, and
    /// blocks stay left of `limit`, a multiple of their width.
    #[inline(always)]
    pub fn scan<const HEIGHT: usize>(
        &mut self,
        shape: u64,
        edges: &Edges,
        samples: &SamplePattern,
        bounds: Rect,
        limit: i32,
    ) {
        let mut top = bounds.top & -(HEIGHT as i32);
        while top < bounds.bottom {
            let rows = Rows::new(edges, top, samples, bounds);
            for first in (0..ROWS).step_by(HEIGHT) {
                let span = &mut self.spans[self.count];
                let (mut left, mut right) = (EMPTY, 0);
                for row in 0..HEIGHT {
                    left = left.min(rows.leftmost[first + row]);
                    right = right.max(rows.rightmost[first + row]);
                    for word in 0..rows.left.len() {
                        span.left[word][row] = rows.left[word][first + row];
                        span.right[word][row] = rows.right[word][first + row];
                    }
                }
                let width = (right - (left & !1) + BLOCK_WIDTH - 1) & -BLOCK_WIDTH;
                span.shape = shape;
                span.end = limit.min((left & !1) + width);
                span.start = span.end - width;
                span.y = top + first as i32;
                self.count += usize::from(left < right);
            }
            top += ROWS as i32;
        }
    }
}

/// The coverage of all samples in a few rows.
struct Rows {
    left: Limits,
    right: Limits,
    leftmost: [i32; ROWS],
    rightmost: [i32; ROWS],
}

impl Rows {
    #[inline(always)]
    fn new(edges: &Edges, top: i32, samples: &SamplePattern, bounds: Rect) -> Self {
        let [leftmost, rightmost] = edges.cross(top, samples.locations()[0], bounds);
        let first_word = |limits: [i32; ROWS]| [limits.map(i32::cast_unsigned), [0; ROWS]];
        let (left, right) = (first_word(leftmost), first_word(rightmost));
        let mut rows = Self { left, right, leftmost, rightmost };
        for (sample, &location) in samples.locations().iter().enumerate().skip(1) {
            let [left, right] = edges.cross(top, location, bounds);
            let (word, shift) = (sample / SAMPLES_PER_WORD % 2, sample % SAMPLES_PER_WORD * 8);
            for row in 0..ROWS {
                rows.left[word][row] |= (left[row] as u32) << shift;
                rows.right[word][row] |= (right[row] as u32) << shift;
                rows.leftmost[row] = rows.leftmost[row].min(left[row]);
                rows.rightmost[row] = rows.rightmost[row].max(right[row]);
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::{EdgeRule, Edges, ROWS};
    use crate::rect::Rect;
    use crate::samples::PIXEL;
    use crate::shape::Outline;

    /// The edge functions in integers, with the top-left rule.
    fn covers(outline: &Outline, x: i32, y: i32) -> bool {
        (0..3).all(|edge| {
            let (from_x, from_y) = (i64::from(outline.x[edge]), i64::from(outline.y[edge]));
            let dx = i64::from(outline.x[edge + 1]) - from_x;
            let dy = i64::from(outline.y[edge + 1]) - from_y;
            let side = dx * (i64::from(y) - from_y) - dy * (i64::from(x) - from_x);
            side > 0 || side == 0 && (dy < 0 || dy == 0 && dx > 0)
        })
    }

    #[test]
    fn crossings_agree_with_integer_edge_functions() {
        let mut state = 1u64;
        let mut random = |reach: i32| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as i32 % (2 * reach + 1) - reach
        };
        let bounds = Rect { left: 0, top: 0, right: 16, bottom: ROWS as i32 };
        // Coarse grids put many samples exactly on edges; the last reaches the guard band.
        for (reach, grid) in [(8, 128), (40, 32), (2000, 1), (12_000_000, 1)].repeat(500) {
            let mut corners = || {
                let [a, b] = [(); 2].map(|()| random(reach) * grid);
                // The edge from the first corner to the second passes through a sample.
                [a + 384, 384 - a, b, a + 384]
            };
            let outline = Outline { x: corners(), y: corners() };
            let edges = Edges::new(&outline, &EdgeRule { used: [true; 4], growth: 0.0 }, [0, 0]);
            let span = |at: [i32; 4], corner: usize| i64::from(at[corner] - at[0]);
            if span(outline.x, 1) * span(outline.y, 2) <= span(outline.x, 2) * span(outline.y, 1) {
                continue;
            }
            let narrowed = edges.narrow(bounds);
            for sample in [[128, 128], [96, 32]] {
                let [left, right] = edges.cross(0, sample, bounds);
                for (row, x) in (0..ROWS).flat_map(|row| (0..16).map(move |x| (row, x))) {
                    let expected =
                        covers(&outline, x * PIXEL + sample[0], row as i32 * PIXEL + sample[1]);
                    assert_eq!((left[row]..right[row]).contains(&x), expected, "{outline:?}");
                    assert!(!expected || (narrowed.left..narrowed.right).contains(&x));
                }
            }
        }
    }
}
