//! Where an access goes, in the terms of shadow memory.

use tuff_host::POISON;
use tuff_ir::{Address, Builder, Memory, Type, Val, Width};

/// The first granule of an access. A granule is what shadow memory has one cell for.
#[derive(Clone, Copy)]
pub struct Reach<'b> {
    /// The host address (`I64`) that granules count from.
    pub base: Val<'b>,
    /// The granule's number (`I32`).
    pub index: Val<'b>,
    /// Whether the access is inside its resource (`Bool`).
    pub is_inside: Val<'b>,
    /// Whether it starts with the marker of undefined memory (`Bool`).
    pub may_be_undefined: Val<'b>,
}

/// The granule of an image: its texel block, or the part of one that is a power of two.
pub(crate) fn texel_granule(size: u32) -> u32 {
    1 << size.trailing_zeros().min(4)
}

impl<'b> Reach<'b> {
    /// The types of its members.
    pub const TYPES: [Type; 4] = [Type::I64, Type::I32, Type::Bool, Type::Bool];

    /// That of an instruction that touches nothing.
    pub fn nowhere(b: &'b Builder) -> Self {
        Self::TYPES.map(|ty| b.zero(ty)).into()
    }

    /// That of the texel block with an address and a size.
    pub fn of_texel((address, size): (Address<'b>, u32)) -> Self {
        Self::of_bytes(address, texel_granule(size))
    }

    pub(super) fn of_bytes(address: Address<'b>, granule: u32) -> Self {
        let (b, Address { base, offset, enabled }) = (address.base.builder(), address);
        let may_be_undefined = match granule {
            // Any byte of the marker is a common value, so the whole word around it must match.
            1 => {
                let word = Address {
                    base: base & !3_u64,
                    offset: (offset + (base.low() & 3)) & !3,
                    enabled,
                };
                b.load(Type::I32, word).eq(POISON)
            }
            2 => {
                let half = b.load_width(Memory::Mutable, Width::Half, address);
                half.eq(POISON & 0xffff) | half.eq(POISON >> 16)
            }
            _ => b.load(Type::I32, address).eq(POISON),
        };
        Self { base, index: offset / granule, is_inside: enabled, may_be_undefined }
    }
}

impl<'b> From<[Val<'b>; 4]> for Reach<'b> {
    fn from([base, index, is_inside, may_be_undefined]: [Val<'b>; 4]) -> Self {
        Self { base, index, is_inside, may_be_undefined }
    }
}

impl<'b> From<Reach<'b>> for [Val<'b>; 4] {
    fn from(Reach { base, index, is_inside, may_be_undefined }: Reach<'b>) -> Self {
        [base, index, is_inside, may_be_undefined]
    }
}
