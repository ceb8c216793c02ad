//! ASTC's partition patterns, which a hash function generates.

use super::field;

/// Each partition has a sawtooth over the block, and a texel belongs to the highest.
pub(super) struct Partitioning {
    count: usize,
    /// The slopes in x, y and z, and the phase.
    waves: [[u32; 4]; 4],
}

impl Partitioning {
    pub fn new(seed: u32, count: u32, texels: usize) -> Self {
        let random = hash(seed + 1024 * (count - 1));
        let mut shifts = [if count == 3 { 6 } else { 5 }, if seed & 2 != 0 { 4 } else { 5 }];
        shifts.rotate_left(seed as usize & 1);
        let scale = if texels < 31 { 2 } else { 1 };
        let slope =
            |low, shift: u32| scale * (field(random.rotate_right(low), 0, 4).pow(2) >> shift);
        let waves = [0, 1, 2, 3].map(|index| {
            let deep = slope([26, 30, 18, 22][index as usize], shifts[usize::from(seed & 16 == 0)]);
            [
                slope(8 * index, shifts[0]),
                slope(8 * index + 4, shifts[1]),
                deep,
                random >> (14 - 4 * index),
            ]
        });
        Self { count: count as usize, waves }
    }

    /// A texel's partition. Ties go to the first.
    pub fn select(&self, [x, y, z]: [u32; 3]) -> usize {
        let height =
            |[across, down, deep, phase]: [u32; 4]| (across * x + down * y + deep * z + phase) & 63;
        (0..self.count).rev().max_by_key(|&index| height(self.waves[index])).unwrap_or(0)
    }
}

fn hash(mut state: u32) -> u32 {
    state ^= state >> 15;
    state = state.wrapping_mul(0xeede_0891);
    state ^= state >> 5;
    state = state.wrapping_add(state << 16);
    state ^= state >> 7;
    state ^= state >> 3;
    state ^= state << 6;
    state ^ state >> 17
}
