//! The uncompressed colour formats.

use ash::vk::{Format as F, ImageAspectFlags};

use crate::Numeric::{Sfloat, Sint, Snorm, Srgb, Sscaled, Ufloat, Uint, Unorm, Uscaled};
use crate::{Channel, Encoding, Format, Numeric};

const R: usize = 0;
const G: usize = 1;
const B: usize = 2;
const A: usize = 3;

pub(super) static FORMATS: &[Format] = &[
    packed(F::R4G4_UNORM_PACK8, Unorm, &[(R, 4), (G, 4)]),
    packed(F::R4G4B4A4_UNORM_PACK16, Unorm, &[(R, 4), (G, 4), (B, 4), (A, 4)]),
    packed(F::B4G4R4A4_UNORM_PACK16, Unorm, &[(B, 4), (G, 4), (R, 4), (A, 4)]),
    packed(F::R5G6B5_UNORM_PACK16, Unorm, &[(R, 5), (G, 6), (B, 5)]),
    packed(F::B5G6R5_UNORM_PACK16, Unorm, &[(B, 5), (G, 6), (R, 5)]),
    packed(F::R5G5B5A1_UNORM_PACK16, Unorm, &[(R, 5), (G, 5), (B, 5), (A, 1)]),
    packed(F::B5G5R5A1_UNORM_PACK16, Unorm, &[(B, 5), (G, 5), (R, 5), (A, 1)]),
    packed(F::A1R5G5B5_UNORM_PACK16, Unorm, &[(A, 1), (R, 5), (G, 5), (B, 5)]),
    array(F::R8_UNORM, Unorm, 8, &[R]),
    array(F::R8_SNORM, Snorm, 8, &[R]),
    array(F::R8_USCALED, Uscaled, 8, &[R]),
    array(F::R8_SSCALED, Sscaled, 8, &[R]),
    array(F::R8_UINT, Uint, 8, &[R]),
    array(F::R8_SINT, Sint, 8, &[R]),
    array(F::R8_SRGB, Srgb, 8, &[R]),
    array(F::R8G8_UNORM, Unorm, 8, &[R, G]),
    array(F::R8G8_SNORM, Snorm, 8, &[R, G]),
    array(F::R8G8_USCALED, Uscaled, 8, &[R, G]),
    array(F::R8G8_SSCALED, Sscaled, 8, &[R, G]),
    array(F::R8G8_UINT, Uint, 8, &[R, G]),
    array(F::R8G8_SINT, Sint, 8, &[R, G]),
    array(F::R8G8_SRGB, Srgb, 8, &[R, G]),
    array(F::R8G8B8_UNORM, Unorm, 8, &[R, G, B]),
    array(F::R8G8B8_SNORM, Snorm, 8, &[R, G, B]),
    array(F::R8G8B8_USCALED, Uscaled, 8, &[R, G, B]),
    array(F::R8G8B8_SSCALED, Sscaled, 8, &[R, G, B]),
    array(F::R8G8B8_UINT, Uint, 8, &[R, G, B]),
    array(F::R8G8B8_SINT, Sint, 8, &[R, G, B]),
    array(F::R8G8B8_SRGB, Srgb, 8, &[R, G, B]),
    array(F::B8G8R8_UNORM, Unorm, 8, &[B, G, R]),
    array(F::B8G8R8_SNORM, Snorm, 8, &[B, G, R]),
    array(F::B8G8R8_USCALED, Uscaled, 8, &[B, G, R]),
    array(F::B8G8R8_SSCALED, Sscaled, 8, &[B, G, R]),
    array(F::B8G8R8_UINT, Uint, 8, &[B, G, R]),
    array(F::B8G8R8_SINT, Sint, 8, &[B, G, R]),
    array(F::B8G8R8_SRGB, Srgb, 8, &[B, G, R]),
    array(F::R8G8B8A8_UNORM, Unorm, 8, &[R, G, B, A]),
    array(F::R8G8B8A8_SNORM, Snorm, 8, &[R, G, B, A]),
    array(F::R8G8B8A8_USCALED, Uscaled, 8, &[R, G, B, A]),
    array(F::R8G8B8A8_SSCALED, Sscaled, 8, &[R, G, B, A]),
    array(F::R8G8B8A8_UINT, Uint, 8, &[R, G, B, A]),
    array(F::R8G8B8A8_SINT, Sint, 8, &[R, G, B, A]),
    array(F::R8G8B8A8_SRGB, Srgb, 8, &[R, G, B, A]),
    array(F::B8G8R8A8_UNORM, Unorm, 8, &[B, G, R, A]),
    array(F::B8G8R8A8_SNORM, Snorm, 8, &[B, G, R, A]),
    array(F::B8G8R8A8_USCALED, Uscaled, 8, &[B, G, R, A]),
    array(F::B8G8R8A8_SSCALED, Sscaled, 8, &[B, G, R, A]),
    array(F::B8G8R8A8_UINT, Uint, 8, &[B, G, R, A]),
    array(F::B8G8R8A8_SINT, Sint, 8, &[B, G, R, A]),
    array(F::B8G8R8A8_SRGB, Srgb, 8, &[B, G, R, A]),
    packed(F::A8B8G8R8_UNORM_PACK32, Unorm, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A8B8G8R8_SNORM_PACK32, Snorm, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A8B8G8R8_USCALED_PACK32, Uscaled, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A8B8G8R8_SSCALED_PACK32, Sscaled, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A8B8G8R8_UINT_PACK32, Uint, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A8B8G8R8_SINT_PACK32, Sint, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A8B8G8R8_SRGB_PACK32, Srgb, &[(A, 8), (B, 8), (G, 8), (R, 8)]),
    packed(F::A2R10G10B10_UNORM_PACK32, Unorm, &[(A, 2), (R, 10), (G, 10), (B, 10)]),
    packed(F::A2R10G10B10_SNORM_PACK32, Snorm, &[(A, 2), (R, 10), (G, 10), (B, 10)]),
    packed(F::A2R10G10B10_USCALED_PACK32, Uscaled, &[(A, 2), (R, 10), (G, 10), (B, 10)]),
    packed(F::A2R10G10B10_SSCALED_PACK32, Sscaled, &[(A, 2), (R, 10), (G, 10), (B, 10)]),
    packed(F::A2R10G10B10_UINT_PACK32, Uint, &[(A, 2), (R, 10), (G, 10), (B, 10)]),
    packed(F::A2R10G10B10_SINT_PACK32, Sint, &[(A, 2), (R, 10), (G, 10), (B, 10)]),
    packed(F::A2B10G10R10_UNORM_PACK32, Unorm, &[(A, 2), (B, 10), (G, 10), (R, 10)]),
    packed(F::A2B10G10R10_SNORM_PACK32, Snorm, &[(A, 2), (B, 10), (G, 10), (R, 10)]),
    packed(F::A2B10G10R10_USCALED_PACK32, Uscaled, &[(A, 2), (B, 10), (G, 10), (R, 10)]),
    packed(F::A2B10G10R10_SSCALED_PACK32, Sscaled, &[(A, 2), (B, 10), (G, 10), (R, 10)]),
    packed(F::A2B10G10R10_UINT_PACK32, Uint, &[(A, 2), (B, 10), (G, 10), (R, 10)]),
    packed(F::A2B10G10R10_SINT_PACK32, Sint, &[(A, 2), (B, 10), (G, 10), (R, 10)]),
    array(F::R16_UNORM, Unorm, 16, &[R]),
    array(F::R16_SNORM, Snorm, 16, &[R]),
    array(F::R16_USCALED, Uscaled, 16, &[R]),
    array(F::R16_SSCALED, Sscaled, 16, &[R]),
    array(F::R16_UINT, Uint, 16, &[R]),
    array(F::R16_SINT, Sint, 16, &[R]),
    array(F::R16_SFLOAT, Sfloat, 16, &[R]),
    array(F::R16G16_UNORM, Unorm, 16, &[R, G]),
    array(F::R16G16_SNORM, Snorm, 16, &[R, G]),
    array(F::R16G16_USCALED, Uscaled, 16, &[R, G]),
    array(F::R16G16_SSCALED, Sscaled, 16, &[R, G]),
    array(F::R16G16_UINT, Uint, 16, &[R, G]),
    array(F::R16G16_SINT, Sint, 16, &[R, G]),
    array(F::R16G16_SFLOAT, Sfloat, 16, &[R, G]),
    array(F::R16G16B16_UNORM, Unorm, 16, &[R, G, B]),
    array(F::R16G16B16_SNORM, Snorm, 16, &[R, G, B]),
    array(F::R16G16B16_USCALED, Uscaled, 16, &[R, G, B]),
    array(F::R16G16B16_SSCALED, Sscaled, 16, &[R, G, B]),
    array(F::R16G16B16_UINT, Uint, 16, &[R, G, B]),
    array(F::R16G16B16_SINT, Sint, 16, &[R, G, B]),
    array(F::R16G16B16_SFLOAT, Sfloat, 16, &[R, G, B]),
    array(F::R16G16B16A16_UNORM, Unorm, 16, &[R, G, B, A]),
    array(F::R16G16B16A16_SNORM, Snorm, 16, &[R, G, B, A]),
    array(F::R16G16B16A16_USCALED, Uscaled, 16, &[R, G, B, A]),
    array(F::R16G16B16A16_SSCALED, Sscaled, 16, &[R, G, B, A]),
    array(F::R16G16B16A16_UINT, Uint, 16, &[R, G, B, A]),
    array(F::R16G16B16A16_SINT, Sint, 16, &[R, G, B, A]),
    array(F::R16G16B16A16_SFLOAT, Sfloat, 16, &[R, G, B, A]),
    array(F::R32_UINT, Uint, 32, &[R]),
    array(F::R32_SINT, Sint, 32, &[R]),
    array(F::R32_SFLOAT, Sfloat, 32, &[R]),
    array(F::R32G32_UINT, Uint, 32, &[R, G]),
    array(F::R32G32_SINT, Sint, 32, &[R, G]),
    array(F::R32G32_SFLOAT, Sfloat, 32, &[R, G]),
    array(F::R32G32B32_UINT, Uint, 32, &[R, G, B]),
    array(F::R32G32B32_SINT, Sint, 32, &[R, G, B]),
    array(F::R32G32B32_SFLOAT, Sfloat, 32, &[R, G, B]),
    array(F::R32G32B32A32_UINT, Uint, 32, &[R, G, B, A]),
    array(F::R32G32B32A32_SINT, Sint, 32, &[R, G, B, A]),
    array(F::R32G32B32A32_SFLOAT, Sfloat, 32, &[R, G, B, A]),
    array(F::R64_UINT, Uint, 64, &[R]),
    array(F::R64_SINT, Sint, 64, &[R]),
    array(F::R64_SFLOAT, Sfloat, 64, &[R]),
    array(F::R64G64_UINT, Uint, 64, &[R, G]),
    array(F::R64G64_SINT, Sint, 64, &[R, G]),
    array(F::R64G64_SFLOAT, Sfloat, 64, &[R, G]),
    array(F::R64G64B64_UINT, Uint, 64, &[R, G, B]),
    array(F::R64G64B64_SINT, Sint, 64, &[R, G, B]),
    array(F::R64G64B64_SFLOAT, Sfloat, 64, &[R, G, B]),
    array(F::R64G64B64A64_UINT, Uint, 64, &[R, G, B, A]),
    array(F::R64G64B64A64_SINT, Sint, 64, &[R, G, B, A]),
    array(F::R64G64B64A64_SFLOAT, Sfloat, 64, &[R, G, B, A]),
    packed(F::B10G11R11_UFLOAT_PACK32, Ufloat, &[(B, 10), (G, 11), (R, 11)]),
    shared_exponent(F::E5B9G9R9_UFLOAT_PACK32),
    padded(F::R10X6_UNORM_PACK16, 10, &[R]),
    padded(F::R10X6G10X6_UNORM_2PACK16, 10, &[R, G]),
    padded(F::R10X6G10X6B10X6A10X6_UNORM_4PACK16, 10, &[R, G, B, A]),
    padded(F::R12X4_UNORM_PACK16, 12, &[R]),
    padded(F::R12X4G12X4_UNORM_2PACK16, 12, &[R, G]),
    padded(F::R12X4G12X4B12X4A12X4_UNORM_4PACK16, 12, &[R, G, B, A]),
    packed(F::A4R4G4B4_UNORM_PACK16, Unorm, &[(A, 4), (R, 4), (G, 4), (B, 4)]),
    packed(F::A4B4G4R4_UNORM_PACK16, Unorm, &[(A, 4), (B, 4), (G, 4), (R, 4)]),
    packed(F::A1B5G5R5_UNORM_PACK16_KHR, Unorm, &[(A, 1), (B, 5), (G, 5), (R, 5)]),
    array(F::A8_UNORM_KHR, Unorm, 8, &[A]),
];

const fn color(id: F, numeric: Numeric, bits: u32, encoding: Encoding) -> Format {
    let aspects = ImageAspectFlags::COLOR;
    Format { id, block_size: bits / 8, block_extent: [1; 3], aspects, numeric, encoding }
}

/// Components of one size, in the order of their addresses.
const fn array(id: F, numeric: Numeric, bits: u32, order: &[usize]) -> Format {
    color(id, numeric, bits * order.len() as u32, spaced(bits, bits, order))
}

/// Components in the top bits of one 16-bit word each.
const fn padded(id: F, bits: u32, order: &[usize]) -> Format {
    color(id, Unorm, 16 * order.len() as u32, spaced(16, bits, order))
}

const fn spaced(stride: u32, bits: u32, order: &[usize]) -> Encoding {
    let (mut channels, mut index) = ([None; 4], 0);
    while index < order.len() {
        let padding = stride - bits;
        channels[order[index]] =
            Some(Channel { offset: index as u32 * stride + padding, bits, padding });
        index += 1;
    }
    Encoding::Channels(channels)
}

/// Components that share one word, from the most significant bits down.
const fn packed(id: F, numeric: Numeric, fields: &[(usize, u32)]) -> Format {
    let (mut channels, mut index, mut offset) = ([None; 4], fields.len(), 0);
    while index > 0 {
        index -= 1;
        let (component, bits) = fields[index];
        channels[component] = Some(Channel::new(offset, bits));
        offset += bits;
    }
    color(id, numeric, offset, Encoding::Channels(channels))
}

const fn shared_exponent(id: F) -> Format {
    color(id, Ufloat, 32, Encoding::SharedExponent)
}
