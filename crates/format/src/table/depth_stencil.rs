//! The depth and stencil formats.

use ash::vk::{Format as F, ImageAspectFlags as Aspects};

use crate::Numeric::{Sfloat, Uint, Unorm};
use crate::{Channel, Encoding, Format, Numeric};

pub(super) static FORMATS: &[Format] = &[
    single(F::D16_UNORM, Aspects::DEPTH, Unorm, 16),
    single(F::X8_D24_UNORM_PACK32, Aspects::DEPTH, Unorm, 24),
    single(F::D32_SFLOAT, Aspects::DEPTH, Sfloat, 32),
    single(F::S8_UINT, Aspects::STENCIL, Uint, 8),
    combined(F::D16_UNORM_S8_UINT, F::D16_UNORM, Unorm, 3),
    combined(F::D24_UNORM_S8_UINT, F::X8_D24_UNORM_PACK32, Unorm, 4),
    combined(F::D32_SFLOAT_S8_UINT, F::D32_SFLOAT, Sfloat, 5),
];

/// One aspect, in the low bits of a texel, which reads as the R component.
const fn single(id: F, aspects: Aspects, numeric: Numeric, bits: u32) -> Format {
    let encoding = Encoding::Channels([Some(Channel::new(0, bits)), None, None, None]);
    let block_size = bits.next_power_of_two() / 8;
    Format { id, block_size, block_extent: [1; 3], aspects, numeric, encoding }
}

const fn combined(id: F, depth: F, numeric: Numeric, block_size: u32) -> Format {
    let aspects = Aspects::from_raw(Aspects::DEPTH.as_raw() | Aspects::STENCIL.as_raw());
    let encoding = Encoding::DepthStencil { depth };
    Format { id, block_size, block_extent: [1; 3], aspects, numeric, encoding }
}
