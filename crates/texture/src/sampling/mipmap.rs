//! Filtering between levels.
//!
//! One loop visits each level that some lane needs. The level is thus uniform, its row of the table
//! is a few scalar loads, and the filter is emitted once. The loop typically runs once where a
//! texture is magnified and twice elsewhere.

use ash::vk;
use tuff_ir::{Val, Var};
use tuff_spirv::Texel;

use super::axis::Filtering;
use super::filter::{Arithmetic, Color, add_share, choose};
use super::lod::{LevelParameter, Spacing};
use super::{Lookup, Sampling, WEIGHT_BITS, WHOLE};

impl<'b> Sampling<'b> {
    /// Filters at a level parameter, or else on the first level.
    pub(super) fn filter_levels(
        &self,
        lookup: &Lookup<'b>,
        filtering: Filtering<'b>,
        level: Option<LevelParameter<'b>>,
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
        LevelParameter { value, spacing }: LevelParameter<'b>,
        on_level: impl FnOnce(Val<'b>) -> Color<'b>,
    ) -> Color<'b> {
        let b = self.texture.b;
        let is_linear = self.state.mipmap_mode == vk::SamplerMipmapMode::LINEAR;
        let fixed = (value * WHOLE).round_to_signed();
        let finer = fixed >> WEIGHT_BITS;
        let coarser = if is_linear { (fixed + (WHOLE - 1)) >> WEIGHT_BITS } else { finer };
        // A bit for each level to visit. There is one even where no lane is active.
        let wanted = union(b.u32(1) << finer | b.u32(1) << coarser, spacing).max(1);
        let declare = || self.black(arithmetic).into_iter().map(|zero| b.var(zero)).collect();
        let [fine, coarse, result]: [Vec<Var>; 3] = [(); 3].map(|()| declare());
        let get = |variables: &[Var]| variables.iter().map(|&it| b.get(it)).collect::<Color<'b>>();
        let set = |variables: &[Var], color: &[Val<'b>]| {
            variables.iter().zip(color).for_each(|(&variable, &value)| b.set(variable, value));
        };
        // Packed colours mix by a sum, to which each level can add its share at once.
        let (is_sum, weight) =
            (is_linear && arithmetic == Arithmetic::Packed, spacing.spread(fixed));
        let (next, done) = (b.var(b.u32(0)), b.label());
        b.repeat(|exit| {
            // A search by branches, which the processor predicts. It can then load texels while the
            // level of detail is still being computed.
            b.repeat(|found| {
                b.jump_if((wanted >> b.get(next) & 1).ne(0), found);
                b.set(next, b.get(next) + 1);
            });
            let level = b.get(next);
            let color = on_level(level.min(self.texture.levels() - 1));
            // Mixing an infinity with itself gives NaN, which must not depend on the other lanes.
            if !is_linear || !self.has_floats() {
                set(&result, &color);
                b.jump_if((wanted & (wanted - 1)).eq(0), done);
            }
            let is_own = [finer, coarser].map(|own| spacing.spread(own).eq(level));
            if is_sum {
                set(&fine, &add_share(&get(&fine), &color, is_own, weight));
            } else {
                for (is_own, variables) in is_own.into_iter().zip([&fine, &coarse]) {
                    set(variables, &choose(is_own, &color, &get(variables)));
                }
            }
            b.set(next, level + 1);
            b.jump_if((wanted >> level).le(1), exit);
        });
        match is_linear && !is_sum {
            true => set(&result, &arithmetic.mix(&get(&fine), &get(&coarse), weight)),
            false => set(&result, &get(&fine)),
        }
        b.place(done);
        get(&result)
    }
}

/// The bits that are set for any active lane, and perhaps for others. The result is uniform.
fn union(bits: Val<'_>, spacing: Spacing) -> Val<'_> {
    let b = bits.builder();
    let (bits, repeated) = match spacing {
        Spacing::Lanes => (b.active().select(bits, 0), 0),
        Spacing::Quads => (bits, 0b1001),
    };
    let distances = (0..b.lanes().ilog2()).rev().map(|power| 1 << power);
    let all = distances.filter(|distance| distance & repeated == 0).fold(bits, |bits, distance| {
        bits | bits.shuffle(b.per_lane(|lane| lane & !(repeated & 8) ^ distance))
    });
    all.shuffle(0)
}
