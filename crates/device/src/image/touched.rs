//! The subresources that the regions of transfers name.

use ash::vk;
use tuff_transfer::BufferImageCopy;

use super::Image;
use crate::Device;
use crate::command::Scope;
use crate::exec::texel_box;

/// The part of an image that a transfer's region names.
#[derive(Clone, Copy, Debug)]
pub struct Touched {
    /// The aspects, the mip level, and the layers unless the image is 3D.
    pub layers: vk::ImageSubresourceLayers,
    /// The first slice of a 3D image.
    pub z: i32,
    /// The number of its slices.
    pub depth: u32,
}

impl From<&BufferImageCopy> for Touched {
    fn from(copy: &BufferImageCopy) -> Self {
        Self { layers: copy.subresource, z: copy.offset.z, depth: copy.extent.depth }
    }
}

impl Touched {
    /// What a copy or a resolve reads, and what it writes.
    pub fn by_copy(copy: &vk::ImageCopy) -> [Self; 2] {
        let sides =
            [(copy.src_subresource, copy.src_offset), (copy.dst_subresource, copy.dst_offset)];
        sides.map(|(layers, offset)| Self { layers, z: offset.z, depth: copy.extent.depth })
    }

    /// What a blit reads, and what it writes.
    pub fn by_blit(blit: &vk::ImageBlit) -> [Self; 2] {
        let sides =
            [(blit.src_subresource, blit.src_offsets), (blit.dst_subresource, blit.dst_offsets)];
        sides.map(|(layers, [first, second])| Self {
            layers,
            z: first.z.min(second.z),
            depth: first.z.abs_diff(second.z),
        })
    }
}

impl Image {
    /// In checked mode, judges a copy by the host, which has an `access` to some texel blocks.
    pub fn audit_host_copy(
        &self,
        device: &Device,
        access: vk::AccessFlags2,
        start: (&vk::ImageSubresourceLayers, vk::Offset3D),
        blocks: [u32; 3],
    ) {
        let scope = Scope::new(vk::PipelineStageFlags2::HOST, access);
        if let Some(checker) = device.runtime.checker()
            && let Ok(footprint) = texel_box(scope, self, start, blocks)
        {
            checker.hazards.lock().add_host_access(checker, "a copy on the host", footprint);
        }
    }

    /// The range that a region touches, with the slices of a 3D image as its layers.
    pub(crate) fn touched_range(
        &self,
        Touched { layers, z, depth }: Touched,
    ) -> vk::ImageSubresourceRange {
        let (first, count) = match self.layout.info().is_3d() {
            true => (z.try_into().unwrap_or(u32::MAX), depth),
            false => (layers.base_array_layer, layers.layer_count),
        };
        vk::ImageSubresourceRange {
            aspect_mask: layers.aspect_mask,
            base_mip_level: layers.mip_level,
            level_count: 1,
            base_array_layer: first,
            layer_count: count,
        }
    }

    /// The range that a clear writes. Of a 3D image, that is every slice of its mip levels.
    pub(crate) fn cleared_range(
        &self,
        range: vk::ImageSubresourceRange,
    ) -> vk::ImageSubresourceRange {
        let every_slice = range.base_array_layer(0).layer_count(vk::REMAINING_ARRAY_LAYERS);
        if self.layout.info().is_3d() { every_slice } else { range }
    }
}
