//! The configuration of an ASTC block: its weight grid, partitions and endpoint modes.

use super::sequence::{RANGES, Range};
use super::{MAX_WEIGHTS, field};

/// The most integers that a block's endpoints have.
pub(super) const MAX_COLOR_VALUES: usize = 18;

pub(super) struct Header {
    /// The columns, rows and slices of weights.
    pub grid: [u32; 3],
    pub weight_range: Range,
    /// The component that has a plane of weights to itself.
    pub second_plane: Option<usize>,
    pub partitions: u32,
    /// The colour endpoint mode of each partition.
    pub modes: [u32; 4],
    /// The first bit of the endpoints.
    pub color_start: u32,
    pub color_range: Range,
}

impl Header {
    /// `None` if the encoding is illegal.
    pub fn parse(block: u128, extent: [u32; 3]) -> Option<Self> {
        let (grid, weight_range, planes) = block_mode(field(block, 0, 11), extent)?;
        let weight_count = grid.iter().product::<u32>() * planes;
        let partitions = field(block, 11, 2) + 1;
        let weight_bits = weight_range.bit_count(weight_count);
        let is_legal = (0..3).all(|axis| grid[axis] <= extent[axis])
            && weight_count as usize <= MAX_WEIGHTS
            && (24..=96).contains(&weight_bits)
            && partitions + planes < 6;
        is_legal.then_some(())?;

        // The weights grow down from the top of the block, and further fields lie below them.
        let mut top = 128 - weight_bits;
        let mut take = |count: u32| {
            top -= count;
            field(block, top, count)
        };
        let modes = endpoint_modes(block, partitions, &mut take);
        let second_plane = (planes == 2).then(|| take(2) as usize);

        // The endpoints have the widest range that fits in what is left, of at least six values.
        let color_start = if partitions == 1 { 17 } else { 29 };
        let count = color_count(&modes[..partitions as usize]);
        let fits = |range: &&Range| color_start + range.bit_count(count) <= top;
        let color_range = *RANGES[4..].iter().rfind(fits)?;
        let header =
            Self { grid, weight_range, second_plane, partitions, modes, color_start, color_range };
        (count as usize <= MAX_COLOR_VALUES).then_some(header)
    }

    pub fn planes(&self) -> u32 {
        1 + u32::from(self.second_plane.is_some())
    }

    pub fn weight_count(&self) -> u32 {
        self.grid.iter().product::<u32>() * self.planes()
    }
}

/// The number of integers that endpoints of these modes take.
pub(super) fn color_count(modes: &[u32]) -> u32 {
    modes.iter().map(|mode| 2 * (mode / 4 + 1)).sum()
}

/// The weight grid, the weights' range, and the number of planes.
fn block_mode(mode: u32, extent: [u32; 3]) -> Option<([u32; 3], Range, u32)> {
    let pairs @ [low, middle, ..] = [0, 2, 5, 7, 9].map(|low| field(mode, low, 2));
    let range = if low == 0 { middle } else { low }.checked_sub(1)?;
    let (grid, flags) = if extent[2] == 1 { grid_2d(pairs)? } else { grid_3d(pairs)? };
    let (high_precision, planes) = (flags & 1, 1 + flags / 2);
    let range = 6 * high_precision + 2 * range + field(mode, 4, 1);
    Some((grid, RANGES[range as usize], planes))
}

/// The grid and the two bits for precision and planes, from the block mode's pairs of bits.
fn grid_2d([low, middle, a, b, top]: [u32; 5]) -> Option<([u32; 3], u32)> {
    let ([width, height], flags) = match (low, middle, b) {
        (0, _, 0) => ([12, a + 2], top),
        (0, _, 1) => ([a + 2, 12], top),
        (0, _, 2) => ([a + 6, top + 6], 0),
        (0, _, _) => (*[[6, 10], [10, 6]].get(a as usize)?, top),
        (_, 0, _) => ([b + 4, a + 2], top),
        (_, 1, _) => ([b + 8, a + 2], top),
        (_, 2, _) => ([a + 2, b + 8], top),
        (_, _, 0 | 1) => ([a + 2, b + 6], top),
        _ => ([b, a + 2], top),
    };
    Some(([width, height, 1], flags))
}

/// As [`grid_2d`], for a 3D block.
fn grid_3d([low, middle, a, b, top]: [u32; 5]) -> Option<([u32; 3], u32)> {
    Some(match (low, b) {
        (0, 0) => ([6, top + 2, a + 2], 0),
        (0, 1) => ([a + 2, 6, top + 2], 0),
        (0, 2) => ([a + 2, top + 2, 6], 0),
        (0, _) => (*[[6, 2, 2], [2, 6, 2], [2, 2, 6]].get(a as usize)?, top),
        _ => ([a + 2, b + 2, middle + 2], top),
    })
}

fn endpoint_modes(block: u128, partitions: u32, take: &mut impl FnMut(u32) -> u32) -> [u32; 4] {
    match (partitions, field(block, 23, 2)) {
        (1, _) => [field(block, 13, 4); 4],
        (_, 0) => [field(block, 25, 4); 4],
        (_, selector) => {
            let bits = field(block, 25, 4) | take(3 * partitions - 4) << 4;
            let class = |index| selector - 1 + field(bits, index, 1);
            [0, 1, 2, 3].map(|index| 4 * class(index) + field(bits, partitions + 2 * index, 2))
        }
    }
}
