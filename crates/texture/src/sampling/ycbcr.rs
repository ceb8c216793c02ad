//! Sampler Y′CbCr conversion. Chroma is reconstructed implicitly: each plane is filtered alone.

use ash::vk::{self, SamplerYcbcrModelConversion as Model};
use smallvec::SmallVec;
use tuff_format::{Format, Ycbcr};
use tuff_image::{BlockShape, ImageInfo, ViewPlane};
use tuff_ir::{Type, Val};
use tuff_spirv::{Sample, Texel};

use super::{Lookup, Sampling};
use crate::texture::{reinterpret, swizzled};
use crate::{Texels, YcbcrConversion, texel_type};

/// The shares of red and of blue in each model's luma.
const LUMA_SHARES: [(Model, f32, f32); 3] = [
    (Model::YCBCR_601, 0.299, 0.114),
    (Model::YCBCR_709, 0.2126, 0.0722),
    (Model::YCBCR_2020, 0.2627, 0.0593),
];

/// Expands Cr, Y′ or Cb (component 0, 1 or 2) from its encoding in `bits` bits.
fn expand(value: Val<'_>, component: usize, bits: u32, range: vk::SamplerYcbcrRange) -> Val<'_> {
    let steps = f64::from(1_u32 << bits.clamp(1, 16));
    let (largest, unit) = (steps - 1.0, steps / 256.0);
    let (zero, span) = match (range, component) {
        (vk::SamplerYcbcrRange::ITU_NARROW, 1) => (16.0 * unit, 219.0 * unit),
        (vk::SamplerYcbcrRange::ITU_NARROW, _) => (128.0 * unit, 224.0 * unit),
        (_, 1) => (0.0, largest),
        _ => (128.0 * unit, largest),
    };
    value.mul_add(largest / span, -zero / span)
}

fn to_rgb<'b>([cr, luma, cb]: [Val<'b>; 3], model: Model) -> [Val<'b>; 3] {
    let Some(&(_, red, blue)) = LUMA_SHARES.iter().find(|row| row.0 == model) else {
        return [cr, luma, cb];
    };
    let (from_cr, from_cb, green) = (2.0 - 2.0 * red, 2.0 - 2.0 * blue, 1.0 - red - blue);
    [
        cr.mul_add(from_cr, luma),
        cr.mul_add(-red * from_cr / green, cb.mul_add(-blue * from_cb / green, luma)),
        cb.mul_add(from_cb, luma),
    ]
}

impl<'b> Sampling<'b> {
    pub(super) fn convert(
        &self,
        conversion: &YcbcrConversion,
        lookup: &Lookup<'b>,
        how: &Sample<'b>,
    ) -> Texel<'b> {
        let format = self.texture.format;
        let (texel, bits) = match Format::of(self.texture.state.format).and_then(Format::ycbcr) {
            Some(ycbcr) => {
                (self.filter_planes(ycbcr, conversion, lookup, how), [format.channel_bits(); 4])
            }
            None => {
                (self.filter(lookup, how), format.channels().map(|it| it.map_or(8, |it| it.bits)))
            }
        };
        let mut texel = swizzled(texel, conversion.swizzle);
        if conversion.model != Model::RGB_IDENTITY {
            let bits = conversion.swizzle.map(|source| source.pick(bits, 8, 8));
            let expanded = [0, 1, 2].map(|at| expand(texel[at], at, bits[at], conversion.range));
            texel[..3].copy_from_slice(&to_rgb(expanded, conversion.model));
        }
        texel.map(|value| reinterpret(value, texel_type(self.texture.ty)))
    }

    fn filter_planes(
        &self,
        ycbcr: &Ycbcr,
        conversion: &YcbcrConversion,
        lookup: &Lookup<'b>,
        how: &Sample<'b>,
    ) -> Texel<'b> {
        let filter_plane = |(index, format)| {
            let mut plane = *self;
            plane.texture.format = format;
            if let Some(addressing) = &mut plane.texture.addressing {
                let shape = BlockShape::of(&ImageInfo::new(vk::ImageType::TYPE_2D, format, [1; 3]));
                (addressing.format, addressing.sparse) = (format, Some(shape));
            }
            if let Texels::Table(table) = &mut plane.texture.texels {
                *table = *table + index * size_of::<ViewPlane>();
            }
            if index == 0 || ycbcr.subsampling == [1, 1] {
                return plane.filter(lookup, how);
            }
            plane.state.mag_filter = conversion.chroma_filter;
            plane.state.min_filter = conversion.chroma_filter;
            plane.filter(&self.chroma_lookup(ycbcr, conversion, lookup), how)
        };
        let planes: SmallVec<[Texel<'b>; 3]> =
            ycbcr.planes().enumerate().map(filter_plane).collect();
        let [cr, luma, cb] = ycbcr.sources.map(|source| planes[source.plane][source.component]);
        [cr, luma, cb, luma.like(1)]
    }

    /// Cosited chroma lies half a luma texel before the centre of its own texel.
    fn chroma_lookup(
        &self,
        ycbcr: &Ycbcr,
        conversion: &YcbcrConversion,
        lookup: &Lookup<'b>,
    ) -> Lookup<'b> {
        let extent = self.texture.level(self.texture.b.u32(0)).extent;
        let mut moved = *lookup;
        for axis in [0, 1] {
            let is_cosited = conversion.chroma_offsets[axis] == vk::ChromaLocation::COSITED_EVEN;
            if is_cosited && ycbcr.subsampling[axis] > 1 {
                let half_texel = 0.5 / extent[axis].signed_to_float(Type::F32);
                moved.coordinates[axis] = lookup.coordinates[axis] + half_texel;
            }
        }
        moved
    }
}
