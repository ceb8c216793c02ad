//! Samplers and their Y′CbCr conversions.

use ash::vk;
use tuff_device::Result;
use tuff_device::descriptor::{Sampler, YcbcrConversion};
use tuff_image::Swizzle;

use crate::abi::{Allocator, Chain, Handle, Out, entry_points};

/// The sampler of a handle that may be null. Descriptors and layouts keep a copy, not the object.
pub(super) unsafe fn by_value(sampler: vk::Sampler) -> Sampler {
    sampler.optional().map_or(Sampler::NULL, |sampler| **sampler)
}

/// The sampler that a create info describes.
pub(super) unsafe fn sampler(info: &vk::SamplerCreateInfo<'_>) -> Sampler {
    let reduction = info.find::<vk::SamplerReductionModeCreateInfo<'_>>();
    let border = info.find::<vk::SamplerCustomBorderColorCreateInfoEXT<'_>>();
    let conversion = info.find::<vk::SamplerYcbcrConversionInfo<'_>>();
    Sampler::new(
        info,
        reduction.map(|info| info.reduction_mode).unwrap_or_default(),
        border.map(|info| info.custom_border_color.uint32).unwrap_or_default(),
        conversion.and_then(|info| info.conversion.optional()).map(|conversion| **conversion),
    )
}

entry_points!(
    unsafe fn vkCreateSampler(
        _device: vk::Device,
        info: &vk::SamplerCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Sampler>,
    ) -> Result {
        out.write(Handle::create(sampler(info), allocator)?);
        Ok(())
    }

    unsafe fn vkDestroySampler(
        _device: vk::Device,
        sampler: vk::Sampler,
        _allocator: Allocator<'_>,
    ) {
        sampler.destroy();
    }

    #[from(V1_1, KHR_sampler_ycbcr_conversion)]
    unsafe fn vkCreateSamplerYcbcrConversion(
        _device: vk::Device,
        info: &vk::SamplerYcbcrConversionCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::SamplerYcbcrConversion>,
    ) -> Result {
        let conversion = YcbcrConversion {
            model: info.ycbcr_model,
            range: info.ycbcr_range,
            swizzle: Swizzle::from_mapping(info.components),
            chroma_offsets: [info.x_chroma_offset, info.y_chroma_offset],
            chroma_filter: info.chroma_filter,
        };
        out.write(Handle::create(conversion, allocator)?);
        Ok(())
    }

    #[from(V1_1, KHR_sampler_ycbcr_conversion)]
    unsafe fn vkDestroySamplerYcbcrConversion(
        _device: vk::Device,
        conversion: vk::SamplerYcbcrConversion,
        _allocator: Allocator<'_>,
    ) {
        conversion.destroy();
    }
);
