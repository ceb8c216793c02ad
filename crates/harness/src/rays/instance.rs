//! The instances in a top-level acceleration structure.

use ash::vk;
use bytemuck::{Pod, Zeroable};

use crate::Structure;

/// `VkAccelerationStructureInstanceKHR`, with its bit fields as little-endian bytes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    transform: [[f32; 4]; 3],
    custom_index: [u8; 3],
    mask: u8,
    hit_offset: [u8; 3],
    flags: u8,
    address: u64,
}

impl Instance {
    /// A bottom-level structure where it is, with every bit of the mask set.
    pub fn of(structure: Structure) -> Self {
        Self::at_address(structure.address)
    }

    /// The same for a structure's address. Zero makes an inactive instance.
    pub fn at_address(address: u64) -> Self {
        let identity = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
        Self { transform: identity, mask: 0xff, address, ..Self::zeroed() }
    }

    /// Sets the rows of the matrix from object to world space.
    pub fn transform(self, transform: [[f32; 4]; 3]) -> Self {
        Self { transform, ..self }
    }

    /// Adds a translation, in world space.
    pub fn moved(mut self, offset: [f32; 3]) -> Self {
        self.transform.iter_mut().zip(offset).for_each(|(row, offset)| row[3] += offset);
        self
    }

    /// Sets `InstanceCustomIndexKHR`.
    pub fn custom_index(self, index: u32) -> Self {
        Self { custom_index: low_24_bits(index), ..self }
    }

    /// Sets the mask that a ray's cull mask must meet.
    pub fn mask(self, mask: u8) -> Self {
        Self { mask, ..self }
    }

    /// Sets the first of its hit records in the shader binding table.
    pub fn hit_offset(self, offset: u32) -> Self {
        Self { hit_offset: low_24_bits(offset), ..self }
    }

    /// Sets the flags.
    pub fn flags(self, flags: vk::GeometryInstanceFlagsKHR) -> Self {
        Self { flags: flags.as_raw() as u8, ..self }
    }
}

fn low_24_bits(value: u32) -> [u8; 3] {
    let [low @ .., high] = value.to_le_bytes();
    assert_eq!(high, 0, "{value} needs more than 24 bits");
    low
}
