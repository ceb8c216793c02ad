//! New vertices for the shapes that a primitive's own vertices would interpolate badly.
//!
//! The fragment routine adds weighted differences to the value at a first vertex, in single
//! precision. That is as exact as the value itself only if this vertex is about as near as the
//! fragment. A ground plane's corners can be a million times as far away, or behind the eye.

use glam::{DVec2, Vec2};
use tuff_spirv::{Interpolation, Varying};

use super::viewport::Projected;
use super::{Corner, Setup, VERTEX_WEIGHTS, Visible};
use crate::VertexLayout;
use crate::arena::Arena;
use crate::shape::Source;
use crate::vertex::W;

/// The first vertex may be 64 times as far as another, which costs six bits of a varying. This is
/// that ratio as a difference between the bits of floats.
pub(super) const MAX_DEPTH_RATIO: i32 = 6 << 23;

/// Whether the first vertex of an unclipped primitive is too far away to interpolate from.
pub(super) fn starts_far_away(vertices: [&Projected; 3]) -> bool {
    let [first, second, third] = vertices.map(|vertex| vertex.inverse_w.to_bits() as i32);
    second.max(third).wrapping_sub(first) > MAX_DEPTH_RATIO
}

/// A point of a primitive that is inside the clip volume.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub projected: Projected,
    /// The weights of the primitive's second and third vertices here.
    pub weights: DVec2,
}

/// What it takes to make vertices for a fragment shader.
pub(crate) struct VertexMaker<'a> {
    pub arena: &'a mut Arena,
    pub layout: &'a VertexLayout,
    pub inputs: &'a [Varying],
}

impl Setup<'_> {
    /// The corners of a triangle or line within a primitive, and the vertices that they weigh.
    pub(super) fn rebase<const N: usize>(
        &mut self,
        primitive: &Visible<'_>,
        points: [Point; N],
    ) -> ([Corner; N], Source) {
        let corner = |point: &Point, weights: Vec2| Corner::new(&point.projected, weights);
        let mut source = primitive.source;
        if !primitive.needs_rebasing || self.maker.interpolated().next().is_none() {
            return (points.map(|point| corner(&point, point.weights.as_vec2())), source);
        }
        let nearness = |&index: &usize| points[index].projected.inverse_w.to_bits();
        let nearest = (0..N).max_by_key(nearness).unwrap_or(0);
        let originals = primitive.indices.map(|index| self.block.vertex(index));
        let corners = std::array::from_fn(|index| {
            let place = (index + N - nearest) % N;
            match self.maker.make(originals, &points[index]) {
                Some(address) => source.vertices[place] = address,
                None => self.binner.mark_incomplete(),
            }
            corner(&points[index], VERTEX_WEIGHTS[place])
        });
        (corners, source)
    }
}

impl<'a> VertexMaker<'a> {
    /// The words of a vertex that the shader interpolates, and how.
    fn interpolated(&self) -> impl Iterator<Item = (usize, Interpolation)> + use<'a> {
        let layout = self.layout;
        let varying = self.inputs.iter().filter(|input| input.interpolation != Interpolation::Flat);
        varying.filter_map(|input| Some((layout.word(input.slot)? as usize, input.interpolation)))
    }

    /// Stores the vertex at a point, and gives its address, unless memory is short.
    fn make(&mut self, originals: [&[u32]; 3], point: &Point) -> Option<u64> {
        let values = |word: usize| originals.map(|vertex| f64::from(f32::from_bits(vertex[word])));
        let (inverse_w, [_, w1, w2]) = (point.projected.inverse_w, values(W as usize));
        let on_screen = point.weights * DVec2::new(w1, w2) * f64::from(inverse_w);
        let (words, stride) = (self.interpolated(), self.layout.stride() as usize);
        let vertex = self.arena.allocate(stride)?;
        // Flat inputs keep the provoking vertex's values.
        vertex.copy_from_slice(&originals[0][..stride]);
        vertex[W as usize] = inverse_w.recip().to_bits();
        for (word, interpolation) in words {
            let weights = match interpolation {
                Interpolation::NoPerspective => on_screen,
                _ => point.weights,
            };
            let [first, second, third] = values(word);
            let value = first + weights.dot(DVec2::new(second - first, third - first));
            vertex[word] = (value as f32).to_bits();
        }
        Some(vertex.as_ptr() as u64)
    }
}
