//! What a shader's declarations say about the descriptors that it expects.

use ash::vk::{self, Format as F};
use tuff_format::Format;
use tuff_spirv::{Dim, ImageFormat as I, ImageType, NumericKind};
use tuff_texture::{SamplerKey, SamplerState, ViewKey, ViewState};

/// "Compatibility Between SPIR-V Image Formats and Vulkan Formats".
#[rustfmt::skip]
const DECLARED_FORMATS: [(I, F); 41] = [
    (I::R8, F::R8_UNORM), (I::R8Snorm, F::R8_SNORM), (I::R8ui, F::R8_UINT), (I::R8i, F::R8_SINT),
    (I::Rg8, F::R8G8_UNORM), (I::Rg8Snorm, F::R8G8_SNORM),
    (I::Rg8ui, F::R8G8_UINT), (I::Rg8i, F::R8G8_SINT),
    (I::Rgba8, F::R8G8B8A8_UNORM), (I::Rgba8Snorm, F::R8G8B8A8_SNORM),
    (I::Rgba8ui, F::R8G8B8A8_UINT), (I::Rgba8i, F::R8G8B8A8_SINT),
    (I::Rgb10A2, F::A2B10G10R10_UNORM_PACK32), (I::Rgb10a2ui, F::A2B10G10R10_UINT_PACK32),
    (I::R11fG11fB10f, F::B10G11R11_UFLOAT_PACK32),
    (I::R16, F::R16_UNORM), (I::R16Snorm, F::R16_SNORM), (I::R16f, F::R16_SFLOAT),
    (I::R16ui, F::R16_UINT), (I::R16i, F::R16_SINT),
    (I::Rg16, F::R16G16_UNORM), (I::Rg16Snorm, F::R16G16_SNORM), (I::Rg16f, F::R16G16_SFLOAT),
    (I::Rg16ui, F::R16G16_UINT), (I::Rg16i, F::R16G16_SINT),
    (I::Rgba16, F::R16G16B16A16_UNORM), (I::Rgba16Snorm, F::R16G16B16A16_SNORM),
    (I::Rgba16f, F::R16G16B16A16_SFLOAT),
    (I::Rgba16ui, F::R16G16B16A16_UINT), (I::Rgba16i, F::R16G16B16A16_SINT),
    (I::R32f, F::R32_SFLOAT), (I::R32ui, F::R32_UINT), (I::R32i, F::R32_SINT),
    (I::Rg32f, F::R32G32_SFLOAT), (I::Rg32ui, F::R32G32_UINT), (I::Rg32i, F::R32G32_SINT),
    (I::Rgba32f, F::R32G32B32A32_SFLOAT),
    (I::Rgba32ui, F::R32G32B32A32_UINT), (I::Rgba32i, F::R32G32B32A32_SINT),
    (I::R64ui, F::R64_UINT), (I::R64i, F::R64_SINT),
];

/// The format that an image type names, unless that is `Unknown`.
pub fn declared_format(ty: ImageType) -> Option<&'static Format> {
    Format::of(DECLARED_FORMATS.iter().find(|row| row.0 == ty.format)?.1)
}

/// A view of the declared format or else of four bytes, with mips if it can be sampled.
pub(crate) fn typical_view(ty: ImageType) -> ViewKey {
    let common = match ty.kind {
        NumericKind::Float => F::R8G8B8A8_UNORM,
        NumericKind::Sint => F::R8G8B8A8_SINT,
        NumericKind::Uint => F::R8G8B8A8_UINT,
    };
    let view = |format| match ty.dim {
        Dim::DimBuffer => ViewState::buffer(format),
        _ => ViewState { mipmapped: !ty.storage && !ty.multisampled, ..ViewState::storage(format) },
    };
    declared_format(ty).or(Format::of(common)).map_or(ViewKey::NULL, |format| view(format).into())
}

/// A trilinear sampler that repeats.
pub(crate) fn typical_sampler() -> SamplerKey {
    let state = SamplerState {
        mag_filter: vk::Filter::LINEAR,
        min_filter: vk::Filter::LINEAR,
        mipmap_mode: vk::SamplerMipmapMode::LINEAR,
        compare: vk::CompareOp::LESS,
        ..SamplerKey::default().into()
    };
    state.into()
}
