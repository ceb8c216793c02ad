//! The texel codec: IR that turns the words of a texel into R, G, B and A, and back.
//!
//! It serves every format that has one texel in a block and one plane, whether the texel is in an
//! image, an attachment, a texel buffer or a vertex buffer. Depth and stencil are R.

mod astc;
pub mod blocks;
pub mod bytes;
mod field;
mod small_float;
mod srgb;

use ash::vk;
pub(crate) use astc::narrow;
pub use srgb::{linear_to_srgb, srgb_to_linear};
use tuff_format::{Encoding, Format};
use tuff_ir::{Address, Builder, Memory, Type, Val, Width, Words};

/// The type of a format's components: integers or floats, of 32 bits unless the format has 64.
pub fn component_type(format: &Format) -> Type {
    match (format.is_integer(), format.channel_bits() == 64) {
        (true, false) => Type::I32,
        (true, true) => Type::I64,
        (false, false) => Type::F32,
        (false, true) => Type::F64,
    }
}

/// The components of a texel. Missing ones are 0, and a missing alpha is 1. Bits of `words` that
/// belong to no component do not matter.
pub fn decode<'b>(b: &'b Builder, format: &Format, words: &[Val<'b>]) -> [Val<'b>; 4] {
    let zero = b.zero(component_type(format));
    if format.encoding == Encoding::SharedExponent {
        let [red, green, blue] = small_float::decode_shared(words[0]);
        return [red, green, blue, zero.like(1)];
    }
    let channels = format.channels();
    std::array::from_fn(|component| match channels[component] {
        Some(channel) => field::decode(format.component_numeric(component), channel, words),
        None => zero.like(u32::from(component == 3)),
    })
}

/// The `I32` words of a texel. Values are rounded, and clamped to what the format can hold.
/// Each needs the size of the [`component_type`], and is taken as its bits.
pub fn encode<'b>(b: &'b Builder, format: &Format, values: [Val<'b>; 4]) -> Words<'b> {
    let value = |component: usize| values[component].bitcast(component_type(format));
    let mut words = Words::from_elem(b.u32(0), format.word_count());
    if bytes::suits(format) {
        words[0] = bytes::encode(format, [0, 1, 2, 3].map(value));
        return words;
    }
    if format.encoding == Encoding::SharedExponent {
        words[0] = small_float::encode_shared([0, 1, 2].map(value));
    }
    for (component, channel) in format.channels().into_iter().enumerate() {
        let Some(channel) = channel else { continue };
        let bits = field::encode(format.component_numeric(component), channel, value(component));
        let word = channel.word();
        match channel.bits {
            64 => (words[word], words[word + 1]) = (bits.low(), bits.high()),
            _ => words[word] = words[word] | bits << channel.with_padding().shift(),
        }
    }
    words
}

/// For each word of a texel, the bits that hold the given components.
pub fn channel_masks(format: &Format, components: vk::ColorComponentFlags) -> [u32; 8] {
    let mut masks = [0; 8];
    for (component, channel) in format.channels().into_iter().enumerate() {
        if let Some(channel) = channel.filter(|_| components.as_raw() & 1 << component != 0) {
            let words = masks[channel.word()..].iter_mut().take(channel.bits.div_ceil(32) as usize);
            words.for_each(|mask| *mask |= channel.with_padding().mask());
        }
    }
    masks
}

/// Loads the words of a texel, and not a byte more. The last word is filled up with zeros.
pub fn load<'b>(b: &'b Builder, format: &Format, address: Address<'b>) -> Words<'b> {
    let mut words = b.load_words(Memory::Mutable, address, format.block_size / 4);
    let parts = partial_word(format).map(|(width, offset)| {
        b.load_width(Memory::Mutable, width, address.plus(offset)) << (8 * (offset % 4))
    });
    words.extend(parts.reduce(|low, high| low | high));
    words
}

/// Stores the words of a texel, and not a byte more.
pub fn store<'b>(b: &'b Builder, format: &Format, address: Address<'b>, words: &[Val<'b>]) {
    let whole = format.block_size as usize / 4;
    b.store_words(address, &words[..whole]);
    for (width, offset) in partial_word(format) {
        b.store_width(width, address.plus(offset), words[whole] >> (8 * (offset % 4)));
    }
}

/// The accesses that cover the one to three bytes after a texel's whole words, with their offsets.
fn partial_word(format: &Format) -> impl Iterator<Item = (Width, u32)> {
    let size = format.block_size;
    let half = (size & 2 != 0).then_some((Width::Half, size & !3));
    half.into_iter().chain((size & 1 != 0).then_some((Width::Byte, size & !1)))
}

#[cfg(test)]
mod tests {
    use tuff_format::Format;
    use tuff_ir::{Builder, Type, Val};

    use super::{channel_masks, decode, encode};

    fn formats() -> impl Iterator<Item = &'static Format> {
        let has_codec =
            |format: &&Format| format.planes().count() == 1 && format.has_single_texels();
        Format::all().filter(has_codec).filter(|format| format.channel_bits() < 64)
    }

    /// The builder folds constants, so these tests need no engine.
    fn constants(values: &[Val<'_>]) -> Vec<u32> {
        values.iter().map(|value| value.constant().unwrap() as u32).collect()
    }

    #[test]
    fn encoding_agrees_with_the_packing_of_clear_values() {
        let numbers = [0.0, 1.0, -1.0, 0.5, 0.002, 3e-6, -0.3, 77.5, 1e9, f32::INFINITY, f32::NAN];
        for format in formats() {
            let b = Builder::new("encode", 8);
            for value in numbers.windows(4) {
                let bits = [0, 1, 2, 3].map(|index| value[index].to_bits());
                let words = constants(&encode(&b, format, bits.map(|bits| b.u32(bits))));
                let bytes = &bytemuck::cast_slice::<_, u8>(&words)[..format.block_size as usize];
                assert_eq!(bytes, &*format.pack(bits), "{format:?} {value:?}");
            }
        }
    }

    #[test]
    fn unsigned_fixed_point_texels_survive_a_round_trip() {
        let is_fixed = |format: &&Format| !format.numeric.is_signed();
        for format in
            formats().filter(is_fixed).filter(|it| it.numeric != tuff_format::Numeric::Ufloat)
        {
            let b = Builder::new("round trip", 8);
            let masks = channel_masks(format, ash::vk::ColorComponentFlags::RGBA);
            // Padding cannot raise a value past 1.
            let is_padded = format.channels()[0].is_some_and(|red| red.padding > 0);
            for byte in 0..=255 - u32::from(is_padded) {
                let word = |mask: &u32| b.u32((byte * 0x0101_0101) & mask);
                let words: Vec<_> = masks[..format.word_count()].iter().map(word).collect();
                let again = encode(&b, format, decode(&b, format, &words));
                assert_eq!(constants(&again), constants(&words), "{format:?}");
            }
        }
    }

    #[test]
    fn the_largest_normalized_value_is_exactly_one() {
        use tuff_format::Numeric::{Snorm, Srgb, Unorm};
        for format in formats().filter(|format| matches!(format.numeric, Unorm | Snorm | Srgb)) {
            let b = Builder::new("one", 8);
            let texel = decode(&b, format, &encode(&b, format, [b.f32(1.0); 4]));
            let present = (0..4).filter(|&component| format.channels()[component].is_some());
            for component in present.map(|component| texel[component].bitcast(Type::I32)) {
                assert_eq!(constants(&[component]), [1.0_f32.to_bits()], "{format:?}");
            }
        }
    }
}
