//! The HDR endpoint modes. Their components are 12-bit numbers on a nearly logarithmic scale.

use half::f16;

/// The two ends of R, G and B, before they are clamped to 12 bits.
type Colors = [[i32; 3]; 2];

/// The component that stands for 1.
pub(super) const ONE: i32 = 0x780;

/// Where a spare bit goes: the index of a field, and the bit in it.
type Destination = (usize, u32);

/// An interpolated component as a half float. Three lines stand in for the curve of the mantissa.
pub(super) fn to_half(component: u16) -> u16 {
    let mantissa = match component & 0x7ff {
        low @ ..512 => 3 * low,
        middle @ 512..1536 => 4 * middle - 512,
        high => 5 * high - 2048,
    };
    (component >> 11 << 10 | mantissa >> 3).min(f16::MAX.to_bits())
}

/// Mode 2: luminance with a large range.
pub(super) fn large_luminance([first, second, ..]: [i32; 8]) -> Colors {
    let ends = match second >= first {
        true => [first << 4, second << 4],
        false => [(second << 4) + 8, (first << 4) - 8],
    };
    ends.map(|luminance| [luminance; 3])
}

/// Mode 3: luminance with a small range, as a base and an offset.
pub(super) fn small_luminance([first, second, ..]: [i32; 8]) -> Colors {
    let is_coarse = first >> 7;
    let offset_mask = (16 << is_coarse) - 1;
    let base = (second & !offset_mask) << 4 | (first & 0x7f) << (1 + is_coarse);
    [base, base + ((second & offset_mask) << (1 + is_coarse))].map(|luminance| [luminance; 3])
}

/// Mode 7: a colour, and how much darker the first end is.
pub(super) fn base_and_scale(v: [i32; 8]) -> Colors {
    const R: usize = 0;
    const G: usize = 1;
    const B: usize = 2;
    const S: usize = 3;
    /// For each bit mode, the width of red, and where the spare bits go.
    const MODES: [(u32, [Destination; 7]); 6] = [
        (11, [(R, 9), (R, 8), (R, 7), (R, 10), (R, 6), (S, 6), (S, 5)]),
        (11, [(R, 8), (G, 5), (R, 7), (B, 5), (R, 6), (R, 10), (R, 9)]),
        (10, [(R, 9), (R, 8), (R, 7), (R, 6), (S, 7), (S, 6), (S, 5)]),
        (9, [(R, 8), (G, 5), (R, 7), (B, 5), (R, 6), (S, 6), (S, 5)]),
        (8, [(G, 6), (G, 5), (B, 6), (B, 5), (R, 6), (R, 7), (S, 5)]),
        (7, [(G, 6), (G, 5), (B, 6), (B, 5), (R, 6), (S, 6), (S, 5)]),
    ];
    let (major, mode) = match (v[2] >> 7 << 1 | v[1] >> 7, v[0] >> 6) {
        (3, 3) => (0, 5),
        (3, major) => (major, 4),
        (major, mode) => (major, mode),
    };
    let (width, destinations) = MODES[mode as usize];
    let spare = [v[1] >> 6, v[1] >> 5, v[2] >> 6, v[2] >> 5, v[3] >> 7, v[3] >> 6, v[3] >> 5];
    let fields =
        complete([v[0] & 0x3f, v[1] & 0x1f, v[2] & 0x1f, v[3] & 0x1f], spare, destinations);
    let [red, green, blue, scale] = fields.map(|field| field << (12 - width));
    let bright = if mode == 5 { [red, green, blue] } else { [red, red - green, red - blue] };
    with_major([bright.map(|component| component - scale), bright], major)
}

/// Mode 11, and the colours of modes 14 and 15: the major component, and differences from it.
pub(super) fn direct(v: [i32; 8]) -> Colors {
    const A: usize = 0;
    const B0: usize = 1;
    const B1: usize = 2;
    const C: usize = 3;
    const D0: usize = 4;
    const D1: usize = 5;
    /// For each bit mode, the widths of a and d, and where the spare bits go.
    const MODES: [(u32, u32, [Destination; 6]); 8] = [
        (9, 7, [(B0, 6), (B1, 6), (D0, 6), (D1, 6), (D0, 5), (D1, 5)]),
        (9, 6, [(B0, 6), (B1, 6), (B0, 7), (B1, 7), (D0, 5), (D1, 5)]),
        (10, 7, [(A, 9), (C, 6), (D0, 6), (D1, 6), (D0, 5), (D1, 5)]),
        (10, 6, [(B0, 6), (B1, 6), (A, 9), (C, 6), (D0, 5), (D1, 5)]),
        (11, 5, [(B0, 6), (B1, 6), (B0, 7), (B1, 7), (A, 9), (A, 10)]),
        (11, 6, [(A, 9), (A, 10), (C, 7), (C, 6), (D0, 5), (D1, 5)]),
        (12, 5, [(B0, 6), (B1, 6), (A, 11), (C, 6), (A, 9), (A, 10)]),
        (12, 6, [(A, 9), (A, 10), (A, 11), (C, 6), (D0, 5), (D1, 5)]),
    ];
    let major = v[5] >> 7 << 1 | v[4] >> 7;
    if major == 3 {
        return [0, 1].map(|end| [v[end] << 4, v[2 + end] << 4, (v[4 + end] & 0x7f) << 5]);
    }
    let mode = v[3] >> 7 << 2 | v[2] >> 7 << 1 | v[1] >> 7;
    let (width, signed_width, destinations) = MODES[mode as usize];
    let spare = [v[2] >> 6, v[3] >> 6, v[4] >> 6, v[5] >> 6, v[4] >> 5, v[5] >> 5];
    let low = [
        v[0] | (v[1] & 0x40) << 2,
        v[2] & 0x3f,
        v[3] & 0x3f,
        v[1] & 0x3f,
        v[4] & 0x1f,
        v[5] & 0x1f,
    ];
    let mut fields = complete(low, spare, destinations);
    fields[D0..].iter_mut().for_each(|field| *field = signed(*field, signed_width));
    let [a, b0, b1, c, d0, d1] = fields.map(|field| field << (12 - width));
    with_major([[a - c, a - b0 - c - d0, a - b1 - c - d1], [a, a - b0, a - b1]], major)
}

/// The two alphas of mode 15.
pub(super) fn alphas([.., first, second]: [i32; 8]) -> [i32; 2] {
    let (mode, first, second) = (second >> 7 << 1 | first >> 7, first & 0x7f, second & 0x7f);
    if mode == 3 {
        return [first << 5, second << 5];
    }
    // The more bits the base borrows from the offset, the finer both are.
    let offset_width = 6 - mode as u32;
    let base = first | second >> offset_width << 7;
    [base, base + signed(second, offset_width)].map(|alpha| alpha << (4 - mode))
}

/// Adds the lowest bit of each of `spare` to the field that it is destined for.
fn complete<const FIELDS: usize, const SPARE: usize>(
    mut fields: [i32; FIELDS],
    spare: [i32; SPARE],
    destinations: [Destination; SPARE],
) -> [i32; FIELDS] {
    for (bits, (field, position)) in spare.into_iter().zip(destinations) {
        fields[field] |= (bits & 1) << position;
    }
    fields
}

/// The low `width` bits, in two's complement.
fn signed(bits: i32, width: u32) -> i32 {
    bits << (32 - width) >> (32 - width)
}

/// The major component is stored in the place of red.
fn with_major(mut colors: Colors, major: i32) -> Colors {
    colors.iter_mut().for_each(|color| color.swap(0, major as usize));
    colors
}
