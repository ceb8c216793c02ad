//! Access by integer coordinates: fetches, loads, stores, and the addresses of atomics.
//!
//! Bounds are those of the view's table, so a sliced view needs no code of its own. Outside them a
//! load gives zeros, with an alpha of one if the format has none, and a store does nothing.

use tuff_format::Format;
use tuff_ir::{Address, Val, Words};
use tuff_spirv::{Texel, TexelPosition};

use crate::texture::reinterpret;
use crate::{Texture, codec, texel_type};

impl<'b> Texture<'b> {
    /// The address of a texel. It is disabled in the lanes where the texel is outside the view.
    fn address(&self, position: &TexelPosition<'b>) -> Address<'b> {
        let TexelPosition { coordinates: [x, y, slice], layer, level, sample } = *position;
        let row = self.level(level);
        let ([width, height, depth], [size, row_pitch, slice_pitch]) = (row.extent, row.pitches);
        let z = slice + layer;
        let start = row.offset + z * slice_pitch + sample * row.sample_pitch + y * row_pitch;
        // A view with any width has a first row, slice and sample.
        let below = |index: Val<'b>, count| match index.constant() {
            Some(0) => self.b.bool(true),
            _ => index.lt(count),
        };
        Address::new(row.base, start + x * size)
            .when(self.has_level(level) & self.shows_level(level) & below(sample, self.samples()))
            .when(below(z, depth))
            .when(below(y, height))
            .when(x.lt(width))
    }

    /// Reads a texel.
    pub fn read(&self, position: &TexelPosition<'b>) -> Texel<'b> {
        let words = match self.blocks {
            Some(format) => self.read_from_block(format, position),
            None => codec::load(self.b, self.format, self.address(position)),
        };
        self.present(self.decode(&words))
    }

    fn read_from_block(&self, format: &'static Format, position: &TexelPosition<'b>) -> Words<'b> {
        let TexelPosition { coordinates: [x, y, slice], layer, level, .. } = *position;
        let (row, is_inside) = (self.level(level), self.address(position).enabled);
        let [offset, index] = row.locate_in_blocks(format, [x, y, slice + layer]);
        let block = Address::new(row.base, row.offset + offset).when(is_inside);
        let words = codec::blocks::texel(format, &codec::load(self.b, format, block), index);
        words.into_iter().map(|word| is_inside.select(word, 0)).collect()
    }

    /// Writes a texel in the lanes where `enabled` holds.
    pub fn write(&self, position: &TexelPosition<'b>, texel: Texel<'b>, enabled: Val<'b>) {
        if self.blocks.is_some() {
            return;
        }
        let texel = texel.map(|value| reinterpret(value, codec::component_type(self.format)));
        let words = codec::encode(self.b, self.format, texel);
        codec::store(self.b, self.format, self.address(position).when(enabled), &words);
    }

    /// The address of a texel for an atomic. It is disabled if the format has another size.
    pub fn atomic_address(&self, position: &TexelPosition<'b>) -> Address<'b> {
        let fits =
            self.blocks.is_none() && self.format.block_size * 8 == texel_type(self.ty).bits();
        self.address(position).when(self.b.bool(fits))
    }
}
