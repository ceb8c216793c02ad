//! The watertight test of a ray against triangles, after Woop, Benthin and Wald (2013).
//!
//! Vertices are sheared so that the ray becomes an axis. That rounds, but a vertex rounds alike in
//! all its triangles. Which side of an edge the axis is on is then decided exactly, so a ray that
//! crosses a mesh hits one triangle: never none, and never two.

use glam::Vec3A;

use super::vector::{Vector, read};
use crate::Lanes;

/// The leaf of a ray's current step.
#[derive(Clone, Copy)]
pub struct Triangles {
    /// It has as many readable bytes as its triangles take.
    address: u64,
    count: usize,
}

impl Triangles {
    /// # Safety
    ///
    /// `address` must have the coordinates of `count` triangles, 1 to 8, while this is used.
    #[inline(always)]
    pub unsafe fn new(address: u64, count: usize) -> Self {
        Self { address, count }
    }

    /// Where one coordinate of one corner of all triangles is.
    #[inline(always)]
    fn row(self, corner: usize, axis: u8) -> u64 {
        self.address + ((3 * corner + usize::from(axis)) * self.count * size_of::<f32>()) as u64
    }
}

/// Where a ray's line goes through a triangle.
pub struct Crossing {
    pub t: f32,
    pub barycentrics: [f32; 2],
    pub is_front: bool,
}

/// The transform that turns a ray into the z axis.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Shear {
    /// The axes that become x, y and z, each below 3. The ray is fastest along the last.
    axes: [u8; 3],
    /// These are in that order.
    origin: [f32; 3],
    slopes: [f32; 2],
    speed: f32,
}

impl Shear {
    #[inline(always)]
    pub fn new(origin: Vec3A, direction: Vec3A) -> Self {
        let [x, y, z] = direction.abs().to_array();
        let fastest = (usize::from(y > x) | usize::from((z > x) & (z > y)) << 1).min(2);
        let axes @ [x, y, z] = [[1, 2, 0], [2, 0, 1], [0, 1, 2]][fastest];
        let (origin, direction) = (origin.to_array(), direction.to_array());
        Self {
            axes: axes.map(|axis| axis as u8),
            origin: [origin[x], origin[y], origin[z]],
            slopes: [direction[x] / direction[z], direction[y] / direction[z]],
            speed: direction[z],
        }
    }

    /// The triangles that the ray's line may cross. Rounding can turn an edge's side into zero, but
    /// never into the other side, so none is missed.
    #[inline(always)]
    pub fn candidates<V: Vector>(&self, leaf: Triangles) -> Lanes {
        let ([ax, ay], [bx, by], [cx, cy]) =
            (self.corners::<V>(leaf, 0), self.corners::<V>(leaf, 1), self.corners::<V>(leaf, 2));
        let (u, v, w) = (bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx);
        let zero = V::splat(0.0);
        let agree = zero.at_most(u.min(v).min(w)) | u.max(v).max(w).at_most(zero);
        Lanes(u32::from(agree) & ((1 << leaf.count) - 1))
    }

    /// The sheared x and y of one corner of all triangles.
    #[inline(always)]
    fn corners<V: Vector>(&self, leaf: Triangles, corner: usize) -> [V; 2] {
        let mut moved = [V::splat(0.0); 3];
        for (index, moved) in moved.iter_mut().enumerate() {
            // SAFETY: the row has a coordinate for each triangle.
            let row = unsafe { V::load_first(leaf.row(corner, self.axes[index]), leaf.count) };
            *moved = row - V::splat(self.origin[index]);
        }
        let [x, y, z] = moved;
        [x - z * V::splat(self.slopes[0]), y - z * V::splat(self.slopes[1])]
    }

    /// One of them, with the same roundings, and its z.
    #[inline(always)]
    fn corner(&self, leaf: Triangles, triangle: usize, corner: usize) -> [f64; 3] {
        let offset = (triangle.min(leaf.count - 1) * size_of::<f32>()) as u64;
        // SAFETY: as above.
        let moved = |index: usize| unsafe { read::<f32>(leaf.row(corner, self.axes[index]) + offset) } - self.origin[index];
        let (x, y, z) = (moved(0), moved(1), moved(2));
        [(x - z * self.slopes[0]).into(), (y - z * self.slopes[1]).into(), z.into()]
    }

    /// The exact test. Doubles hold the product of two floats without rounding.
    #[inline(always)]
    pub fn cross(&self, leaf: Triangles, triangle: usize) -> Option<Crossing> {
        let (a, b, c) = (
            self.corner(leaf, triangle, 0),
            self.corner(leaf, triangle, 1),
            self.corner(leaf, triangle, 2),
        );
        let weight = |p: [f64; 3], q: [f64; 3]| p[0] * q[1] - p[1] * q[0];
        let (u, v, w) = (weight(b, c), weight(c, a), weight(a, b));
        let [first, second, third] = match (u != 0.0) & (v != 0.0) & (w != 0.0) {
            true => [u, v, w],
            false => [side(u, b, c), side(v, c, a), side(w, a, b)],
        };
        if !((first * second > 0.0) & (first * third > 0.0)) {
            return None;
        }
        let (area, speed) = (u + v + w, f64::from(self.speed));
        Some(Crossing {
            t: ((u * a[2] + v * b[2] + w * c[2]) / (area * speed)) as f32,
            barycentrics: [(v / area) as f32, (w / area) as f32],
            is_front: area * speed < 0.0,
        })
    }
}

/// The side of the edge from `p` to `q` that the ray is on. A ray exactly on it counts as moved a
/// little along x, and much less along y, which is the same move for every edge.
#[cold]
fn side(weight: f64, p: [f64; 3], q: [f64; 3]) -> f64 {
    [weight, p[1] - q[1], q[0] - p[0]].into_iter().find(|&it| it != 0.0).unwrap_or(0.0)
}
