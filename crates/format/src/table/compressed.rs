//! The block-compressed formats of 4×4 texels: BC, ETC2 and EAC.

use ash::vk::{Format as F, ImageAspectFlags};

use crate::Numeric::{Sfloat, Snorm, Srgb, Ufloat, Unorm};
use crate::{Encoding, Format, Numeric, Scheme};

pub(super) static FORMATS: &[Format] = &[
    block(F::BC1_RGB_UNORM_BLOCK, Unorm, Scheme::Bc1, 8),
    block(F::BC1_RGB_SRGB_BLOCK, Srgb, Scheme::Bc1, 8),
    block(F::BC1_RGBA_UNORM_BLOCK, Unorm, Scheme::Bc1Alpha, 8),
    block(F::BC1_RGBA_SRGB_BLOCK, Srgb, Scheme::Bc1Alpha, 8),
    block(F::BC2_UNORM_BLOCK, Unorm, Scheme::Bc2, 16),
    block(F::BC2_SRGB_BLOCK, Srgb, Scheme::Bc2, 16),
    block(F::BC3_UNORM_BLOCK, Unorm, Scheme::Bc3, 16),
    block(F::BC3_SRGB_BLOCK, Srgb, Scheme::Bc3, 16),
    block(F::BC4_UNORM_BLOCK, Unorm, Scheme::Bc4, 8),
    block(F::BC4_SNORM_BLOCK, Snorm, Scheme::Bc4, 8),
    block(F::BC5_UNORM_BLOCK, Unorm, Scheme::Bc5, 16),
    block(F::BC5_SNORM_BLOCK, Snorm, Scheme::Bc5, 16),
    block(F::BC6H_UFLOAT_BLOCK, Ufloat, Scheme::Bc6h, 16),
    block(F::BC6H_SFLOAT_BLOCK, Sfloat, Scheme::Bc6h, 16),
    block(F::BC7_UNORM_BLOCK, Unorm, Scheme::Bc7, 16),
    block(F::BC7_SRGB_BLOCK, Srgb, Scheme::Bc7, 16),
    block(F::ETC2_R8G8B8_UNORM_BLOCK, Unorm, Scheme::Etc2, 8),
    block(F::ETC2_R8G8B8_SRGB_BLOCK, Srgb, Scheme::Etc2, 8),
    block(F::ETC2_R8G8B8A1_UNORM_BLOCK, Unorm, Scheme::Etc2Punchthrough, 8),
    block(F::ETC2_R8G8B8A1_SRGB_BLOCK, Srgb, Scheme::Etc2Punchthrough, 8),
    block(F::ETC2_R8G8B8A8_UNORM_BLOCK, Unorm, Scheme::Etc2Alpha, 16),
    block(F::ETC2_R8G8B8A8_SRGB_BLOCK, Srgb, Scheme::Etc2Alpha, 16),
    block(F::EAC_R11_UNORM_BLOCK, Unorm, Scheme::EacR, 8),
    block(F::EAC_R11_SNORM_BLOCK, Snorm, Scheme::EacR, 8),
    block(F::EAC_R11G11_UNORM_BLOCK, Unorm, Scheme::EacRg, 16),
    block(F::EAC_R11G11_SNORM_BLOCK, Snorm, Scheme::EacRg, 16),
];

pub(super) const fn block(id: F, numeric: Numeric, scheme: Scheme, block_size: u32) -> Format {
    let (aspects, encoding) = (ImageAspectFlags::COLOR, Encoding::Compressed(scheme));
    Format { id, block_size, block_extent: [4, 4, 1], aspects, numeric, encoding }
}
