//! Cuts lines and triangles at the view volume, the guard band and clip distances.
//!
//! An edge is always cut from its inner end outwards, so primitives that share it get the same
//! point and the mesh stays watertight.

use glam::{DVec2, DVec4};
use smallvec::SmallVec;

use super::Point;
use super::viewport::{Viewport, outcode};

/// The number of clip distances, and also of cull distances.
pub const MAX_DISTANCES: usize = 8;

/// A point of a primitive in clip space. Doubles keep cuts exact enough for huge coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClipVertex {
    pub position: DVec4,
    /// The weights of the primitive's second and third vertices here.
    pub weights: DVec2,
    pub distances: [f64; MAX_DISTANCES],
}

impl ClipVertex {
    /// How far the point is inside the plane with this outcode bit.
    fn distance(&self, plane: u32, viewport: &Viewport) -> f64 {
        let (axis, w) = (plane as usize % 4, self.position.w);
        match plane {
            outcode::CLIP.. => self.distances[(plane - outcode::CLIP) as usize],
            outcode::BELOW.. => self.position[axis] - f64::from(viewport.lower[axis]) * w,
            _ => f64::from(viewport.upper[axis]) * w - self.position[axis],
        }
    }

    /// The point where the edge from here to `outer` leaves `plane`.
    fn cut(&self, outer: &Self, plane: u32, viewport: &Viewport) -> Self {
        let (inside, outside) = (self.distance(plane, viewport), -outer.distance(plane, viewport));
        // Each end has a weight of its own, since one less the other would round to nothing
        // when an end is very far away.
        let (near, far) = (outside / (inside + outside), inside / (inside + outside));
        let mut position = self.position * near + outer.position * far;
        let axis = plane as usize % 4;
        match plane {
            outcode::CLIP.. => {}
            outcode::BELOW.. => position[axis] = f64::from(viewport.lower[axis]) * position.w,
            _ => position[axis] = f64::from(viewport.upper[axis]) * position.w,
        }
        Self {
            position,
            weights: self.weights * near + outer.weights * far,
            distances: std::array::from_fn(|i| self.distances[i] * near + outer.distances[i] * far),
        }
    }

    /// The point in framebuffer space, unless it is at the eye, where it has no place.
    pub fn project(&self, viewport: &Viewport) -> Option<Point> {
        let position = self.position.as_vec4();
        if position.w < f32::MIN_POSITIVE || !position.is_finite() {
            return None;
        }
        // Rounding can leave the point just outside the planes that it was cut at.
        let within = position.max(viewport.lower * position.w).min(viewport.upper * position.w);
        let projected = viewport.project(within.with_z(position.z));
        Some(Point { projected, weights: self.weights })
    }
}

/// A convex polygon. Each plane adds at most one vertex to a triangle.
pub(crate) type Polygon = SmallVec<[ClipVertex; 8]>;

/// The outcode bits in `planes`, lowest first.
fn each_plane(planes: u32) -> impl Iterator<Item = u32> {
    (0..outcode::CULL).filter(move |plane| planes >> plane & 1 != 0)
}

/// The part of a triangle inside `planes`.
pub(crate) fn clip_triangle(triangle: &[ClipVertex], planes: u32, viewport: &Viewport) -> Polygon {
    each_plane(planes).fold(Polygon::from_slice(triangle), |polygon, plane| {
        let is_inside = |vertex: &ClipVertex| vertex.distance(plane, viewport) >= 0.0;
        let mut clipped = Polygon::new();
        for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            match (is_inside(from), is_inside(to)) {
                (true, true) => clipped.push(*from),
                (true, false) => clipped.extend([*from, from.cut(to, plane, viewport)]),
                (false, true) => clipped.push(to.cut(from, plane, viewport)),
                (false, false) => {}
            }
        }
        clipped
    })
}

/// The part of a line inside `planes`.
pub(crate) fn clip_line(
    line: [ClipVertex; 2],
    planes: u32,
    viewport: &Viewport,
) -> Option<[ClipVertex; 2]> {
    each_plane(planes).try_fold(line, |[from, to], plane| {
        match [from, to].map(|end| end.distance(plane, viewport) >= 0.0) {
            [true, true] => Some([from, to]),
            [true, false] => Some([from, from.cut(&to, plane, viewport)]),
            [false, true] => Some([to.cut(&from, plane, viewport), to]),
            [false, false] => None,
        }
    })
}
