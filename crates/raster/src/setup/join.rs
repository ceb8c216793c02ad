//! Joins two triangles that form a flat parallelogram, as sprites, glyphs and panels do.
//!
//! One shape then does for both, and no block on the diagonal is shaded twice. The first triangle's
//! planes serve for the whole, so the two must agree in all that a fragment can see.

use spirv::BuiltIn;
use tuff_spirv::{Interpolation, Reflection, Slot};

use super::{Block, Projected, Rules};
use crate::VertexLayout;
use crate::shape::Outline;

/// The first word of a vertex that is a varying.
const FIRST_VARYING: u32 = 4;

/// What the triangles of a draw must agree in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joining {
    varyings: u32,
    /// A bit for each of those that is flat.
    flat: u128,
}

impl Joining {
    /// There is none if fragments can tell their triangles apart by other means than varyings.
    pub fn of(rules: &Rules, layout: &VertexLayout, shader: &Reflection) -> Option<Self> {
        let telling = [BuiltIn::PrimitiveId, BuiltIn::ClipDistance, BuiltIn::CullDistance];
        let is_plain = rules.has_one_point_per_pixel()
            && !rules.layout.has_primitive_outputs
            && !telling.into_iter().any(|built_in| shader.reads(built_in));
        let flat =
            shader.inputs.iter().filter_map(|input| match (input.slot, input.interpolation) {
                (Slot::Generic { location, component }, Interpolation::Flat) => {
                    layout.varying(location * 4 + component)
                }
                _ => None,
            });
        is_plain.then(|| Self {
            varyings: layout.varyings.count_ones(),
            flat: flat.fold(0, |bits, word| bits | 1 << (word - FIRST_VARYING)),
        })
    }

    /// The outline of two unclipped triangles whose signed area is `area`, if they can be joined.
    #[inline(always)]
    pub fn outline(&self, block: &Block<'_>, pair: [[u32; 3]; 2], area: f64) -> Option<Outline> {
        let [ours, theirs] = [corners(block, pair[0]), corners(block, pair[1])];
        // Depth must not depend on joining, which another pass over the same triangles may not do.
        let distance = |it: &Projected| (it.depth.to_bits(), it.inverse_w.to_bits());
        let is_level = |[a, b, c]: [&Projected; 3]| {
            [distance(a), distance(b), distance(c)] == [distance(ours[0]); 3]
        };
        if !is_level(ours) || !is_level(theirs) {
            return None;
        }
        let (own, other) = apexes(points(ours), points(theirs))?;
        let provoking = [pair[0][0], pair[1][0]];
        if !self.agree(block, [rotated(pair[0], own), rotated(pair[1], other)], provoking) {
            return None;
        }
        let ([a, b, c], far) = (ours, theirs[other]);
        let [b, c, d] = [[b, far, c], [b, c, far], [far, b, c]][own];
        let (b, d) = if area > 0.0 { (b, d) } else { (d, b) };
        Some(Outline { x: [a.x, b.x, c.x, d.x], y: [a.y, b.y, c.y, d.y] })
    }

    /// Whether one plane fits each varying of two triangles, which start at their [`apexes`].
    #[inline(always)]
    fn agree(&self, block: &Block<'_>, [ours, theirs]: [[u32; 3]; 2], provoking: [u32; 2]) -> bool {
        let of = |index| &block.vertex(index)[FIRST_VARYING as usize..][..self.varyings as usize];
        let ([apex, p, q], [far, their_q, their_p]) = (
            [of(ours[0]), of(ours[1]), of(ours[2])],
            [of(theirs[0]), of(theirs[1]), of(theirs[2])],
        );
        (0..self.varyings as usize).all(|word| {
            if self.flat >> word & 1 != 0 {
                return of(provoking[0])[word] == of(provoking[1])[word];
            }
            // What is constant along two opposite sides is linear, with no rounding to allow for.
            let (sides, ends) = ((p[word], q[word]), (apex[word], far[word]));
            sides == (their_p[word], their_q[word]) && (sides == ends || sides == (ends.1, ends.0))
        })
    }
}

#[inline(always)]
fn corners<'a>(block: &Block<'a>, [a, b, c]: [u32; 3]) -> [&'a Projected; 3] {
    [&block.projected[a as usize], &block.projected[b as usize], &block.projected[c as usize]]
}

/// Each corner as one number, whose sums are those of the points.
#[inline(always)]
fn points([a, b, c]: [&Projected; 3]) -> [i64; 3] {
    let point = |it: &Projected| i64::from(it.x) + (i64::from(it.y) << 32);
    [point(a), point(b), point(c)]
}

/// The corner of each triangle that the other lacks, if together they are a parallelogram.
#[inline(always)]
fn apexes(ours: [i64; 3], theirs: [i64; 3]) -> Option<(usize, usize)> {
    let sum = |[a, b, c]: [i64; 3]| a + b + c;
    // The two centroids cut the diagonal between the apexes into thirds.
    let apex = |of: [i64; 3], other| of.iter().position(|at| 3 * at == 2 * sum(of) - sum(other));
    let (own, other) = (apex(ours, theirs)?, apex(theirs, ours)?);
    (rotated(ours, own)[1] == rotated(theirs, other)[2]).then_some((own, other))
}

/// The same corners in the same winding, from the one at `start`.
#[inline(always)]
fn rotated<T: Copy>([a, b, c]: [T; 3], start: usize) -> [T; 3] {
    match start {
        0 => [a, b, c],
        1 => [b, c, a],
        _ => [c, a, b],
    }
}
