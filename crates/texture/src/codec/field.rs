//! One component's bit field, to and from its value ("Fixed-Point Data Conversions").

use tuff_format::{Channel, Numeric};
use tuff_ir::{Type, Val};

use super::{linear_to_srgb, small_float, srgb_to_linear};

pub(super) fn decode<'b>(numeric: Numeric, channel: Channel, words: &[Val<'b>]) -> Val<'b> {
    let word = words[channel.word()];
    let float = |integer: Val<'b>| integer.signed_to_float(Type::F32);
    match (numeric, channel.bits) {
        (Numeric::Sfloat, 64) => word.pack(words[channel.word() + 1]).as_float(),
        (_, 64) => word.pack(words[channel.word() + 1]),
        (Numeric::Sfloat, 32) => word.as_float(),
        (Numeric::Sfloat, _) => (word >> channel.shift()).half_to_float(),
        (Numeric::Ufloat, bits) => small_float::decode(unsigned(word, channel), bits),
        (Numeric::Unorm, _) if channel.padding > 0 => {
            float(unsigned(word, channel.with_padding()).min(channel.one()))
                * (1.0 / channel.one() as f32)
        }
        (Numeric::Unorm, _) => unorm(word, channel),
        (Numeric::Srgb, _) => srgb_to_linear(unorm(word, channel)),
        (Numeric::Snorm, _) => {
            (float(signed(word, channel)) * (1.0 / largest_signed(channel) as f32)).max(-1.0)
        }
        (Numeric::Uscaled, _) => float(unsigned(word, channel)),
        (Numeric::Sscaled, _) => float(signed(word, channel)),
        (Numeric::Uint, _) => unsigned(word, channel),
        (Numeric::Sint, _) => signed(word, channel),
    }
}

/// The field's bits and its padding, at the bottom of an otherwise zero integer.
pub(super) fn encode(numeric: Numeric, channel: Channel, value: Val<'_>) -> Val<'_> {
    let (largest, limit) = (channel.largest(), largest_signed(channel));
    // NaN becomes 0. Unsigned clamps see to that by themselves.
    let number = || value.is_nan().select(value.like(0), value);
    match (numeric, channel.bits) {
        (_, 32 | 64) => value.to_bits(),
        (Numeric::Sfloat, _) => value.float_to_half(),
        (Numeric::Ufloat, bits) => small_float::encode(value, bits),
        (Numeric::Unorm, _) => (value.clamp(0.0, 1.0) * channel.one()).round_to_signed(),
        (Numeric::Srgb, _) => (linear_to_srgb(value.clamp(0.0, 1.0)) * largest).round_to_signed(),
        (Numeric::Snorm, _) => (number().clamp(-1.0, 1.0) * limit).round_to_signed() & largest,
        (Numeric::Uscaled, _) => value.clamp(0, largest).round_to_signed(),
        (Numeric::Sscaled, _) => number().clamp(-limit - 1, limit).round_to_signed() & largest,
        (Numeric::Uint, _) => value.min(largest),
        (Numeric::Sint, _) => value.clamp_signed(-limit - 1, limit) & largest,
    }
}

fn largest_signed(channel: Channel) -> i64 {
    (channel.largest() >> 1) as i64
}

fn is_at_top(channel: Channel) -> bool {
    channel.shift() + channel.bits == 32
}

fn unsigned(word: Val<'_>, channel: Channel) -> Val<'_> {
    let shifted = word >> channel.shift();
    if is_at_top(channel) { shifted } else { shifted & channel.largest() }
}

fn signed(word: Val<'_>, channel: Channel) -> Val<'_> {
    (word << (32 - channel.shift() - channel.bits)).shr_signed(32 - channel.bits)
}

fn unorm(word: Val<'_>, channel: Channel) -> Val<'_> {
    // A field is converted where it lies, since the scale can do the shift exactly.
    let (integer, one) = match is_at_top(channel) {
        true => (word >> channel.shift(), channel.largest() as f32),
        false => (word & channel.mask(), channel.mask() as f32),
    };
    let value = integer.signed_to_float(Type::F32);
    // 24-bit depth survives a round trip only if the quotient is correctly rounded.
    if channel.bits > 16 { value / one } else { value * (1.0 / one) }
}
