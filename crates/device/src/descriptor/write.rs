//! The descriptors of buffers and views.

use ash::vk;
use tuff_descriptor::Descriptor;
use tuff_format::Format;
use tuff_image::ViewPlane;
use tuff_texture::{ViewKey, ViewState};

use crate::Buffer;
use crate::image::{BufferView, ImageView};

/// A uniform or storage buffer. The range is cut where the buffer ends.
pub fn buffer_descriptor(buffer: &Buffer, offset: u64, range: u64) -> Descriptor {
    let available = buffer.span().clamp(offset, vk::WHOLE_SIZE);
    Descriptor::buffer(&buffer.handle, available, range, ViewKey::NULL)
}

/// An image view, as a descriptor of type `ty` sees it.
pub fn image_descriptor(
    view: &ImageView,
    ty: vk::DescriptorType,
    layout: vk::ImageLayout,
) -> Descriptor {
    Descriptor::image(&view.handle, &view.view, ty, layout)
}

/// A uniform or storage texel buffer.
pub fn texel_buffer_descriptor(view: &BufferView) -> Descriptor {
    let (ViewPlane { format, table }, bytes) = (&view.plane, view.buffer.span());
    let available = bytes.clamp(table.base.wrapping_sub(bytes.address()), vk::WHOLE_SIZE);
    let range = u64::from(table.levels[0].width) * u64::from(format.block_size);
    Descriptor::buffer(&view.handle, available, range, ViewState::buffer(format).into())
}

/// A texel buffer at a device address.
pub fn texel_buffer_at(address: u64, range: u64, format: vk::Format) -> Descriptor {
    let describe =
        |format| Descriptor::at_address(address, range, ViewState::buffer(format).into());
    Format::of(format).map_or(Descriptor::NULL, describe)
}
