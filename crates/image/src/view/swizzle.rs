//! Component mappings, with the identity spelt out.

use ash::vk;

/// Where one component of a sampled texel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    /// The texel's R.
    R,
    /// The texel's G.
    G,
    /// The texel's B.
    B,
    /// The texel's A.
    A,
    /// The constant 0.
    Zero,
    /// The constant 1.
    One,
}

impl Swizzle {
    /// The mapping that changes nothing.
    pub const IDENTITY: [Self; 4] = [Self::R, Self::G, Self::B, Self::A];

    /// Converts a `VkComponentMapping`.
    pub fn from_mapping(mapping: vk::ComponentMapping) -> [Self; 4] {
        let given = [mapping.r, mapping.g, mapping.b, mapping.a];
        std::array::from_fn(|index| match given[index] {
            vk::ComponentSwizzle::R => Self::R,
            vk::ComponentSwizzle::G => Self::G,
            vk::ComponentSwizzle::B => Self::B,
            vk::ComponentSwizzle::A => Self::A,
            vk::ComponentSwizzle::ZERO => Self::Zero,
            vk::ComponentSwizzle::ONE => Self::One,
            _ => Self::IDENTITY[index],
        })
    }

    /// Chooses among a texel's components and the two constants.
    pub fn pick<T: Copy>(self, [r, g, b, a]: [T; 4], zero: T, one: T) -> T {
        [r, g, b, a, zero, one][self as usize]
    }
}
