//! Copies, fills, clears, blits and resolves, on the workers.
//!
//! Each command first finds its boxes of texel blocks, which are known to lie inside
//! their images. A command that reaches outside is refused as a whole, and writes nothing.

mod blit;
mod bound_image;
mod clear;
mod copy;
mod decode;
mod error;
mod region;
mod resolve;
mod rows;
mod subresources;
mod texel_box;
mod transfers;

pub use bound_image::BoundImage;
pub use clear::{clear_image, fill_buffer};
pub use copy::{
    BufferImageCopy, copy_buffer, copy_buffer_to_image, copy_image, copy_image_to_buffer,
};
pub use decode::DecodedCopy;
pub use error::TransferError;
pub use resolve::{ResolveModes, Resolver};
pub use transfers::Transfers;
