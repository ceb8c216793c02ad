//! Reading one texel on the host, for messages and pictures.

use crate::{Channel, Encoding, Format, Numeric};

impl Format {
    /// The components that a texel has, from R to A. sRGB ones stay on their curve, and those of
    /// 64 bits lose what a double cannot hold. A compressed block has none.
    pub fn unpack(&self, texel: &[u8]) -> Vec<f64> {
        let bits = |channel: Channel| {
            let bytes = texel.iter().skip(channel.offset as usize / 8).take(9).rev();
            let bits = bytes.fold(0, |bits, &byte| bits << 8 | u128::from(byte));
            (bits >> (channel.offset % 8)) as u64 & channel.largest()
        };
        if self.encoding == Encoding::SharedExponent {
            let scale = 2_f64.powi(bits(Channel::new(27, 5)) as i32 - 24);
            return [0, 9, 18].map(|offset| bits(Channel::new(offset, 9)) as f64 * scale).into();
        }
        let channels = self.channels().into_iter().flatten();
        channels.map(|channel| number(self.numeric, channel, bits(channel))).collect()
    }
}

fn number(numeric: Numeric, channel: Channel, bits: u64) -> f64 {
    let unused = 64 - channel.bits;
    let signed = ((bits << unused) as i64 >> unused) as f64;
    let half = |bits: u64| half::f16::from_bits(bits as u16).to_f64();
    match (numeric, channel.bits) {
        (Numeric::Unorm | Numeric::Srgb, _) => bits as f64 / channel.largest() as f64,
        (Numeric::Snorm, _) => (signed / (channel.largest() >> 1) as f64).max(-1.0),
        (Numeric::Uscaled | Numeric::Uint, _) => bits as f64,
        (Numeric::Sscaled | Numeric::Sint, _) => signed,
        (Numeric::Ufloat, width) => half(bits << (15 - width)),
        (Numeric::Sfloat, 16) => half(bits),
        (Numeric::Sfloat, 64) => f64::from_bits(bits),
        (Numeric::Sfloat, _) => f32::from_bits(bits as u32).into(),
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::Format as F;

    use crate::Format;

    #[test]
    fn exact_values_survive_packing() {
        let cases: [(F, &[f32]); 6] = [
            (F::B8G8R8A8_UNORM, &[1.0, 0.0, 0.0, 1.0]),
            (F::R8G8_SNORM, &[-1.0, 1.0]),
            (F::R16G16B16_SFLOAT, &[-2.5, 0.125, 300.0]),
            (F::B10G11R11_UFLOAT_PACK32, &[1.5, 0.25, 12.0]),
            (F::E5B9G9R9_UFLOAT_PACK32, &[4.0, 0.5, 3.0]),
            (F::R16G16_SSCALED, &[-300.0, 7.0]),
        ];
        for (id, value) in cases {
            let words = std::array::from_fn(|index| value.get(index).map_or(0, |it| it.to_bits()));
            let format = Format::row(id);
            let unpacked = format.unpack(&format.pack(words)).into_iter().map(|it| it as f32);
            assert_eq!(Vec::from_iter(unpacked), value, "{id:?}");
        }
    }
}
