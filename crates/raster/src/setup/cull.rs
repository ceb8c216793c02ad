//! Culls a vector of triangles at a time, and finds the outlines, bounds and stamps of the rest.

use bytemuck::cast;

use super::Rules;
use super::rebase::MAX_DEPTH_RATIO;
use super::viewport::{Projected, outcode};
use crate::Primitive;
use crate::rect::{PackedRect, Rect};
use crate::samples::{PIXEL, SUBPIXEL_BITS};
use crate::shape::Outline;
use crate::simd::Words;
use crate::stamp::{EXTENT_BITS, STAMP_SIZE, Stamp, stamp_triangles};

/// The number of triangles that are culled together.
pub(super) const WIDTH: usize = 8;

/// Which triangles of a vector, a bit each, are left after culling.
#[derive(Default)]
pub(super) struct Kept {
    /// Those that may cover a sample, and have a [`Measures`].
    pub plain: u32,
    /// Those that a plane cuts, that are large or deep, or that are kept though they have no area.
    pub awkward: u32,
    /// Those that are neither, since they are wholly outside a plane.
    pub outside: u32,
}

/// What is known of each plain triangle.
#[derive(Default)]
pub(super) struct Measures {
    /// Twice the area, positive if it runs clockwise.
    pub area: [i32; WIDTH],
    outlines: [Outline; WIDTH],
    /// The bounds, and then the stamp.
    pixels: [[i32; 4]; WIDTH],
}

impl Measures {
    #[inline(always)]
    pub fn of(&self, lane: usize) -> (Outline, PackedRect, Stamp) {
        let [bounds, stamp]: [u64; 2] = cast(self.pixels[lane]);
        (self.outlines[lane], PackedRect(cast(bounds)), Stamp(stamp))
    }
}

/// The rules of a draw's first viewport, in every lane.
pub(super) struct Culler<W> {
    x: Axis<W>,
    y: Axis<W>,
    /// All bits set if clockwise triangles are kept, else none.
    clockwise: u32,
    counter_clockwise: u32,
    degenerate: u32,
    /// All bits set if small triangles get stamps.
    stamps: W,
}

impl<W: Words> Culler<W> {
    #[inline(always)]
    pub fn new(rules: &Rules) -> Self {
        let Rect { left, top, right, bottom } = rules.viewports[0].scissor;
        let all_if = |condition| if condition { u32::MAX } else { 0 };
        Self {
            x: Axis::new(rules, 0, [left, right]),
            y: Axis::new(rules, 1, [top, bottom]),
            clockwise: all_if(!rules.culls(1.0)),
            counter_clockwise: all_if(!rules.culls(-1.0)),
            degenerate: all_if(rules.keeps_degenerate()),
            stamps: W::splat(all_if(rules.has_one_point_per_pixel()) as i32),
        }
    }

    /// Culls triangles, unless one has an index out of range.
    #[inline(always)]
    pub fn cull(
        &self,
        triangles: &[Primitive; WIDTH],
        vertices: &[Projected],
        measures: &mut Measures,
    ) -> Option<Kept> {
        let zero = W::splat(0);
        let (mut x, mut y, mut inverse_w, mut outcodes) = ([zero; 3], [zero; 3], [zero; 3], 0);
        for corner in 0..3 {
            let mut records = [[0; 4]; WIDTH];
            for lane in 0..WIDTH {
                let vertex = vertices.get(triangles[lane].vertices[corner] as usize)?;
                records[lane] = bytemuck::pod_read_unaligned(&bytemuck::bytes_of(vertex)[..16]);
                outcodes |= vertex.outcode;
            }
            [x[corner], y[corner], _, inverse_w[corner]] = W::from_records(records);
        }
        let [cut, outside] = if outcodes == 0 { [0; 2] } else { clip(triangles, vertices) };
        let (across, down) = (self.x.reach(x), self.y.reach(y));
        // The area of a large triangle is noise.
        let area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
        let is_large = below(W::splat((1 << EXTENT_BITS) - 1), across.extent.max(down.extent));
        let nearer = inverse_w[1].max(inverse_w[2]) - inverse_w[0];
        let (positive, negative) = (below(zero, area), below(area, zero));
        let faces = positive & self.clockwise | negative & self.counter_clockwise;
        let has_pixels = below(zero, across.count.min(down.count));
        let is_odd = is_large
            | below(W::splat(MAX_DEPTH_RATIO), nearer) & faces
            | !(positive | negative) & self.degenerate;
        let awkward = (cut | is_odd & has_pixels) & !outside;
        let mut plain = faces & has_pixels & !(cut | is_odd);
        if plain != 0 {
            plain &= !self.measure([x, y], area, [across, down], measures);
        }
        Some(Kept { plain, awkward, outside })
    }

    /// Fills in the measures, and gives a bit for each triangle whose stamp has no pixel.
    #[inline(always)]
    fn measure(
        &self,
        [x, y]: [[W; 3]; 2],
        area: W,
        [across, down]: [Reach<W>; 2],
        measures: &mut Measures,
    ) -> u32 {
        let (x, y) = (clockwise(x, area), clockwise(y, area));
        let beyond = |reach: Reach<W>, axis: usize| reach.count - W::splat(STAMP_SIZE[axis] + 1);
        let is_stamped = (beyond(across, 0) & beyond(down, 1)).signs() & self.stamps;
        let size = [greatest(across.count & is_stamped), greatest(down.count & is_stamped)];
        let [low, high] =
            stamp_triangles(self.x.around_sample(x, across), self.y.around_sample(y, down), size);
        let (low, high) = (low & is_stamped, high & is_stamped);
        let corner = across.first | down.first.shift_left::<16>();
        let size = across.count | down.count.shift_left::<16>();
        let x = W::to_records([x[0], x[1], x[2], x[0]]);
        let y = W::to_records([y[0], y[1], y[2], y[0]]);
        for lane in 0..WIDTH {
            measures.outlines[lane] = Outline { x: x[lane], y: y[lane] };
        }
        measures.area = area.lanes();
        measures.pixels = W::to_records([corner, corner + size, low, high]);
        let bits = low | high;
        is_stamped.sign_bits() & !(bits | (W::splat(0) - bits)).sign_bits()
    }
}

/// A bit for each lane in which `a` is less than `b`. Their difference must fit.
#[inline(always)]
fn below<W: Words>(a: W, b: W) -> u32 {
    (a - b).sign_bits()
}

#[inline(always)]
fn greatest<W: Words>(words: W) -> i32 {
    words.lanes().into_iter().fold(0, i32::max)
}

/// Exchanges the last two corners where the area is negative.
#[inline(always)]
fn clockwise<W: Words>([a, b, c]: [W; 3], area: W) -> [W; 3] {
    let difference = (c - b) & area.signs();
    [a, b + difference, c - difference]
}

/// A bit for each triangle with a vertex outside some plane, and for each that is wholly outside one.
fn clip(triangles: &[Primitive; WIDTH], vertices: &[Projected]) -> [u32; 2] {
    triangles.iter().rev().fold([0; 2], |[cut, outside], triangle| {
        let outcode = |corner: usize| vertices[triangle.vertices[corner] as usize].outcode;
        let (a, b, c) = (outcode(0), outcode(1), outcode(2));
        let is_outside = a & b & c & !outcode::INVALID != 0;
        [cut << 1 | u32::from(a | b | c != 0), outside << 1 | u32::from(is_outside)]
    })
}

/// How far triangles reach along x or y.
#[derive(Clone, Copy)]
struct Reach<W> {
    /// The subpixels from the least corner to the greatest.
    extent: W,
    /// The first pixel of the bounds.
    first: W,
    /// The number of their pixels, if that is positive.
    count: W,
}

/// [`SamplePattern::pixels_within`](crate::samples::SamplePattern::pixels_within) and the scissor,
/// along x or y.
struct Axis<W> {
    /// The least and the greatest place of a sample in its pixel.
    samples: [W; 2],
    scissor: [W; 2],
}

impl<W: Words> Axis<W> {
    #[inline(always)]
    fn new(rules: &Rules, axis: usize, [start, end]: [i32; 2]) -> Self {
        let samples = [rules.coverage.least[axis], rules.coverage.greatest[axis]];
        Self {
            samples: [W::splat(samples[0]), W::splat(samples[1])],
            scissor: [W::splat(start), W::splat(end)],
        }
    }

    #[inline(always)]
    fn reach(&self, [a, b, c]: [W; 3]) -> Reach<W> {
        let (least, greatest) = (a.min(b).min(c), a.max(b).max(c));
        let first = ceiling(least - self.samples[1]).max(self.scissor[0]);
        let end = ceiling(greatest - self.samples[0]).min(self.scissor[1]);
        Reach { extent: greatest - least, first, count: end - first }
    }

    /// The corners as counted from the only sample of the first pixel.
    #[inline(always)]
    fn around_sample(&self, [a, b, c]: [W; 3], reach: Reach<W>) -> [W; 3] {
        let sample = reach.first.shift_left::<{ SUBPIXEL_BITS as i32 }>() + self.samples[0];
        [a - sample, b - sample, c - sample]
    }
}

/// Subpixels as pixels, rounded up.
#[inline(always)]
fn ceiling<W: Words>(subpixels: W) -> W {
    (subpixels + W::splat(PIXEL - 1)).shift_right::<{ SUBPIXEL_BITS as i32 }>()
}
