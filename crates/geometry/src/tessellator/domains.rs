//! The subdivision of each domain. Triangles are made with a positive area in (u, v).

use super::spacing::{Edge, ONE};
use super::{Levels, Mesh, Spacing};

/// A closed loop of consecutive vertices around a triangle or a square.
#[derive(Clone, Copy)]
struct Ring<const SIDES: usize> {
    first: u32,
    segments: [u32; SIDES],
}

impl<const SIDES: usize> Ring<SIDES> {
    /// The number of segments of a side, and the vertex at each step along it.
    fn side(self, side: usize) -> (u32, impl Fn(u32) -> u32) {
        let start: u32 = self.segments[..side].iter().sum();
        let length: u32 = self.segments.iter().sum();
        let wrapped = move |position| if position == length { 0 } else { position };
        (self.segments[side], move |step| self.first + wrapped(start + step))
    }
}

/// The (u, v) of the point at `along` on a side of the triangle that lies `2 * inset` inside the
/// domain. Sides 0, 1 and 2 are parallel to u = 0, v = 0 and w = 0, like the outer levels.
fn on_triangle_side(side: usize, along: u32, inset: u32) -> [u32; 2] {
    let (from, to, opposite) = (ONE - along - inset, along - inset, 2 * inset);
    [[opposite, from], [to, opposite], [from, to]][side]
}

/// The (u, v) of the point at `along` on a side of the square, counting from v = 0.
fn on_square_side(side: usize, along: u32) -> [u32; 2] {
    [[along, 0], [ONE, along], [ONE - along, ONE], [0, ONE - along]][side]
}

impl Mesh {
    pub(super) fn subdivide_triangle(&mut self, spacing: Spacing, levels: &Levels) {
        let edges = [0, 1, 2].map(|edge| spacing.divide(levels.outer[edge]));
        let mut outer = self.boundary(edges, |side, along| on_triangle_side(side, along, 0));
        if outer.segments != [1; 3] || spacing.divide(levels.inner[0]).segments > 1 {
            let edge = spacing.divide_inner(levels.inner[0]);
            for depth in 1..=edge.segments / 2 {
                let inner = self.concentric_triangle(edge, depth);
                (0..3).for_each(|side| self.stitch(outer.side(side), inner.side(side)));
                outer = inner;
            }
        }
        if outer.segments == [1; 3] {
            self.indices.extend(outer.first..outer.first + 3);
        }
    }

    pub(super) fn subdivide_quad(&mut self, spacing: Spacing, levels: &Levels) {
        let edges = [1, 2, 3, 0].map(|edge| spacing.divide(levels.outer[edge]));
        let outer = self.boundary(edges, on_square_side);
        let inner_segments = levels.inner.map(|level| spacing.divide(level).segments);
        if outer.segments == [1; 4] && inner_segments == [1; 2] {
            return self.indices.extend([0, 1, 2, 0, 2, 3]);
        }
        let [across, down] = levels.inner.map(|level| spacing.divide_inner(level));
        let first = self.coordinates.len() as u32;
        for row in 1..down.segments {
            let v = down.position(row);
            (1..across.segments).for_each(|column| self.push([across.position(column), v]));
        }
        let (columns, rows) = (across.segments - 2, down.segments - 2);
        let at = |column, row| first + row * (columns + 1) + column;
        self.stitch(outer.side(0), (columns, |step| at(step, 0)));
        self.stitch(outer.side(1), (rows, |step| at(columns, step)));
        self.stitch(outer.side(2), (columns, |step| at(columns - step, rows)));
        self.stitch(outer.side(3), (rows, |step| at(0, rows - step)));
        for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
            let [a, b, c, d] = [at(x, y), at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)];
            // Diagonals point at the centre, so that the mesh is made of concentric rectangles.
            let is_falling = (2 * x + 1 < columns) == (2 * y < rows);
            self.indices.extend(if is_falling { [a, b, c, a, c, d] } else { [a, b, d, b, c, d] });
        }
    }

    pub(super) fn subdivide_isolines(&mut self, spacing: Spacing, levels: &Levels) {
        let lines = Spacing::Equal.divide(levels.outer[0]);
        let edge = spacing.divide(levels.outer[1]);
        for line in 0..lines.segments {
            let (first, v) = (self.coordinates.len() as u32, lines.position(line));
            (0..=edge.segments).for_each(|step| self.push([edge.position(step), v]));
            self.indices.extend((first..first + edge.segments).flat_map(|from| [from, from + 1]));
        }
    }

    fn push(&mut self, fixed: [u32; 2]) {
        self.coordinates.push(fixed.map(|value| value as f32 / ONE as f32));
    }

    /// Adds the vertices of the outer edges.
    fn boundary<const SIDES: usize>(
        &mut self,
        edges: [Edge; SIDES],
        place: impl Fn(usize, u32) -> [u32; 2],
    ) -> Ring<SIDES> {
        let first = self.coordinates.len() as u32;
        for (side, edge) in edges.iter().enumerate() {
            (0..edge.segments).for_each(|step| self.push(place(side, edge.position(step))));
        }
        Ring { first, segments: edges.map(|edge| edge.segments) }
    }

    /// Adds the vertices of the inner triangle whose corners face vertex `depth` of `edge`.
    fn concentric_triangle(&mut self, edge: Edge, depth: u32) -> Ring<3> {
        let (first, segments) = (self.coordinates.len() as u32, edge.segments - 2 * depth);
        let inset = edge.position(depth) / 3;
        if segments == 0 {
            self.push([ONE / 3; 2]);
        }
        for side in 0..3 {
            for step in depth..depth + segments {
                self.push(on_triangle_side(side, edge.position(step), inset));
            }
        }
        Ring { first, segments: [segments; 3] }
    }

    /// Fills the strip between two parallel sides, always taking the segment that lags behind.
    fn stitch(
        &mut self,
        (outer_segments, outer): (u32, impl Fn(u32) -> u32),
        (inner_segments, inner): (u32, impl Fn(u32) -> u32),
    ) {
        let (mut o, mut i) = (0, 0);
        while o < outer_segments || i < inner_segments {
            // Compares the segments' middles; the inner side is one segment shorter at each end.
            let outer_lags = (2 * o + 1) * (inner_segments + 2) < (2 * i + 3) * outer_segments;
            if i == inner_segments || (o < outer_segments && outer_lags) {
                self.indices.extend([outer(o), outer(o + 1), inner(i)]);
                o += 1;
            } else {
                self.indices.extend([outer(o), inner(i + 1), inner(i)]);
                i += 1;
            }
        }
    }
}
