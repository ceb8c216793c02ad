//! Images, their views, formats and transfer commands.

mod clear;
mod copy;
mod format;
mod host_copy;
mod indirect;
pub mod layouts;
mod memory;
mod object;
mod region;
mod sparse;
mod view;

use ash::vk;
pub use host_copy::answer_host_copy_properties;
use tuff_device::image::{BufferView, Image, ImageView};
pub use view::view_info;

use crate::abi::{Entry, handles};

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[
    clear::ENTRIES,
    copy::ENTRIES,
    format::ENTRIES,
    host_copy::ENTRIES,
    indirect::ENTRIES,
    memory::ENTRIES,
    object::ENTRIES,
    sparse::ENTRIES,
    view::ENTRIES,
];

handles! {
    vk::BufferView => BufferView,
    vk::Image => Image,
    vk::ImageView => ImageView,
}
