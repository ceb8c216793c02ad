//! Access by integer coordinates: fetches, loads, stores, and the addresses of atomics.
//!
//! Bounds are those of the view's table, so a sliced view needs no code of its own. Outside them a
//! load gives zeros, with an alpha of one if the format has none, and a store does nothing. The same
//! holds in a sparse block that has no memory.

use tuff_ir::{Address, Val};
use tuff_spirv::{Texel, TexelPosition};

use crate::texture::reinterpret;
use crate::{Place, Texture, codec, is_in_hole, texel_type};

/// Where an access goes.
struct Site<'b> {
    /// The texel block. It is disabled in the lanes where that is outside the view, or unbound.
    address: Address<'b>,
    is_inside: Val<'b>,
    /// The texel's place, unless the addressing is plain.
    place: Option<Place<'b>>,
}

impl<'b> Texture<'b> {
    fn site(&self, position: &TexelPosition<'b>) -> Site<'b> {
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
        let plain = Address::new(row.base, start + x * size)
            .when(self.has_level(level) & self.shows_level(level) & below(sample, self.samples()))
            .when(below(z, depth))
            .when(below(y, height))
            .when(x.lt(width));
        let is_inside = plain.enabled;
        let Some(addressing) = self.addressing else {
            return Site { address: plain, is_inside, place: None };
        };
        let place = row.place(addressing, [x, y, z]);
        let address =
            addressing.address(row.base, place, is_inside).plus(sample * row.sample_pitch);
        Site { address, is_inside, place: Some(place) }
    }

    fn is_compressed(&self) -> bool {
        self.addressing.is_some_and(|addressing| addressing.format.is_compressed())
    }

    /// Reads a texel.
    pub fn read(&self, position: &TexelPosition<'b>) -> Texel<'b> {
        let Site { address, is_inside, place } = self.site(position);
        let words = match self.addressing.zip(place) {
            Some((addressing, place)) => {
                let words =
                    addressing.texel(codec::load(self.b, addressing.format, address), place);
                // A compressed block of zeros need not decode to zeros.
                words.into_iter().map(|word| is_inside.select(word, 0)).collect()
            }
            None => codec::load(self.b, self.format, address),
        };
        self.present(self.decode(&words))
    }

    /// Whether a texel is inside the view, but in a sparse block that has no memory.
    pub fn is_unbound(&self, position: &TexelPosition<'b>) -> Val<'b> {
        let Site { address, is_inside, .. } = self.site(position);
        is_inside & if self.state.is_buffer { is_in_hole(address) } else { !address.enabled }
    }

    /// Writes a texel in the lanes where `enabled` holds.
    pub fn write(&self, position: &TexelPosition<'b>, texel: Texel<'b>, enabled: Val<'b>) {
        if self.is_compressed() {
            return;
        }
        let texel = texel.map(|value| reinterpret(value, codec::component_type(self.format)));
        let words = codec::encode(self.b, self.format, texel);
        codec::store(self.b, self.format, self.site(position).address.when(enabled), &words);
    }

    /// The address of the texel block that holds a texel, and the size of that block.
    pub fn locate(&self, position: &TexelPosition<'b>) -> (Address<'b>, u32) {
        let format = self.addressing.map_or(self.format, |addressing| addressing.format);
        (self.site(position).address, format.block_size)
    }

    /// The address of a texel for an atomic. It is disabled if the format has another size.
    pub fn atomic_address(&self, position: &TexelPosition<'b>) -> Address<'b> {
        let fits =
            !self.is_compressed() && self.format.block_size * 8 == texel_type(self.ty).bits();
        self.site(position).address.when(self.b.bool(fits))
    }
}
