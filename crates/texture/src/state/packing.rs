//! Packs a structure of small fields into the 64 bits that a descriptor has for it.

use ash::vk;
use tuff_format::DecodeMode;
use tuff_image::{BlockShape, Swizzle};

/// A field that fits in a fixed number of bits. Any bits make a value.
pub(super) trait Field: Sized {
    const BITS: u32;

    fn to_bits(self) -> u64;

    /// Ignores the bits above [`Self::BITS`].
    fn from_bits(bits: u64) -> Self;
}

pub(super) const fn low_bits(bits: u64, count: u32) -> u64 {
    bits & (u64::MAX >> (64 - count))
}

impl Field for bool {
    const BITS: u32 = 1;

    fn to_bits(self) -> u64 {
        self.into()
    }

    fn from_bits(bits: u64) -> Self {
        bits & 1 != 0
    }
}

impl Field for Swizzle {
    const BITS: u32 = 3;

    fn to_bits(self) -> u64 {
        self as u64
    }

    fn from_bits(bits: u64) -> Self {
        let all = [Self::R, Self::G, Self::B, Self::A, Self::Zero, Self::One];
        all.get(low_bits(bits, Self::BITS) as usize).copied().unwrap_or(Self::Zero)
    }
}

impl Field for DecodeMode {
    const BITS: u32 = 2;

    fn to_bits(self) -> u64 {
        self as u64
    }

    fn from_bits(bits: u64) -> Self {
        let all = [Self::Float16, Self::Unorm8, Self::SharedExponent];
        all.get(low_bits(bits, Self::BITS) as usize).copied().unwrap_or_default()
    }
}

impl Field for vk::Filter {
    const BITS: u32 = 2;

    fn to_bits(self) -> u64 {
        if self == Self::CUBIC_EXT { 2 } else { low_bits(self.as_raw() as u64, 1) }
    }

    fn from_bits(bits: u64) -> Self {
        let all = [Self::NEAREST, Self::LINEAR, Self::CUBIC_EXT];
        all.get(low_bits(bits, Self::BITS) as usize).copied().unwrap_or_default()
    }
}

impl Field for BlockShape {
    const BITS: u32 = 12;

    fn to_bits(self) -> u64 {
        self.bits.into_iter().rfold(0, |all, bits| all << 4 | u64::from(bits))
    }

    fn from_bits(bits: u64) -> Self {
        Self { bits: [0, 4, 8].map(|shift| low_bits(bits >> shift, 4) as u8) }
    }
}

impl<T: Field> Field for Option<T> {
    const BITS: u32 = T::BITS + 1;

    fn to_bits(self) -> u64 {
        self.map_or(0, |value| value.to_bits() << 1 | 1)
    }

    fn from_bits(bits: u64) -> Self {
        (bits & 1 != 0).then(|| T::from_bits(bits >> 1))
    }
}

impl<T: Field, const N: usize> Field for [T; N] {
    const BITS: u32 = T::BITS * N as u32;

    fn to_bits(self) -> u64 {
        self.into_iter().rfold(0, |bits, item| bits << T::BITS | item.to_bits())
    }

    fn from_bits(bits: u64) -> Self {
        std::array::from_fn(|index| T::from_bits(bits >> (T::BITS * index as u32)))
    }
}

macro_rules! enumerations {
    ($($type:ty = $bits:literal),* $(,)?) => {
        $(impl Field for $type {
            const BITS: u32 = $bits;

            fn to_bits(self) -> u64 {
                low_bits(self.as_raw() as u64, $bits)
            }

            fn from_bits(bits: u64) -> Self {
                Self::from_raw(low_bits(bits, $bits) as i32)
            }
        })*
    };
}

enumerations! {
    vk::ChromaLocation = 1,
    vk::CompareOp = 3,
    vk::Format = 32,
    vk::SamplerAddressMode = 3,
    vk::SamplerMipmapMode = 1,
    vk::SamplerReductionMode = 2,
    vk::SamplerYcbcrModelConversion = 3,
    vk::SamplerYcbcrRange = 1,
}

/// Declares a structure that is a [`Field`] itself.
macro_rules! packed {
    ($(#[$outer:meta])* pub struct $name:ident {
        $($(#[$inner:meta])* pub $field:ident: $type:ty,)*
    }) => {
        $(#[$outer])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name {
            $($(#[$inner])* pub $field: $type,)*
        }

        impl Field for $name {
            const BITS: u32 = 0 $(+ <$type>::BITS)*;

            fn to_bits(self) -> u64 {
                const { assert!(Self::BITS <= u64::BITS) };
                let fields = [$((self.$field.to_bits(), <$type>::BITS)),*];
                fields.iter().rfold(0, |bits, (field, width)| bits << width | field)
            }

            fn from_bits(mut bits: u64) -> Self {
                let mut take = |width: u32| {
                    let field = bits;
                    bits >>= width;
                    field
                };
                Self { $($field: Field::from_bits(take(<$type>::BITS)),)* }
            }
        }
    };
}
pub(super) use packed;
