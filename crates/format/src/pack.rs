//! Packing one clear value into a texel, on the host. Generated code uses the texture codec.

use std::ops::Deref;

use crate::{Channel, Encoding, Format, Numeric, srgb};

/// The bytes of one uncompressed texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Texel {
    bytes: [u8; 32],
    size: usize,
}

impl Deref for Texel {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.size]
    }
}

impl Format {
    /// Packs R, G, B and A, each given as the bits of the member of `VkClearColorValue` that the
    /// format uses. For a plane of depth or stencil, the value is R.
    pub fn pack(&self, value: [u32; 4]) -> Texel {
        let mut bytes = [0; 32];
        let mut insert = |offset: u32, field: u64| {
            let shifted = (u128::from(field) << (offset % 8)).to_le_bytes();
            bytes[offset as usize / 8..].iter_mut().zip(shifted).for_each(|(to, from)| *to |= from);
        };
        if self.encoding == Encoding::SharedExponent {
            insert(0, shared_exponent([0, 1, 2].map(|index| f32::from_bits(value[index]))).into());
        }
        for (component, channel) in self.channels().into_iter().enumerate() {
            let Some(channel) = channel else { continue };
            let field = match (channel.bits, self.numeric) {
                // The clear value's four words make a 64-bit R and G.
                (64, Numeric::Uint | Numeric::Sint) if self.block_size <= 16 => {
                    u64::from(value[2 * component]) | u64::from(value[2 * component + 1]) << 32
                }
                _ => field(self.component_numeric(component), channel, value[component]),
            };
            let whole = channel.with_padding();
            insert(whole.offset, field & whole.largest());
        }
        Texel { bytes, size: self.block_size as usize }
    }

    /// The numeric format of one component, since the alpha of an sRGB format is linear.
    pub fn component_numeric(&self, component: usize) -> Numeric {
        match self.numeric {
            Numeric::Srgb if component == 3 => Numeric::Unorm,
            numeric => numeric,
        }
    }
}

fn field(numeric: Numeric, channel: Channel, bits: u32) -> u64 {
    let value = f32::from_bits(bits);
    let (largest, largest_signed) = (channel.largest(), (channel.largest() >> 1) as i64);
    let round = |value: f32| value.round_ties_even() as i64;
    let signed = |value: i64| value.clamp(-largest_signed - 1, largest_signed) as u64;
    match (numeric, channel.bits) {
        (Numeric::Unorm, _) => round(value.clamp(0.0, 1.0) * channel.one() as f32) as u64,
        (Numeric::Srgb, _) => {
            round(srgb::from_linear(value.clamp(0.0, 1.0)) * largest as f32) as u64
        }
        (Numeric::Snorm, _) => round(value.clamp(-1.0, 1.0) * largest_signed as f32) as u64,
        (Numeric::Uscaled, _) => round(value).clamp(0, largest as i64) as u64,
        (Numeric::Sscaled, _) => signed(round(value)),
        (Numeric::Uint, _) => u64::from(bits).min(largest),
        (Numeric::Sint, _) => signed((bits as i32).into()),
        (Numeric::Ufloat, width) => small_float(value, width - 5).into(),
        (Numeric::Sfloat, 16) => half::f16::from_f32(value).to_bits().into(),
        (Numeric::Sfloat, 64) => f64::from(value).to_bits(),
        (Numeric::Sfloat, _) => bits.into(),
    }
}

/// An unsigned float with five bits of exponent, rounded to the nearest finite value.
fn small_float(value: f32, mantissa_bits: u32) -> u32 {
    let infinity = 0x1f << mantissa_bits;
    if value.is_nan() || value == f32::INFINITY {
        return infinity | u32::from(value.is_nan()) << (mantissa_bits - 1);
    }
    let value = value.clamp(0.0, 65536.0).abs();
    let exponent = exponent_of(value).max(-14);
    let steps = (value * power_of_two(mantissa_bits as i32 - exponent)).round_ties_even();
    ((((exponent + 14) as u32) << mantissa_bits) + steps as u32).min(infinity - 1)
}

/// The specification's "RGB to Shared Exponent Conversion".
fn shared_exponent(rgb: [f32; 3]) -> u32 {
    let rgb = rgb.map(|value| if value > 0.0 { value.min(65408.0) } else { 0.0 });
    let largest = rgb.into_iter().fold(0.0, f32::max);
    let mantissa = |value: f32, exponent: i32| (value * power_of_two(24 - exponent) + 0.5) as u32;
    let first_guess = exponent_of(largest).max(-16) + 16;
    let exponent = first_guess + (mantissa(largest, first_guess) >> 9) as i32;
    let [r, g, b] = rgb.map(|value| mantissa(value, exponent));
    r | g << 9 | b << 18 | (exponent as u32) << 27
}

fn exponent_of(positive: f32) -> i32 {
    (positive.to_bits() >> 23) as i32 - 127
}

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << 23)
}

#[cfg(test)]
mod tests {
    use ash::vk::Format as F;

    use crate::Format;

    fn pack(id: F, value: [f32; 4]) -> Vec<u8> {
        Format::row(id).pack(value.map(f32::to_bits)).to_vec()
    }

    #[test]
    fn normalized_values_are_clamped_rounded_and_placed() {
        assert_eq!(pack(F::B8G8R8A8_UNORM, [2.0, 0.25, f32::NAN, 1.0]), [0, 64, 255, 255]);
        assert_eq!(pack(F::R8G8_SNORM, [-3.0, 1.0, 0.0, 0.0]), [0x81, 0x7f]);
        assert_eq!(pack(F::R5G6B5_UNORM_PACK16, [1.0, 0.0, 1.0, 0.0]), [0x1f, 0xf8]);
        assert_eq!(pack(F::R8G8B8A8_SRGB, [0.2, 0.0, 1.0, 0.2]), [124, 0, 255, 51]);
        assert_eq!(pack(F::X8_D24_UNORM_PACK32, [1.0; 4]), [255, 255, 255, 0]);
    }

    #[test]
    fn two_words_make_each_64_bit_integer() {
        let words = [1, 2, 3, u32::MAX];
        assert_eq!(
            *Format::row(F::R64G64_UINT).pack(words),
            *words.map(u32::to_le_bytes).as_flattened()
        );
    }

    #[test]
    fn small_floats_keep_their_exponents() {
        let packed: u32 = 15 << 6 | 0x7bf << 11;
        assert_eq!(pack(F::B10G11R11_UFLOAT_PACK32, [1.0, 1e9, -1.0, 0.0]), packed.to_le_bytes());
        let shared: u32 = 256 | 128 << 9 | 16 << 27;
        assert_eq!(pack(F::E5B9G9R9_UFLOAT_PACK32, [1.0, 0.5, 0.0, 0.0]), shared.to_le_bytes());
    }
}
