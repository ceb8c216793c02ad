//! Image views and samplers.

use ash::prelude::VkResult;
use ash::vk;

use crate::{Gpu, Image};

/// Describes an image view. [`Image::whole`] starts one.
#[derive(Clone, Copy, Debug)]
pub struct ViewInfo {
    /// The create info, without its extensions.
    pub info: vk::ImageViewCreateInfo<'static>,
    image: Image,
    slices: Option<(u32, u32)>,
    usage: Option<vk::ImageUsageFlags>,
    decode_mode: Option<vk::Format>,
}

impl Image {
    /// Describes a view of the whole image, of the image's own type and format.
    pub fn whole(self) -> ViewInfo {
        let kind = match (self.info.image_type, self.info.array_layers) {
            (vk::ImageType::TYPE_1D, 1) => vk::ImageViewType::TYPE_1D,
            (vk::ImageType::TYPE_1D, _) => vk::ImageViewType::TYPE_1D_ARRAY,
            (vk::ImageType::TYPE_2D, 1) => vk::ImageViewType::TYPE_2D,
            (vk::ImageType::TYPE_2D, _) => vk::ImageViewType::TYPE_2D_ARRAY,
            _ => vk::ImageViewType::TYPE_3D,
        };
        let info = vk::ImageViewCreateInfo::default().image(self.handle).view_type(kind);
        let info = info.format(self.info.format).subresource_range(self.range());
        ViewInfo { info, image: self, slices: None, usage: None, decode_mode: None }
    }

    /// Describes a view of one mip level.
    pub fn mip(self, mip: u32) -> ViewInfo {
        self.whole().mips(mip, 1)
    }
}

impl ViewInfo {
    /// Selects mip levels.
    pub fn mips(mut self, first: u32, count: u32) -> Self {
        let range = &mut self.info.subresource_range;
        (range.base_mip_level, range.level_count) = (first, count);
        self
    }

    /// Makes it a 2D view of one layer, or of one slice of a 3D image.
    pub fn layer(self, layer: u32) -> Self {
        self.layers(layer, 1).kind(vk::ImageViewType::TYPE_2D)
    }

    /// Makes it a 2D-array view of layers, or of slices of a 3D image.
    pub fn layers(mut self, first: u32, count: u32) -> Self {
        let range = &mut self.info.subresource_range;
        (range.base_array_layer, range.layer_count) = (first, count);
        self.kind(vk::ImageViewType::TYPE_2D_ARRAY)
    }

    /// Makes it a sliced view.
    pub fn sliced(self, offset: u32, count: u32) -> Self {
        Self { slices: Some((offset, count)), ..self }
    }

    /// Sets the view type.
    pub fn kind(self, kind: vk::ImageViewType) -> Self {
        Self { info: self.info.view_type(kind), ..self }
    }

    /// Sets the format.
    pub fn format(self, format: vk::Format) -> Self {
        Self { info: self.info.format(format), ..self }
    }

    /// Selects aspects.
    pub fn aspects(mut self, aspects: vk::ImageAspectFlags) -> Self {
        self.info.subresource_range.aspect_mask = aspects;
        self
    }

    /// Sets the ASTC decode mode.
    pub fn decode_mode(self, mode: vk::Format) -> Self {
        Self { decode_mode: Some(mode), ..self }
    }

    /// Narrows the usage.
    pub fn usage(self, usage: vk::ImageUsageFlags) -> Self {
        Self { usage: Some(usage), ..self }
    }
}

/// An image view.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// The handle.
    pub handle: vk::ImageView,
    /// Its format.
    pub format: vk::Format,
    /// The width and height of its first mip level, in the image's texels.
    pub size: [u32; 2],
    /// The image's sample count.
    pub samples: vk::SampleCountFlags,
}

impl Gpu {
    /// Creates a view.
    pub fn view(&self, info: ViewInfo) -> View {
        self.try_view(info).expect("vkCreateImageView")
    }

    /// Creates a view that the driver may refuse.
    pub fn try_view(&self, view: ViewInfo) -> VkResult<View> {
        let mut sliced = view.slices.map(|(offset, count)| {
            vk::ImageViewSlicedCreateInfoEXT::default().slice_offset(offset).slice_count(count)
        });
        let mut usage =
            view.usage.map(|usage| vk::ImageViewUsageCreateInfo::default().usage(usage));
        let mut mode = view
            .decode_mode
            .map(|mode| vk::ImageViewASTCDecodeModeEXT::default().decode_mode(mode));
        let mut info: vk::ImageViewCreateInfo<'_> = view.info;
        if let Some(sliced) = &mut sliced {
            info = info.push_next(sliced);
        }
        if let Some(usage) = &mut usage {
            info = info.push_next(usage);
        }
        if let Some(mode) = &mut mode {
            info = info.push_next(mode);
        }
        let handle = self.own(unsafe { self.device.create_image_view(&info, None) }?);
        let [width, height, _] = view.image.extent(info.subresource_range.base_mip_level);
        let samples = view.image.info.samples;
        Ok(View { handle, format: info.format, size: [width, height], samples })
    }

    /// A sampler with one filter, for mip levels too, and one address mode.
    pub fn sampler(&self, filter: vk::Filter, address: vk::SamplerAddressMode) -> vk::Sampler {
        self.sampler_with(filter, address, |info| info)
    }

    /// The same sampler after `adjust`.
    pub fn sampler_with<'a>(
        &self,
        filter: vk::Filter,
        address: vk::SamplerAddressMode,
        adjust: impl FnOnce(vk::SamplerCreateInfo<'a>) -> vk::SamplerCreateInfo<'a>,
    ) -> vk::Sampler {
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(filter)
            .min_filter(filter)
            .mipmap_mode(vk::SamplerMipmapMode::from_raw(filter.as_raw().min(1)))
            .address_mode_u(address)
            .address_mode_v(address)
            .address_mode_w(address)
            .max_lod(vk::LOD_CLAMP_NONE);
        self.own(unsafe { self.device.create_sampler(&adjust(info), None) }.unwrap())
    }
}
