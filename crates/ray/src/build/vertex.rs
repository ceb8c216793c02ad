//! Positions in any vertex format.

use glam::Vec3A;
use half::f16;
use tuff_format::{Channel, Format, Numeric};
use tuff_memory::Span;

/// An array of positions.
pub struct Vertices<'a> {
    bytes: Span<'a>,
    stride: u64,
    format: &'static Format,
    /// Whether a vertex starts with three floats, as nearly all do.
    is_plain: bool,
}

impl<'a> Vertices<'a> {
    pub fn new(bytes: Span<'a>, stride: u64, format: &'static Format) -> Self {
        let is_plain = format.channels()[2].is_some_and(|z| z.bits == 32);
        Self { bytes, stride, format, is_plain }
    }

    /// A position, unless it is outside the bytes.
    #[inline]
    pub fn get(&self, index: u64) -> Option<Vec3A> {
        let offset = index.checked_mul(self.stride)?;
        if self.is_plain {
            self.bytes.read(offset).map(Vec3A::from_array)
        } else {
            self.decode(offset)
        }
    }

    #[inline(never)]
    fn decode(&self, offset: u64) -> Option<Vec3A> {
        let mut bits = [0; size_of::<u128>()];
        Span::from(&mut bits[..]).copy_from(self.bytes.get(offset, self.format.block_size.into())?);
        let coordinate = |channel: Channel| {
            let (unused, largest) = (32 - channel.bits, channel.largest() as u32);
            let field = (u128::from_le_bytes(bits) >> channel.offset) as u32 & largest;
            match self.format.numeric {
                Numeric::Unorm => field as f32 / largest as f32,
                Numeric::Snorm => {
                    let signed = (field << unused) as i32 >> unused;
                    (signed as f32 / (largest / 2) as f32).max(-1.0)
                }
                _ if channel.bits == 16 => f16::from_bits(field as u16).to_f32(),
                _ => f32::from_bits(field),
            }
        };
        let [x, y, z, _] = self.format.channels().map(|channel| channel.map_or(0.0, coordinate));
        Some(Vec3A::new(x, y, z))
    }
}
