//! The multi-planar and subsampled Y′CbCr formats.

use ash::vk::{Format as F, ImageAspectFlags};

use crate::{Encoding, Format, Numeric, Source, Ycbcr};

pub(super) static FORMATS: &[Format] = &[
    interleaved(F::G8B8G8R8_422_UNORM, BITS_8, LUMA_FIRST),
    interleaved(F::B8G8R8G8_422_UNORM, BITS_8, CHROMA_FIRST),
    three_planes(F::G8_B8_R8_3PLANE_420_UNORM, BITS_8, C420),
    two_planes(F::G8_B8R8_2PLANE_420_UNORM, BITS_8, C420),
    three_planes(F::G8_B8_R8_3PLANE_422_UNORM, BITS_8, C422),
    two_planes(F::G8_B8R8_2PLANE_422_UNORM, BITS_8, C422),
    three_planes(F::G8_B8_R8_3PLANE_444_UNORM, BITS_8, C444),
    interleaved(F::G10X6B10X6G10X6R10X6_422_UNORM_4PACK16, BITS_10, LUMA_FIRST),
    interleaved(F::B10X6G10X6R10X6G10X6_422_UNORM_4PACK16, BITS_10, CHROMA_FIRST),
    three_planes(F::G10X6_B10X6_R10X6_3PLANE_420_UNORM_3PACK16, BITS_10, C420),
    two_planes(F::G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, BITS_10, C420),
    three_planes(F::G10X6_B10X6_R10X6_3PLANE_422_UNORM_3PACK16, BITS_10, C422),
    two_planes(F::G10X6_B10X6R10X6_2PLANE_422_UNORM_3PACK16, BITS_10, C422),
    three_planes(F::G10X6_B10X6_R10X6_3PLANE_444_UNORM_3PACK16, BITS_10, C444),
    interleaved(F::G12X4B12X4G12X4R12X4_422_UNORM_4PACK16, BITS_12, LUMA_FIRST),
    interleaved(F::B12X4G12X4R12X4G12X4_422_UNORM_4PACK16, BITS_12, CHROMA_FIRST),
    three_planes(F::G12X4_B12X4_R12X4_3PLANE_420_UNORM_3PACK16, BITS_12, C420),
    two_planes(F::G12X4_B12X4R12X4_2PLANE_420_UNORM_3PACK16, BITS_12, C420),
    three_planes(F::G12X4_B12X4_R12X4_3PLANE_422_UNORM_3PACK16, BITS_12, C422),
    two_planes(F::G12X4_B12X4R12X4_2PLANE_422_UNORM_3PACK16, BITS_12, C422),
    three_planes(F::G12X4_B12X4_R12X4_3PLANE_444_UNORM_3PACK16, BITS_12, C444),
    interleaved(F::G16B16G16R16_422_UNORM, BITS_16, LUMA_FIRST),
    interleaved(F::B16G16R16G16_422_UNORM, BITS_16, CHROMA_FIRST),
    three_planes(F::G16_B16_R16_3PLANE_420_UNORM, BITS_16, C420),
    two_planes(F::G16_B16R16_2PLANE_420_UNORM, BITS_16, C420),
    three_planes(F::G16_B16_R16_3PLANE_422_UNORM, BITS_16, C422),
    two_planes(F::G16_B16R16_2PLANE_422_UNORM, BITS_16, C422),
    three_planes(F::G16_B16_R16_3PLANE_444_UNORM, BITS_16, C444),
    two_planes(F::G8_B8R8_2PLANE_444_UNORM, BITS_8, C444),
    two_planes(F::G10X6_B10X6R10X6_2PLANE_444_UNORM_3PACK16, BITS_10, C444),
    two_planes(F::G12X4_B12X4R12X4_2PLANE_444_UNORM_3PACK16, BITS_12, C444),
    two_planes(F::G16_B16R16_2PLANE_444_UNORM, BITS_16, C444),
];

/// The plain formats of one, two and four components at some bit depth.
struct Depth {
    bytes: u32,
    one: F,
    two: F,
    four: F,
}

const BITS_8: Depth =
    Depth { bytes: 1, one: F::R8_UNORM, two: F::R8G8_UNORM, four: F::R8G8B8A8_UNORM };
const BITS_10: Depth = Depth {
    bytes: 2,
    one: F::R10X6_UNORM_PACK16,
    two: F::R10X6G10X6_UNORM_2PACK16,
    four: F::R10X6G10X6B10X6A10X6_UNORM_4PACK16,
};
const BITS_12: Depth = Depth {
    bytes: 2,
    one: F::R12X4_UNORM_PACK16,
    two: F::R12X4G12X4_UNORM_2PACK16,
    four: F::R12X4G12X4B12X4A12X4_UNORM_4PACK16,
};
const BITS_16: Depth =
    Depth { bytes: 2, one: F::R16_UNORM, two: F::R16G16_UNORM, four: F::R16G16B16A16_UNORM };

const C420: [u32; 2] = [2, 2];
const C422: [u32; 2] = [2, 1];
const C444: [u32; 2] = [1, 1];

const LUMA_FIRST: [Source; 3] = [at(1, 3), at(0, 0), at(1, 1)];
const CHROMA_FIRST: [Source; 3] = [at(1, 2), at(0, 1), at(1, 0)];

const fn at(plane: usize, component: usize) -> Source {
    Source { plane, component }
}

const fn three_planes(id: F, depth: Depth, subsampling: [u32; 2]) -> Format {
    let sources = [at(2, 0), at(0, 0), at(1, 0)];
    let ycbcr = Ycbcr { planes: [depth.one; 3], plane_count: 3, subsampling, sources };
    format(id, 3 * depth.bytes, [1, 1], Encoding::MultiPlanar(ycbcr))
}

const fn two_planes(id: F, depth: Depth, subsampling: [u32; 2]) -> Format {
    let (planes, sources) = ([depth.one, depth.two, F::UNDEFINED], [at(1, 1), at(0, 0), at(1, 0)]);
    let ycbcr = Ycbcr { planes, plane_count: 2, subsampling, sources };
    format(id, 3 * depth.bytes, [1, 1], Encoding::MultiPlanar(ycbcr))
}

const fn interleaved(id: F, depth: Depth, sources: [Source; 3]) -> Format {
    let planes = [depth.two, depth.four, F::UNDEFINED];
    let ycbcr = Ycbcr { planes, plane_count: 2, subsampling: C422, sources };
    format(id, 4 * depth.bytes, C422, Encoding::Interleaved(ycbcr))
}

const fn format(id: F, block_size: u32, [width, height]: [u32; 2], encoding: Encoding) -> Format {
    let (aspects, numeric) = (ImageAspectFlags::COLOR, Numeric::Unorm);
    Format { id, block_size, block_extent: [width, height, 1], aspects, numeric, encoding }
}
