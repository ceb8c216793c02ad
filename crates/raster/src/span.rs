//! Spans: the covered pixels of a shape, in the form that the fragment routine takes.

use crate::coverage::{Edges, LAST_PIXEL, ROWS};
use crate::rect::Rect;
use crate::samples::SamplePattern;
use crate::simd::Doubles;
use crate::stamp::Stamp;
use crate::tile::TILE_HEIGHT;

/// The width of a block of pixels, which is what one vector shades. Its height is lanes / 4.
pub(crate) const BLOCK_WIDTH: i32 = 4;
/// The number of samples whose limits share a word, a byte each.
pub(crate) const SAMPLES_PER_WORD: usize = 4;

/// For each group of four samples and each row, a pixel's x within the tile for each sample.
type Limits = [[i32; ROWS]; crate::MAX_SAMPLES / SAMPLES_PER_WORD];

/// The covered pixels of a row, for one sample: a byte that is 128 less the first pixel's x, below
/// one that is 128 plus the last pixel's.
///
/// Adding [`Self::STEP`] for each step to the right takes the pixel's own x off both distances. It
/// is covered if that leaves the [`Self::INSIDE`] bits set. No byte carries, so rows can share a word.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(crate) struct Margins(u16);

impl Margins {
    pub const STEP: i32 = 1 - 256;
    pub const INSIDE: i32 = 0x8080;

    /// Those of each row of a stamp, if that starts with the tile.
    const OF_BITS: [Self; 256] = {
        let (mut all, mut bits) = ([Self::new(1, 0); 256], 1_u8);
        while bits != 0 {
            all[bits as usize] = Self::new(bits.trailing_zeros() as i32, bits.ilog2() as i32);
            bits = bits.wrapping_add(1);
        }
        all
    };

    #[inline(always)]
    const fn new(first: i32, last: i32) -> Self {
        Self((Self::INSIDE - first + (last << 8)) as u16)
    }

    /// Those of a row of a stamp whose first pixel is at `left`.
    #[inline(always)]
    fn of_stamp(bits: u8, left: i32) -> Self {
        Self(Self::OF_BITS[usize::from(bits)].0.wrapping_sub((left * Self::STEP) as u16))
    }
}

/// A row of blocks of one shape within a tile. The fragment routine takes a list of these.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Span {
    /// The address of the shape.
    pub shape: u64,
    /// The left of the first block.
    pub start: i32,
    /// The right of the last block.
    pub end: i32,
    /// The top of the blocks.
    pub y: i32,
    /// The row below the last, in a span that stands for a filled rectangle and has no limits.
    pub bottom: i32,
    /// What each row covers, if a pixel has one sample.
    pub rows: [Margins; ROWS],
    /// The first pixel that is covered, if it has several.
    pub first: Limits,
    /// The last one.
    pub last: Limits,
}

impl Span {
    /// The span of a rectangle that a shape covers wholly.
    pub fn filling(shape: u64, Rect { left, top, right, bottom }: Rect) -> Self {
        Self { shape, start: left, end: right, y: top, bottom, ..Self::default() }
    }

    pub fn blocks(&self) -> usize {
        (self.end - self.start) as usize / BLOCK_WIDTH as usize
    }

    /// Lays its blocks over the pixels from `left` to `right`, without passing `limit`.
    #[inline(always)]
    fn cover(&mut self, [left, right]: [i32; 2], alignment: i32, limit: i32) {
        let left = left & alignment;
        let width = (right - left + BLOCK_WIDTH) & -BLOCK_WIDTH;
        self.end = limit.min(left + width);
        self.start = self.end - width;
    }
}

/// A list of spans that waits for the fragment routine.
pub(crate) struct Spans {
    /// Blocks stay left of the first of these and above the second. Both are multiples of four.
    pub limits: [i32; 2],
    /// Keeps the bits that the place of a block may have: all but the lowest, if its quads must be
    /// those of the pixel grid.
    pub alignment: i32,
    spans: [Span; CAPACITY],
    count: usize,
}

/// Few enough to stay in the first-level cache.
const CAPACITY: usize = 64;
/// After this many, there is still room for those of any one shape.
const FULL: usize = CAPACITY - TILE_HEIGHT as usize / 2 - 2;

impl Default for Spans {
    fn default() -> Self {
        Self { limits: [0; 2], alignment: !1, spans: [Span::default(); CAPACITY], count: 0 }
    }
}

impl Spans {
    /// Whether another shape might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count > FULL
    }

    /// Empties the list, and returns what it held.
    pub fn take(&mut self) -> &[Span] {
        &self.spans[..std::mem::take(&mut self.count)]
    }

    /// Adds the spans of stamps, for blocks of two rows, until the list is full. Each comes with
    /// the address of its shape, and with the place of its first pixel.
    #[inline(always)]
    pub fn stamp(&mut self, mut next: impl FnMut() -> Option<(u64, Stamp, [i32; 2])>) {
        let Self { limits: [right_limit, lower_limit], alignment, mut count, .. } = *self;
        while count <= FULL
            && let Some((shape, Stamp(mut bits), [left, top])) = next()
        {
            while bits != 0 {
                let y = top + bits.trailing_zeros() as i32 / 8;
                let y = (y & alignment).min(lower_limit - 2);
                let place = (8 * (y - top)) as u32;
                let rows = bits.rotate_right(place) as u16;
                bits ^= u64::from(rows).rotate_left(place);
                let [upper, lower] = rows.to_le_bytes();
                let either = u32::from(upper | lower);
                let ends = [either.trailing_zeros(), 31 - either.leading_zeros()];
                let span = &mut self.spans[count % CAPACITY];
                span.rows[0] = Margins::of_stamp(upper, left);
                span.rows[1] = Margins::of_stamp(lower, left);
                span.cover(ends.map(|end| left + end as i32), alignment, right_limit);
                (span.shape, span.y) = (shape, y);
                count += 1;
            }
        }
        self.count = count;
    }

    /// Adds the spans of a shape, for blocks of `HEIGHT` rows. `bounds` are within the tile.
    #[inline(always)]
    pub fn scan<D: Doubles, const HEIGHT: usize>(
        &mut self,
        shape: u64,
        edges: &Edges,
        samples: &SamplePattern,
        bounds: Rect,
    ) {
        let [left, above, right, below] =
            D::from_integers([bounds.left, bounds.top, bounds.right, bounds.bottom - 1]).lanes();
        // The first blocks start with the shape, unless the last ones would then pass the limit.
        let highest = bounds.top & self.alignment;
        let height = (bounds.bottom - highest + HEIGHT as i32 - 1) & -(HEIGHT as i32);
        let mut top = highest.min(self.limits[1] - height);
        while top < bounds.bottom {
            let y = D::splat(top.into()) + D::new([0.0, 1.0, 2.0, 3.0]);
            let is_outside = (y - D::splat(above)).min(D::splat(below) - y);
            let limits = [D::splat(left), is_outside.if_negative(D::splat(0.0), D::splat(right))];
            match samples.fractions() {
                &[sample] => {
                    let [first, last] = edges.cross(y, sample, limits);
                    let [first, last] = [first.integers(), last.integers()];
                    self.add::<HEIGHT>(shape, top, [first, last], |span, row, from| {
                        span.rows[row] = Margins::new(first[from], last[from]);
                    });
                }
                samples => {
                    let mut ends = [D::splat(LAST_PIXEL), D::splat(0.0)];
                    let mut words = [[[0; ROWS]; 2]; crate::MAX_SAMPLES / SAMPLES_PER_WORD];
                    for (word, samples) in words.iter_mut().zip(samples.chunks(SAMPLES_PER_WORD)) {
                        let (mut firsts, mut lasts, byte) =
                            (D::splat(0.0), D::splat(0.0), D::splat(256.0));
                        for &sample in samples.iter().rev() {
                            let [first, last] = edges.cross(y, sample, limits);
                            (firsts, lasts) = (firsts * byte + first, lasts * byte + last);
                            ends = [ends[0].min(first), ends[1].max(last)];
                        }
                        *word = [firsts.integers(), lasts.integers()];
                    }
                    let ends = [ends[0].integers(), ends[1].integers()];
                    self.add::<HEIGHT>(shape, top, ends, |span, row, from| {
                        for (word, [first, last]) in words.iter().enumerate() {
                            span.first[word][row] = first[from];
                            span.last[word][row] = last[from];
                        }
                    });
                }
            }
            top += ROWS as i32;
        }
    }

    /// Adds the spans of a few rows, given their outermost covered pixels. `describe` gives a row
    /// of a span the coverage of one of them.
    #[inline(always)]
    fn add<const HEIGHT: usize>(
        &mut self,
        shape: u64,
        top: i32,
        [leftmost, rightmost]: [[i32; ROWS]; 2],
        describe: impl Fn(&mut Span, usize, usize),
    ) {
        for strip in 0..ROWS / HEIGHT {
            let span = &mut self.spans[self.count];
            let (mut left, mut right) = (i32::MAX, 0);
            for row in 0..HEIGHT {
                let from = strip * HEIGHT + row;
                (left, right) = (left.min(leftmost[from]), right.max(rightmost[from]));
                describe(span, row, from);
            }
            span.cover([left, right], self.alignment, self.limits[0]);
            (span.shape, span.y) = (shape, top + (strip * HEIGHT) as i32);
            self.count += usize::from(left <= right);
        }
    }
}
