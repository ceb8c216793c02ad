//! Culls a vector of triangles at a time, and finds the planes, outlines, bounds and stamps of the
//! rest.

use glam::Vec4;

use super::rebase::MAX_DEPTH_RATIO;
use super::viewport::{Projected, outcode};
use super::{Block, Rules};
use crate::Primitive;
use crate::rect::{PackedRect, Rect};
use crate::samples::{PIXEL, SUBPIXEL_BITS};
use crate::shape::{Planes, Shape};
use crate::simd::{Floats, Records, Words};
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
    /// A bit for each that runs counter-clockwise.
    pub counter_clockwise: u32,
    /// The origin, and the changes along x and y.
    planes: [Records; 3],
    /// The corners' x and y.
    outline: [Records; 2],
    /// The bounds, and then the stamp.
    pixels: Records,
}

impl Measures {
    /// Fills in all of a shape but its source.
    #[inline(always)]
    pub fn describe(&self, lane: usize, shape: &mut Shape) {
        let plane = |term: usize| Vec4::from_array(self.planes[term].of(lane));
        let [bounds, stamp]: [u64; 2] = self.pixels.of(lane);
        shape.planes = Planes { origin: plane(0), ddx: plane(1), ddy: plane(2) };
        shape.outline.x = self.outline[0].of(lane);
        shape.outline.y = self.outline[1].of(lane);
        (shape.bounds, shape.stamp) = (PackedRect(bytemuck::cast(bounds)), Stamp(stamp));
    }
}

/// The corners of a vector of triangles. Depth and 1/w are the bits of floats.
struct Corners<W> {
    x: [W; 3],
    y: [W; 3],
    depth: [W; 3],
    inverse_w: [W; 3],
}

impl<W: Words> Corners<W> {
    /// There are none if an index is out of range.
    #[inline(always)]
    fn of(triangles: &[Primitive; WIDTH], vertices: &[Projected]) -> Option<Self> {
        let zeros = [W::splat(0); 3];
        let (mut x, mut y, mut depth, mut inverse_w) = (zeros, zeros, zeros, zeros);
        for corner in 0..3 {
            let mut records = [[0; 4]; WIDTH];
            for lane in 0..WIDTH {
                let vertex = vertices.get(triangles[lane].vertices[corner] as usize)?;
                records[lane] = bytemuck::pod_read_unaligned(&bytemuck::bytes_of(vertex)[..16]);
            }
            [x[corner], y[corner], depth[corner], inverse_w[corner]] = W::from_records(records);
        }
        Some(Self { x, y, depth, inverse_w })
    }

    /// The arithmetic of [`planes`](super::triangle::planes), with a triangle in each lane.
    #[inline(always)]
    fn planes(&self, area: W) -> [Records; 3] {
        let (Self { x, y, depth, inverse_w }, area) = (self, Floats::from_integers(area));
        let (x_to_b, y_to_b) =
            (Floats::from_integers(x[1] - x[0]) / area, Floats::from_integers(y[1] - y[0]) / area);
        let (x_to_c, y_to_c) =
            (Floats::from_integers(x[2] - x[0]) / area, Floats::from_integers(y[2] - y[0]) / area);
        let zero = W::splat(0);
        let a = [depth[0], inverse_w[0], zero, zero];
        let b = [depth[1], inverse_w[1], inverse_w[1], zero];
        let c = [depth[2], inverse_w[2], zero, inverse_w[2]];
        let (mut ddx, mut ddy) = ([zero; 4], [zero; 4]);
        for plane in 0..4 {
            let to_b = Floats::from_bits(b[plane]) - Floats::from_bits(a[plane]);
            let to_c = Floats::from_bits(c[plane]) - Floats::from_bits(a[plane]);
            ddx[plane] = (to_b * y_to_c - to_c * y_to_b).to_bits();
            ddy[plane] = (to_c * x_to_b - to_b * x_to_c).to_bits();
        }
        [W::to_records(a), W::to_records(ddx), W::to_records(ddy)]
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
        block: &Block<'_>,
        measures: &mut Measures,
    ) -> Option<Kept> {
        let (zero, corners) = (W::splat(0), Corners::of(triangles, block.projected)?);
        let Corners { x, y, inverse_w, .. } = corners;
        let [cut, outside] =
            if block.reaches_outside { clip(triangles, block.projected) } else { [0; 2] };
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
        if plain != 0 {
            measures.planes = corners.planes(area);
        }
        Some(Kept { plain, awkward, outside })
    }

    /// Fills in the measures but the planes, and gives a bit for each triangle whose stamp has no pixel.
    #[inline(always)]
    fn measure(
        &self,
        [x, y]: [[W; 3]; 2],
        area: W,
        [across, down]: [Reach<W>; 2],
        measures: &mut Measures,
    ) -> u32 {
        let (x, y) = (clockwise(x, area), clockwise(y, area));
        let is_stamped = (across.suits(STAMP_SIZE[0]) & down.suits(STAMP_SIZE[1])) & self.stamps;
        let size = [greatest(across.count & is_stamped), greatest(down.count & is_stamped)];
        let [low, high] =
            stamp_triangles(self.x.around_sample(x, across), self.y.around_sample(y, down), size);
        let (low, high) = (low & is_stamped, high & is_stamped);
        let corner = across.first | down.first.shift_left::<16>();
        let size = across.count | down.count.shift_left::<16>();
        measures.outline =
            [W::to_records([x[0], x[1], x[2], x[0]]), W::to_records([y[0], y[1], y[2], y[0]])];
        measures.counter_clockwise = area.sign_bits();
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
    let [a, b, c, d] = W::transpose([words; 4]);
    let halves = a.max(b).max(c.max(d)).lanes();
    halves[0].max(halves[4]).max(0)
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
    /// The pixels that the scissor would have left after them.
    spare: W,
}

impl<W: Words> Reach<W> {
    /// All bits set where a stamp of this size holds the bounds, and no covered pixel follows them.
    #[inline(always)]
    fn suits(self, size: i32) -> W {
        ((self.count - W::splat(size + 1)) & (W::splat(-1) - self.spare)).signs()
    }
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
        let end = ceiling(greatest - self.samples[0]);
        let (count, spare) = (end.min(self.scissor[1]) - first, self.scissor[1] - end);
        Reach { extent: greatest - least, first, count, spare }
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
