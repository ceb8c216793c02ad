//! ASTC's integer sequence encoding, and the unquantization of its values.
//!
//! A value is some low bits and perhaps one digit of base 3 or 5. Digits are packed in groups.

use super::field;

/// The range of the values of a sequence: `base << bits` of them.
#[derive(Clone, Copy)]
pub(super) struct Range {
    base: u32,
    bits: u32,
}

/// One value of a sequence.
#[derive(Clone, Copy, Default)]
pub(super) struct Value {
    digit: u32,
    low: u32,
}

const fn range(base: u32, bits: u32) -> Range {
    Range { base, bits }
}

/// All ranges, from 2 values to 256.
#[rustfmt::skip]
pub(super) const RANGES: [Range; 21] = [
    range(1, 1), range(3, 0), range(1, 2),
    range(5, 0), range(3, 1), range(1, 3), range(5, 1), range(3, 2), range(1, 4),
    range(5, 2), range(3, 3), range(1, 5), range(5, 3), range(3, 4), range(1, 6),
    range(5, 4), range(3, 5), range(1, 7), range(5, 5), range(3, 6), range(1, 8),
];

/// How values with a digit are unquantized, from one low bit up: where each low bit goes (`b` is
/// bit 1, `c` bit 2), and the digit's factor.
type Recipes = &'static [(&'static [u8], u32)];

#[rustfmt::skip]
const COLOR_TRITS: Recipes = &[
    (b"", 204), (b"b000b0bb0", 93), (b"cb000cbcb", 44), (b"dcb000dcb", 22), (b"edcb000ed", 11),
    (b"fedcb000f", 5),
];
const COLOR_QUINTS: Recipes =
    &[(b"", 113), (b"b0000bb00", 54), (b"cb0000cbc", 26), (b"dcb0000dc", 13), (b"edcb0000e", 6)];
const WEIGHT_TRITS: Recipes = &[(b"", 50), (b"b000b0b", 23), (b"cb000cb", 11)];
const WEIGHT_QUINTS: Recipes = &[(b"", 28), (b"b0000b0", 13)];

impl Range {
    /// For each value of a group, how many bits of the packed digits follow its low bits.
    fn group(self) -> &'static [u32] {
        match self.base {
            3 => &[2, 2, 1, 2, 1],
            5 => &[3, 2, 2],
            _ => &[0],
        }
    }

    /// The length of a sequence.
    pub fn bit_count(self, values: u32) -> u32 {
        let group = self.group();
        values * self.bits + (values * group.iter().sum::<u32>()).div_ceil(group.len() as u32)
    }

    /// The values of the sequence in the low bits of `stream`.
    pub fn decode(self, stream: u128, count: u32) -> impl Iterator<Item = Value> {
        let mut stream = stream & ((1 << self.bit_count(count)) - 1);
        let groups = std::iter::repeat_with(move || {
            let (mut lows, mut packed, mut shift) = ([0; 5], 0, 0);
            for (low, &width) in lows.iter_mut().zip(self.group()) {
                *low = field(stream, 0, self.bits);
                packed |= field(stream, self.bits, width) << shift;
                (stream, shift) = (stream >> (self.bits + width), shift + width);
            }
            let digits = if self.base == 3 { trits(packed) } else { quints(packed) };
            digits.into_iter().zip(lows).take(self.group().len())
        });
        groups.flatten().map(|(digit, low)| Value { digit, low }).take(count as usize)
    }

    /// A value as a colour component, from 0 to 255.
    pub fn color(self, value: Value) -> u32 {
        self.unquantize(value, 8, [COLOR_TRITS, COLOR_QUINTS])
    }

    /// A value as a weight, from 0 to 64.
    pub fn weight(self, value: Value) -> u32 {
        if self.bits == 0 {
            return 64 * value.digit / (self.base - 1);
        }
        let weight = self.unquantize(value, 6, [WEIGHT_TRITS, WEIGHT_QUINTS]);
        weight + u32::from(weight > 32)
    }

    fn unquantize(self, Value { digit, low }: Value, width: u32, recipes: [Recipes; 2]) -> u32 {
        if self.base == 1 {
            let copies = width.div_ceil(self.bits);
            return (0..copies).fold(0, |all, _| all << self.bits | low)
                >> (copies * self.bits - width);
        }
        let (pattern, factor) = recipes[usize::from(self.base == 5)][self.bits as usize - 1];
        let bit = |name: &u8| name.checked_sub(b'a').map_or(0, |index| low >> index & 1);
        let spread = pattern.iter().fold(0, |all, name| all << 1 | bit(name));
        // The lowest bit mirrors the value into the upper half.
        let mirror = (low & 1) * ((2 << width) - 1);
        mirror & 1 << (width - 1) | ((digit * factor + spread) ^ mirror) >> 2
    }
}

/// Five digits of base 3 from eight bits.
fn trits(packed: u32) -> [u32; 5] {
    let (rest, fourth, fifth) = match (field(packed, 2, 3), field(packed, 5, 2)) {
        (7, _) => (field(packed, 5, 3) << 2 | packed & 3, 2, 2),
        (_, 3) => (packed & 31, packed >> 7, 2),
        (_, fourth) => (packed & 31, fourth, packed >> 7),
    };
    match (rest & 3, field(rest, 2, 2), rest >> 4) {
        (3, first, second) => [first.min(2), second, 2, fourth, fifth],
        (first, 3, _) => [first, 2, 2, fourth, fifth],
        (first, second, third) => [first, second, third, fourth, fifth],
    }
}

/// Three digits of base 5 from seven bits, and two zeros.
fn quints(packed: u32) -> [u32; 5] {
    let (lowest, middle) = (packed & 1, field(packed, 3, 2));
    let (rest, third) = match (field(packed, 1, 2), packed >> 5) {
        (3, 0) => return [4, 4, if lowest == 1 { 4 } else { middle }, 0, 0],
        (3, top) => ((3 - top) << 1 | lowest, 4),
        (_, top) => (packed & 7, top),
    };
    if rest == 5 { [middle, 4, third, 0, 0] } else { [rest, middle, third, 0, 0] }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{RANGES, Value, quints, trits};

    #[test]
    fn every_combination_of_digits_has_an_encoding() {
        assert_eq!((0..256).map(trits).collect::<BTreeSet<_>>().len(), 3_usize.pow(5));
        assert_eq!((0..128).map(quints).collect::<BTreeSet<_>>().len(), 5_usize.pow(3));
    }

    #[test]
    fn colours_of_each_range_are_evenly_spread() {
        for range in &RANGES[4..] {
            let count = range.base << range.bits;
            let value = |index| Value { digit: index % range.base, low: index / range.base };
            let colors: BTreeSet<_> = (0..count).map(|index| range.color(value(index))).collect();
            let is_near = |(color, index): (&u32, u32)| {
                (color * (count - 1)).abs_diff(255 * index) < 2 * count
            };
            assert!(
                colors.len() == count as usize && colors.iter().zip(0..).all(is_near),
                "{count}"
            );
        }
    }
}
