//! Sampling and gathering, in the order of the specification's steps.
//!
//! | Step | Module |
//! |---|---|
//! | Select a cube's face | [`cube`] |
//! | Find the level of detail and the anisotropy | [`lod`] |
//! | Visit the levels | [`mipmap`] |
//! | Turn a coordinate into wrapped texel indices and a weight | [`axis`] |
//! | Load the texels | [`footprint`] |
//! | Decode, compare and combine them | [`filter`] |
//! | Or combine four along each axis | [`cubic`] |
//! | Convert from Y′CbCr | [`ycbcr`] |

mod axis;
mod cube;
mod cubic;
mod filter;
mod footprint;
mod lod;
mod mipmap;
mod ycbcr;

use std::mem::offset_of;

use ash::vk;
use tuff_format::Format;
use tuff_image::Swizzle;
use tuff_ir::{Address, Type, Val};
use tuff_spirv::{Dim, Lod, Sample, Texel, TexelPosition};

use self::axis::Filtering;
pub use self::cubic::catmull_rom;
use self::lod::{Anisotropy, Detail};
use crate::{Sampler, SamplerState, Texture, codec};

/// The bits of a filter weight: `subTexelPrecisionBits` and `mipmapPrecisionBits`.
const WEIGHT_BITS: u32 = 8;

/// The weight of a whole texel or level.
const WHOLE: u32 = 1 << WEIGHT_BITS;

/// A texture with a sampler.
#[derive(Clone, Copy)]
pub struct Sampling<'b> {
    texture: Texture<'b>,
    state: SamplerState,
    /// The address of the [`Sampler`].
    sampler: Val<'b>,
    /// Whether each texel reads as 1 if it is unbound and as 0 otherwise, in place of its contents.
    reads_residency: bool,
}

/// What to sample, on whichever level.
#[derive(Clone, Copy)]
struct Lookup<'b> {
    /// s, t and r; for a cube, on its face.
    coordinates: [Val<'b>; 3],
    /// The layer, or for a cube that of its first face.
    layer: Val<'b>,
    face: Option<Val<'b>>,
    offset: Option<[Val<'b>; 3]>,
    reference: Option<Val<'b>>,
}

impl<'b> Sampling<'b> {
    /// `sampler` is the address of a [`Sampler`] whose key is `state`.
    ///
    /// Sampling clamps rather than checks, so each of the table's levels must have a texel. A
    /// buffer view cannot be sampled.
    pub fn new(texture: Texture<'b>, mut state: SamplerState, sampler: Val<'b>) -> Option<Self> {
        if codec::component_type(texture.format) != Type::F32 {
            (state.mag_filter, state.min_filter) = (vk::Filter::NEAREST, vk::Filter::NEAREST);
            (state.mipmap_mode, state.anisotropic) = (vk::SamplerMipmapMode::NEAREST, false);
            state.conversion = None;
        }
        if state.base_level_only {
            state.min_filter = state.mag_filter;
        }
        state.anisotropic &= texture.ty.dim == Dim::Dim2D;
        (!texture.state.is_buffer).then_some(Self {
            texture,
            state,
            sampler,
            reads_residency: false,
        })
    }

    /// Samples or gathers.
    pub fn sample(&self, how: &Sample<'b>) -> Texel<'b> {
        let lookup = self.lookup(how);
        match (how.gather, self.state.conversion) {
            (Some(component), _) => self.gather(&lookup, component as usize % 4),
            (None, Some(conversion)) => self.convert(&conversion, &lookup, how),
            (None, None) => self.texture.present(self.filter(&lookup, how)),
        }
    }

    /// Whether each component of [`Self::sample`] gives weight to a texel that has no memory.
    ///
    /// That is the maximum filter on an image of ones and zeros, so it sees just the same texels.
    pub fn meets_unbound(&self, how: &Sample<'b>) -> [Val<'b>; 4] {
        let mut marks = Self { reads_residency: true, ..*self };
        let (Some(_), Some(format)) =
            (self.texture.state.sparse, Format::of(vk::Format::R32_SFLOAT))
        else {
            return [self.texture.b.bool(false); 4];
        };
        (marks.texture.format, marks.texture.state.swizzle) = (format, [Swizzle::R; 4]);
        (marks.state.reduction, marks.state.conversion) = (vk::SamplerReductionMode::MAX, None);
        marks.sample(&Sample { reference: None, ..*how }).map(|mark| mark.to_bits().ne(0))
    }

    /// [`Texture::locate`] of the texel with the most weight: the nearest one on the nearest level.
    /// The address is disabled where the border colour takes its place.
    pub fn locate_nearest(&self, how: &Sample<'b>) -> (Address<'b>, u32) {
        let (zero, lookup) = (self.texture.b.u32(0), self.reduce(&self.lookup(how)));
        let level = match self.has_levels() && how.gather.is_none() {
            true => {
                let detail = self.detail(how.coordinates, how.lod, how.min_lod);
                (self.level_parameter(&detail).of_lanes() - 0.5).ceil().float_to_signed(Type::I32)
            }
            false => zero,
        };
        let extent = self.texture.level(level).extent;
        let (mut coordinates, mut is_inside) = ([zero; 3], self.texture.b.bool(true));
        for axis in 0..self.axes() {
            let position = self.position(&lookup, axis, extent[axis], Filtering::Nearest);
            let taps = self.taps(&lookup, axis, position);
            (coordinates[axis], is_inside) = (taps.indices[0], is_inside & taps.inside[0]);
        }
        let layer = lookup.face.map_or(lookup.layer, |face| lookup.layer + face);
        let position = TexelPosition { coordinates, layer, level, sample: zero };
        let (address, size) = self.texture.locate(&position);
        (address.when(is_inside), size)
    }

    /// The level that sampling would access, and the level of detail before it is clamped.
    pub fn query_lod(&self, coordinates: [Val<'b>; 3]) -> [Val<'b>; 2] {
        let detail = self.detail(coordinates, Lod::Implicit { bias: None }, None);
        [self.level_parameter(&detail).of_lanes(), detail.unclamped()]
    }

    /// The number of axes along which a level is filtered.
    fn axes(&self) -> usize {
        match self.texture.ty.dim {
            Dim::DimCube => 2,
            _ => self.texture.ty.dimensions(),
        }
    }

    /// Whether any level but the first can be read.
    fn has_levels(&self) -> bool {
        let view = self.texture.state;
        view.mipmapped && (!self.state.base_level_only || view.has_min_lod)
    }

    fn parameter(&self, offset: usize) -> Val<'b> {
        self.texture.b.field(Type::F32, self.sampler, offset)
    }

    /// The border colour's components, as bits of the given type.
    fn border(&self, ty: Type) -> Texel<'b> {
        if self.reads_residency {
            return [self.texture.b.zero(ty); 4];
        }
        let component = |index: usize| self.parameter(offset_of!(Sampler, border) + 4 * index);
        [0, 1, 2, 3].map(|index| crate::texture::reinterpret(component(index), ty))
    }

    fn lookup(&self, how: &Sample<'b>) -> Lookup<'b> {
        let b = self.texture.b;
        let face = (self.texture.ty.dim == Dim::DimCube).then(|| cube::Face::of(how.coordinates));
        let layer = how.layer.map_or(b.u32(0), |layer| {
            let stride = if face.is_some() { 6 } else { 1 };
            let count = self.texture.level(b.u32(0)).extent[2] / stride;
            layer.clamp(0.0, 65536.0).round_to_signed().min(count - 1) * stride
        });
        Lookup {
            coordinates: face.as_ref().map_or(how.coordinates, cube::Face::coordinates),
            layer,
            face: face.map(|face| face.index),
            offset: how.offset.filter(|_| self.texture.ty.dim != Dim::DimCube),
            reference: how.reference,
        }
    }

    /// The filtered texel, before the swizzle.
    fn filter(&self, lookup: &Lookup<'b>, how: &Sample<'b>) -> Texel<'b> {
        let SamplerState { mag_filter, min_filter, anisotropic, .. } = self.state;
        let has_levels = self.has_levels();
        let needs_detail = has_levels || anisotropic || mag_filter != min_filter;
        let detail = needs_detail.then(|| self.detail(how.coordinates, how.lod, how.min_lod));
        let filtering = self.filtering(detail.as_ref());
        let level = detail.filter(|_| has_levels).map(|lod| self.level_parameter(&lod));
        let tap = |lookup: &Lookup<'b>| self.filter_levels(lookup, filtering, level);
        match detail.and_then(|detail| detail.anisotropy) {
            Some(anisotropy) => self.filter_along(&anisotropy, lookup, tap),
            None => tap(lookup),
        }
    }

    /// The filter within a level. There is a level of detail if the sampler's two filters differ.
    fn filtering(&self, detail: Option<&Detail<'b>>) -> Filtering<'b> {
        let filters = [self.state.mag_filter, self.state.min_filter];
        let applies = |filter| match (filters.map(|it| it == filter), detail) {
            ([true, false], Some(lod)) => lod.clamped().le(0.0),
            ([false, true], Some(lod)) => lod.clamped().gt(0.0),
            ([magnifies, _], _) => self.texture.b.bool(magnifies),
        };
        match filters {
            [vk::Filter::NEAREST, vk::Filter::NEAREST] => Filtering::Nearest,
            [vk::Filter::LINEAR, vk::Filter::LINEAR] => Filtering::Linear,
            _ if filters.contains(&vk::Filter::CUBIC_EXT) => Filtering::Cubic {
                is_cubic: applies(vk::Filter::CUBIC_EXT),
                is_nearest: applies(vk::Filter::NEAREST),
            },
            _ => Filtering::NearestWhere(applies(vk::Filter::NEAREST)),
        }
    }

    /// Combines taps that are spread evenly along the major axis of the pixel's footprint.
    fn filter_along(
        &self,
        &Anisotropy { taps, axis }: &Anisotropy<'b>,
        lookup: &Lookup<'b>,
        tap: impl FnOnce(&Lookup<'b>) -> Texel<'b>,
    ) -> Texel<'b> {
        let b = self.texture.b;
        let (index, totals) = (b.var(b.f32(0.0)), [(); 4].map(|()| b.var(b.f32(0.0))));
        let share = 1.0 / taps;
        b.repeat(|exit| {
            let index_now = b.get(index);
            let along = taps.mul_add(-0.5, index_now + 0.5) * share;
            let mut moved = *lookup;
            for (coordinate, step) in moved.coordinates.iter_mut().zip(axis) {
                *coordinate = step.mul_add(along, *coordinate);
            }
            for (total, value) in totals.into_iter().zip(tap(&moved)) {
                let so_far = b.get(total);
                let combined = match self.state.reduction {
                    vk::SamplerReductionMode::MIN => {
                        index_now.eq(0.0).select(value, so_far.min(value))
                    }
                    vk::SamplerReductionMode::MAX => {
                        index_now.eq(0.0).select(value, so_far.max(value))
                    }
                    _ => so_far + value,
                };
                b.set(total, index_now.lt(taps).select(combined, so_far));
            }
            b.set(index, index_now + 1.0);
            b.jump_if(!b.get(index).lt(taps).any(), exit);
        });
        let is_average = self.state.reduction == vk::SamplerReductionMode::WEIGHTED_AVERAGE;
        totals.map(|total| if is_average { b.get(total) / taps } else { b.get(total) })
    }

    /// One component of each of the four texels that a linear filter would combine.
    fn gather(&self, lookup: &Lookup<'b>, component: usize) -> Texel<'b> {
        let base_level = self.texture.b.u32(0);
        let footprint = self.footprint(&self.reduce(lookup), Filtering::Gather, base_level);
        let is_shown = self.texture.shows_level(base_level);
        let component = if lookup.reference.is_some() { 0 } else { component };
        [2, 3, 1, 0].map(|corner| {
            let words = &footprint.texels[corner % footprint.texels.len()];
            is_shown.select(self.texture.present(self.decode(words, lookup))[component], 0)
        })
    }
}
