//! The endpoint colours of an ASTC block's partitions.

use super::hdr;
use super::header::{Header, MAX_COLOR_VALUES, color_count};
use crate::Numeric;

type Color = [i32; 4];

/// One component of both endpoints.
#[derive(Clone, Copy)]
pub(super) enum Ends {
    /// Fractions of 255.
    Unorm([u8; 2]),
    /// The 12 bits of an HDR mode.
    Logarithmic([u16; 2]),
}

impl Ends {
    fn unorm(ends: [i32; 2]) -> Self {
        Self::Unorm(ends.map(|end| end.clamp(0, 0xff) as u8))
    }

    fn logarithmic(ends: [i32; 2]) -> Self {
        Self::Logarithmic(ends.map(|end| end.clamp(0, 0xfff) as u16))
    }
}

/// The four components of each partition, or `None` if it is HDR and the format is not.
pub(super) fn decode(block: u128, header: &Header, numeric: Numeric) -> [Option<[Ends; 4]>; 4] {
    let (modes, range) = (&header.modes[..header.partitions as usize], header.color_range);
    // There is room for a last partition to take eight values, however few it has.
    let mut values = [0; MAX_COLOR_VALUES + 8];
    let stored = range.decode(block >> header.color_start, color_count(modes));
    values.iter_mut().zip(stored).for_each(|(value, stored)| *value = range.color(stored) as i32);

    std::array::from_fn(|index| {
        let mode = *modes.get(index)?;
        let own = values[color_count(&modes[..index]) as usize..].first_chunk()?;
        match ldr_pair(mode, *own) {
            Some(colors) => Some([0, 1, 2, 3].map(|at| Ends::unorm(colors.map(|color| color[at])))),
            None => (numeric == Numeric::Sfloat).then(|| hdr_components(mode, *own)),
        }
    })
}

fn hdr_components(mode: u32, v: [i32; 8]) -> [Ends; 4] {
    let colors = match mode {
        2 => hdr::large_luminance(v),
        3 => hdr::small_luminance(v),
        7 => hdr::base_and_scale(v),
        _ => hdr::direct(v),
    };
    let alpha = match mode {
        14 => Ends::unorm([v[6], v[7]]),
        15 => Ends::logarithmic(hdr::alphas(v)),
        _ => Ends::logarithmic([hdr::ONE; 2]),
    };
    let [red, green, blue] = [0, 1, 2].map(|at| Ends::logarithmic(colors.map(|color| color[at])));
    [red, green, blue, alpha]
}

/// The two colours, or `None` for an HDR mode.
fn ldr_pair(mode: u32, v: [i32; 8]) -> Option<[Color; 2]> {
    let gray = |luminance, alpha| [luminance, luminance, luminance, alpha];
    let scaled = |alpha| [v[0] * v[3] / 256, v[1] * v[3] / 256, v[2] * v[3] / 256, alpha];
    let opaque = |colors: [Color; 2]| colors.map(|[r, g, b, _]| [r, g, b, 255]);
    let direct = [[v[0], v[2], v[4], v[6]], [v[1], v[3], v[5], v[7]]];
    let offset = base_and_offset(direct);
    Some(match mode {
        0 => [gray(v[0], 255), gray(v[1], 255)],
        1 => {
            let base = v[0] >> 2 | v[1] & 0xc0;
            [gray(base, 255), gray(base + (v[1] & 0x3f), 255)]
        }
        4 => direct.map(|color| gray(color[0], color[1])),
        5 => offset.map(|color| gray(color[0], color[1])),
        6 => [scaled(255), [v[0], v[1], v[2], 255]],
        8 => opaque(ordered(direct)),
        9 => opaque(ordered(offset)),
        10 => [scaled(v[4]), [v[0], v[1], v[2], v[5]]],
        12 => ordered(direct),
        13 => ordered(offset),
        _ => return None,
    })
}

/// The second colour is a signed six-bit offset, and lends its top bit to the first.
fn base_and_offset([first, second]: [Color; 2]) -> [Color; 2] {
    let base: Color = std::array::from_fn(|index| first[index] >> 1 | second[index] & 0x80);
    [base, std::array::from_fn(|index| base[index] + ((second[index] >> 1 & 0x3f) ^ 0x20) - 0x20)]
}

/// A darker second colour means that the two are swapped, and their red and green pulled to blue.
fn ordered([first, second]: [Color; 2]) -> [Color; 2] {
    let brightness = |[r, g, b, _]: Color| r + g + b;
    match brightness(second) >= brightness(first) {
        true => [first, second],
        false => [second, first].map(|[r, g, b, a]| [(r + b) >> 1, (g + b) >> 1, b, a]),
    }
}
