//! Points, which are squares.

use glam::{Vec2, Vec4};

use super::{Corner, Setup, VERTEX_WEIGHTS, Visible};
use crate::Primitive;
use crate::samples::PIXEL;
use crate::shape::{Outline, Planes, Shape};
use crate::simd::nearest;
use crate::stamp::Stamp;

/// The largest point size. The smallest is 1.
pub const MAX_POINT_SIZE: f32 = 256.0;

impl Setup<'_> {
    pub(super) fn point(&mut self, point: &Primitive) {
        let index = point.vertices[0];
        if let Some(point) = self.visible([index; 3], point.id) {
            let corner = Corner::new(&self.block.projected_by(index, point.viewport), Vec2::ZERO);
            self.square(corner, index, &point);
        }
    }

    /// Draws those vertices of a triangle that are inside the clip volume.
    pub(super) fn triangle_points(&mut self, triangle: &Visible<'_>, bias: f32) {
        for (index, weights) in triangle.indices.into_iter().zip(VERTEX_WEIGHTS) {
            let vertex = self.block.projected_by(index, triangle.viewport);
            if vertex.outcode & triangle.planes == 0 {
                let mut corner = Corner::new(&vertex, weights);
                corner.values.x += bias;
                self.square(corner, index, triangle);
            }
        }
    }

    /// Bins a square around `center`, with the point size of the vertex `index`.
    fn square(&mut self, center: Corner, index: u32, primitive: &Visible<'_>) {
        let size = self.rules.layout.point_size.map(|word| self.block.word(index, word));
        let size = size.map(f32::from_bits).filter(|size| !size.is_nan()).unwrap_or(1.0);
        let half = nearest(f64::from(size.clamp(1.0, MAX_POINT_SIZE)) * f64::from(PIXEL / 2));
        let outline = Outline {
            x: [-half, half, half, -half].map(|offset| center.x + offset),
            y: [-half, -half, half, half].map(|offset| center.y + offset),
        };
        let planes = Planes { origin: center.values, ddx: Vec4::ZERO, ddy: Vec4::ZERO };
        let bounds = self.bounds(&outline, primitive);
        if !bounds.is_empty() {
            let is_plain = self.rules.has_one_point_per_pixel();
            let stamp = if is_plain { Stamp::filling(bounds) } else { Stamp::NONE };
            let (source, bounds) = (primitive.source, bounds.into());
            self.binner.push(Shape { planes, outline, source, bounds, stamp });
        }
    }
}
