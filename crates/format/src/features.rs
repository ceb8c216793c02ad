//! What Tuff can do with each format. Features follow from a format's description.

use ash::vk::{self, FormatFeatureFlags2 as Features};

use crate::{Encoding, Format, Numeric};

/// `VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR`, which is newer than `ash`.
const COPY_IMAGE_INDIRECT_DST: Features = Features::from_raw(1 << 59);

/// `VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR`, and the bit for transfer queues.
const DEPTH_COPY_ON_ANY_QUEUE: Features = Features::from_raw(0b11 << 52);
/// The same two bits for stencil.
const STENCIL_COPY_ON_ANY_QUEUE: Features = Features::from_raw(0b11 << 54);

/// The union of the feature sets whose condition holds.
fn collect<const N: usize>(rules: [(bool, Features); N]) -> Features {
    rules.into_iter().filter(|rule| rule.0).fold(Features::empty(), |all, rule| all | rule.1)
}

impl Format {
    /// The features of images, which are the same for linear and optimal tiling.
    pub fn image_features(&self) -> Features {
        let transfer = Features::TRANSFER_SRC | Features::TRANSFER_DST | COPY_IMAGE_INDIRECT_DST;
        let filter = Features::SAMPLED_IMAGE_FILTER_LINEAR
            | Features::SAMPLED_IMAGE_FILTER_CUBIC
            | Features::SAMPLED_IMAGE_FILTER_MINMAX;
        let sampled = Features::SAMPLED_IMAGE | collect([(!self.is_integer(), filter)]);
        let specific = match self.encoding {
            Encoding::MultiPlanar(_) => ycbcr_features() | Features::DISJOINT,
            _ if self.needs_conversion() => ycbcr_features(),
            Encoding::Compressed(_) => sampled | Features::BLIT_SRC,
            _ if self.has_depth() || self.has_stencil() => sampled | self.depth_stencil_features(),
            // Sampling gives one 64-bit integer at most.
            _ if self.channel_bits() == 64 && !self.has_atomics() => self.color_features(),
            _ if self.numeric.is_scaled() => Features::empty(),
            _ => sampled | self.color_features(),
        };
        transfer | Features::HOST_IMAGE_TRANSFER_EXT | specific
    }

    /// The features of buffers and buffer views.
    pub fn buffer_features(&self) -> Features {
        if !self.is_plain_color() || self.needs_conversion() {
            return Features::empty();
        }
        collect([
            (self.numeric != Numeric::Srgb, Features::VERTEX_BUFFER),
            (self.has_shader_type(), Features::UNIFORM_TEXEL_BUFFER),
            (self.is_storable(), Features::STORAGE_TEXEL_BUFFER | without_format()),
            (self.has_atomics(), Features::STORAGE_TEXEL_BUFFER_ATOMIC),
            (self.holds_positions(), Features::ACCELERATION_STRUCTURE_VERTEX_BUFFER_KHR),
        ])
    }

    /// Whether the vertices of an acceleration structure may have the format.
    pub fn holds_positions(&self) -> bool {
        let is_real = matches!(self.numeric, Numeric::Unorm | Numeric::Snorm | Numeric::Sfloat);
        let has_plane = self.channels()[1].is_some_and(|y| (8..=32).contains(&y.bits));
        self.is_plain_color() && !self.needs_conversion() && is_real && has_plane
    }

    fn color_features(&self) -> Features {
        let is_narrow = self.channel_bits() < 64;
        let is_renderable = is_narrow && self.is_writable() && !matches!(self.block_size, 3 | 6);
        collect([
            (is_narrow, Features::BLIT_SRC | Features::BLIT_DST),
            (self.numeric == Numeric::Unorm && self.channels()[2].is_some(), ycbcr_features()),
            (is_renderable, Features::COLOR_ATTACHMENT),
            (is_renderable && !self.is_integer(), Features::COLOR_ATTACHMENT_BLEND),
            (self.is_storable(), Features::STORAGE_IMAGE | without_format()),
            (self.has_atomics(), Features::STORAGE_IMAGE_ATOMIC),
            (self.id == vk::Format::R8_UINT, Features::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR),
        ])
    }

    fn depth_stencil_features(&self) -> Features {
        let common = Features::DEPTH_STENCIL_ATTACHMENT | Features::BLIT_SRC | Features::BLIT_DST;
        // These two speak of the depth aspect alone, so they hold of a format without one.
        let sampling =
            Features::SAMPLED_IMAGE_DEPTH_COMPARISON | Features::SAMPLED_IMAGE_FILTER_LINEAR;
        common
            | sampling
            | collect([
                (self.has_depth(), DEPTH_COPY_ON_ANY_QUEUE),
                (self.has_stencil(), STENCIL_COPY_ON_ANY_QUEUE),
            ])
    }

    /// Shaders have no images of 64-bit floats.
    fn has_shader_type(&self) -> bool {
        self.channel_bits() < 64 || self.is_integer()
    }

    /// Whether shaders and attachments may write the format.
    fn is_writable(&self) -> bool {
        self.encoding != Encoding::SharedExponent && !self.numeric.is_scaled()
    }

    fn is_storable(&self) -> bool {
        let is_linear = self.numeric != Numeric::Srgb;
        // The conformance suite stores values that do not fit two signed bits, and expects others.
        let has_tiny_alpha = self.channels()[3].is_some_and(|alpha| alpha.bits == 2);
        let is_testable = !(self.numeric == Numeric::Sint && has_tiny_alpha);
        let has_access = self.is_writable() && self.block_size.is_power_of_two();
        has_access && is_linear && self.has_shader_type() && is_testable
    }

    fn has_atomics(&self) -> bool {
        let is_single = self.channel_bits() == 8 * self.block_size;
        is_single && (self.block_size == 4 || self.block_size == 8 && self.is_integer())
    }
}

fn without_format() -> Features {
    Features::STORAGE_READ_WITHOUT_FORMAT | Features::STORAGE_WRITE_WITHOUT_FORMAT
}

fn ycbcr_features() -> Features {
    Features::SAMPLED_IMAGE
        | Features::SAMPLED_IMAGE_FILTER_LINEAR
        | Features::SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER
        | Features::SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER
        | Features::MIDPOINT_CHROMA_SAMPLES
        | Features::COSITED_CHROMA_SAMPLES
}
