//! Fragments that cover several pixels.
//!
//! Lanes remain pixels, for coverage, tests and blending. Only for the shader does a quad of lanes
//! stand for a quad of fragments: those that have their own lanes in another quad run as helpers
//! here, so derivatives come out right. The one lane that is a fragment's own, its *leader*, lies
//! within that fragment, and afterwards passes its outputs to the other pixels.

use std::mem::offset_of;

use ash::vk::FragmentShadingRateCombinerOpKHR as Combiner;
use spirv::BuiltIn;
use tuff_ir::{Address, Memory, Type, Val, Width};
use tuff_spirv::Outputs;

use super::Parameters;
use super::block::{Block, Offset};
use super::key::CoarseKey;
use super::mask::Mask;
use crate::samples::PIXEL;

/// Along x and y, 1 if a fragment is two pixels long and else 0. That is its size's logarithm.
type Rate<'b> = [Val<'b>; 2];

/// The fragments of one block.
#[derive(Clone, Copy)]
pub(super) struct Coarse<'b> {
    block: Block<'b>,
    rate: Rate<'b>,
}

/// Decodes a rate of the specification's form, and clamps it to the largest fragment.
fn decode(bits: Val<'_>) -> Rate<'_> {
    [(bits >> 2 & 3).min(1), (bits & 3).min(1)]
}

fn combine<'b>(combiner: Combiner, a: Rate<'b>, b: Rate<'b>) -> Rate<'b> {
    [0, 1].map(|axis| match combiner {
        Combiner::REPLACE => b[axis],
        Combiner::MIN => a[axis] & b[axis],
        // A product of two twos is clamped to their maximum.
        Combiner::MAX | Combiner::MUL => a[axis] | b[axis],
        _ => a[axis],
    })
}

/// The attachment's texel for each lane's pixel. Outside the attachment it is zero.
fn attachment_texel<'b>(block: &Block<'b>) -> Val<'b> {
    let word = |offset: usize, index: usize| block.parameter(Type::I32, offset + 4 * index);
    let extent = |axis| word(offset_of!(Parameters, rates.extent), axis);
    let pixel = block.pixel();
    let [x, y] = [0, 1].map(|axis| pixel[axis] >> word(offset_of!(Parameters, rates.shifts), axis));
    let layer = extent(2).gt(1).select(block.layer(), 0);
    let offset = layer * word(offset_of!(Parameters, rates.layer_pitch), 0)
        + y * word(offset_of!(Parameters, rates.row_pitch), 0)
        + x;
    let first = block.parameter(Type::I64, offset_of!(Parameters, rates.address));
    let is_inside = x.lt(extent(0)) & y.lt(extent(1)) & layer.lt(extent(2));
    block.b.load_width(Memory::Mutable, Width::Byte, Address::new(first, offset).when(is_inside))
}

impl<'b> Coarse<'b> {
    /// Combines the rates of the pipeline, the primitive and the attachment.
    pub fn new(block: Block<'b>, CoarseKey { combiners, has_attachment }: CoarseKey) -> Self {
        let b = block.b;
        let size = |axis: usize| offset_of!(Parameters, fragment_size) + 4 * axis;
        let pipeline = [0, 1].map(|axis| block.parameter(Type::I32, size(axis)).gt(1).to_bits());
        let primitive = block.key.layout.shading_rate().map_or(b.u32(0), |word| {
            b.load(Type::I32, Address::new(block.vertex(b.u32(0)), 4 * word))
        });
        let attachment = if has_attachment { attachment_texel(&block) } else { b.u32(0) };
        let rate = combine(combiners[0], pipeline, decode(primitive));
        Self { block, rate: combine(combiners[1], rate, decode(attachment)) }
    }

    /// The value of `ShadingRateKHR`.
    pub fn rate(&self) -> Val<'b> {
        self.rate[0] << 2 | self.rate[1]
    }

    /// Along x and y, 1 if the lane's partner leads its pixel's fragment, else 0.
    ///
    /// Four pixels hold a pair of fragments. The first is led by its first pixel and the second by
    /// its second, which puts each leader in the lane that its fragment has in their quad.
    fn follows(&self) -> [Val<'b>; 2] {
        let pixel = self.block.pixel();
        [0, 1].map(|axis| (pixel[axis] ^ pixel[axis] >> 1) & self.rate[axis])
    }

    /// Whether the lane runs the shader for a fragment, given which pixels are live.
    pub fn is_live(&self, pixels: Val<'b>) -> Val<'b> {
        let [x, y] = self.follows();
        (x | y).eq(0) & self.union(pixels.to_bits()).ne(0)
    }

    /// Whether something holds for all pixels of the fragment.
    pub fn all(&self, pixels: Val<'b>) -> Val<'b> {
        self.union((!pixels).to_bits()).eq(0)
    }

    /// The bits that any pixel of each lane's fragment has.
    fn union(&self, bits: Val<'b>) -> Val<'b> {
        let axes = self.rate.into_iter().zip(self.block.lanes.partners());
        axes.fold(bits, |bits, (rate, partner)| bits | rate.ne(0).select(bits.shuffle(partner), 0))
    }

    /// The coverage index of the first sample of each lane's pixel. It counts from the last pixel.
    fn first_sample(&self) -> Val<'b> {
        let ([x, y], [wide, tall]) = (self.block.pixel(), self.rate);
        ((!x & wide) + ((!y & tall) << wide)) * self.block.key.samples
    }

    /// The fragment's coverage mask, from those of its pixels.
    pub fn coverage(&self, pixels: Mask<'b>) -> Val<'b> {
        self.union(pixels.bits() << self.first_sample())
    }

    /// The upper left pixel of the fragment that each lane's pixel is in.
    pub fn first_pixel(&self) -> [Val<'b>; 2] {
        let pixel = self.block.pixel();
        [0, 1].map(|axis| pixel[axis] & !self.rate[axis])
    }

    /// The centre of the fragment that the lane shades, as a leader or as a helper.
    pub fn center(&self) -> [Val<'b>; 2] {
        let pixel = self.block.pixel();
        [0, 1].map(|axis| {
            let origin = (pixel[axis] & !3) + (pixel[axis] & 1) * 2;
            let offset = (origin - pixel[axis]) * PIXEL + PIXEL / 2;
            (offset * self.rate[axis]).signed_to_float(Type::F32)
        })
    }

    /// The point at an offset from the centre, in widths and heights of the fragment.
    pub fn point(&self, offset: [Val<'b>; 2]) -> [Val<'b>; 2] {
        let center = self.center();
        [0, 1].map(|axis| {
            let size = (self.block.b.i32(PIXEL) << self.rate[axis]).signed_to_float(Type::F32);
            offset[axis].mul_add(size, center[axis])
        })
    }

    /// The place of the sample with a coverage index.
    pub fn sample(&self, index: Val<'b>) -> Offset<'b> {
        let (samples, center) = (self.block.key.samples, self.center());
        let (from_last, within) = (index / samples, self.block.sample_offset(index % samples));
        let steps = [from_last, from_last >> self.rate[0]];
        Some([0, 1].map(|axis| {
            let pixel = ((steps[axis] & 1) * -PIXEL + PIXEL / 2) * self.rate[axis];
            let pixel = center[axis] + pixel.signed_to_float(Type::F32);
            within.map_or(pixel, |within| pixel + within[axis])
        }))
    }

    /// The centre if the fragment is covered wholly or not at all, else a covered sample.
    pub fn centroid(&self, pixels: Mask<'b>) -> Offset<'b> {
        let (covered, center) = (self.coverage(pixels), self.center());
        let count = self.block.b.u32(self.block.key.samples) << (self.rate[0] + self.rate[1]);
        let is_partial = covered.ne(0) & covered.count_ones().ne(count);
        let sample = self.sample(covered.trailing_zeros())?;
        Some([0, 1].map(|axis| is_partial.select(sample[axis], center[axis])))
    }

    /// Gives each pixel the outputs of its fragment's leader, and its own part of `SampleMask`.
    pub fn spread(&self, Outputs { words, discarded }: Outputs<'b>) -> Outputs<'b> {
        let (lane, [x, y]) = (self.block.b.lane(), self.follows());
        let [across, down] = self.block.lanes.partners().map(|partner| partner ^ lane);
        let leader = lane ^ (across * x) ^ (down * y);
        let words = words.into_iter().map(|(slot, word)| match slot.is(BuiltIn::SampleMask) {
            true => (slot, word.to_bits().shuffle(leader) >> self.first_sample()),
            false => (slot, word.shuffle(leader)),
        });
        let discarded = discarded.map(|discarded| discarded.to_bits().shuffle(leader).ne(0));
        Outputs { words: words.collect(), discarded }
    }
}
