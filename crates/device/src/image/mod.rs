//! Images and their views.

mod decoded;
mod layouts;
mod object;
mod options;
mod sparse;
mod support;
mod touched;
mod view;

pub use layouts::{PassLayouts, Subresources};
pub use object::{Image, memory_requirements};
pub use options::ImageOptions;
pub use support::{FormatQuery, format_properties};
pub use touched::Touched;
pub use view::{BufferView, ImageView, MAX_TEXEL_BUFFER_ELEMENTS};

use ash::vk;
use tuff_format::Format;
use tuff_image::{LayoutError, Violation};
use tuff_transfer::TransferError;

use crate::{Error, Result};

/// The description of a format, or an error that names it.
pub fn known_format(id: vk::Format) -> Result<&'static Format> {
    let code = vk::Result::ERROR_FORMAT_NOT_SUPPORTED;
    Format::of(id).ok_or_else(|| Error::new(code, format_args!("format {id:?} is not supported")))
}

impl From<LayoutError> for Error {
    fn from(error: LayoutError) -> Self {
        match error {
            LayoutError::TooLarge(_) => Self::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, error),
            _ => Self::invalid(error),
        }
    }
}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        Self::invalid(violation)
    }
}

impl From<TransferError> for Error {
    fn from(error: TransferError) -> Self {
        match error {
            TransferError::Compile(_) => Self::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, error),
            _ => Self::invalid(error),
        }
    }
}
