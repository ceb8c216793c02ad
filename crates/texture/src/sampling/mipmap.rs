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
        let on_level =
            |level| self.combine(arithmetic, &self.footprint(&lookup, filtering, level), &lookup);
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
        // Each lane has a bit for each level that it still needs.
        let wanted = b.var(b.u32(1) << finer | b.u32(1) << coarser);
        let waiting = b.var(b.bool(true).ballot());
        b.repeat(|exit| {
            let first_lane = b.get(waiting).trailing_zeros();
            let level = b.get(wanted).shuffle(first_lane).trailing_zeros();
            let color = on_level(level.min(self.texture.levels() - 1));
            for (own_level, variables) in &results[..=usize::from(is_linear)] {
                for (&variable, &value) in variables.iter().zip(&color) {
                    b.set(variable, own_level.eq(level).select(value, b.get(variable)));
                }
            }
            b.set(wanted, b.get(wanted) & !(b.u32(1) << level));
            b.set(waiting, b.get(wanted).ne(0).ballot());
            b.jump_if(b.get(waiting).eq(0), exit);
        });
        let [fine, coarse]: [Color<'b>; 2] =
            results.map(|(_, variables)| variables.iter().map(|&it| b.get(it)).collect());
        if is_linear { arithmetic.mix(&fine, &coarse, fixed) } else { fine }
    }
}
