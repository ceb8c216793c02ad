//! Images, and copies of their texels to and from the host.

use ash::vk::{self, FormatFeatureFlags as Feature, ImageUsageFlags as Usage};
use bytemuck::Pod;

use crate::Gpu;

const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

/// Describes an optimally tiled image. By default it has each usage that its format supports.
#[derive(Clone, Copy, Debug)]
pub struct ImageInfo(pub vk::ImageCreateInfo<'static>);

impl ImageInfo {
    /// A 2D image.
    pub fn flat(format: vk::Format, [width, height]: [u32; 2]) -> Self {
        Self(Self::volume(format, [width, height, 1]).0.image_type(vk::ImageType::TYPE_2D))
    }

    /// A 3D image.
    pub fn volume(format: vk::Format, [width, height, depth]: [u32; 3]) -> Self {
        let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_3D).format(format);
        Self(info.extent(vk::Extent3D { width, height, depth })).mips(1).layers(1).samples(1)
    }

    /// Sets the number of mip levels.
    pub fn mips(self, count: u32) -> Self {
        Self(self.0.mip_levels(count))
    }

    /// Sets the number of array layers.
    pub fn layers(self, count: u32) -> Self {
        Self(self.0.array_layers(count))
    }

    /// Sets the number of samples.
    pub fn samples(self, count: u32) -> Self {
        Self(self.0.samples(vk::SampleCountFlags::from_raw(count)))
    }

    /// Sets the create flags.
    pub fn flags(self, flags: vk::ImageCreateFlags) -> Self {
        Self(self.0.flags(flags))
    }

    /// Adds the flags of a partially resident image.
    pub fn sparse(self) -> Self {
        use vk::ImageCreateFlags as Flags;
        self.flags(self.0.flags | Flags::SPARSE_BINDING | Flags::SPARSE_RESIDENCY)
    }

    /// Sets the usage, to which transfers are added.
    pub fn usage(self, usage: Usage) -> Self {
        Self(self.0.usage(usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST))
    }
}

/// An image in the `GENERAL` layout.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    /// The handle.
    pub handle: vk::Image,
    /// What it was created with.
    pub info: vk::ImageCreateInfo<'static>,
}

impl Image {
    /// The width, height and depth of a mip level.
    pub fn extent(&self, mip: u32) -> [u32; 3] {
        let vk::Extent3D { width, height, depth } = self.info.extent;
        [width, height, depth].map(|size| size.checked_shr(mip).unwrap_or(0).max(1))
    }

    /// All of its aspects.
    pub fn aspects(&self) -> vk::ImageAspectFlags {
        aspects_of(self.info.format)
    }

    /// All of its subresources.
    pub fn range(&self) -> vk::ImageSubresourceRange {
        let range = vk::ImageSubresourceRange::default().aspect_mask(self.aspects());
        range.level_count(self.info.mip_levels).layer_count(self.info.array_layers)
    }

    /// All layers of a mip level.
    pub fn level(&self, mip: u32) -> vk::ImageSubresourceLayers {
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(self.aspects());
        layers.mip_level(mip).layer_count(self.info.array_layers)
    }

    fn region(&self, level: vk::ImageSubresourceLayers) -> vk::BufferImageCopy {
        let [width, height, depth] = self.extent(level.mip_level);
        let extent = vk::Extent3D { width, height, depth };
        vk::BufferImageCopy::default().image_subresource(level).image_extent(extent)
    }
}

pub(crate) fn aspects_of(format: vk::Format) -> vk::ImageAspectFlags {
    use vk::{Format as F, ImageAspectFlags as Aspect};
    match format {
        F::D16_UNORM | F::X8_D24_UNORM_PACK32 | F::D32_SFLOAT => Aspect::DEPTH,
        F::D16_UNORM_S8_UINT | F::D24_UNORM_S8_UINT | F::D32_SFLOAT_S8_UINT => {
            Aspect::DEPTH | Aspect::STENCIL
        }
        F::S8_UINT => Aspect::STENCIL,
        _ => Aspect::COLOR,
    }
}

impl Gpu {
    /// An image with undefined contents. A sparse one has no memory yet.
    pub fn image(&self, mut info: ImageInfo) -> Image {
        if info.0.usage.is_empty() {
            info = info.usage(self.supported_usage(&info.0));
        }
        let ImageInfo(info) = info;
        let handle = self.own(unsafe { self.device.create_image(&info, None) }.unwrap());
        if !info.flags.contains(vk::ImageCreateFlags::SPARSE_BINDING) {
            let memory = self.memory(unsafe { self.device.get_image_memory_requirements(handle) });
            unsafe { self.device.bind_image_memory(handle, memory, 0) }.unwrap();
        }
        let image = Image { handle, info };
        self.submit(|commands| commands.transition(image, vk::ImageLayout::UNDEFINED, GENERAL));
        image
    }

    /// An image whose first mip level holds `texels`.
    pub fn image_with<T: Pod>(&self, info: ImageInfo, texels: &[T]) -> Image {
        let image = self.image(info);
        self.upload(image, 0, texels);
        image
    }

    fn supported_usage(&self, info: &vk::ImageCreateInfo<'_>) -> Usage {
        let properties = unsafe {
            self.instance.get_physical_device_format_properties(self.physical, info.format)
        };
        let mut features = properties.optimal_tiling_features;
        if info.samples != vk::SampleCountFlags::TYPE_1 {
            features &= !Feature::STORAGE_IMAGE;
        }
        let input = Usage::INPUT_ATTACHMENT;
        let usages = [
            (Feature::SAMPLED_IMAGE, Usage::SAMPLED),
            (Feature::STORAGE_IMAGE, Usage::STORAGE),
            (Feature::COLOR_ATTACHMENT, Usage::COLOR_ATTACHMENT | input),
            (Feature::DEPTH_STENCIL_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT | input),
        ];
        let supported = usages.into_iter().filter(|(feature, _)| features.contains(*feature));
        supported.fold(Usage::empty(), |all, (_, usage)| all | usage)
    }

    /// Fills all layers of a mip level with tightly packed texels or blocks.
    pub fn upload<T: Pod>(&self, image: Image, mip: u32, texels: &[T]) {
        self.upload_layers(image, image.level(mip), texels);
    }

    /// The same, for some layers and one aspect.
    pub fn upload_layers<T: Pod>(
        &self,
        image: Image,
        level: vk::ImageSubresourceLayers,
        texels: &[T],
    ) {
        self.scope(|| {
            let (buffer, regions) = (self.buffer(texels).handle, [image.region(level)]);
            self.submit(|commands| unsafe {
                let commands = commands.handle;
                self.device.cmd_copy_buffer_to_image(
                    commands,
                    buffer,
                    image.handle,
                    GENERAL,
                    &regions,
                );
            });
        });
    }

    /// The texels of all layers of a mip level, x first. `T` is one whole texel.
    pub fn download<T: Pod>(&self, image: Image, mip: u32) -> Vec<T> {
        self.download_layers(image, image.level(mip))
    }

    /// The texels of some layers and one aspect of a mip level. `T` is one whole texel.
    pub fn download_layers<T: Pod>(
        &self,
        image: Image,
        level: vk::ImageSubresourceLayers,
    ) -> Vec<T> {
        let count = image.extent(level.mip_level).iter().product::<u32>() * level.layer_count;
        self.scope(|| {
            let buffer = self.uninitialized_buffer(count as usize * size_of::<T>());
            let (source, target, regions) = (image.handle, buffer.handle, [image.region(level)]);
            self.submit(|commands| unsafe {
                let commands = commands.handle;
                self.device.cmd_copy_image_to_buffer(commands, source, GENERAL, target, &regions);
            });
            self.read(buffer)
        })
    }
}
