//! Answers to the queries of which formats and images are supported.

use ash::vk::{
    self, FormatFeatureFlags2 as Features, ImageCreateFlags as Flags, ImageUsageFlags as Usage,
};
use tuff_format::Format;
use tuff_image::{ImageInfo, MAX_PLANE_SIZE, MAX_SPARSE_SIZE, SAMPLE_COUNTS};

const ANY: Features = Features::from_raw(u64::MAX);
const ATTACHMENT: Features = Features::from_raw(
    Features::COLOR_ATTACHMENT.as_raw() | Features::DEPTH_STENCIL_ATTACHMENT.as_raw(),
);

/// Each supported usage, and the format features of which it needs one.
const USAGES: [(Usage, Features); 11] = [
    (Usage::TRANSFER_SRC, Features::TRANSFER_SRC),
    (Usage::TRANSFER_DST, Features::TRANSFER_DST),
    (Usage::SAMPLED, Features::SAMPLED_IMAGE),
    (Usage::STORAGE, Features::STORAGE_IMAGE),
    (Usage::COLOR_ATTACHMENT, Features::COLOR_ATTACHMENT),
    (Usage::DEPTH_STENCIL_ATTACHMENT, Features::DEPTH_STENCIL_ATTACHMENT),
    (Usage::TRANSIENT_ATTACHMENT, ANY),
    (Usage::INPUT_ATTACHMENT, ATTACHMENT),
    (Usage::ATTACHMENT_FEEDBACK_LOOP_EXT, ATTACHMENT),
    (Usage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR, Features::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR),
    (Usage::HOST_TRANSFER_EXT, Features::HOST_IMAGE_TRANSFER_EXT),
];

const UNSUPPORTED_FLAGS: [Flags; 3] =
    [Flags::PROTECTED, Flags::CORNER_SAMPLED_NV, Flags::SUBSAMPLED_EXT];

/// The features of a format; none if Tuff lacks it.
pub fn format_properties(id: vk::Format) -> vk::FormatProperties3<'static> {
    let format = Format::of(id);
    let image = format.map(Format::image_features).unwrap_or_default();
    vk::FormatProperties3::default()
        .linear_tiling_features(image)
        .optimal_tiling_features(image)
        .buffer_features(format.map(Format::buffer_features).unwrap_or_default())
}

/// `VkPhysicalDeviceImageFormatInfo2` and its chain, as plain data.
#[derive(Clone, Copy, Debug)]
pub struct FormatQuery {
    /// The image's format.
    pub format: vk::Format,
    /// 1D, 2D or 3D.
    pub image_type: vk::ImageType,
    /// The tiling.
    pub tiling: vk::ImageTiling,
    /// The usage of all aspects together.
    pub usage: Usage,
    /// The create flags.
    pub flags: Flags,
}

impl FormatQuery {
    /// The limits of such images, or `None` if they are not supported.
    pub fn answer(&self) -> Option<vk::ImageFormatProperties> {
        let format = Format::of(self.format).filter(|format| self.is_supported(format))?;
        let ([width, height, depth], layers) = ImageInfo::limits(self.image_type, self.flags);
        let is_ycbcr = format.needs_conversion();
        let is_multisampled = self.tiling == vk::ImageTiling::OPTIMAL
            && self.image_type == vk::ImageType::TYPE_2D
            && !self.flags.contains(Flags::CUBE_COMPATIBLE)
            && format.image_features().intersects(ATTACHMENT);
        Some(vk::ImageFormatProperties {
            max_extent: vk::Extent3D { width, height, depth },
            max_mip_levels: if is_ycbcr {
                1
            } else {
                ImageInfo::full_level_count([width, height, depth])
            },
            max_array_layers: layers,
            sample_counts: if is_multisampled {
                SAMPLE_COUNTS
            } else {
                vk::SampleCountFlags::TYPE_1
            },
            max_resource_size: if self.flags.contains(Flags::SPARSE_RESIDENCY) {
                MAX_SPARSE_SIZE
            } else {
                MAX_PLANE_SIZE
            },
        })
    }

    /// The sparse blocks of each aspect of such images, if they can be partially resident.
    pub fn sparse_formats(
        &self,
        samples: vk::SampleCountFlags,
    ) -> Vec<vk::SparseImageFormatProperties> {
        let sparse = Self { flags: Flags::SPARSE_BINDING | Flags::SPARSE_RESIDENCY, ..*self };
        let has_samples = |limits: vk::ImageFormatProperties| {
            samples.as_raw().is_power_of_two() && limits.sample_counts.contains(samples)
        };
        let is_optimal = self.tiling == vk::ImageTiling::OPTIMAL;
        let format = Format::of(self.format)
            .filter(|_| is_optimal && sparse.answer().is_some_and(has_samples));
        let info =
            format.map(|format| ImageInfo { samples: samples.as_raw(), ..self.image(format) });
        info.iter().flat_map(ImageInfo::sparse_formats).collect()
    }

    /// Whether views of such images can be filtered cubically, which holds for every view type and reduction.
    pub fn has_cubic_filter(&self) -> bool {
        let format = Format::of(self.format);
        format.is_some_and(|it| it.image_features().contains(Features::SAMPLED_IMAGE_FILTER_CUBIC))
    }

    fn image(&self, format: &'static Format) -> ImageInfo {
        ImageInfo::new(self.image_type, format, [1; 3])
    }

    fn is_supported(&self, format: &'static Format) -> bool {
        // The rasterizer reads shading rates as plain rows.
        let may_be_partial = self.image(format).permits_sparse_blocks()
            && !self.usage.contains(Usage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR);
        let features = self.usable_features(format);
        let allowed = USAGES.iter().filter(|(_, needed)| features.intersects(*needed));
        allowed.fold(Usage::empty(), |all, (usage, _)| all | *usage).contains(self.usage)
            && [vk::ImageTiling::OPTIMAL, vk::ImageTiling::LINEAR].contains(&self.tiling)
            && !UNSUPPORTED_FLAGS.iter().any(|&flag| self.flags.contains(flag))
            && !self.flags.contains(Flags::SPARSE_BINDING | Flags::DISJOINT)
            && (may_be_partial || !self.flags.contains(Flags::SPARSE_RESIDENCY))
            && (!format.needs_conversion() || self.image_type == vk::ImageType::TYPE_2D)
    }

    /// With extended usage, an image may do whatever a view of any compatible format can.
    fn usable_features(&self, format: &Format) -> Features {
        let own = format.image_features();
        if !self.flags.contains(Flags::EXTENDED_USAGE) {
            return own;
        }
        let has_block_texel_views = self.flags.contains(Flags::BLOCK_TEXEL_VIEW_COMPATIBLE);
        let is_permitted = |view: &&Format| {
            let fits_plane = format.planes().any(|plane| plane.is_compatible(view));
            fits_plane || has_block_texel_views && format.has_block_texel_view(view)
        };
        Format::all().filter(is_permitted).fold(own, |all, view| all | view.image_features())
    }
}
