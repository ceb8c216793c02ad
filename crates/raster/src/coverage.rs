//! Which samples an outline covers, as a range of pixels for each row and sample.
//!
//! Outlines are convex, so a row is covered from the last of its left edges to the first of its
//! right edges. The crossings are exact: an edge meets a row at a fraction n/d, and the rounding
//! error of the doubles here stays far below the 1/2d that decides its ceiling.

use crate::rect::Rect;
use crate::samples::SUBPIXEL;
use crate::shape::Outline;
use crate::simd::{Doubles, Portable};
use crate::tile::TILE_WIDTH;

/// The number of rows that are scanned together, and the greatest height of a block.
pub(crate) const ROWS: usize = 4;

/// How the edges of a draw's outlines bound its shapes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeRule {
    /// 1 for each edge that counts, and 0 for the others.
    pub used: [i32; 4],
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
    pub fn new<D: Doubles>(outline: &Outline, rule: &EdgeRule, origin: [i32; 2]) -> Self {
        /// Edges are tilted by this many subpixels, too few to move a crossing. It makes a top
        /// edge a left edge and a bottom edge a right edge, and puts one without length far to
        /// the left of everything.
        const TILT: f64 = 1.0 / (1u64 << 30) as f64;
        const FAR: f64 = 1e300;
        let (x, dx) = starts_and_lengths::<D>(outline.x, origin[0], rule);
        let (y, dy) = starts_and_lengths::<D>(outline.y, origin[1], rule);
        let dy = dy + (dx + D::splat(0.5)).if_negative(D::splat(TILT), D::splat(-TILT));
        let inverse = D::splat(1.0) / dy;
        let slope = dx * inverse;
        // The nearest integer to n/d + (1 - 1/d)/2 is the ceiling of n/d.
        let crossing = (x + D::splat(0.5)) - y * slope - inverse.abs() * D::splat(SUBPIXEL / 2.0);
        let (mut left, mut right) = (crossing, crossing);
        if rule.growth != 0.0 {
            let growth = D::splat(rule.growth) * (D::splat(1.0) + slope.abs());
            (left, right) = (left - growth, right + growth);
        }
        Self {
            left: dy.if_negative(left, D::splat(-FAR)).lanes(),
            right: dy.if_negative(D::splat(FAR), right).lanes(),
            slope: slope.lanes(),
        }
    }

    /// The part of `area` that holds all the samples covered within it.
    pub fn narrow(&self, area: Rect) -> Rect {
        let (mut left, mut right) = (f64::from(area.left), f64::from(area.right));
        for edge in 0..4 {
            let [top, bottom] = [area.top, area.bottom].map(|y| self.slope[edge] * f64::from(y));
            left = left.max(self.left[edge] + top.min(bottom) - 2.0);
            right = right.min(self.right[edge] + top.max(bottom) + 1.0);
        }
        Rect { left: left as i32, right: right as i32, ..area }
    }

    /// Whether a sample is covered in all pixels of `area`. It is if the corners have it.
    pub fn contain(&self, area: Rect, sample: [f64; 2]) -> bool {
        let rows = Portable::from_integers([area.top, area.top, area.top, area.bottom - 1]);
        let limits = [area.left, area.right].map(|x| Portable::splat(x.into()));
        self.cross(rows, sample, limits).map(Portable::integers)
            == [[area.left; 4], [area.right - 1; 4]]
    }

    /// The first and last pixel of each row that has `sample` covered, and is within `limits`.
    /// An empty row runs from the tile's last pixel to its first.
    #[inline(always)]
    pub fn cross<D: Doubles>(&self, rows: D, sample: [f64; 2], limits: [D; 2]) -> [D; 2] {
        let (sample_x, y) = (D::splat(sample[0]), rows + D::splat(sample[1]));
        let (mut left, mut right) = (D::splat(f64::MIN), D::splat(f64::MAX));
        for edge in 0..4 {
            let run = y * D::splat(self.slope[edge]) - sample_x;
            left = (D::splat(self.left[edge]) + run).max(left);
            right = (D::splat(self.right[edge]) + run).min(right);
        }
        let first = left.max(limits[0]).round();
        let last = right.min(limits[1]).round() - D::splat(1.0);
        let is_empty = last - first + D::splat(0.5);
        [
            is_empty.if_negative(D::splat(LAST_PIXEL), first),
            is_empty.if_negative(D::splat(0.0), last),
        ]
    }
}

/// Along one axis, where each edge starts, in pixels from `origin`, and its length in subpixels.
#[inline(always)]
fn starts_and_lengths<D: Doubles>(corners: [i32; 4], origin: i32, rule: &EdgeRule) -> (D, D) {
    let starts = D::from_integers(corners);
    let ends = D::from_integers([corners[1], corners[2], corners[3], corners[0]]);
    (
        starts * D::splat(SUBPIXEL) - D::splat(origin.into()),
        (ends - starts) * D::from_integers(rule.used),
    )
}

pub(crate) const LAST_PIXEL: f64 = (TILE_WIDTH - 1) as f64;

#[cfg(test)]
pub(crate) mod tests {
    use super::{EdgeRule, Edges, ROWS};
    use crate::rect::Rect;
    use crate::samples::PIXEL;
    use crate::shape::Outline;
    use crate::simd::{Doubles, Portable};

    /// The edge functions in integers, with the top-left rule.
    pub fn covers(outline: &Outline, x: i32, y: i32) -> bool {
        (0..3).all(|edge| {
            let (from_x, from_y) = (i64::from(outline.x[edge]), i64::from(outline.y[edge]));
            let dx = i64::from(outline.x[edge + 1]) - from_x;
            let dy = i64::from(outline.y[edge + 1]) - from_y;
            let side = dx * (i64::from(y) - from_y) - dy * (i64::from(x) - from_x);
            side > 0 || side == 0 && (dy < 0 || dy == 0 && dx > 0)
        })
    }

    /// Clockwise triangles near the origin, of all sizes up to the guard band's.
    pub fn triangles() -> impl Iterator<Item = Outline> {
        let mut state = 1u64;
        let mut random = move |reach: i32| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as i32 % (2 * reach + 1) - reach
        };
        let triangle = move |(reach, grid): (i32, i32)| {
            let mut corners = || {
                let [a, b] = [(); 2].map(|()| random(reach) * grid);
                // The edge from the first corner to the second passes through a sample.
                [a + 384, 384 - a, b, a + 384]
            };
            Outline { x: corners(), y: corners() }
        };
        let span = |at: [i32; 4], corner: usize| i64::from(at[corner] - at[0]);
        // Coarse grids put many samples exactly on edges.
        let sizes = [(8, 128), (40, 32), (2000, 1), (16_500, 1), (12_000_000, 1)].repeat(500);
        let is_clockwise =
            move |it: &Outline| span(it.x, 1) * span(it.y, 2) > span(it.x, 2) * span(it.y, 1);
        sizes.into_iter().map(triangle).filter(is_clockwise)
    }

    #[test]
    fn crossings_agree_with_integer_edge_functions() {
        let bounds = Rect { left: 0, top: 0, right: 16, bottom: ROWS as i32 };
        for outline in triangles() {
            let rule = EdgeRule { used: [1; 4], growth: 0.0 };
            let edges = Edges::new::<Portable>(&outline, &rule, [0, 0]);
            let narrowed = edges.narrow(bounds);
            for sample in [[128, 128], [96, 32]] {
                let (rows, limits) =
                    (Portable::new([0.0, 1.0, 2.0, 3.0]), [0.0, 16.0].map(Portable::splat));
                let fractions = sample.map(|at| f64::from(at) / f64::from(PIXEL));
                let [first, last] = edges.cross(rows, fractions, limits).map(Portable::integers);
                for (row, x) in (0..ROWS).flat_map(|row| (0..16).map(move |x| (row, x))) {
                    let expected =
                        covers(&outline, x * PIXEL + sample[0], row as i32 * PIXEL + sample[1]);
                    assert_eq!((first[row]..=last[row]).contains(&x), expected, "{outline:?}");
                    assert!(!expected || (narrowed.left..narrowed.right).contains(&x));
                }
            }
        }
    }
}
