//! "Standard Sparse Image Block Shapes".

use ash::vk;

use tuff_format::Encoding;

use crate::ImageInfo;

/// The extent of a sparse block in texel blocks, as powers of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockShape {
    /// The exponents of the width, the height and the depth.
    pub bits: [u8; 3],
}

impl BlockShape {
    /// The bytes in a block.
    pub const SIZE: u32 = 64 << 10;

    /// The shape for an image of one plane.
    ///
    /// The specification's tables start from texels of one byte, and halve one axis for each
    /// doubling of the size or of the samples. The same rule goes on to texels of 32 bytes, and
    /// those of 3, 6, 12 or 24 leave a quarter of the block unused.
    pub fn of(info: &ImageInfo) -> Self {
        const X: usize = 0;
        const Y: usize = 1;
        const Z: usize = 2;
        let (mut bits, by_size) = match info.is_3d() {
            true => ([6, 5, 5], [X, Z, Y, X, Z]),
            false => ([8, 8, 0], [Y, X, Y, X, Y]),
        };
        let by_size =
            by_size.into_iter().take(info.format.block_size.next_power_of_two().ilog2() as usize);
        let by_samples = [X, Y, X].into_iter().take(info.samples.ilog2() as usize);
        by_size.chain(by_samples).for_each(|axis| bits[axis] -= 1);
        Self { bits }
    }

    /// The width, height and depth.
    pub fn extent(self) -> [u32; 3] {
        self.bits.map(|bits| 1 << bits)
    }
}

impl ImageInfo {
    /// Whether an image of this type and format can be partially resident. A sampler sees 4:2:2 in
    /// one plane as texels of two sizes, which no one shape suits.
    pub fn permits_sparse_blocks(&self) -> bool {
        self.image_type != vk::ImageType::TYPE_1D
            && !matches!(self.format.encoding, Encoding::Interleaved(_))
    }

    /// The aspect of each plane, and the extent of its sparse blocks in texels.
    pub fn sparse_formats(&self) -> impl Iterator<Item = vk::SparseImageFormatProperties> {
        self.format.planes().zip(self.format.plane_aspects()).map(|(format, &aspect)| {
            let [width, height, depth] = Self { format, ..*self }.granularity();
            let flags = match format.block_size {
                1 | 2 | 4 | 8 | 16 => vk::SparseImageFormatFlags::empty(),
                _ => vk::SparseImageFormatFlags::NONSTANDARD_BLOCK_SIZE,
            };
            vk::SparseImageFormatProperties::default()
                .flags(flags)
                .aspect_mask(aspect)
                .image_granularity(vk::Extent3D { width, height, depth })
        })
    }

    /// The extent of a sparse block in texels, for an image of one plane.
    pub(crate) fn granularity(&self) -> [u32; 3] {
        let (shape, block) = (BlockShape::of(self).extent(), self.block_extent());
        [0, 1, 2].map(|axis| shape[axis] * block[axis])
    }
}
