//! Filtering between levels.
//!
//! One loop visits each level that some lane needs. The level is thus uniform, its row of the table
//! is a few scalar loads, and the filter is emitted once. The loop typically runs once where a
//! texture is magnified and twice elsewhere.

use ash::vk;
use tuff_ir::{Val, Var};
use tuff_spirv::Texel;

use super::axis::Filtering;
use super::filter::{Arithmetic, Color};
use super::{Lookup, Sampling, WEIGHT_BITS, WHOLE};

impl<'b> Sampling<'b> {
    /// Filters at a level parameter, or else on the first level.
    pub(super) fn filter_levels(
        &self,
        lookup: &Lookup<'b>,
        filtering: Filtering<'b>,
        level: Option<Val<'b>>,
    ) -> Texel<'b> {
        let (lookup, arithmetic) = (self.reduce(lookup), self.arithmetic(lookup, filtering));
        let on_level = |level| match filtering {
            Filtering::Cubic { is_cubic, .. } => {
                self.filter_cubic(&lookup, filtering, is_cubic, level)
            }
            _ => self.combine(arithmetic, &self.footprint(&lookup, filtering, level), &lookup),
        };
        let color = match level {
            Some(level) => self.visit_levels(arithmetic, level, on_level),
            None => on_level(self.texture.b.u32(0)),
        };
        self.finish(arithmetic, &color)
    }

    fn visit_levels(
        &self,
        arithmetic: Arithmetic,
        parameter: Val<'b>,
        on_level: impl FnOnce(Val<'b>) -> Color<'b>,
    ) -> Color<'b> {
        let b = self.texture.b;
        let is_linear = self.state.mipmap_mode == vk::SamplerMipmapMode::LINEAR;
        let fixed = (parameter * WHOLE).round_to_signed();
        let finer = fixed >> WEIGHT_BITS;
        let coarser = if is_linear { (fixed + (WHOLE - 1)) >> WEIGHT_BITS } else { finer };
        let declare = || self.black(arithmetic).into_iter().map(|zero| b.var(zero)).collect();
        let results: [(Val<'b>, Vec<Var>); 2] = [(finer, declare()), (coarser, declare())];
        // A bit for each level to visit. There is one even where no lane is active.
        let wanted = union(b.u32(1) << finer | b.u32(1) << coarser).max(1);
        let next = b.var(b.u32(0));
        b.repeat(|exit| {
            // A search by branches, which the processor predicts. It can then load texels while the
            // level of detail is still being computed.
            b.repeat(|found| {
                b.jump_if((wanted >> b.get(next) & 1).ne(0), found);
                b.set(next, b.get(next) + 1);
            });
            let level = b.get(next);
            let color = on_level(level.min(self.texture.levels() - 1));
            for (own_level, variables) in &results[..=usize::from(is_linear)] {
                for (&variable, &value) in variables.iter().zip(&color) {
                    b.set(variable, own_level.eq(level).select(value, b.get(variable)));
                }
            }
            b.set(next, level + 1);
            b.jump_if((wanted >> level).le(1), exit);
        });
        let [fine, coarse]: [Color<'b>; 2] =
            results.map(|(_, variables)| variables.iter().map(|&it| b.get(it)).collect());
        if is_linear { arithmetic.mix(&fine, &coarse, fixed) } else { fine }
    }
}

/// The bits that are set in any active lane. The result is uniform.
fn union(bits: Val<'_>) -> Val<'_> {
    let b = bits.builder();
    let distances = (0..b.lanes().ilog2()).rev().map(|power| 1 << power);
    let all = distances.fold(b.active().select(bits, 0), |bits, distance| {
        bits | bits.shuffle(b.per_lane(|lane| lane ^ distance))
    });
    all.shuffle(0)
}
