//! Two-dimensional ASTC blocks of the LDR profile, as the Khronos Data Format Specification
//! defines them.
//!
//! A block has up to four partitions, each with two endpoint colours, and a grid of weights that
//! is stretched over its texels. Illegal blocks and HDR endpoints decode to magenta. Texels are
//! those of the `R8G8B8A8_UNORM` decode mode: the top byte of each 16-bit result.

mod endpoints;
mod header;
mod partition;
mod sequence;

use header::Header;
use partition::Partitioning;

use crate::Numeric;

const ERROR_COLOR: [u8; 4] = [0xff, 0, 0xff, 0xff];
/// The most weights in a block, counting both planes.
const MAX_WEIGHTS: usize = 64;

/// The `count` bits from bit `low` up.
fn field(bits: impl Into<u128>, low: u32, count: u32) -> u32 {
    (bits.into() >> low) as u32 & ((1 << count) - 1)
}

pub(super) fn decode(block: u128, extent: [u32; 2], numeric: Numeric, texels: &mut [[u8; 4]]) {
    let texels = &mut texels[..(extent[0] * extent[1]) as usize];
    if field(block, 0, 9) == 0x1fc {
        return texels.fill(void_extent(block).unwrap_or(ERROR_COLOR));
    }
    let Some(header) = Header::parse(block, extent) else { return texels.fill(ERROR_COLOR) };

    let endpoints = endpoints::decode(block, &header);
    let partitioning = Partitioning::new(field(block, 13, 10), header.partitions, texels.len());
    let mut weights = [0; MAX_WEIGHTS];
    let stored = header.weight_range.decode(block.reverse_bits(), header.weight_count());
    weights
        .iter_mut()
        .zip(stored)
        .for_each(|(weight, value)| *weight = header.weight_range.weight(value));

    for (index, texel) in (0..).zip(texels) {
        let at = [index % extent[0], index / extent[0]];
        let planes = infill(&header, &weights, at, extent);
        *texel = endpoints[partitioning.select(at)].map_or(ERROR_COLOR, |[low, high]| {
            std::array::from_fn(|component| {
                let weight = planes[usize::from(header.second_plane == Some(component))];
                let [low, high] = [low, high].map(|color| widen(color[component], numeric));
                ((low * (64 - weight) + high * weight + 32) >> 14) as u8
            })
        });
    }
}

/// A block of one colour.
fn void_extent(block: u128) -> Option<[u8; 4]> {
    let [left, right, top, bottom] = [12, 25, 38, 51].map(|low| field(block, low, 13));
    let is_legal = left < right && top < bottom || [left, right, top, bottom] == [0x1fff; 4];
    let is_ldr = field(block, 9, 1) == 0;
    (is_legal && is_ldr).then(|| [72, 88, 104, 120].map(|low| field(block, low, 8) as u8))
}

/// A texel's weight in each plane, interpolated between the four nearest of the grid.
fn infill(
    header: &Header,
    weights: &[u32; MAX_WEIGHTS],
    at: [u32; 2],
    extent: [u32; 2],
) -> [u32; 2] {
    let [x, y] = [0, 1].map(|axis| {
        let step = (1024 + extent[axis] / 2) / (extent[axis] - 1);
        (step * at[axis] * (header.grid[axis] - 1) + 32) >> 6
    });
    let (right, down) = (x & 15, y & 15);
    let both = (right * down + 8) >> 4;
    let (row, first) = (header.grid[0], (y >> 4) * header.grid[0] + (x >> 4));
    let taps =
        [(0, 16 + both - right - down), (1, right - both), (row, down - both), (row + 1, both)];
    [0, 1].map(|plane| {
        // A tap past the grid has no share, so any weight will do for it.
        let weight =
            |step| weights[((first + step) * header.planes() + plane) as usize % MAX_WEIGHTS];
        (taps.iter().map(|&(step, share)| weight(step) * share).sum::<u32>() + 8) >> 4
    })
}

fn widen(endpoint: u8, numeric: Numeric) -> u32 {
    u32::from(endpoint) << 8 | if numeric == Numeric::Srgb { 0x80 } else { endpoint.into() }
}
