//! Culls a vector of triangles at a time: by facing, by area, and by whether they reach a sample.

use super::Rules;
use super::viewport::{Projected, outcode};
use crate::Primitive;
use crate::rect::Rect;
use crate::samples::SUBPIXEL;
use crate::simd::Doubles;

/// The number of triangles that are culled together.
pub(super) const WIDTH: usize = 4;

/// Stands for a vertex whose index is out of range.
const MISSING: Projected =
    Projected { x: 0, y: 0, depth: 0.0, inverse_w: 0.0, outcode: outcode::INVALID };

/// What culling found out about a vector of triangles.
pub(super) struct Culled {
    /// Twice the area of each, positive if it runs clockwise.
    pub area: [f64; WIDTH],
    /// The left, top, right and bottom of each triangle's bounds.
    bounds: [[i32; WIDTH]; 4],
    /// A bit for each triangle that may cover a sample, if it is not also `crossing`.
    pub whole: u32,
    /// A bit for each triangle that a plane cuts, or that is kept though it has no area.
    pub crossing: u32,
    /// A bit for each triangle that is wholly outside a plane, and so is neither of those.
    pub outside: u32,
}

impl Culled {
    #[inline(always)]
    pub fn bounds(&self, lane: usize) -> Rect {
        let [left, top, right, bottom] = &self.bounds;
        Rect { left: left[lane], top: top[lane], right: right[lane], bottom: bottom[lane] }
    }
}

/// The rules of a draw's first viewport, in every lane.
pub(super) struct Culler<D> {
    x: Axis<D>,
    y: Axis<D>,
    /// All bits set if clockwise triangles are kept, else none.
    clockwise: u32,
    counter_clockwise: u32,
    degenerate: u32,
}

impl<D: Doubles> Culler<D> {
    #[inline(always)]
    pub fn new(rules: &Rules) -> Self {
        let Rect { left, top, right, bottom } = rules.viewports[0].scissor;
        let kept = |area| if rules.culls(area) { 0 } else { u32::MAX };
        Self {
            x: Axis::new(rules, 0, [left, right]),
            y: Axis::new(rules, 1, [top, bottom]),
            clockwise: kept(1.0),
            counter_clockwise: kept(-1.0),
            degenerate: if rules.keeps_degenerate() { u32::MAX } else { 0 },
        }
    }

    /// Culls from one to [`WIDTH`] triangles.
    #[inline(always)]
    pub fn cull(&self, triangles: &[Primitive], vertices: &[Projected]) -> Culled {
        let (mut x, mut y, mut crossing, mut outside) = ([[0; WIDTH]; 3], [[0; WIDTH]; 3], 0, 0);
        for lane in 0..WIDTH {
            let triangle = &triangles[lane.min(triangles.len() - 1)];
            let (mut any, mut all) = (0, !outcode::INVALID);
            for corner in 0..3 {
                let vertex = vertices.get(triangle.vertices[corner] as usize).unwrap_or(&MISSING);
                (x[corner][lane], y[corner][lane]) = (vertex.x, vertex.y);
                (any, all) = (any | vertex.outcode, all & vertex.outcode);
            }
            crossing |= u32::from(any != 0) << lane;
            outside |= u32::from(all != 0) << lane;
        }
        let x = [D::from_integers(x[0]), D::from_integers(x[1]), D::from_integers(x[2])];
        let y = [D::from_integers(y[0]), D::from_integers(y[1]), D::from_integers(y[2])];
        let area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
        let ([left, right], [top, bottom]) = (self.x.pixels(x), self.y.pixels(y));
        // All of these are whole numbers, so the halves keep signed zeros out.
        let half = D::splat(0.5);
        let (positive, negative) = ((half - area).sign_bits(), (half + area).sign_bits());
        let faces = positive & self.clockwise | negative & self.counter_clockwise;
        crossing |= !(positive | negative) & self.degenerate;
        let has_pixels = (half - (right - left).min(bottom - top)).sign_bits();
        let present = (1 << triangles.len()) - 1;
        let (area, whole) = (area.lanes(), faces & has_pixels & present & !outside);
        Culled {
            area,
            bounds: [left.integers(), top.integers(), right.integers(), bottom.integers()],
            whole,
            crossing: crossing & present & !outside,
            outside: outside & present,
        }
    }
}

/// [`SamplePattern::pixels_within`](crate::samples::SamplePattern::pixels_within) and the scissor,
/// along x or y.
struct Axis<D> {
    /// What the least and the greatest corner are moved by, so that they round to their bounds.
    shifts: [D; 2],
    scissor: [D; 2],
}

impl<D: Doubles> Axis<D> {
    #[inline(always)]
    fn new(rules: &Rules, axis: usize, [start, end]: [i32; 2]) -> Self {
        let samples = [rules.coverage.greatest[axis], rules.coverage.least[axis]];
        let [low, high] = samples.map(|sample| 0.5 - (f64::from(sample) + 0.5) * SUBPIXEL);
        Self {
            shifts: [D::splat(low), D::splat(high)],
            scissor: [D::splat(start.into()), D::splat(end.into())],
        }
    }

    #[inline(always)]
    fn pixels(&self, [a, b, c]: [D; 3]) -> [D; 2] {
        let least = a.min(b).min(c) * D::splat(SUBPIXEL) + self.shifts[0];
        let greatest = a.max(b).max(c) * D::splat(SUBPIXEL) + self.shifts[1];
        [least.round().max(self.scissor[0]), greatest.round().min(self.scissor[1])]
    }
}
