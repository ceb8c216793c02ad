//! The block-compressed formats.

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
    astc(F::ASTC_4X4_UNORM_BLOCK, Unorm, [4, 4]),
    astc(F::ASTC_4X4_SRGB_BLOCK, Srgb, [4, 4]),
    astc(F::ASTC_5X4_UNORM_BLOCK, Unorm, [5, 4]),
    astc(F::ASTC_5X4_SRGB_BLOCK, Srgb, [5, 4]),
    astc(F::ASTC_5X5_UNORM_BLOCK, Unorm, [5, 5]),
    astc(F::ASTC_5X5_SRGB_BLOCK, Srgb, [5, 5]),
    astc(F::ASTC_6X5_UNORM_BLOCK, Unorm, [6, 5]),
    astc(F::ASTC_6X5_SRGB_BLOCK, Srgb, [6, 5]),
    astc(F::ASTC_6X6_UNORM_BLOCK, Unorm, [6, 6]),
    astc(F::ASTC_6X6_SRGB_BLOCK, Srgb, [6, 6]),
    astc(F::ASTC_8X5_UNORM_BLOCK, Unorm, [8, 5]),
    astc(F::ASTC_8X5_SRGB_BLOCK, Srgb, [8, 5]),
    astc(F::ASTC_8X6_UNORM_BLOCK, Unorm, [8, 6]),
    astc(F::ASTC_8X6_SRGB_BLOCK, Srgb, [8, 6]),
    astc(F::ASTC_8X8_UNORM_BLOCK, Unorm, [8, 8]),
    astc(F::ASTC_8X8_SRGB_BLOCK, Srgb, [8, 8]),
    astc(F::ASTC_10X5_UNORM_BLOCK, Unorm, [10, 5]),
    astc(F::ASTC_10X5_SRGB_BLOCK, Srgb, [10, 5]),
    astc(F::ASTC_10X6_UNORM_BLOCK, Unorm, [10, 6]),
    astc(F::ASTC_10X6_SRGB_BLOCK, Srgb, [10, 6]),
    astc(F::ASTC_10X8_UNORM_BLOCK, Unorm, [10, 8]),
    astc(F::ASTC_10X8_SRGB_BLOCK, Srgb, [10, 8]),
    astc(F::ASTC_10X10_UNORM_BLOCK, Unorm, [10, 10]),
    astc(F::ASTC_10X10_SRGB_BLOCK, Srgb, [10, 10]),
    astc(F::ASTC_12X10_UNORM_BLOCK, Unorm, [12, 10]),
    astc(F::ASTC_12X10_SRGB_BLOCK, Srgb, [12, 10]),
    astc(F::ASTC_12X12_UNORM_BLOCK, Unorm, [12, 12]),
    astc(F::ASTC_12X12_SRGB_BLOCK, Srgb, [12, 12]),
];

const fn block(id: F, numeric: Numeric, scheme: Scheme, block_size: u32) -> Format {
    let (aspects, encoding) = (ImageAspectFlags::COLOR, Encoding::Compressed(scheme));
    Format { id, block_size, block_extent: [4, 4], aspects, numeric, encoding }
}

const fn astc(id: F, numeric: Numeric, block_extent: [u32; 2]) -> Format {
    Format { block_extent, ..block(id, numeric, Scheme::Astc, 16) }
}
