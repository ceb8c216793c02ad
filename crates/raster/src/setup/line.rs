//! Lines, which are rectangles or Bresenham bands. A stippled line is a shape for each dash.

use std::ops::Range;

use ash::vk;
use glam::{DVec2, IVec2, Vec2Swizzles, ivec2};

use super::clip::clip_line;
use super::{Corner, LineShape, Point, Setup, Visible};
use crate::rect::Rect;
use crate::samples::{PIXEL, SUBPIXEL_BITS};
use crate::shape::{Outline, Planes};
use crate::simd::nearest;
use crate::{LineState, Primitive};

/// The largest line width. The smallest is 1.
pub const MAX_LINE_WIDTH: f32 = 256.0;

impl Setup<'_> {
    pub(super) fn line(&mut self, line: &Primitive) {
        if !line.continues_strip {
            *self.stipple = 0.0;
        }
        let [start, end, _] = line.vertices;
        let (indices, ends) = match self.rules.state.provoking_vertex {
            vk::ProvokingVertexModeEXT::LAST_VERTEX => ([end, start, start], [1, 0]),
            _ => ([start, end, end], [0, 1]),
        };
        if let Some(line) = self.visible(indices, line.id) {
            self.edge(&line, ends, 0.0);
        }
    }

    /// Draws the edges of a triangle.
    pub(super) fn triangle_lines(&mut self, triangle: &Visible<'_>, bias: f32) {
        *self.stipple = 0.0;
        for ends in [[0, 1], [1, 2], [2, 0]] {
            self.edge(triangle, ends, bias);
        }
    }

    /// Clips and draws the line between two of a primitive's vertices.
    fn edge(&mut self, primitive: &Visible<'_>, ends: [usize; 2], bias: f32) {
        let Some(points) = self.clip_edge(primitive, ends) else { return };
        let (mut corners, source) = self.rebase(primitive, points);
        let primitive = &Visible { source, ..*primitive };
        corners.iter_mut().for_each(|corner| corner.values.x += bias);
        let segment = Segment { from: corners[0], to: corners[1] };
        if segment.start() == segment.end() {
            return;
        }
        let width = self.rules.state.line.width;
        let width = if width.is_nan() { 1.0 } else { width.clamp(1.0, MAX_LINE_WIDTH) };
        match self.rules.lines {
            Some(LineShape::Bresenham) => self.bresenham(&segment, width.round() as i32, primitive),
            Some(LineShape::Smooth) => self.rectangle(&segment, width.into(), 0.5, primitive),
            _ => self.rectangle(&segment, width.into(), 0.0, primitive),
        }
    }

    fn clip_edge(&self, primitive: &Visible<'_>, ends: [usize; 2]) -> Option<[Point; 2]> {
        let Visible { indices, viewport, planes, .. } = *primitive;
        if planes == 0 {
            return Some(ends.map(|end| self.whole_vertex(primitive, end)));
        }
        let line = ends.map(|end| self.block.clip_vertex(indices, end));
        let [from, to] = clip_line(line, planes, viewport)?;
        Some([from.project(viewport)?, to.project(viewport)?])
    }

    /// Bins a rectangle for each dash, grown by `fringe` pixels on every side.
    fn rectangle(&mut self, segment: &Segment, width: f64, fringe: f64, primitive: &Visible<'_>) {
        let delta = (segment.end() - segment.start()).as_dvec2();
        let length = delta.length() / f64::from(PIXEL);
        let snap = |offset: DVec2| ivec2(nearest(offset.x), nearest(offset.y));
        let along = |pixels: f64| segment.start() + snap(delta * (pixels / length));
        let across = snap(delta.perp() * ((width / 2.0 + fringe) / length));
        for dash in Dashes::new(&self.rules.state.line, self.stipple, length) {
            let outline = band(along(dash.start - fringe), along(dash.end + fringe), across);
            let bounds = self.bounds(&outline, primitive);
            self.binner.add(segment.planes(&outline), outline, primitive.source, bounds);
        }
    }

    /// Bins the columns, or for a y-major line the rows, that the diamond-exit rule produces.
    fn bresenham(&mut self, segment: &Segment, width: i32, primitive: &Visible<'_>) {
        let delta = segment.end() - segment.start();
        let x_major = delta.x.abs() >= delta.y.abs();
        let major_first = |point: IVec2| if x_major { point } else { point.yx() };
        let step = major_first(delta).x.signum();
        // The rule applies to the line through the first pixel of each column.
        let shift = major_first(ivec2(0, (width - 1) * PIXEL / 2));
        let [first, last] = [segment.start(), segment.end()]
            .map(|end| next_diamond(perturb(major_first(end - shift)), step));
        let side = if x_major { step } else { -step };
        let across = major_first(ivec2(0, side * width * PIXEL / 2));
        let outline = band(segment.start(), segment.end(), across);
        let Rect { left, top, right, bottom } = self.rules.coverage.pixels_within(outline.extent());
        let length = f64::from((last - first) * step);
        for dash in Dashes::new(&self.rules.state.line, self.stipple, length) {
            let [from, to] = [dash.start, dash.end].map(|at| first + step * nearest(at));
            let (low, high) = if step > 0 { (from, to) } else { (to + 1, from + 1) };
            // The band goes on for up to half a pixel beyond its corners.
            let bounds = match x_major {
                true => Rect { left: low, top: top - 1, right: high, bottom: bottom + 1 },
                false => Rect { left: left - 1, top: low, right: right + 1, bottom: high },
            };
            let bounds = bounds.intersect(primitive.viewport.scissor);
            self.binner.add(segment.planes(&outline), outline, primitive.source, bounds);
        }
    }
}

/// A clipped line of some length.
struct Segment {
    from: Corner,
    to: Corner,
}

impl Segment {
    fn start(&self) -> IVec2 {
        ivec2(self.from.x, self.from.y)
    }

    fn end(&self) -> IVec2 {
        ivec2(self.to.x, self.to.y)
    }

    /// Planes that change only along the line.
    fn planes(&self, outline: &Outline) -> Planes {
        let delta = (self.end() - self.start()).as_vec2();
        let gradient = delta / delta.length_squared();
        let change = self.to.values - self.from.values;
        let corner = (ivec2(outline.x[0], outline.y[0]) - self.start()).as_vec2();
        Planes {
            origin: self.from.values + change * corner.dot(gradient),
            ddx: change * gradient.x,
            ddy: change * gradient.y,
        }
    }
}

/// The parallelogram that reaches `across` to each side of a line. Edges 0 and 2 run along it.
fn band(start: IVec2, end: IVec2, across: IVec2) -> Outline {
    let corners = [start - across, end - across, end + across, start + across];
    Outline { x: corners.map(|corner| corner.x), y: corners.map(|corner| corner.y) }
}

/// A point in quarters of a subpixel, moved off the boundary of any diamond.
///
/// It moves further across the line than along it. A line between the edges of two pixels then ends
/// in no diamond, and covers just the pixels in between.
fn perturb(point: IVec2) -> IVec2 {
    point * 4 - ivec2(1, 2)
}

/// The first column whose diamond a line through the perturbed `point` has yet to leave, when
/// it runs in the direction `step`.
fn next_diamond(point: IVec2, step: i32) -> i32 {
    let half = PIXEL * 2;
    let from_center = (point & (PIXEL * 4 - 1)) - half;
    let has_left = from_center.x * step > 0 && from_center.abs().element_sum() >= half;
    (point.x >> (SUBPIXEL_BITS + 2)) + if has_left { step } else { 0 }
}

/// The stretches of a line that its stipple pattern keeps, in pixels from its start.
struct Dashes {
    pattern: u16,
    factor: f64,
    /// The stipple counter at the start of the line.
    phase: f64,
    /// The bit of the repeating pattern that comes next.
    bit: u32,
    length: f64,
}

impl Dashes {
    /// The dashes of a line of `length` pixels. `counter` moves on to the end of the line.
    fn new(state: &LineState, counter: &mut f64, length: f64) -> Self {
        if !state.stipple_enable {
            return Self { pattern: 1, factor: length, phase: 0.0, bit: 0, length };
        }
        let (factor, phase) = (f64::from(state.stipple_factor.max(1)), *counter);
        let period = 16.0 * factor;
        let end = phase + length.max(0.0);
        *counter = end - (end / period).floor() * period;
        Self { pattern: state.stipple_pattern, factor, phase, bit: (phase / factor) as u32, length }
    }
}

impl Iterator for Dashes {
    type Item = Range<f64>;

    fn next(&mut self) -> Option<Range<f64>> {
        let place = |bit: u32| (f64::from(bit) * self.factor - self.phase).max(0.0);
        let first = self.bit + self.pattern.rotate_right(self.bit).trailing_zeros();
        self.bit = first + self.pattern.rotate_right(first).trailing_ones();
        let exists = self.pattern != 0 && place(first) < self.length;
        exists.then(|| place(first)..place(self.bit).min(self.length))
    }
}

#[cfg(test)]
mod tests {
    use glam::ivec2;

    use super::{Dashes, next_diamond, perturb};
    use crate::LineState;

    #[test]
    fn a_stipple_pattern_carries_over_to_the_next_line() {
        let state = LineState {
            stipple_enable: true,
            stipple_factor: 2,
            stipple_pattern: 0b1000_0000_0000_1101,
            ..LineState::default()
        };
        let mut counter = 0.0;
        let mut dashes = |length| Dashes::new(&state, &mut counter, length).collect::<Vec<_>>();
        assert_eq!(dashes(5.0), [0.0..2.0, 4.0..5.0]);
        assert_eq!(dashes(30.0), [0.0..3.0, 25.0..29.0]);
    }

    #[test]
    fn a_line_has_left_a_diamond_only_beyond_its_far_side() {
        let next = |x, y, step| next_diamond(perturb(ivec2(x, y)), step);
        assert_eq!([next(128, 128, 1), next(128, 128, -1)], [0, 0]);
        assert_eq!([next(250, 128, 1), next(250, 10, 1)], [0, 1]);
        assert_eq!([next(10, 10, 1), next(10, 10, -1)], [0, -1]);
    }
}
