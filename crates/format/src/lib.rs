//! What the bits of each `VkFormat` mean, and what Tuff can do with it.
//!
//! [`Format::of`] looks a format up in the one table. The rest of the driver derives its behaviour
//! from that description and never matches on format names.

#![forbid(unsafe_code)]

mod block;
mod decode_mode;
mod description;
mod features;
mod pack;
pub mod srgb;
mod table;
mod unpack;

pub use block::{MAX_DECODED_BLOCK_SIZE, RecentBlocks};
pub use decode_mode::DecodeMode;
pub use description::{Channel, Encoding, Format, Numeric, Scheme, Source, Ycbcr};
pub use pack::Texel;
