//! ETC2 and EAC blocks, as the Khronos Data Format Specification defines them.
//!
//! A block is one big-endian 64-bit number, and numbers its texels down the columns.

use crate::Numeric;

type Rgb = [i32; 3];
type Texels = [[u8; 4]; 16];

/// The small and large modifier for each table code word.
const MODIFIERS: [[i32; 2]; 8] =
    [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];

/// The distances between the paint colours of the T and H modes.
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];

/// The four upward modifiers of each EAC table. The downward ones are their complements.
#[rustfmt::skip]
const EAC_MODIFIERS: [[i32; 4]; 16] = [
    [2, 5, 8, 14], [2, 6, 9, 12], [1, 4, 7, 12], [1, 3, 5, 12],
    [2, 5, 7, 11], [2, 6, 8, 10], [3, 6, 7, 10], [2, 4, 7, 10],
    [1, 5, 7, 9],  [1, 4, 7, 9],  [1, 3, 7, 9],  [1, 4, 6, 9],
    [2, 3, 6, 9],  [0, 1, 2, 9],  [3, 5, 7, 8],  [2, 4, 6, 8],
];

#[derive(Clone, Copy)]
struct Bits(u64);

impl Bits {
    fn new(block: &[u8]) -> Self {
        Self(u64::from_be_bytes(block.first_chunk().copied().unwrap_or_default()))
    }

    /// The `count` bits from bit `low` up.
    fn field(self, low: usize, count: usize) -> i32 {
        (self.0 >> low) as i32 & ((1 << count) - 1)
    }

    /// A number whose bits are scattered over several fields, the most significant first.
    fn joined(self, fields: &[(usize, usize)]) -> i32 {
        fields.iter().fold(0, |value, &(low, count)| value << count | self.field(low, count))
    }

    /// The two-bit index of a texel of a colour block.
    fn index(self, x: usize, y: usize) -> usize {
        self.joined(&[(16 + 4 * x + y, 1), (4 * x + y, 1)]) as usize
    }

    /// Bit 33: differential mode, or in a punchthrough block, opaque.
    fn flag(self) -> bool {
        self.field(33, 1) == 1
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Opacity {
    Opaque,
    /// Index 2 is transparent black.
    Holes,
}

pub(super) fn opaque(block: &[u8]) -> Texels {
    let bits = Bits::new(block);
    if bits.flag() {
        return differential(bits, Opacity::Opaque);
    }
    let base = |low: usize| [16, 8, 0].map(|step| extend(bits.field(low + step, 4), 4));
    subblocks(bits, [base(44), base(40)], Opacity::Opaque)
}

pub(super) fn punchthrough(block: &[u8]) -> Texels {
    let bits = Bits::new(block);
    differential(bits, if bits.flag() { Opacity::Opaque } else { Opacity::Holes })
}

pub(super) fn with_alpha(block: &[u8]) -> Texels {
    let (bits, mut texels) = (Bits::new(block), opaque(&block[8..]));
    for (texel, modifier) in texels.iter_mut().zip(eac_modifiers(bits)) {
        texel[3] = (bits.field(56, 8) + modifier * bits.field(52, 4)).clamp(0, 255) as u8;
    }
    texels
}

/// An 11-bit component, widened to 16 bits.
pub(super) fn eac(block: &[u8], numeric: Numeric) -> [u16; 16] {
    let bits = Bits::new(block);
    let (base, step) = (bits.field(56, 8), (8 * bits.field(52, 4)).max(1));
    eac_modifiers(bits).map(|modifier| {
        if numeric.is_signed() {
            let value = (8 * i32::from(base as i8).max(-127) + modifier * step).clamp(-1023, 1023);
            (value.signum() * (value.abs() << 5 | value.abs() >> 5)) as u16
        } else {
            let value = (8 * base + 4 + modifier * step).clamp(0, 2047);
            (value << 5 | value >> 6) as u16
        }
    })
}

fn eac_modifiers(bits: Bits) -> [i32; 16] {
    let table = EAC_MODIFIERS[bits.field(48, 4) as usize];
    by_rows(|x, y| match bits.field(45 - 3 * (4 * x + y), 3) as usize {
        index @ 0..4 => !table[index],
        index => table[index - 4],
    })
}

/// A second base colour that overflows in R, G or B selects the T, H or planar mode.
fn differential(bits: Bits, opacity: Opacity) -> Texels {
    let first = [59, 51, 43].map(|low| bits.field(low, 5));
    let deltas = [56, 48, 40].map(|low| (bits.field(low, 3) ^ 4) - 4);
    let second: Rgb = std::array::from_fn(|index| first[index] + deltas[index]);
    match second.iter().position(|value| !(0..32).contains(value)) {
        Some(0) => painted(bits, t_colors(bits), opacity),
        Some(1) => painted(bits, h_colors(bits), opacity),
        Some(_) => planar(bits),
        None => subblocks(bits, [first, second].map(|rgb| rgb.map(|c| extend(c, 5))), opacity),
    }
}

fn subblocks(bits: Bits, bases: [Rgb; 2], opacity: Opacity) -> Texels {
    let is_flipped = bits.field(32, 1) == 1;
    by_rows(|x, y| {
        let half = if is_flipped { y / 2 } else { x / 2 };
        let [small, large] = MODIFIERS[bits.field(37 - 3 * half, 3) as usize];
        match (bits.index(x, y), opacity) {
            (2, Opacity::Holes) => [0; 4],
            (0, Opacity::Holes) => texel(bases[half]),
            (index, _) => texel(shifted(bases[half], [small, large, -small, -large][index])),
        }
    })
}

fn t_colors(bits: Bits) -> [Rgb; 4] {
    let first = [bits.joined(&[(59, 2), (56, 2)]), bits.field(52, 4), bits.field(48, 4)];
    let second = [44, 40, 36].map(|low| bits.field(low, 4));
    let distance = DISTANCES[bits.joined(&[(34, 2), (32, 1)]) as usize];
    let [first, second] = [first, second].map(|rgb| rgb.map(|c| extend(c, 4)));
    [first, shifted(second, distance), second, shifted(second, -distance)]
}

fn h_colors(bits: Bits) -> [Rgb; 4] {
    let first =
        [bits.field(59, 4), bits.joined(&[(56, 3), (52, 1)]), bits.joined(&[(51, 1), (47, 3)])];
    let second = [43, 39, 35].map(|low| bits.field(low, 4));
    let code = bits.joined(&[(34, 1), (32, 1)]) << 1 | i32::from(first >= second);
    let distance = DISTANCES[code as usize];
    let [first, second] = [first, second].map(|rgb| rgb.map(|c| extend(c, 4)));
    [(first, distance), (first, -distance), (second, distance), (second, -distance)]
        .map(|(base, amount)| shifted(base, amount))
}

fn painted(bits: Bits, colors: [Rgb; 4], opacity: Opacity) -> Texels {
    by_rows(|x, y| match (bits.index(x, y), opacity) {
        (2, Opacity::Holes) => [0; 4],
        (index, _) => texel(colors[index]),
    })
}

fn planar(bits: Bits) -> Texels {
    let color =
        |r, g, b| [extend(bits.joined(r), 6), extend(bits.joined(g), 7), extend(bits.joined(b), 6)];
    let origin = color(&[(57, 6)], &[(56, 1), (49, 6)], &[(48, 1), (43, 2), (39, 3)]);
    let right = color(&[(34, 5), (32, 1)], &[(25, 7)], &[(19, 6)]);
    let below = color(&[(13, 6)], &[(6, 7)], &[(0, 6)]);
    by_rows(|x, y| {
        let (x, y) = (x as i32, y as i32);
        texel(std::array::from_fn(|c| {
            (x * (right[c] - origin[c]) + y * (below[c] - origin[c]) + 4 * origin[c] + 2) >> 2
        }))
    })
}

fn by_rows<T>(value: impl Fn(usize, usize) -> T) -> [T; 16] {
    std::array::from_fn(|index| value(index % 4, index / 4))
}

/// Widens a value of `count` bits to 8 by repeating its top bits.
fn extend(value: i32, count: u32) -> i32 {
    value << (8 - count) | value >> (2 * count - 8)
}

fn shifted(color: Rgb, amount: i32) -> Rgb {
    color.map(|component| component + amount)
}

fn texel(color: Rgb) -> [u8; 4] {
    let [r, g, b] = color.map(|component| component.clamp(0, 255) as u8);
    [r, g, b, u8::MAX]
}
