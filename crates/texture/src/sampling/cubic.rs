//! Cubic filtering (VK_EXT_filter_cubic).
//!
//! Four texels along each axis are two footprints of a linear filter, at texel offsets of -1 and 1.
//! One loop visits those, so wrapping, borders and every kind of addressing are emitted once.

use ash::vk::SamplerReductionMode as Reduction;
use smallvec::SmallVec;
use tuff_ir::{Type, Val};

use super::axis::Filtering;
use super::filter::Color;
use super::footprint::Footprint;
use super::{Lookup, Sampling, WHOLE};

/// The weights of four texels, for a position that is `fraction` of the way from the second to the third.
pub fn catmull_rom<'b>(fraction: Val<'b>) -> [Val<'b>; 4] {
    let outer = |near: Val<'b>, far: Val<'b>| near * far * far * -0.5;
    let inner = |distance: Val<'b>| (distance * distance).mul_add(distance.mul_add(1.5, -2.5), 1.0);
    let rest = 1.0 - fraction;
    [outer(fraction, rest), inner(fraction), inner(rest), outer(rest, fraction)]
}

/// The weights of the first two of four texels, or of the last two. Where a lane's filter is not
/// the cubic one, the outer texels have none.
fn shares<'b>(weight: Val<'b>, is_cubic: Val<'b>, is_later: Val<'b>) -> [Val<'b>; 2] {
    let fraction = (weight & (WHOLE - 1)).signed_to_float(Type::F32) / WHOLE;
    let (cubic, linear) =
        (catmull_rom(fraction), [fraction.like(0), 1.0 - fraction, fraction, fraction.like(0)]);
    let share = |texel: usize| is_cubic.select(cubic[texel], linear[texel]);
    [0, 1].map(|texel| is_later.select(share(texel + 2), share(texel)))
}

impl<'b> Sampling<'b> {
    /// Filters one level: cubically in the lanes where `is_cubic` holds.
    pub(super) fn filter_cubic(
        &self,
        lookup: &Lookup<'b>,
        filtering: Filtering<'b>,
        is_cubic: Val<'b>,
        level: Val<'b>,
    ) -> Color<'b> {
        let (b, reduction) = (self.texture.b, self.state.reduction);
        let start = match reduction {
            Reduction::MIN => f32::INFINITY,
            Reduction::MAX => f32::NEG_INFINITY,
            _ => 0.0,
        };
        let totals = [(); 4].map(|()| b.var(b.f32(start)));
        b.for_range(b.u32(0), 1_u32 << self.axes(), 1, |part| {
            let half = |axis: usize| part >> axis & 1;
            let own_offset = lookup.offset.unwrap_or([b.u32(0); 3]);
            let offset = Some([0, 1, 2].map(|axis| own_offset[axis] + half(axis) * 2 - 1));
            let Footprint { texels, weights, .. } =
                self.footprint(&Lookup { offset, ..*lookup }, filtering, level);
            let along = |(axis, &weight)| shares(weight, is_cubic, half(axis).ne(0));
            let shares: SmallVec<[_; 3]> = weights.iter().enumerate().map(along).collect();
            for (corner, words) in texels.iter().enumerate() {
                let factors =
                    shares.iter().enumerate().map(|(axis, pair)| pair[corner >> axis & 1]);
                let weight = factors.fold(b.f32(1.0), |product, factor| product * factor);
                for (total, value) in totals.into_iter().zip(self.decode(words, lookup)) {
                    let so_far = b.get(total);
                    let combined = match reduction {
                        Reduction::MIN => so_far.min(value),
                        Reduction::MAX => so_far.max(value),
                        _ => value.mul_add(weight, so_far),
                    };
                    // A texel without weight must not count, even if it is infinite.
                    b.set(total, weight.eq(0.0).select(so_far, combined));
                }
            }
        });
        totals.into_iter().map(|total| b.get(total)).collect()
    }
}
