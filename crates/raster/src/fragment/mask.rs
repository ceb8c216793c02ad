//! The coverage mask of each lane's fragment.

use std::mem::offset_of;

use ash::vk;
use tuff_check::Fate;
use tuff_ir::{Type, Val};

use super::block::Block;
use super::{BLOCK_LANES, Parameters};
use crate::coverage::ROWS;
use crate::rect::Rect;
use crate::span::{BLOCK_WIDTH, Margins, SAMPLES_PER_WORD, Span};

/// Which samples a fragment still covers.
#[derive(Clone, Copy)]
pub(super) enum Mask<'b> {
    /// The fragment stands for one sample, whose index is uniform.
    One { sample: Val<'b>, covered: Val<'b> },
    /// The fragment has a bit for each of several samples.
    Many { count: u32, bits: Val<'b>, unrolls: bool },
}

impl<'b> Mask<'b> {
    /// The coverage of a block, from the limits in its span.
    pub fn of(block: &Block<'b>, span: Val<'b>) -> Self {
        let (b, count) = (block.b, block.key.samples);
        let [x, _] = block.pixel_in_tile();
        if count == 1 {
            let pair = |index: usize| b.field(Type::I32, span, offset_of!(Span, rows) + 4 * index);
            let rows = b.per_lane(|lane| lane / BLOCK_LANES).eq(0).select(pair(0), pair(1));
            let inside = block.lanes.of_row(|row| (Margins::INSIDE as u32) << (row % 2 * 16));
            let margins = rows + x * (Margins::STEP * 0x0001_0001);
            return Self::One { sample: b.u32(0), covered: (margins & inside).eq(inside) };
        }
        let limit = |field: usize, word: usize| {
            let row = |row: u32| b.field(Type::I32, span, field + 4 * (word * ROWS + row as usize));
            let others = 1..b.lanes() / BLOCK_WIDTH as u32;
            others.fold(row(0), |limit, other| block.lanes.row.eq(other).select(row(other), limit))
        };
        let limits = |word| {
            [offset_of!(Span, first), offset_of!(Span, last)].map(|field| limit(field, word))
        };
        // In each byte, the top bit survives a subtraction whose result is not negative.
        let (x, tops) = (x.pick_bytes([Some(0); 4]), 0x8080_8080u32);
        let present = tops >> (8 * (SAMPLES_PER_WORD as u32).saturating_sub(count));
        let word_bits = |word: usize| {
            let [first, last] = limits(word);
            let inside = (((x | tops) - first) & ((last | tops) - x) & present) >> 7;
            // The product lines the four bits up at the top.
            ((inside * 0x1020_4080) >> 28) << (word * SAMPLES_PER_WORD)
        };
        let words = (count as usize).div_ceil(SAMPLES_PER_WORD);
        Self::from_bits(block, (0..words).map(word_bits).fold(b.u32(0), |all, bits| all | bits))
    }

    /// The reverse of [`Self::bits`], for a fragment that stands for a whole pixel.
    pub fn from_bits(block: &Block<'b>, bits: Val<'b>) -> Self {
        match block.key.samples {
            1 => Self::One { sample: bits.like(0), covered: bits.gt_signed(0) },
            count => Self::Many { count, bits, unrolls: block.unrolls },
        }
    }

    /// What the discard rectangles test and the sample mask test leave.
    pub fn after_static_tests(mut self, block: &Block<'b>) -> Self {
        if let Some((mode, count)) = block.key.discard_rectangles {
            let [x, y] = block.pixel();
            let is_in = |index: usize| {
                let rectangle =
                    offset_of!(Parameters, discard_rectangles) + index * size_of::<Rect>();
                let [left, top, right, bottom] =
                    [0, 4, 8, 12].map(|side| block.parameter(Type::I32, rectangle + side));
                x.ge_signed(left) & x.lt_signed(right) & y.ge_signed(top) & y.lt_signed(bottom)
            };
            let is_in_any =
                (0..count).map(is_in).fold(block.b.bool(false), |any, is_in| any | is_in);
            self = self.when(is_in_any.eq(mode == vk::DiscardRectangleModeEXT::INCLUSIVE));
        }
        match block.key.masks_samples {
            true => self.and(block.parameter(Type::I32, offset_of!(Parameters, sample_mask))),
            false => self,
        }
    }

    /// Gives `rest`, which is what a step leaves of it. A fragment that ends there meets a `fate`.
    pub fn reduced_to(self, rest: Self, block: &Block<'b>, fate: Fate) -> Self {
        block.tell(fate, self.only_sample(), || self.is_live() & !rest.is_live());
        rest
    }

    /// The sample that the fragment stands for, unless it stands for several.
    pub fn only_sample(self) -> Option<Val<'b>> {
        match self {
            Self::One { sample, .. } => Some(sample),
            Self::Many { .. } => None,
        }
    }

    /// Whether the fragment covers any sample.
    pub fn is_live(self) -> Val<'b> {
        match self {
            Self::One { covered, .. } => covered,
            Self::Many { bits, .. } => bits.ne(0),
        }
    }

    /// The mask as shaders see it.
    pub fn bits(self) -> Val<'b> {
        match self {
            Self::One { sample, covered } => covered.to_bits() << sample,
            Self::Many { bits, .. } => bits,
        }
    }

    /// The number of covered samples.
    pub fn count(self) -> Val<'b> {
        match self {
            Self::One { covered, .. } => covered.to_bits(),
            Self::Many { bits, .. } => bits.count_ones(),
        }
    }

    /// The same mask in the lanes where `condition` holds, and none in the others.
    pub fn when(self, condition: Val<'b>) -> Self {
        match self {
            Self::One { sample, covered } => Self::One { sample, covered: covered & condition },
            Self::Many { count, bits, unrolls } => {
                Self::Many { count, bits: condition.select(bits, 0), unrolls }
            }
        }
    }

    /// Only the samples whose bits are set in `kept`.
    pub fn and(self, kept: Val<'b>) -> Self {
        match self {
            Self::One { sample, .. } => self.when(has_bit(kept, sample)),
            Self::Many { count, bits, unrolls } => Self::Many { count, bits: bits & kept, unrolls },
        }
    }

    /// Runs `body(sample, covered)` for each sample.
    pub fn for_each(self, mut body: impl FnMut(Val<'b>, Val<'b>)) {
        match self {
            Self::One { sample, covered } => body(sample, covered),
            Self::Many { count, bits, unrolls: true } => {
                (0..count)
                    .map(|sample| bits.like(sample))
                    .for_each(|sample| body(sample, has_bit(bits, sample)));
            }
            Self::Many { count, bits, unrolls: false } => {
                let b = bits.builder();
                b.for_range(b.u32(0), count, 1, |sample| body(sample, has_bit(bits, sample)));
            }
        }
    }

    /// The samples for which `test(sample, covered)` holds.
    pub fn filter(self, test: impl Fn(Val<'b>, Val<'b>) -> Val<'b>) -> Self {
        match self {
            Self::One { sample, covered } => Self::One { sample, covered: test(sample, covered) },
            Self::Many { count, bits, unrolls } => {
                let b = bits.builder();
                let passed = b.var(b.u32(0));
                self.for_each(|sample, covered| {
                    let bit = test(sample, covered).select(b.u32(1) << sample, 0);
                    b.set(passed, b.get(passed) | bit);
                });
                Self::Many { count, bits: b.get(passed), unrolls }
            }
        }
    }
}

fn has_bit<'b>(bits: Val<'b>, index: Val<'b>) -> Val<'b> {
    let bit = bits.like(1) << index;
    (bits & bit).eq(bit)
}
