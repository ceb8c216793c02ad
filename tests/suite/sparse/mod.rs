//! Partially resident images and buffers. What has no memory reads as zeros and discards writes.
//! The views of such volumes are in `views::sparse`.

mod attachments;
mod binding;
mod buffers;
mod shaders;
mod transfers;

use ash::vk;
use harness::{Gpu, Image, ImageInfo};

const R32_UINT: vk::Format = vk::Format::R32_UINT;
const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;
const BLOCK_SIZE: u64 = 64 << 10;

/// A sparse image whose blocks alternate like the squares of a chessboard. The first one is bound.
#[derive(Clone, Copy)]
pub struct Chequered {
    pub image: Image,
    /// The texels in a block of the first aspect.
    pub block: [u32; 3],
    first_tail_level: u32,
}

impl Chequered {
    pub fn new(gpu: &Gpu, info: ImageInfo) -> Self {
        let image = gpu.image(info.sparse());
        let aspect = gpu.sparse_requirements(image)[0];
        let vk::Extent3D { width, height, depth } = aspect.format_properties.image_granularity;
        let chequered = Self {
            image,
            block: [width, height, depth],
            first_tail_level: aspect.image_mip_tail_first_lod,
        };
        gpu.bind_blocks(image, |mip, texel| chequered.is_bound(mip, texel));
        chequered
    }

    /// z counts slices or layers.
    pub fn is_bound(&self, mip: u32, texel: [u32; 3]) -> bool {
        let squares: u32 = (0..3).map(|axis| texel[axis] / self.block[axis]).sum();
        mip >= self.first_tail_level || squares.is_multiple_of(2)
    }

    /// What a mip level reads as, once each texel has been written with its `value`.
    pub fn contents<T: Default>(&self, mip: u32, value: impl Fn([u32; 3]) -> T) -> Vec<T> {
        texels(
            self.image,
            mip,
            |texel| if self.is_bound(mip, texel) { value(texel) } else { T::default() },
        )
    }
}

/// `value` of each texel of a mip level, x first.
fn texels<T>(image: Image, mip: u32, value: impl Fn([u32; 3]) -> T) -> Vec<T> {
    let [width, height, depth] = image.extent(mip);
    let texel = |index: u32| [index % width, index / width % height, index / (width * height)];
    (0..width * height * depth * image.info.array_layers).map(texel).map(value).collect()
}

/// A number for each texel, which is never zero.
fn label([x, y, z]: [u32; 3]) -> u32 {
    1 << 30 | z << 20 | y << 10 | x
}

/// As `assert_eq`, but it names the first difference rather than printing whole images.
#[track_caller]
pub fn assert_same<T: PartialEq + std::fmt::Debug>(actual: &[T], expected: &[T]) {
    assert_eq!(actual.len(), expected.len());
    let difference = actual.iter().zip(expected).enumerate().find(|(_, (a, e))| a != e);
    assert_eq!(difference, None, "the index, the actual value and the expected one");
}
