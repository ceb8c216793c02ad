//! Binding memory to sparse resources.

use ash::prelude::VkResult;
use ash::vk;

use crate::{Gpu, Image};

impl Gpu {
    /// Submits a batch of binds and waits.
    pub fn bind_sparse(&self, info: vk::BindSparseInfo<'_>) -> VkResult<()> {
        unsafe { self.device.queue_bind_sparse(self.queue, &[info], vk::Fence::null()) }?;
        unsafe { self.device.queue_wait_idle(self.queue) }
    }

    /// Binds ranges of a buffer.
    pub fn bind_ranges(&self, buffer: vk::Buffer, binds: &[vk::SparseMemoryBind]) -> VkResult<()> {
        let buffers = [vk::SparseBufferMemoryBindInfo::default().buffer(buffer).binds(binds)];
        self.bind_sparse(vk::BindSparseInfo::default().buffer_binds(&buffers))
    }

    /// Binds boxes of an image.
    pub fn bind_boxes(&self, image: Image, binds: &[vk::SparseImageMemoryBind]) -> VkResult<()> {
        let images = [vk::SparseImageMemoryBindInfo::default().image(image.handle).binds(binds)];
        self.bind_sparse(vk::BindSparseInfo::default().image_binds(&images))
    }

    /// Binds ranges of an image's opaque bytes.
    pub fn bind_opaque(&self, image: Image, binds: &[vk::SparseMemoryBind]) -> VkResult<()> {
        let info = vk::SparseImageOpaqueMemoryBindInfo::default().image(image.handle);
        self.bind_sparse(vk::BindSparseInfo::default().image_opaque_binds(&[info.binds(binds)]))
    }

    /// The sparse blocks and the mip tail of each aspect of an image.
    pub fn sparse_requirements(&self, image: Image) -> Vec<vk::SparseImageMemoryRequirements> {
        unsafe { self.device.get_image_sparse_memory_requirements(image.handle) }
    }

    /// Memory for `count` of an image's sparse blocks.
    pub fn block_memory(&self, image: Image, count: u64) -> vk::DeviceMemory {
        let needs = unsafe { self.device.get_image_memory_requirements(image.handle) };
        self.memory(needs.size(count * needs.alignment))
    }

    /// Gives new memory to each layer's mip tail, and to the blocks of the other levels that
    /// `is_chosen` by their mip level and first texel. z counts the slices or the layers.
    pub fn bind_blocks(&self, image: Image, is_chosen: impl Fn(u32, [u32; 3]) -> bool) {
        for aspect in self.sparse_requirements(image) {
            let levels = 0..aspect.image_mip_tail_first_lod.min(image.info.mip_levels);
            let mut binds = Vec::from_iter(levels.flat_map(|mip| blocks(image, &aspect, mip)));
            binds.retain(|bind| {
                let [x, y, z] =
                    [bind.offset.x, bind.offset.y, bind.offset.z].map(i32::cast_unsigned);
                is_chosen(bind.subresource.mip_level, [x, y, z + bind.subresource.array_layer])
            });
            binds.iter_mut().for_each(|bind| bind.memory = self.block_memory(image, 1));
            if !binds.is_empty() {
                self.bind_boxes(image, &binds).unwrap();
            }
            if aspect.image_mip_tail_first_lod < image.info.mip_levels {
                self.bind_tails(image, &aspect);
            }
        }
    }

    fn bind_tails(&self, image: Image, aspect: &vk::SparseImageMemoryRequirements) {
        let needs = unsafe { self.device.get_image_memory_requirements(image.handle) };
        let is_single =
            aspect.format_properties.flags.contains(vk::SparseImageFormatFlags::SINGLE_MIPTAIL);
        for layer in 0..if is_single { 1 } else { image.info.array_layers.into() } {
            let bind = vk::SparseMemoryBind::default()
                .resource_offset(
                    aspect.image_mip_tail_offset + layer * aspect.image_mip_tail_stride,
                )
                .size(aspect.image_mip_tail_size)
                .memory(self.memory(needs.size(aspect.image_mip_tail_size)));
            self.bind_opaque(image, &[bind]).unwrap();
        }
    }
}

/// A bind without memory for each block of a mip level, in all layers.
fn blocks(
    image: Image,
    aspect: &vk::SparseImageMemoryRequirements,
    mip: u32,
) -> Vec<vk::SparseImageMemoryBind> {
    let vk::SparseImageFormatProperties { aspect_mask, image_granularity: size, .. } =
        aspect.format_properties;
    let (size, limit) = ([size.width, size.height, size.depth], image.extent(mip));
    let [across, down, deep] = [0, 1, 2].map(|axis| limit[axis].div_ceil(size[axis]));
    let bind = |index: u32| {
        let block = [index % across, index / across % down, index / (across * down) % deep];
        let first = [0, 1, 2].map(|axis| block[axis] * size[axis]);
        let [width, height, depth] =
            [0, 1, 2].map(|axis| size[axis].min(limit[axis] - first[axis]));
        let ([x, y, z], array_layer) =
            (first.map(u32::cast_signed), index / (across * down * deep));
        vk::SparseImageMemoryBind::default()
            .subresource(vk::ImageSubresource { aspect_mask, mip_level: mip, array_layer })
            .offset(vk::Offset3D { x, y, z })
            .extent(vk::Extent3D { width, height, depth })
    };
    (0..across * down * deep * image.info.array_layers).map(bind).collect()
}
