//! Why a transfer is refused.

use ash::vk;
use tuff_format::Format;

pub(crate) type Result<T = ()> = std::result::Result<T, TransferError>;

/// Why a transfer command did nothing.
#[derive(Debug, thiserror::Error)]
pub enum TransferError {
    /// The image lacks the aspect.
    #[error("format {0:?} has no aspect {1:?}")]
    Aspect(&'static Format, vk::ImageAspectFlags),
    /// The image lacks the mip level.
    #[error("mip level {level} is outside an image of {count} levels")]
    Level {
        /// The level asked for.
        level: u32,
        /// The image's number of levels.
        count: u32,
    },
    /// A box reaches outside its mip level. z counts slices or layers.
    #[error("{extent:?} texel blocks at {origin:?} are outside mip level {level} of {limit:?}")]
    Outside {
        /// The box's first block.
        origin: [i64; 3],
        /// The box's size.
        extent: [u32; 3],
        /// The mip level.
        level: u32,
        /// The level's size.
        limit: [u32; 3],
    },
    /// A region reaches outside its buffer.
    #[error("the region needs {needed} bytes of the buffer, but {available} follow its offset")]
    Buffer {
        /// The bytes from the region's start to its end.
        needed: u64,
        /// The bytes from its start to the buffer's end.
        available: u64,
    },
    /// The two sides of a copy differ in the size of a texel block.
    #[error("cannot copy between {0:?} and {1:?}, whose texel blocks differ in size")]
    BlockSize(&'static Format, &'static Format),
    /// The sample counts do not suit the command.
    #[error("cannot transfer from {0} samples to {1}")]
    Samples(u32, u32),
    /// The format does not suit the command.
    #[error("format {0:?} does not support this command")]
    Unsupported(&'static Format),
    /// The command's routine could not be compiled.
    #[error(transparent)]
    Compile(#[from] tuff_engine::Error),
}
