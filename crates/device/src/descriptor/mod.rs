//! Descriptor sets, their layouts and pools, and samplers.
//!
//! Sets and layouts themselves are `tuff-descriptor`'s. This module ties them to the other objects.

mod bind_points;
mod buffer;
mod check;
mod heap;
mod pool;

mod write;

pub use bind_points::BindPoints;
pub(crate) use buffer::{MAX_DESCRIPTOR_BUFFERS, buffer_properties};
pub(crate) use check::checker;
pub(crate) use heap::heap_properties;
pub use pool::DescriptorPool;
pub use tuff_texture::{Sampler, YcbcrConversion};
pub use write::{buffer_descriptor, image_descriptor, texel_buffer_at, texel_buffer_descriptor};

use ash::vk;
use tuff_descriptor::{DescriptorSet, PipelineLayout, SetLayout};
use tuff_runtime::CompileError;

use crate::{Error, Object};

impl Object for DescriptorSet {}
impl Object for PipelineLayout {}
impl Object for Sampler {}
impl Object for SetLayout {}
impl Object for YcbcrConversion {}

/// Variants are compiled while commands execute, so a failure loses the device.
impl From<CompileError> for Error {
    fn from(error: CompileError) -> Self {
        Self::new(vk::Result::ERROR_DEVICE_LOST, format_args!("cannot compile a shader: {error}"))
    }
}
