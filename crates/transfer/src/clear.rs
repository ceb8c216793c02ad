//! Fills of buffers, and clears of images outside a render pass.

use ash::vk;
use tuff_memory::Span;
use tuff_workers::Workers;

use crate::error::Result;
use crate::region::Region;
use crate::subresources::{each_aspect, remaining};
use crate::{BoundImage, TransferError};

/// Repeats a word through the whole words of `bytes`.
pub fn fill_buffer(workers: &Workers, bytes: Span, word: u32) {
    Region::row_of(bytes.clamp(0, bytes.size() & !3)).fill(workers, &word.to_ne_bytes());
}

/// Clears a range of an image. `value` gives each aspect's argument of [`tuff_format::Format::pack`].
///
/// A range of a 3D image has all slices, even if 2D views can count them as layers.
pub fn clear_image(
    workers: &Workers,
    image: &BoundImage<'_>,
    range: &vk::ImageSubresourceRange,
    value: impl Fn(vk::ImageAspectFlags) -> [u32; 4],
) -> Result {
    let info = image.layout.info();
    if !info.format.has_single_texels() {
        return Err(TransferError::Unsupported(info.format));
    }
    let level_count = remaining(range.base_mip_level, range.level_count, info.levels);
    let layer_count = remaining(range.base_array_layer, range.layer_count, info.layers);
    for aspect in each_aspect(range.aspect_mask) {
        let value = match info.format.numeric.is_scaled() {
            true => value(aspect).map(scaled_component),
            false => value(aspect),
        };
        // From the last level, so that a range past the end is refused before anything changes.
        for level in (0..level_count).rev() {
            let mut area = image.level(aspect, range.base_mip_level.saturating_add(level))?;
            if !info.is_3d() {
                let [width, height, _] = area.extent;
                let origin = [0, 0, range.base_array_layer.into()];
                area = area.part(origin, [width, height, layer_count])?;
            }
            let texel = area.format.pack(value);
            area.for_each_part(&mut |part| match part.texels {
                Some(texels) => texels.region().map(|bytes| bytes.fill(workers, &texel)),
                None => Ok(()),
            })?;
        }
    }
    Ok(())
}

/// The specification gives the clear value of a scaled format as floats, and its conformance suite
/// as integers. Both are accepted, since a small integer is a denormal or a NaN as a float.
fn scaled_component(bits: u32) -> u32 {
    let integer = bits.cast_signed();
    if integer.unsigned_abs() <= u16::MAX.into() { (integer as f32).to_bits() } else { bits }
}
