//! Samplers: the choices that shape code, and the numbers that it reads at run time.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use tuff_image::Swizzle;

use super::packing::{Field, packed};

/// `maxSamplerLodBias`.
pub const MAX_LOD_BIAS: f32 = 16.0;

/// `maxSamplerAnisotropy`.
pub const MAX_ANISOTROPY: f32 = 16.0;

packed! {
    /// A sampler Y′CbCr conversion.
    pub struct YcbcrConversion {
        /// The colour model.
        pub model: vk::SamplerYcbcrModelConversion,
        /// The range of the encoded values.
        pub range: vk::SamplerYcbcrRange,
        /// The component mapping.
        pub swizzle: [Swizzle; 4],
        /// Where chroma samples lie, along x and y.
        pub chroma_offsets: [vk::ChromaLocation; 2],
        /// How chroma is reconstructed.
        pub chroma_filter: vk::Filter,
    }
}

packed! {
    /// The part of a sampler that shapes code.
    pub struct SamplerState {
        /// The filter where the level of detail is at most zero.
        pub mag_filter: vk::Filter,
        /// The filter elsewhere.
        pub min_filter: vk::Filter,
        /// The filter between levels.
        pub mipmap_mode: vk::SamplerMipmapMode,
        /// Along u, v and w.
        pub address_modes: [vk::SamplerAddressMode; 3],
        /// The depth comparison.
        pub compare: vk::CompareOp,
        /// How a filter combines texels.
        pub reduction: vk::SamplerReductionMode,
        /// Whether the greatest anisotropy is above 1.
        pub anisotropic: bool,
        /// Whether coordinates count texels.
        pub unnormalized: bool,
        /// Whether the faces of a cube are filtered each on its own.
        pub non_seamless: bool,
        /// Whether the greatest level of detail is at most zero, so that all is magnified.
        pub base_level_only: bool,
        /// The Y′CbCr conversion.
        pub conversion: Option<YcbcrConversion>,
    }
}

/// A packed [`SamplerState`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct SamplerKey(pub u64);

impl From<SamplerState> for SamplerKey {
    fn from(state: SamplerState) -> Self {
        Self(state.to_bits())
    }
}

impl From<SamplerKey> for SamplerState {
    fn from(key: SamplerKey) -> Self {
        Self::from_bits(key.0)
    }
}

/// A whole sampler, as a descriptor holds it and generated code reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Sampler {
    /// What shapes code.
    pub key: SamplerKey,
    /// `mipLodBias`.
    pub lod_bias: f32,
    /// `minLod`.
    pub min_lod: f32,
    /// `maxLod`.
    pub max_lod: f32,
    /// `maxAnisotropy`.
    pub max_anisotropy: f32,
    /// The bits of the border colour, floats or integers.
    pub border: [u32; 4],
}

impl Sampler {
    /// What an unwritten descriptor holds.
    pub const NULL: Self = Self {
        key: SamplerKey(0),
        lod_bias: 0.0,
        min_lod: 0.0,
        max_lod: 0.0,
        max_anisotropy: 0.0,
        border: [0; 4],
    };

    /// A sampler from its create info and what the chain of that adds.
    pub fn new(
        info: &vk::SamplerCreateInfo<'_>,
        reduction: vk::SamplerReductionMode,
        custom_border: [u32; 4],
        conversion: Option<YcbcrConversion>,
    ) -> Self {
        let state = SamplerState {
            mag_filter: info.mag_filter,
            min_filter: info.min_filter,
            mipmap_mode: info.mipmap_mode,
            address_modes: [info.address_mode_u, info.address_mode_v, info.address_mode_w],
            compare: if info.compare_enable != 0 { info.compare_op } else { vk::CompareOp::NEVER },
            reduction,
            anisotropic: info.anisotropy_enable != 0 && info.max_anisotropy > 1.0,
            unnormalized: info.unnormalized_coordinates != 0,
            non_seamless: info.flags.contains(vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT),
            base_level_only: info.max_lod <= 0.0,
            conversion,
        };
        Self {
            key: state.into(),
            lod_bias: info.mip_lod_bias,
            min_lod: info.min_lod,
            max_lod: info.max_lod,
            max_anisotropy: info.max_anisotropy,
            border: standard_border(info.border_color).unwrap_or(custom_border),
        }
    }
}

fn standard_border(color: vk::BorderColor) -> Option<[u32; 4]> {
    use vk::BorderColor as Border;
    let one = 1.0_f32.to_bits();
    match color {
        Border::FLOAT_OPAQUE_BLACK => Some([0, 0, 0, one]),
        Border::INT_OPAQUE_BLACK => Some([0, 0, 0, 1]),
        Border::FLOAT_OPAQUE_WHITE => Some([one; 4]),
        Border::INT_OPAQUE_WHITE => Some([1; 4]),
        Border::FLOAT_CUSTOM_EXT | Border::INT_CUSTOM_EXT => None,
        _ => Some([0; 4]),
    }
}

#[cfg(test)]
mod tests {
    use ash::vk;

    use super::{SamplerKey, SamplerState, YcbcrConversion};

    #[test]
    fn a_state_survives_packing() {
        use vk::SamplerAddressMode as Mode;
        let conversion = YcbcrConversion {
            model: vk::SamplerYcbcrModelConversion::YCBCR_2020,
            swizzle: [tuff_image::Swizzle::One; 4],
            chroma_filter: vk::Filter::LINEAR,
            range: vk::SamplerYcbcrRange::ITU_NARROW,
            chroma_offsets: [vk::ChromaLocation::MIDPOINT; 2],
        };
        let state = SamplerState {
            min_filter: vk::Filter::LINEAR,
            address_modes: [Mode::MIRROR_CLAMP_TO_EDGE, Mode::REPEAT, Mode::CLAMP_TO_BORDER],
            compare: vk::CompareOp::ALWAYS,
            conversion: Some(conversion),
            ..SamplerKey::default().into()
        };
        assert_eq!(SamplerState::from(SamplerKey::from(state)), state);
    }
}
