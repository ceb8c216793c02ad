//! The level of detail, and the anisotropy of a pixel's footprint.

use std::mem::offset_of;

use ash::vk;
use tuff_ir::{Type, Val};
use tuff_spirv::{Dim, Lod};

use super::{Sampling, cube};
use crate::{MAX_ANISOTROPY, MAX_LOD_BIAS, Sampler, Texels};

/// Which lanes hold a fragment's level of detail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    /// Its own.
    Lanes,
    /// Two for its whole quad. Eight lanes then serve sixteen, and the next eight repeat them, so
    /// an engine with registers of eight lanes computes only one.
    Quads,
}

impl Spacing {
    /// Gives each fragment's lane its value.
    pub fn spread(self, value: Val<'_>) -> Val<'_> {
        let place = |lane: u32| lane & !0b1011 | lane >> 2 & 0b10;
        if self == Self::Quads { value.shuffle(value.builder().per_lane(place)) } else { value }
    }

    /// Gives inactive lanes a uniform value too, if they work for others.
    fn share(self, uniform: Val<'_>) -> Val<'_> {
        if self == Self::Quads { uniform.read_first() } else { uniform }
    }
}

/// One corner of each quad in the first of its two lanes of [`Spacing::Quads`], and one in the second.
fn at_corners(value: Val<'_>, corners: [u32; 2]) -> Val<'_> {
    let source = |lane: u32| lane & !0b1011 | (lane & 0b10) << 2 | corners[lane as usize % 2];
    value.shuffle(value.builder().per_lane(source))
}

/// The specification's d<sub>l</sub>, counted from the view's first level.
#[derive(Clone, Copy)]
pub(super) struct LevelParameter<'b> {
    pub value: Val<'b>,
    pub spacing: Spacing,
}

impl<'b> LevelParameter<'b> {
    pub fn of_lanes(self) -> Val<'b> {
        self.spacing.spread(self.value)
    }
}

/// The derivatives of three coordinates along x or y.
struct Gradient<'b> {
    steps: [Val<'b>; 3],
    /// In texels, and squared, which saves the root.
    length: Val<'b>,
}

#[derive(Clone, Copy)]
pub(super) struct Detail<'b> {
    unclamped: Val<'b>,
    /// The least and the greatest λ.
    limits: [Val<'b>; 2],
    spacing: Spacing,
    pub anisotropy: Option<Anisotropy<'b>>,
}

impl<'b> Detail<'b> {
    /// The specification's λ′.
    pub fn unclamped(&self) -> Val<'b> {
        self.spacing.spread(self.unclamped)
    }

    /// The specification's λ.
    pub fn clamped(&self) -> Val<'b> {
        self.spacing.spread(self.unclamped.clamp(self.limits[0], self.limits[1]))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Anisotropy<'b> {
    /// How many taps to take, as a float.
    pub taps: Val<'b>,
    /// The longer of the two gradients.
    pub axis: [Val<'b>; 2],
}

/// The base-2 logarithm of a float without a sign, to within 0.0013, and exact at powers of two.
fn rough_log2(value: Val<'_>) -> Val<'_> {
    let linear = value.to_bits().signed_to_float(Type::F32).mul_add(1.0 / 8_388_608.0, -127.0);
    let mantissa = linear - linear.floor();
    let bow = (-mantissa).mul_add(mantissa, mantissa);
    bow.mul_add(mantissa.mul_add(-0.156_39, 0.422_86), linear)
}

/// The level of detail of a footprint with a squared length. NaN counts as infinite.
fn level_for(length: Val<'_>) -> Val<'_> {
    rough_log2(length.min(f32::INFINITY)) * 0.5
}

/// The value at one corner of each lane's quad.
fn at_corner(value: Val<'_>, index: u32) -> Val<'_> {
    value.shuffle(value.builder().per_lane(|lane| lane & !3 | index))
}

impl<'b> Sampling<'b> {
    pub(super) fn detail(
        &self,
        coordinates: [Val<'b>; 3],
        lod: Lod<'b>,
        min_lod: Option<Val<'b>>,
    ) -> Detail<'b> {
        let is_shared = matches!((lod, min_lod), (Lod::Implicit { bias: None }, None))
            && self.texture.ty.dim != Dim::DimCube
            && !self.state.anisotropic
            && self.is_uniform();
        let spacing = if is_shared { Spacing::Quads } else { Spacing::Lanes };
        let ((base, anisotropy), bias) = match lod {
            Lod::Explicit(lod) => ((lod, None), None),
            Lod::Implicit { .. } if is_shared => ((self.quad_level(coordinates), None), None),
            Lod::Implicit { bias } => (self.scale(self.quad_gradients(coordinates)), bias),
            Lod::Gradient { dx, dy } => (self.scale(self.measured(coordinates, [dx, dy])), None),
        };
        let parameter = |offset| spacing.share(self.parameter(offset));
        let sampler_bias = parameter(offset_of!(Sampler, lod_bias));
        let bias = bias.map_or(sampler_bias, |bias| bias + sampler_bias);
        let unclamped = base + bias.clamp(-MAX_LOD_BIAS, MAX_LOD_BIAS);
        let least = parameter(offset_of!(Sampler, min_lod));
        let least = min_lod.map_or(least, |min_lod| min_lod.max(least));
        let limits = [least, parameter(offset_of!(Sampler, max_lod))];
        Detail { unclamped, limits, spacing, anisotropy }
    }

    /// Whether all lanes are known to have the same view and sampler.
    fn is_uniform(&self) -> bool {
        matches!(self.texture.texels, Texels::Table(table) if table.is_plainly_uniform())
            && self.sampler.is_plainly_uniform()
    }

    /// The base level of detail, in [`Spacing::Quads`]. A quad's lanes measure a gradient each.
    fn quad_level(&self, coordinates: [Val<'b>; 3]) -> Val<'b> {
        let steps = coordinates.map(|it| at_corners(it, [1, 2]) - at_corners(it, [0, 0]));
        let length = self.squared_length(steps, Spacing::Quads);
        let along = |axis| length.shuffle(self.texture.b.per_lane(|lane| lane & !0b1001 | axis));
        level_for(along(0).max(along(1)))
    }

    /// Coarse derivatives, so that a quad agrees on its levels.
    fn quad_gradients(&self, coordinates: [Val<'b>; 3]) -> [Gradient<'b>; 2] {
        let steps = coordinates.map(|it| it - at_corner(it, 0));
        let gradient = |corner| steps.map(|step| at_corner(step, corner));
        if self.texture.ty.dim == Dim::DimCube {
            return self.measured(coordinates, [1, 2].map(gradient));
        }
        // Two lanes of each quad measure the two gradients at once.
        let length = self.squared_length(steps, Spacing::Lanes);
        [1, 2].map(|corner| Gradient { steps: gradient(corner), length: at_corner(length, corner) })
    }

    fn measured(&self, coordinates: [Val<'b>; 3], all: [[Val<'b>; 3]; 2]) -> [Gradient<'b>; 2] {
        let face = (self.texture.ty.dim == Dim::DimCube).then(|| cube::Face::of(coordinates));
        all.map(|steps| face.as_ref().map_or(steps, |face| face.gradient(steps)))
            .map(|steps| Gradient { steps, length: self.squared_length(steps, Spacing::Lanes) })
    }

    fn squared_length(&self, steps: [Val<'b>; 3], spacing: Spacing) -> Val<'b> {
        let extent = self.texture.level(self.texture.b.u32(0)).extent;
        let texels =
            |axis: usize| steps[axis] * spacing.share(extent[axis]).signed_to_float(Type::F32);
        let add_square = |sum, length: Val<'b>| length.mul_add(length, sum);
        (1..self.axes()).map(texels).fold(texels(0) * texels(0), add_square)
    }

    /// The base level of detail, from the gradients along x and y.
    fn scale(&self, [x, y]: [Gradient<'b>; 2]) -> (Val<'b>, Option<Anisotropy<'b>>) {
        let (along_x, along_y) = (x.length, y.length);
        let longer = along_x.max(along_y);
        if !self.state.anisotropic {
            return (level_for(longer), None);
        }
        let limit = self.parameter(offset_of!(Sampler, max_anisotropy)).clamp(1.0, MAX_ANISOTROPY);
        let ratio = (longer / along_x.min(along_y)).clamp(1.0, limit * limit);
        // Taps closer than a texel add nothing, and nor does one more for a ratio that is barely past.
        let taps = (longer.clamp(1.0, ratio).sqrt() - 1.0 / 16.0).ceil();
        let pick = |axis: usize| along_x.gt(along_y).select(x.steps[axis], y.steps[axis]);
        let axis = [0, 1].map(|axis| taps.gt(1.0).select(pick(axis), 0.0));
        (level_for(longer / ratio), Some(Anisotropy { taps, axis }))
    }

    pub(super) fn level_parameter(&self, detail: &Detail<'b>) -> LevelParameter<'b> {
        let spacing = detail.spacing;
        let last = spacing.share(self.texture.levels() - 1).signed_to_float(Type::F32);
        // The limits are usually uniform, so clamping those is free.
        let first = self.texture.min_lod().map_or(last.like(0), |first| spacing.share(first));
        let [least, greatest] = detail.limits.map(|limit| limit.clamp(first, last));
        let level = detail.unclamped.clamp(least, greatest);
        let value = match self.state.mipmap_mode {
            vk::SamplerMipmapMode::LINEAR => level,
            _ => (level + 0.5).ceil() - 1.0,
        };
        LevelParameter { value, spacing }
    }
}

#[cfg(test)]
mod tests {
    use tuff_ir::Builder;

    use super::rough_log2;

    #[test]
    fn the_logarithm_is_finer_than_a_level_s_weight() {
        let b = Builder::new("log2", 8);
        let log2 = |x: f32| f32::from_bits(rough_log2(b.f32(x)).constant().unwrap() as u32);
        assert_eq!([0.25, 1.0, 1024.0].map(log2), [-2.0, 0.0, 10.0]);
        for x in (1..2000).map(|step| step as f32 / 77.0) {
            assert!((log2(x) - x.log2()).abs() < 0.0013, "{x}");
        }
    }
}
