//! Choosing a plane between some primitives, and sorting them to its two sides.
//!
//! Centres are kept doubled, as the sum of a box's corners.

use glam::Vec3A;

use super::array::Array;
use super::gather::Primitive;
use crate::bounds::Bounds;

/// How hard a build looks for good planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// It takes the middle of the longest axis.
    Quick,
    /// It takes the plane that the surface area heuristic rates best, among a few on each axis.
    Thorough,
}

impl Effort {
    /// The distance between the primitives that are looked at, among `count`.
    ///
    /// A sample finds nearly the same plane. With one, the levels that a larger mesh adds cost
    /// little, and the time of a build stays close to linear. An odd step follows no grid's rows.
    fn step(self, count: u32) -> u32 {
        match self {
            Self::Quick => (count / 16) | 1,
            Self::Thorough => (count / 128).min(31) | 1,
        }
    }
}

/// Primitives that have been sorted to two sides.
pub struct Cut {
    /// The number on the low side. Neither side need have any.
    pub below: u32,
    pub axis: usize,
    /// An estimate of the area of the box around them all.
    pub area: f32,
}

/// A position along an axis.
type Plane = (usize, f32);

/// Sorts a list whose primitives will end up in leaves of `leaf_size`, which is a power of two.
#[inline(never)]
pub fn cut(list: Array<'_, Primitive>, effort: Effort, leaf_size: u32) -> Cut {
    let (count, step) = (list.len(), effort.step(list.len()));
    let sample = || (0..count.div_ceil(step)).map(|index| list.get(index * step).bounds());
    let (mut all, mut centres) = (Bounds::EMPTY, Bounds::EMPTY);
    for bounds in sample() {
        (all, centres) =
            (all.union(bounds), centres.union(Bounds::point(bounds.low + bounds.high)));
    }
    // A leaf is tested as a whole, so it costs the same however full it is.
    let leaves = |sampled: u32| ((sampled * step + leaf_size - 1) >> leaf_size.ilog2()) as f32;
    let best = match (effort, count) {
        (Effort::Quick, _) | (_, ..=3) => None,
        (_, ..=48) => best_plane::<8>(sample(), centres, leaves),
        _ => best_plane::<16>(sample(), centres, leaves),
    };
    let (axis, position) = best.unwrap_or_else(|| middle_plane(centres));
    let below = match axis {
        0 => partition::<0>(list, position),
        1 => partition::<1>(list, position),
        _ => partition::<2>(list, position),
    };
    Cut { below, axis, area: all.area() }
}

fn middle_plane(centres: Bounds) -> Plane {
    let axis = (centres.high - centres.low).max_position();
    (axis, centres.low[axis] * 0.5 + centres.high[axis] * 0.5)
}

/// Some primitives, by their box and their number.
#[derive(Clone, Copy)]
struct Bin {
    bounds: Bounds,
    count: u32,
}

impl Bin {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, count: 0 };

    #[inline]
    fn add(&mut self, other: Self) {
        *self = Self { bounds: self.bounds.union(other.bounds), count: self.count + other.count };
    }
}

/// The cheapest border between `BINS` equal slices of each axis, unless none parts the sample.
fn best_plane<const BINS: usize>(
    sample: impl Iterator<Item = Bounds>,
    centres: Bounds,
    leaves: impl Fn(u32) -> f32,
) -> Option<Plane> {
    /// Adding this leaves a small number, rounded, in the low bits of a float.
    const SHIFTER: f32 = (3 << 22) as f32;
    let width = (centres.high - centres.low) * (1.001 / BINS as f32);
    let scale = Vec3A::select(width.cmpgt(Vec3A::ZERO), Vec3A::ONE / width, Vec3A::ZERO);
    let mut bins = [[Bin::EMPTY; BINS]; 3];
    for bounds in sample {
        let slices = (bounds.low + bounds.high - centres.low) * scale - 0.5 + SHIFTER;
        for (bins, slice) in bins.iter_mut().zip(slices.to_array()) {
            bins[slice.to_bits() as usize % BINS].add(Bin { bounds, count: 1 });
        }
    }
    let cost = |side: Bin| match side.count {
        0 => f32::INFINITY,
        count => side.bounds.area() * leaves(count),
    };
    let (mut least, mut best) = (f32::INFINITY, (0, 0));
    for (axis, bins) in bins.iter().enumerate() {
        let (mut costs, mut below, mut above) = ([0.0; BINS], Bin::EMPTY, Bin::EMPTY);
        for border in (1..BINS).rev() {
            above.add(bins[border]);
            costs[border] = cost(above);
        }
        for border in 1..BINS {
            below.add(bins[border - 1]);
            let total = cost(below) + costs[border];
            (least, best) = std::hint::select_unpredictable(
                total < least,
                (total, (axis, border)),
                (least, best),
            );
        }
    }
    let (axis, border) = best;
    (border > 0).then(|| (axis, centres.low[axis] + width[axis] * border as f32))
}

/// Moves the primitives whose centres are below a plane to the front, and counts them.
fn partition<const AXIS: usize>(list: Array<'_, Primitive>, position: f32) -> u32 {
    let mut below = 0;
    // Every primitive is swapped, since a branch on its side could not be predicted.
    for (primitive, index) in list.values().zip(0..) {
        list.swap(index, below);
        below += u32::from(primitive.low[AXIS] + primitive.high[AXIS] < position);
    }
    below
}
