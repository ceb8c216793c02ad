//! Unsigned floats with five bits of exponent: those of 10 and 11 bits, and shared exponents.

use tuff_ir::{Type, Val};

/// The bias of an `F32`'s exponent.
const BIAS: u32 = 127;

/// Such a float is a half float without its sign and its lowest bits.
pub(super) fn decode(field: Val<'_>, bits: u32) -> Val<'_> {
    (field << (15 - bits)).half_to_float()
}

/// Rounds to the nearest value. Negative numbers give 0, and finite ones stay finite.
pub(super) fn encode(value: Val<'_>, bits: u32) -> Val<'_> {
    let (mantissa_bits, smallest_exponent) = (bits - 5, BIAS - 14);
    let infinity = value.builder().u32(0x1f << mantissa_bits);
    let clamped = value.clamp(0.0, 65536.0);
    let exponent = exponent_of(clamped).max(smallest_exponent);
    let steps = (clamped * power_of_two(-exponent + (2 * BIAS + mantissa_bits))).round_to_signed();
    let finite = (((exponent - smallest_exponent) << mantissa_bits) + steps).min(infinity - 1);
    let nan = infinity | 1_u32 << (mantissa_bits - 1);
    value.is_nan().select(nan, value.eq(f32::INFINITY).select(infinity, finite))
}

/// "Shared Exponent to RGB".
pub(super) fn decode_shared(word: Val<'_>) -> [Val<'_>; 3] {
    let scale = power_of_two((word >> 27) + (BIAS - 24));
    [0, 9, 18].map(|shift| (word >> shift & 0x1ff).signed_to_float(Type::F32) * scale)
}

/// "RGB to Shared Exponent Conversion".
pub(super) fn encode_shared<'b>(rgb: [Val<'b>; 3]) -> Val<'b> {
    let rgb = rgb.map(|value| value.clamp(0.0, 65408.0));
    let largest = rgb[0].max(rgb[1]).max(rgb[2]);
    let mantissa = |value: Val<'b>, exponent: Val<'b>| {
        (value * power_of_two(-exponent + (BIAS + 24)) + 0.5).float_to_signed(Type::I32)
    };
    let first_guess = exponent_of(largest).max(BIAS - 16) - (BIAS - 16);
    let exponent = first_guess + (mantissa(largest, first_guess) >> 9);
    let [red, green, blue] = rgb.map(|value| mantissa(value, exponent));
    red | green << 9 | blue << 18 | exponent << 27
}

/// The biased exponent of a float that is not negative.
fn exponent_of(value: Val<'_>) -> Val<'_> {
    value.to_bits() >> 23
}

fn power_of_two(biased_exponent: Val<'_>) -> Val<'_> {
    (biased_exponent << 23).as_float()
}
