//! Joins two triangles that form a plain parallelogram, as panels, bars and particles do.
//!
//! One shape then does for both, and no block on the diagonal is shaded twice. Depth and varyings
//! must be constant: a gradient taken from the other triangle would round differently, and no
//! triangle's pixels may depend on its neighbour.

use spirv::BuiltIn;
use tuff_spirv::Reflection;

use super::{Block, Projected, Rules};
use crate::shape::Outline;

/// Whether the fragments of a draw can tell triangles apart only by depth and varyings.
pub(crate) fn can_join(rules: &Rules, shader: &Reflection) -> bool {
    let sees_primitives = rules.layout.has_primitive_outputs || shader.reads(BuiltIn::PrimitiveId);
    let sees_lanes = shader.uses.subgroups || shader.reads(BuiltIn::HelperInvocation);
    rules.has_one_point_per_pixel() && !(sees_primitives || sees_lanes)
}

/// The outline of two unclipped triangles whose signed area is `area`, if they can be joined.
#[inline(always)]
pub(super) fn join(block: &Block<'_>, pair: [[u32; 3]; 2], area: f64) -> Option<Outline> {
    let [ours, theirs] = [corners(block, pair[0]), corners(block, pair[1])];
    let distance = |it: &Projected| (it.depth.to_bits(), it.inverse_w.to_bits());
    let is_level = |[a, b, c]: [&Projected; 3]| {
        [distance(a), distance(b), distance(c)] == [distance(ours[0]); 3]
    };
    if !is_level(ours) || !is_level(theirs) || !has_constant_outputs(block, pair) {
        return None;
    }
    let (own, other) = apexes(points(ours), points(theirs))?;
    let ([a, b, c], far) = (ours, theirs[other]);
    let [b, c, d] = [[b, far, c], [b, c, far], [far, b, c]][own];
    let (b, d) = if area > 0.0 { (b, d) } else { (d, b) };
    Some(Outline { x: [a.x, b.x, c.x, d.x], y: [a.y, b.y, c.y, d.y] })
}

/// Whether all six vertices have the same words after their positions.
#[inline(always)]
fn has_constant_outputs(block: &Block<'_>, [[a, b, c], [d, e, f]]: [[u32; 3]; 2]) -> bool {
    let of = |index| &block.vertex(index)[4..block.rules.layout.stride as usize];
    let (first, others) = (of(a), [of(b), of(c), of(d), of(e), of(f)]);
    first.iter().enumerate().all(|(index, &word)| {
        // The sign of an interpolated -0 depends on the signs of the weights.
        word != (-0f32).to_bits() && others.iter().all(|other| other[index] == word)
    })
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
    (ours[(own + 1) % 3] == theirs[(other + 2) % 3]).then_some((own, other))
}
