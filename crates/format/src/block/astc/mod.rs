//! Two-dimensional ASTC blocks of the LDR profile, as the Khronos Data Format Specification
//! defines them.
//!
//! A block has up to four partitions, each with two endpoint colours, and a grid of weights that
//! is stretched over its texels. Illegal blocks and HDR endpoints decode to magenta. Linear texels
//! are those of the default decode mode, from which samplers derive the other modes exactly.

mod endpoints;
mod header;
mod partition;
mod sequence;

use half::f16;
use header::Header;
use partition::Partitioning;

use crate::Numeric;

/// What interpolation gives: four UNORM16 components.
type Color = [u16; 4];

const ERROR_COLOR: Color = [0xffff, 0, 0xffff, 0xffff];
/// The most texels in a block.
pub(super) const MAX_TEXELS: usize = 12 * 12;
/// The most weights in a block, counting both planes.
const MAX_WEIGHTS: usize = 64;

/// The `count` bits from bit `low` up.
fn field(bits: impl Into<u128>, low: u32, count: u32) -> u32 {
    (bits.into() >> low) as u32 & ((1 << count) - 1)
}

/// Decodes a block to bytes if it is sRGB, and else to half floats.
pub(super) fn decode(block: u128, extent: [u32; 2], numeric: Numeric, texels: &mut [u8]) {
    let colors = &mut [ERROR_COLOR; MAX_TEXELS][..(extent[0] * extent[1]) as usize];
    interpolate(block, extent, numeric, colors);
    let components = colors.as_flattened();
    if numeric == Numeric::Srgb {
        for (byte, component) in texels.iter_mut().zip(components) {
            *byte = (component >> 8) as u8;
        }
    } else {
        for (bytes, &component) in texels.as_chunks_mut().0.iter_mut().zip(components) {
            *bytes = to_half(component).to_ne_bytes();
        }
    }
}

/// `decode_float16`: 65535 is 1, and the rest are 65536ths, rounded toward zero.
fn to_half(component: u16) -> f16 {
    if component == u16::MAX {
        return f16::ONE;
    }
    let excess = (u16::BITS - component.leading_zeros()).saturating_sub(f16::MANTISSA_DIGITS);
    f16::from_f32(f32::from(component >> excess << excess) / 65536.0)
}

fn interpolate(block: u128, extent: [u32; 2], numeric: Numeric, texels: &mut [Color]) {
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
                ((low * (64 - weight) + high * weight + 32) >> 6) as u16
            })
        });
    }
}

/// A block of one colour.
fn void_extent(block: u128) -> Option<Color> {
    let [left, right, top, bottom] = [12, 25, 38, 51].map(|low| field(block, low, 13));
    let is_legal = left < right && top < bottom || [left, right, top, bottom] == [0x1fff; 4];
    let is_ldr = field(block, 9, 1) == 0;
    let has_reserved_ones = field(block, 10, 2) == 0b11;
    let color = [64, 80, 96, 112].map(|low| field(block, low, 16) as u16);
    (is_legal && is_ldr && has_reserved_ones).then_some(color)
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
