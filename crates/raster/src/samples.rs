//! Where the samples of a pixel lie.

use crate::rect::Rect;
use crate::{MAX_SAMPLES, MultisampleState};

/// The number of fractional bits in a framebuffer coordinate.
pub const SUBPIXEL_BITS: u32 = 8;
/// The side of a pixel in subpixels.
pub(crate) const PIXEL: i32 = 1 << SUBPIXEL_BITS;
/// The side of a subpixel in pixels.
pub(crate) const SUBPIXEL: f64 = 1.0 / PIXEL as f64;

/// The standard locations for 1, 2, 4 and 8 samples, in sixteenths of a pixel.
const STANDARD: [&[[i32; 2]]; 4] = [
    &[[8, 8]],
    &[[12, 12], [4, 4]],
    &[[6, 2], [14, 6], [2, 10], [10, 14]],
    &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
];

/// The samples of a pixel, in subpixels from its upper left corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SamplePattern {
    count: usize,
    locations: [[i32; 2]; MAX_SAMPLES],
    /// The same in pixels.
    fractions: [[f64; 2]; MAX_SAMPLES],
    /// The least x and y of any sample.
    pub least: [i32; 2],
    /// The greatest.
    pub greatest: [i32; 2],
}

impl SamplePattern {
    /// The standard or custom locations that `state` asks for.
    pub fn new(state: &MultisampleState) -> Self {
        let standard = STANDARD[state.samples.clamp(1, MAX_SAMPLES as u32).ilog2() as usize];
        let custom = |coordinate: f32| ((coordinate * 16.0).round() as i32).clamp(0, 15);
        Self::from_fn(standard.len(), |sample| match state.sample_locations_enable {
            true => state.sample_locations[sample].map(custom),
            false => standard[sample],
        })
    }

    /// As many samples, all at the centre, so that a pixel is covered wholly or not at all.
    /// Shapes reach `growth` pixels beyond their outlines.
    pub fn centered(&self, growth: f64) -> Self {
        let reach = (growth * f64::from(PIXEL)).ceil().max(0.0) as i32;
        let (least, greatest) = ([PIXEL / 2 - reach; 2], [PIXEL / 2 + reach; 2]);
        Self { least, greatest, ..Self::from_fn(self.count, |_| STANDARD[0][0]) }
    }

    fn from_fn(count: usize, sixteenths: impl Fn(usize) -> [i32; 2]) -> Self {
        let locations: [_; MAX_SAMPLES] =
            std::array::from_fn(|sample| sixteenths(sample % count).map(|at| at * PIXEL / 16));
        let extreme = |pick: fn(i32, i32) -> i32| {
            locations.iter().fold(locations[0], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        let fractions = locations.map(|sample| sample.map(|at| f64::from(at) * SUBPIXEL));
        Self { count, locations, fractions, least: extreme(i32::min), greatest: extreme(i32::max) }
    }

    #[inline(always)]
    pub fn locations(&self) -> &[[i32; 2]] {
        &self.locations[..self.count]
    }

    #[inline(always)]
    pub fn fractions(&self) -> &[[f64; 2]] {
        &self.fractions[..self.count]
    }

    /// The pixels that may have a sample in a rectangle of subpixels.
    #[inline(always)]
    pub fn pixels_within(&self, subpixels: Rect) -> Rect {
        let ceiling = |at: i32| (at + PIXEL - 1) >> SUBPIXEL_BITS;
        Rect {
            left: ceiling(subpixels.left - self.greatest[0]),
            top: ceiling(subpixels.top - self.greatest[1]),
            right: ceiling(subpixels.right - self.least[0]),
            bottom: ceiling(subpixels.bottom - self.least[1]),
        }
    }
}
