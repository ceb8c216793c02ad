//! Stamps: the covered pixels of small shapes, which setup finds for a vector of them at once.

use crate::rect::Rect;
use crate::samples::SUBPIXEL_BITS;
use crate::simd::Words;

/// The width and height of the largest bounds that have a stamp. The eighth row stays empty, so
/// that a rotation can bring any two rows together.
pub(crate) const STAMP_SIZE: [i32; 2] = [8, 7];

/// Edge functions fit in 32 bits for triangles whose extent, in subpixels, has this many.
pub(crate) const EXTENT_BITS: i32 = 15;

/// A byte for each row of a shape's bounds, with its leftmost pixel in the lowest bit. No bit is
/// set outside the bounds. A shape whose stamp is empty must be scanned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamp(pub u64);

impl Stamp {
    pub const NONE: Self = Self(0);

    /// The stamp of a shape that covers all of its bounds.
    pub fn filling(bounds: Rect) -> Self {
        let fits = bounds.width() <= STAMP_SIZE[0] && bounds.height() <= STAMP_SIZE[1];
        if fits { Self(u64::MAX).cropped(bounds.relative_to(bounds)) } else { Self::NONE }
    }

    /// The stamp of a part of the bounds, which is counted from their corner and is not empty.
    #[inline(always)]
    pub fn cropped(self, part: Rect) -> Self {
        let columns = ((1 << part.width()) - 1) * 0x0101_0101_0101_0101;
        let rows = (1 << (8 * part.height())) - 1;
        Self(self.0 >> (8 * part.top + part.left) & columns & rows)
    }
}

/// The low and high words of the stamps of clockwise triangles, for some columns and rows. Their
/// corners are counted from the sample of the upper left pixel.
#[inline(always)]
pub(crate) fn stamp_triangles<W: Words>(x: [W; 3], y: [W; 3], [columns, rows]: [i32; 2]) -> [W; 2] {
    let zero = W::splat(0);
    // For each edge: a function that is negative inside, and its steps to the right and down.
    let (mut first, mut right, mut down) = ([zero; 3], [zero; 3], [zero; 3]);
    for edge in 0..3 {
        let (dx, dy) = (x[(edge + 1) % 3] - x[edge], y[(edge + 1) % 3] - y[edge]);
        // The top-left rule: a sample on an edge is inside if that runs up, or straight right.
        let takes_ties = (dy.shift_left::<EXTENT_BITS>() - dx).signs();
        first[edge] = dx * y[edge] - dy * x[edge] + takes_ties;
        right[edge] = dy.shift_left::<{ SUBPIXEL_BITS as i32 }>();
        down[edge] = zero - dx.shift_left::<{ SUBPIXEL_BITS as i32 }>();
    }
    let mut words = [zero; 2];
    for row in 0..rows as usize {
        let (mut sides, mut bit, mut bits) = (first, W::splat(1 << (row % 4 * 8)), zero);
        for _ in 0..columns {
            bits = bits | (sides[0] & sides[1] & sides[2]).signs() & bit;
            sides = [sides[0] + right[0], sides[1] + right[1], sides[2] + right[2]];
            bit = bit + bit;
        }
        words[row / 4 % 2] = words[row / 4 % 2] | bits;
        first = [first[0] + down[0], first[1] + down[1], first[2] + down[2]];
    }
    words
}

#[cfg(test)]
mod tests {
    use super::{EXTENT_BITS, STAMP_SIZE, Stamp, stamp_triangles};
    use crate::coverage::tests::{covers, triangles};
    use crate::rect::Rect;
    use crate::samples::PIXEL;
    use crate::shape::Outline;
    use crate::simd::{Doubles, Kernel, Words, vectorized};

    struct Stamping(Outline);

    impl Kernel for Stamping {
        type Output = Stamp;

        fn run<D: Doubles>(self) -> Stamp {
            let corners = |at: [i32; 4]| [0, 1, 2].map(|it| D::Words::splat(at[it] - PIXEL / 2));
            let words = stamp_triangles(corners(self.0.x), corners(self.0.y), STAMP_SIZE);
            Stamp(bytemuck::cast(words.map(|word| word.lanes()[5])))
        }
    }

    #[test]
    fn stamps_and_their_parts_agree_with_integer_edge_functions() {
        let is_narrow = |outline: &Outline| {
            outline.extent().width().max(outline.extent().height()) < 1 << EXTENT_BITS
        };
        let part = Rect { left: 1, top: 2, right: 7, bottom: 6 };
        for outline in triangles().filter(is_narrow) {
            let stamp = vectorized(Stamping(outline));
            for (x, y) in (0..64).map(|bit| (bit % 8, bit / 8)) {
                let covers = |x, y| covers(&outline, x * PIXEL + PIXEL / 2, y * PIXEL + PIXEL / 2);
                let has = |stamp: Stamp| stamp.0 >> (8 * y + x) & 1 != 0;
                assert_eq!(has(stamp), y < STAMP_SIZE[1] && covers(x, y), "{outline:?}");
                let is_in_part = x < part.width() && y < part.height();
                assert_eq!(has(stamp.cropped(part)), is_in_part && covers(x + 1, y + 2));
            }
        }
    }
}
