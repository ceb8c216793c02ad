//! ASTC blocks of the full profile, as the Khronos Data Format Specification defines them.
//!
//! A block has up to four partitions, each with two endpoint colours, and a grid of weights that
//! is stretched over its texels. Illegal blocks decode to magenta, and so do HDR colours unless the
//! format is an HDR one. Linear texels are those of the default decode mode, from which samplers
//! derive the other modes exactly.

mod endpoints;
mod hdr;
mod header;
mod infill;
mod partition;
mod sequence;

use endpoints::Ends;
use half::f16;
use header::Header;
use partition::Partitioning;

use crate::Numeric;

/// A decoded texel: four bytes if it is sRGB, and else the bits of four half floats.
type Color = [u16; 4];

const MAGENTA: [u16; 4] = [0xffff, 0, 0xffff, 0xffff];
/// The most texels in a block.
pub(super) const MAX_TEXELS: usize = 6 * 6 * 6;
/// The most weights in a block, counting both planes.
const MAX_WEIGHTS: usize = 64;

/// The `count` bits from bit `low` up.
fn field(bits: impl Into<u128>, low: u32, count: u32) -> u32 {
    (bits.into() >> low) as u32 & ((1 << count) - 1)
}

/// Decodes a block to bytes if it is sRGB, and else to half floats.
pub(super) fn decode(block: u128, extent: [u32; 3], numeric: Numeric, texels: &mut [u8]) {
    let error = MAGENTA.map(|component| from_unorm(component, numeric));
    let colors = &mut [error; MAX_TEXELS][..extent.iter().product::<u32>() as usize];
    if field(block, 0, 9) == 0x1fc {
        colors.fill(void_extent(block, extent, numeric).unwrap_or(error));
    } else if let Some(header) = Header::parse(block, extent) {
        interpolate(block, &header, extent, numeric, colors);
    }
    let components = colors.as_flattened();
    if numeric == Numeric::Srgb {
        texels.iter_mut().zip(components).for_each(|(byte, &component)| *byte = component as u8);
    } else {
        texels[..size_of_val(components)].copy_from_slice(bytemuck::cast_slice(components));
    }
}

/// The top byte of a UNORM16 for sRGB, and else `decode_float16`: 65535 is 1, and the rest are
/// 65536ths, rounded toward zero.
fn from_unorm(component: u16, numeric: Numeric) -> u16 {
    match (numeric, component) {
        (Numeric::Srgb, _) => component >> 8,
        (_, u16::MAX) => f16::ONE.to_bits(),
        _ => {
            let digits = u16::BITS - component.leading_zeros();
            let excess = digits.saturating_sub(f16::MANTISSA_DIGITS);
            f16::from_f32(f32::from(component >> excess << excess) / 65536.0).to_bits()
        }
    }
}

/// Sets the texels of each partition whose endpoints the operation mode permits.
fn interpolate(
    block: u128,
    header: &Header,
    extent @ [width, height, _]: [u32; 3],
    numeric: Numeric,
    texels: &mut [Color],
) {
    let endpoints = endpoints::decode(block, header, numeric);
    let partitioning = Partitioning::new(field(block, 13, 10), header.partitions, texels.len());
    let mut weights = [0; MAX_WEIGHTS];
    let stored = header.weight_range.decode(block.reverse_bits(), header.weight_count());
    weights
        .iter_mut()
        .zip(stored)
        .for_each(|(weight, value)| *weight = header.weight_range.weight(value));

    for (index, texel) in (0..).zip(texels) {
        let at = [index % width, index / width % height, index / (width * height)];
        let Some(components) = &endpoints[partitioning.select(at)] else { continue };
        let planes = infill::weights_at(header, &weights, at, extent);
        *texel = std::array::from_fn(|component| {
            let weight = planes[usize::from(header.second_plane == Some(component))];
            apply_weight(components[component], weight, numeric)
        });
    }
}

/// "Weight Application", for one component.
fn apply_weight(ends: Ends, weight: u32, numeric: Numeric) -> u16 {
    let mix = |[low, high]: [u32; 2]| ((low * (64 - weight) + high * weight + 32) >> 6) as u16;
    let widen =
        |end: u8| u32::from(end) << 8 | if numeric == Numeric::Srgb { 0x80 } else { end.into() };
    match ends {
        Ends::Unorm(ends) => from_unorm(mix(ends.map(widen)), numeric),
        Ends::Logarithmic(ends) => hdr::to_half(mix(ends.map(|end| u32::from(end) << 4))),
    }
}

/// A block of one colour.
fn void_extent(block: u128, extent: [u32; 3], numeric: Numeric) -> Option<Color> {
    let (axes, first, bits) = if extent[2] == 1 { (2, 12, 13) } else { (3, 10, 9) };
    let bounds =
        (0..axes).map(|axis| [0, 1].map(|end| field(block, first + (2 * axis + end) * bits, bits)));
    let is_unbounded = bounds.clone().all(|ends| ends == [(1 << bits) - 1; 2]);
    let has_reserved_ones = axes == 3 || field(block, 10, 2) == 0b11;
    let is_legal =
        has_reserved_ones && (is_unbounded || bounds.into_iter().all(|[low, high]| low < high));
    let color = is_legal.then(|| [64, 80, 96, 112].map(|low| field(block, low, 16) as u16))?;
    match field(block, 9, 1) {
        0 => Some(color.map(|component| from_unorm(component, numeric))),
        _ => (numeric == Numeric::Sfloat).then_some(color),
    }
}
