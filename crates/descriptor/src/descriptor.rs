//! The bytes of one descriptor. Every type has the same form, so mutable descriptors are free.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use tuff_image::View;
use tuff_memory::Span;
use tuff_memory::handle::{GenerationalHandle, Target, is_live, look_up};
use tuff_texture::{Sampler, ViewKey, ViewState};

/// A reference to a resource, a sampler, or both. All zeros are the null descriptor.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Descriptor {
    /// The resource's generational handle. `address` means nothing once that is revoked.
    pub handle: u64,
    /// The first byte of a buffer range, the table of an image view, or the device address of an
    /// acceleration structure.
    pub address: u64,
    /// The length of a buffer range in bytes.
    pub size: u32,
    /// For a buffer, how many bytes follow the range, and so how far a dynamic offset may move it.
    /// For an image, its layout.
    pub extra: u32,
    /// What code for an image or texel buffer is specialized on.
    pub view: ViewKey,
    /// The sampler, if it has one.
    pub sampler: Sampler,
}

impl Descriptor {
    /// The size in bytes.
    pub const SIZE: usize = size_of::<Self>();

    /// The layout of an image descriptor that is valid whatever layout its image is in.
    pub const ANY_LAYOUT: vk::ImageLayout = vk::ImageLayout::from_raw(i32::MAX);

    /// Reads as zero and ignores writes.
    pub const NULL: Self = Self {
        handle: 0,
        address: 0,
        size: 0,
        extra: 0,
        view: ViewKey::NULL,
        sampler: Sampler::NULL,
    };

    /// The first `range` of the bytes `available` up to a buffer's end, which `handle`
    /// must own. `view` is null unless it is a texel buffer.
    pub fn buffer(handle: &GenerationalHandle, available: Span, range: u64, view: ViewKey) -> Self {
        let (address, size) = (available.address(), available.size());
        Self::buffer_at(Target { handle: handle.bits(), address, size }, range, view)
    }

    /// As [`buffer`](Self::buffer), from a device address. A wild one gives a null descriptor.
    pub fn at_address(address: u64, range: u64, view: ViewKey) -> Self {
        look_up(address).map_or(Self::NULL, |target| Self::buffer_at(target, range, view))
    }

    fn buffer_at(target: Target, range: u64, view: ViewKey) -> Self {
        let saturate = |count: u64| u32::try_from(count).unwrap_or(u32::MAX);
        let size = saturate(range.min(target.size));
        let extra = saturate(target.size - u64::from(size));
        Self { handle: target.handle, address: target.address, size, extra, view, ..Self::NULL }
    }

    /// An image view, which `handle` must own. Only a storage image
    /// sees the view's slicing.
    pub fn image(
        handle: &GenerationalHandle,
        view: &View,
        ty: vk::DescriptorType,
        layout: vk::ImageLayout,
    ) -> Self {
        let (plane, state) = match ty {
            vk::DescriptorType::STORAGE_IMAGE => {
                (view.storage(), ViewState::of_plane(view.storage()))
            }
            _ => (view.sampled(), ViewState::sampled(view)),
        };
        let address = &raw const plane.table as u64;
        Self {
            handle: handle.bits(),
            address,
            extra: layout.as_raw() as u32,
            view: state.into(),
            ..Self::NULL
        }
    }

    /// The acceleration structure at a device address, for as long as `handle` is live.
    pub fn structure(handle: &GenerationalHandle, address: u64) -> Self {
        Self { handle: handle.bits(), address, ..Self::NULL }
    }

    /// As [`structure`](Self::structure), for as long as its buffer is live.
    pub fn structure_at(address: u64) -> Self {
        look_up(address).map_or(Self::NULL, |it| Self { handle: it.handle, address, ..Self::NULL })
    }

    /// The same resource with a sampler.
    pub fn with_sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// The buffer range moved by a dynamic offset, and cut where the buffer ends.
    pub(crate) fn offset_by(self, offset: u32) -> Self {
        let size = self.size.saturating_sub(offset.saturating_sub(self.extra));
        let address = if size == 0 { self.address } else { self.address + u64::from(offset) };
        Self { address, size, ..self }
    }

    /// The state of the view, or that of no view if it is gone.
    pub fn live_view(&self) -> ViewKey {
        if is_live(self.handle) { self.view } else { ViewKey::NULL }
    }
}

#[cfg(test)]
mod tests {
    use tuff_memory::{GenerationalHandle, Span};
    use tuff_texture::ViewKey;

    use super::Descriptor;

    #[test]
    fn a_dynamic_offset_cannot_leave_the_buffer() {
        let (handle, mut memory) = (GenerationalHandle::new().unwrap(), [0_u8; 100]);
        let available = Span::from(&mut memory[..]);
        let descriptor = Descriptor::buffer(&handle, available, 64, ViewKey::NULL);
        let sizes = [0, 36, 40, 100, u32::MAX].map(|offset| descriptor.offset_by(offset).size);
        assert_eq!(sizes, [64, 64, 60, 0, 0]);
    }
}
