//! Image views and buffer views. `tuff-image` has the rules, and builds the tables.

use std::sync::Arc;

use tuff_check::{Subject, Usage};
use tuff_format::Format;
use tuff_image::{Placement, View, ViewFeatures, ViewInfo, ViewPlane};
use tuff_memory::{GenerationalHandle, Span};

use super::Image;
use crate::capability::Feature;
use crate::{Buffer, DebugName, Device, Error, Object, Result, invalid, require};

/// `maxTexelBufferElements`. That many of the largest texel still have 32-bit offsets.
pub const MAX_TEXEL_BUFFER_ELEMENTS: u32 = 1 << 27;

/// An image view.
#[derive(Debug)]
pub struct ImageView {
    /// Its tables.
    pub view: Arc<View>,
    /// Its image, which keeps the memory behind the tables accessible.
    pub image: Arc<Image>,
    /// What keeps its descriptors live.
    pub handle: GenerationalHandle,
    /// Its name in messages.
    pub name: DebugName,
    pub(crate) usage: Usage,
}

impl Object for ImageView {
    fn destroy(&self) {
        self.usage.end(|| Subject::name(self));
        self.handle.revoke();
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl ImageView {
    /// Resolves a view, or says which rule it breaks.
    pub fn new(device: &Device, image: Arc<Image>, info: &ViewInfo) -> Result<Self> {
        let view = image.resolve(device, info)?;
        Self::resolved(image, view)
    }

    fn resolved(image: Arc<Image>, view: View) -> Result<Self> {
        let (view, handle) = (Arc::new(view), image.memory[0].view_handle()?);
        image.memory[1..image.layout.planes().len()]
            .iter()
            .for_each(|it| it.add_dependent(&handle));
        handle.own((Arc::clone(&view), Arc::clone(&image)));
        Ok(Self { view, handle, image, name: DebugName::default(), usage: Usage::default() })
    }
}

impl Image {
    /// The view for a descriptor that is written without a `VkImageView`. It lasts as long as the
    /// image, and so equal ones are made only once.
    pub fn implicit_view(
        self: &Arc<Self>,
        device: &Device,
        info: &ViewInfo,
    ) -> Result<Arc<ImageView>> {
        let (view, mut views) = (self.resolve(device, info)?, self.implicit_views.lock());
        if let Some(known) = views.iter().find(|known| *known.view == view) {
            return Ok(Arc::clone(known));
        }
        let view = device.introduce(ImageView::resolved(Arc::clone(self), view)?);
        views.push(Arc::clone(&view));
        Ok(view)
    }

    fn resolve(&self, device: &Device, info: &ViewInfo) -> Result<View> {
        let features =
            ViewFeatures { sliced_view_of_3d: device.has(Feature::image_sliced_view_of3_d) };
        Ok(View::resolve(&self.layout, placement(self, info.format)?, info, features)?)
    }
}

fn placement(image: &Image, format: &Format) -> Result<Placement> {
    let no_memory =
        |error: Error| invalid!("VUID-VkImageViewCreateInfo-image-01020: {}", error.message);
    let decoded = image.decoded.copies.iter().find(|copy| copy.format().decodes_like(format));
    Ok(Placement {
        planes: image.bound().map_err(no_memory)?.planes.map(Span::address),
        decoded: decoded.map(|copy| copy.image().planes[0].address()),
    })
}

/// A buffer view.
#[derive(Debug)]
pub struct BufferView {
    /// Its format, and a table of one row.
    pub plane: ViewPlane,
    /// Its buffer, which keeps the memory behind the table accessible.
    pub buffer: Arc<Buffer>,
    /// What keeps its descriptors live.
    pub handle: GenerationalHandle,
}

impl Object for BufferView {
    fn destroy(&self) {
        self.handle.revoke();
    }
}

impl BufferView {
    /// A view of `range` bytes at `offset`. `range` may be `VK_WHOLE_SIZE`.
    pub fn new(
        buffer: Arc<Buffer>,
        format: &'static Format,
        offset: u64,
        range: u64,
    ) -> Result<Self> {
        require!(format.is_plain_color(), "a buffer view cannot have format {format:?}");
        let bytes = buffer.range(offset, range)?;
        let texels =
            (bytes.size() / u64::from(format.block_size)).min(MAX_TEXEL_BUFFER_ELEMENTS.into());
        let plane = ViewPlane::texel_buffer(format, bytes.address(), texels as u32);
        let handle = buffer.memory.view_handle()?;
        handle.own(buffer.shared_span(offset, range));
        Ok(Self { plane, handle, buffer })
    }
}
