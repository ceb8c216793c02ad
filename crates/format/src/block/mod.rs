//! Decoding compressed blocks. The texels come out in the format that [`Format::decoded`] names.

mod astc;
mod etc;
mod recent;

use bytemuck::cast_slice;
pub use recent::RecentBlocks;

use crate::{Encoding, Format, Numeric, Scheme};

/// The most bytes that one block decodes to: 6×6×6 texels of four half floats.
pub const MAX_DECODED_BLOCK_SIZE: usize = astc::MAX_TEXELS * 8;

impl Format {
    /// Decodes one block into tightly packed rows and slices at the start of `texels`. Any bits are a block.
    pub fn decode_block(&self, block: &[u8], texels: &mut [u8; MAX_DECODED_BLOCK_SIZE]) {
        let Encoding::Compressed(scheme) = self.encoding else { return };
        let is_signed = self.numeric.is_signed();
        let mut put = |bytes: &[u8]| texels[..bytes.len()].copy_from_slice(bytes);
        match scheme {
            Scheme::Bc1 => {
                bcdec_rs::bc1(block, texels, 16);
                texels[..64].chunks_exact_mut(4).for_each(|texel| texel[3] = u8::MAX);
            }
            Scheme::Bc1Alpha => bcdec_rs::bc1(block, texels, 16),
            Scheme::Bc2 => bcdec_rs::bc2(block, texels, 16),
            Scheme::Bc3 => bcdec_rs::bc3(block, texels, 16),
            Scheme::Bc4 => put(cast_slice(&bc4(block, self.numeric))),
            Scheme::Bc5 => put(cast_slice(&two_components(block, |half| bc4(half, self.numeric)))),
            Scheme::Bc6h => put(cast_slice(&bc6h(block, is_signed))),
            Scheme::Bc7 => bcdec_rs::bc7(block, texels, 16),
            Scheme::Etc2 => put(cast_slice(&etc::opaque(block))),
            Scheme::Etc2Punchthrough => put(cast_slice(&etc::punchthrough(block))),
            Scheme::Etc2Alpha => put(cast_slice(&etc::with_alpha(block))),
            Scheme::EacR => put(cast_slice(&etc::eac(block, self.numeric))),
            Scheme::EacRg => {
                put(cast_slice(&two_components(block, |half| etc::eac(half, self.numeric))))
            }
            Scheme::Astc => {
                let bits = u128::from_le_bytes(block.first_chunk().copied().unwrap_or_default());
                astc::decode(bits, self.block_extent, self.numeric, texels);
            }
        }
    }
}

/// A block whose halves are one component each.
fn two_components(block: &[u8], decode: impl Fn(&[u8]) -> [u16; 16]) -> [[u16; 2]; 16] {
    let (red, green) = (decode(&block[..8]), decode(&block[8..]));
    std::array::from_fn(|index| [red[index], green[index]])
}

/// The interpolated values need more than the 8 bits of the endpoints, and get 16.
fn bc4(block: &[u8], numeric: Numeric) -> [u16; 16] {
    let (ends, lowest, highest, one) = match numeric.is_signed() {
        true => ([block[0] as i8, block[1] as i8].map(i32::from), -127, 127, i16::MAX.into()),
        false => ([block[0], block[1]].map(i32::from), 0, 255, i32::from(u16::MAX)),
    };
    let (steps, [first, second]) =
        (if ends[0] > ends[1] { 7 } else { 5 }, ends.map(|it| it.max(lowest)));
    let palette: [u16; 8] = std::array::from_fn(|index| {
        let value = match index as i32 {
            0 => steps * first,
            1 => steps * second,
            index if index <= steps => (steps + 1 - index) * first + (index - 1) * second,
            6 => steps * lowest,
            _ => steps * highest,
        };
        (value * one + steps * highest / 2).div_euclid(steps * highest) as u16
    });
    let indices = u64::from_le_bytes(block.first_chunk().copied().unwrap_or_default()) >> 16;
    std::array::from_fn(|texel| palette[(indices >> (3 * texel)) as usize & 7])
}

fn bc6h(block: &[u8], is_signed: bool) -> [[u16; 4]; 16] {
    let mut colors = [[0; 3]; 16];
    bcdec_rs::bc6h_half(block, colors.as_flattened_mut(), 12, is_signed);
    colors.map(|[r, g, b]| [r, g, b, half::f16::ONE.to_bits()])
}

#[cfg(test)]
mod tests {
    use ash::vk::Format as F;

    use super::MAX_DECODED_BLOCK_SIZE;
    use crate::Format;

    fn first_texel(id: F, block: &[u8]) -> Vec<u8> {
        let (format, mut texels) = (Format::row(id), [0; MAX_DECODED_BLOCK_SIZE]);
        format.decode_block(block, &mut texels);
        texels[..format.decoded().block_size as usize].to_vec()
    }

    #[test]
    fn the_fourth_colour_of_bc1_is_transparent_only_with_alpha() {
        let block = [0, 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff];
        assert_eq!(first_texel(F::BC1_RGB_UNORM_BLOCK, &block), [0, 0, 0, 255]);
        assert_eq!(first_texel(F::BC1_RGBA_UNORM_BLOCK, &block), [0, 0, 0, 0]);
    }

    #[test]
    fn an_individual_etc_block_adds_its_modifier_to_the_base_colour() {
        let block = [0x10, 0x20, 0xf0, 0b0010_0000, 0, 0, 0, 0];
        assert_eq!(first_texel(F::ETC2_R8G8B8_UNORM_BLOCK, &block), [0x11 + 5, 0x22 + 5, 255, 255]);
    }

    #[test]
    fn eac_reaches_both_ends_of_its_range() {
        let highest = [0xff, 0xf0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff];
        assert_eq!(first_texel(F::EAC_R11_UNORM_BLOCK, &highest), u16::MAX.to_le_bytes());
        let lowest = [0x80, 0xf0, 0, 0, 0, 0, 0, 0];
        assert_eq!(first_texel(F::EAC_R11_SNORM_BLOCK, &lowest), (-i16::MAX).to_le_bytes());
    }

    #[test]
    fn random_blocks_decode_whatever_the_texels_held_before() {
        let mut state = 1_u128;
        for format in Format::all().filter(|format| format.is_compressed()) {
            let count: u32 = format.block_extent.iter().product();
            let size = (count * format.decoded().block_size) as usize;
            for _ in 0..2000 {
                state =
                    state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(1);
                let block = &(state ^ state >> 64).to_le_bytes()[..format.block_size as usize];
                let mut outputs = [[0; MAX_DECODED_BLOCK_SIZE], [0xff; MAX_DECODED_BLOCK_SIZE]];
                outputs.iter_mut().for_each(|texels| format.decode_block(block, texels));
                assert_eq!(outputs[0][..size], outputs[1][..size], "{format:?} {block:02x?}");
            }
        }
    }
}
