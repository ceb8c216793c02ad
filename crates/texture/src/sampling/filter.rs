//! Decoding, comparing and combining the texels of a footprint.

use ash::vk;
use smallvec::{SmallVec, smallvec};
use tuff_format::{Format, Numeric};
use tuff_ir::{BinaryOp, Type, Val};
use tuff_spirv::Texel;

use super::axis::Filtering;
use super::footprint::Footprint;
use super::{Lookup, Sampling, WHOLE};
use crate::codec;

/// A texel while it is filtered: four components, or two words if they are packed.
pub(super) type Color<'b> = SmallVec<[Val<'b>; 4]>;

/// How two colours are combined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    /// A weighted average of bytes, as 8.8 fixed-point numbers, two to a word. The first word has
    /// the texel's even bytes and the second its odd ones.
    Packed,
    /// A weighted average of floats.
    Average,
    /// The least of those that have weight.
    Min,
    /// The greatest of those that have weight.
    Max,
}

/// A word's even bytes, and its odd bytes, each widened to 16 bits.
fn widen_bytes(word: Val<'_>) -> [Val<'_>; 2] {
    [word & 0x00ff_00ff, word.pick_bytes([Some(1), None, Some(3), None])]
}

fn has_unorm_bytes(format: &Format) -> bool {
    let is_bytes = format.channels().into_iter().flatten().all(|channel| channel.bits == 8);
    format.numeric == Numeric::Unorm && is_bytes && format.block_size <= 4
}

/// Mixes the bytes of two texels into a packed colour. It is exact.
fn mix_bytes<'b>(first: Val<'b>, second: Val<'b>, weight: Val<'b>) -> Color<'b> {
    let weight = weight.pick_bytes([Some(0), None, Some(0), None]);
    let rest = weight.like(WHOLE * 0x0001_0001) - weight;
    let part = |texel, share| widen_bytes(texel).map(|it| it.binary(BinaryOp::MulHalves, share));
    part(first, rest).into_iter().zip(part(second, weight)).map(|(a, b)| a + b).collect()
}

/// The same for texels of one or two bytes, which leave half of each word empty.
fn mix_few_bytes<'b>(first: Val<'b>, second: Val<'b>, weight: Val<'b>, count: u32) -> Color<'b> {
    // The complement of a byte is one short of the rest of the whole.
    let weights = (weight.pick_bytes([Some(0), None, Some(0), None]) ^ (WHOLE - 1)) + 1;
    let mix = |byte: u8| {
        let both = first.pick_bytes([Some(byte), None, None, None])
            | second.pick_bytes([None, None, Some(byte), None]);
        if u32::from(byte) < count {
            both.binary(BinaryOp::DotHalves, weights)
        } else {
            first.like(0)
        }
    };
    smallvec![mix(0), mix(1)]
}

/// The part of a packed colour that the low byte of `weight` stands for.
fn packed_part<'b>(color: Val<'b>, weight: Val<'b>) -> Val<'b> {
    color.binary(BinaryOp::MulHighHalves, weight.pick_bytes([None, Some(0), None, Some(0)]))
}

/// Adds to `sum` what a packed colour brings to a [mix](Arithmetic::mix), in the lanes where it is
/// the first or the second. Where it is both, the weight must be zero.
pub(super) fn add_share<'b>(
    sum: &[Val<'b>],
    color: &[Val<'b>],
    [is_first, is_second]: [Val<'b>; 2],
    weight: Val<'b>,
) -> Color<'b> {
    let add = |(&sum, &word): (&Val<'b>, &Val<'b>)| {
        let part = packed_part(word, weight);
        sum + is_first.select(word - part, is_second.select(part, 0))
    };
    sum.iter().zip(color).map(add).collect()
}

impl Arithmetic {
    /// Combines two colours. The low byte of `weight` is the share of the second.
    pub fn mix<'b>(self, first: &[Val<'b>], second: &[Val<'b>], weight: Val<'b>) -> Color<'b> {
        let share = weight & (WHOLE - 1);
        let mix = |(&a, &b): (&Val<'b>, &Val<'b>)| match self {
            _ if a.value() == b.value() => a,
            Self::Packed => a - packed_part(a, weight) + packed_part(b, weight),
            Self::Average => (b - a).mul_add(share.signed_to_float(Type::F32) / WHOLE, a),
            Self::Min => share.eq(0).select(a, a.min(b)),
            Self::Max => share.eq(0).select(a, a.max(b)),
        };
        first.iter().zip(second).map(mix).collect()
    }
}

/// The first colour where a condition holds, and the second elsewhere.
pub(super) fn choose<'b>(condition: Val<'b>, first: &[Val<'b>], second: &[Val<'b>]) -> Color<'b> {
    first.iter().zip(second).map(|(&first, &second)| condition.select(first, second)).collect()
}

fn compare<'b>(op: vk::CompareOp, reference: Val<'b>, depth: Val<'b>) -> Val<'b> {
    match op {
        vk::CompareOp::LESS => reference.lt(depth),
        vk::CompareOp::EQUAL => reference.eq(depth),
        vk::CompareOp::LESS_OR_EQUAL => reference.le(depth),
        vk::CompareOp::GREATER => reference.gt(depth),
        vk::CompareOp::NOT_EQUAL => reference.ne(depth),
        vk::CompareOp::GREATER_OR_EQUAL => reference.ge(depth),
        _ => depth.builder().bool(op == vk::CompareOp::ALWAYS),
    }
}

impl<'b> Sampling<'b> {
    pub(super) fn arithmetic(&self, lookup: &Lookup<'b>, filtering: Filtering<'b>) -> Arithmetic {
        let can_pack = has_unorm_bytes(self.texture.format) && lookup.reference.is_none();
        let is_linear = !matches!(filtering, Filtering::Nearest | Filtering::Cubic { .. });
        match self.state.reduction {
            vk::SamplerReductionMode::MIN => Arithmetic::Min,
            vk::SamplerReductionMode::MAX => Arithmetic::Max,
            _ if can_pack && is_linear => Arithmetic::Packed,
            _ => Arithmetic::Average,
        }
    }

    /// A colour of zeros.
    pub(super) fn black(&self, arithmetic: Arithmetic) -> Color<'b> {
        match arithmetic {
            Arithmetic::Packed => smallvec![self.texture.b.u32(0); 2],
            _ => smallvec![self.texture.b.zero(codec::component_type(self.texture.format)); 4],
        }
    }

    /// The components of a texel, with the result of any depth comparison in place of its depth.
    pub(super) fn decode(&self, words: &[Val<'b>], lookup: &Lookup<'b>) -> Texel<'b> {
        let format = self.texture.format;
        let mut texel = self.texture.decode(words);
        if let Some(reference) = lookup.reference.filter(|_| texel[0].ty() == Type::F32) {
            let is_unorm = format.numeric == Numeric::Unorm;
            let reference = if is_unorm { reference.clamp(0.0, 1.0) } else { reference };
            texel[0] =
                compare(self.state.compare, reference, texel[0]).select(reference.like(1), 0);
        }
        texel
    }

    /// Halves the footprint along each axis in turn, until one colour is left.
    pub(super) fn combine(
        &self,
        arithmetic: Arithmetic,
        Footprint { texels, weights, is_last }: &Footprint<'b>,
        lookup: &Lookup<'b>,
    ) -> Color<'b> {
        let decode = |words: &[Val<'b>]| Color::from(self.decode(words, lookup));
        let Some((&along_x, later)) = weights.split_first() else { return decode(&texels[0]) };
        let size = self.texture.format.block_size;
        let rows = texels.as_chunks().0.iter().map(|[left, right]| match arithmetic {
            Arithmetic::Packed if size <= 2 => mix_few_bytes(left[0], right[0], along_x, size),
            Arithmetic::Packed => mix_bytes(left[0], right[0], along_x),
            // What follows a row has no weight, but would spoil the sum if it were no finite number.
            _ if self.has_floats() && lookup.reference.is_none() => {
                let left = decode(left);
                arithmetic.mix(&left, &choose(is_last[0], &left, &decode(right)), along_x)
            }
            _ => arithmetic.mix(&decode(left), &decode(right), along_x),
        });
        let mut colors: SmallVec<[Color<'b>; 4]> = rows.collect();
        for (&weight, &is_early) in later.iter().zip(&is_last[1..]) {
            let mix = |[first, second]: &[Color<'b>; 2]| {
                arithmetic.mix(&choose(is_early, second, first), second, weight)
            };
            colors = colors.as_chunks().0.iter().map(mix).collect();
        }
        colors.swap_remove(0)
    }

    /// The components of a filtered colour.
    pub(super) fn finish(&self, arithmetic: Arithmetic, color: &[Val<'b>]) -> Texel<'b> {
        let channels = self.texture.format.channels();
        std::array::from_fn(|component| match (arithmetic, channels[component]) {
            (Arithmetic::Packed, Some(channel)) => {
                let word = color[channel.offset as usize / 8 % 2];
                let half = if channel.offset < 16 { word & 0xffff } else { word >> 16 };
                half.signed_to_float(Type::F32) * (1.0 / 255.0 / WHOLE as f32)
            }
            (Arithmetic::Packed, None) => self.texture.b.f32(f32::from(component == 3)),
            _ => color[component],
        })
    }
}
