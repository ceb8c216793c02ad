//! The commonest texels, of three or four normalized bytes, for which packing does the clamping.

use tuff_format::{Format, Numeric};
use tuff_ir::{Type, Val};

use super::linear_to_srgb;

/// The byte that stands for 1.
pub const STEPS: f32 = 255.0;
/// Times 255, a number up to this still fits in a signed integer.
const SAFE: f32 = (1 << 23) as f32;

pub(super) fn suits(format: &Format) -> bool {
    let is_bytes = format.channels().into_iter().flatten().all(|channel| channel.bits == 8);
    matches!(format.numeric, Numeric::Unorm | Numeric::Srgb)
        && matches!(format.block_size, 3 | 4)
        && is_bytes
}

pub(super) fn encode<'b>(format: &Format, values: [Val<'b>; 4]) -> Val<'b> {
    let scaled = |component: usize| match (format.component_numeric(component), values[component]) {
        (Numeric::Srgb, value) => linear_to_srgb(value.clamp(0.0, 1.0)),
        (_, value) if value.known_bound().is_some_and(|bound| bound <= SAFE) => value,
        // In this order NaN survives, and then becomes the lowest integer and so 0.
        (_, value) => value.like(1).min(value),
    };
    encode_steps(format, [0, 1, 2, 3].map(|component| scaled(component) * STEPS))
}

/// Whether the components are bytes that stand for their number of [`STEPS`].
pub fn has_steps(format: &Format) -> bool {
    suits(format) && format.numeric == Numeric::Unorm
}

/// The components of a texel that [`has_steps`], times [`STEPS`].
pub fn decode_steps<'b>(format: &Format, word: Val<'b>) -> [Val<'b>; 4] {
    format.channels().map(|channel| match channel {
        Some(channel) => {
            let byte = word.pick_bytes([Some(channel.offset as u8 / 8), None, None, None]);
            byte.signed_to_float(Type::F32)
        }
        None => word.builder().f32(STEPS),
    })
}

/// The reverse of [`decode_steps`]. The values must fit in signed integers, or be NaN.
pub fn encode_steps<'b>(format: &Format, values: [Val<'b>; 4]) -> Val<'b> {
    let mut bytes = [values[0].builder().u32(0); 4];
    for (value, channel) in values.into_iter().zip(format.channels()) {
        if let Some(channel) = channel {
            bytes[channel.offset as usize / 8] = value.round_to_signed();
        }
    }
    Val::pack_bytes(bytes)
}
