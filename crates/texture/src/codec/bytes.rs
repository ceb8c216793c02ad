//! The commonest texels, of three or four normalized bytes, for which packing does the clamping.

use tuff_format::{Format, Numeric};
use tuff_ir::Val;

use super::linear_to_srgb;

/// Times 255, a number up to this still fits in a signed integer.
const SAFE: f32 = (1 << 23) as f32;

pub(super) fn suits(format: &Format) -> bool {
    let is_bytes = format.channels().into_iter().flatten().all(|channel| channel.bits == 8);
    matches!(format.numeric, Numeric::Unorm | Numeric::Srgb)
        && matches!(format.block_size, 3 | 4)
        && is_bytes
}

pub(super) fn encode<'b>(format: &Format, values: [Val<'b>; 4]) -> Val<'b> {
    let mut bytes = [values[0].builder().u32(0); 4];
    for (component, (value, channel)) in values.into_iter().zip(format.channels()).enumerate() {
        let Some(channel) = channel else { continue };
        let value = match format.component_numeric(component) {
            Numeric::Srgb => linear_to_srgb(value.clamp(0.0, 1.0)),
            _ if value.known_bound().is_some_and(|bound| bound <= SAFE) => value,
            // In this order NaN survives, and then becomes the lowest integer and so 0.
            _ => value.like(1).min(value),
        };
        bytes[channel.offset as usize / 8] = (value * 255.0).round_to_signed();
    }
    Val::pack_bytes(bytes)
}
