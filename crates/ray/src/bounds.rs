//! Axis-aligned boxes and affine transforms.
//!
//! No product is fused with a sum here, so every processor gives the same bits.

use glam::{DAffine3, Vec3A, Vec3Swizzles};

use crate::layout::{Matrix, Node, WIDTH};

/// How far a box is widened, for each unit of its coordinates and of a ray's origin.
///
/// A triangle's test moves its vertices by up to 6 roundings of those, and a box's test moves its
/// sides by up to 3. With 16, no ray is kept from a triangle that it would hit.
pub const SLACK: f32 = 8.0 * f32::EPSILON;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: Vec3A,
    pub high: Vec3A,
}

impl Bounds {
    pub const EMPTY: Self = Self { low: Vec3A::INFINITY, high: Vec3A::NEG_INFINITY };

    #[inline]
    pub fn point(point: Vec3A) -> Self {
        Self { low: point, high: point }
    }

    #[inline]
    pub fn triangle([a, b, c]: [Vec3A; 3]) -> Self {
        Self { low: a.min(b).min(c), high: a.max(b).max(c) }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        !self.low.cmple(self.high).all()
    }

    /// Half the area of its surface, to which the chance that a ray meets it is proportional.
    #[inline]
    pub fn area(self) -> f32 {
        let extent = (self.high - self.low).max(Vec3A::ZERO);
        let [a, b, c] = (extent * extent.yzx()).to_array();
        a + b + c
    }

    /// How far it reaches from zero along each axis.
    #[inline]
    pub fn reach(self) -> Vec3A {
        self.low.abs().max(self.high.abs())
    }

    /// Widens it by the [`SLACK`] for coordinates of the size `reach`.
    #[inline]
    pub fn widened(self, reach: Vec3A) -> Self {
        let margin = reach * SLACK;
        if self.is_empty() {
            Self::EMPTY
        } else {
            Self { low: self.low - margin, high: self.high + margin }
        }
    }

    /// The box around its image.
    #[inline]
    pub fn transformed(self, by: &Transform) -> Self {
        let (centre, half) = (self.low * 0.5 + self.high * 0.5, self.high * 0.5 - self.low * 0.5);
        let (centre, half) = (by.point(centre), Transform(by.0.map(Vec3A::abs)).direction(half));
        Self { low: centre - half, high: centre + half }
    }
}

impl Node {
    #[inline]
    pub fn bounds(&self, child: usize) -> Bounds {
        let corner = |side: usize| Vec3A::from_array(self.sides.map(|axis| axis[side][child]));
        Bounds { low: corner(0), high: corner(1) }
    }

    #[inline]
    pub fn set_bounds(&mut self, child: usize, bounds: Bounds) {
        for (axis, [low, high]) in self.sides.iter_mut().enumerate() {
            (low[child], high[child]) = (bounds.low[axis], bounds.high[axis]);
        }
    }

    /// The boxes of the children that have any.
    #[inline]
    pub fn boxes(&self) -> impl Iterator<Item = Bounds> {
        (0..WIDTH).map(|child| self.bounds(child)).filter(|bounds| !bounds.is_empty())
    }
}

/// An affine transform, by its columns.
#[derive(Clone, Copy, Debug)]
pub struct Transform([Vec3A; 4]);

impl Transform {
    #[inline]
    pub fn from_columns(columns: &Matrix) -> Self {
        let [x, y, z, w] = *columns;
        Self([x.into(), y.into(), z.into(), w.into()])
    }

    /// From a `VkTransformMatrixKHR`.
    #[inline]
    pub fn from_rows([x, y, z]: [[f32; 4]; 3]) -> Self {
        Self(std::array::from_fn(|column| Vec3A::new(x[column], y[column], z[column])))
    }

    pub fn columns(&self) -> Matrix {
        self.0.map(Vec3A::into)
    }

    pub fn is_finite(&self) -> bool {
        self.0.iter().all(|column| column.is_finite())
    }

    /// The inverse, unless there is none.
    pub fn inverse(&self) -> Option<Self> {
        let wide = DAffine3::from_cols_array_2d(&self.columns().map(|it| it.map(f64::from)));
        let inverse = wide.inverse().to_cols_array_2d().map(|it| it.map(|entry| entry as f32));
        Some(Self::from_columns(&inverse)).filter(Self::is_finite)
    }

    #[inline]
    pub fn direction(&self, direction: Vec3A) -> Vec3A {
        let [x, y, z, _] = self.0;
        x * direction.xxx() + y * direction.yyy() + z * direction.zzz()
    }

    #[inline]
    pub fn point(&self, point: Vec3A) -> Vec3A {
        self.direction(point) + self.0[3]
    }
}
