//! Differences within quads: lanes 4k to 4k + 3, in which bit 0 is x and bit 1 is y.

use tuff_ir::Val;

/// Whether a derivative is taken once for the quad, or once for each of its rows or columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivative {
    /// From the quad's first row or column.
    Coarse,
    /// From the lane's own row or column.
    Fine,
}

/// A direction within a quad, as the bit of the lane index that changes along it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Along a row.
    X = 1,
    /// Along a column.
    Y = 2,
}

/// The derivative of a float along x.
pub fn dpdx(value: Val<'_>, derivative: Derivative) -> Val<'_> {
    let [left, right] = neighbours(value, derivative, Axis::X);
    right - left
}

/// The derivative of a float along y.
pub fn dpdy(value: Val<'_>, derivative: Derivative) -> Val<'_> {
    let [top, bottom] = neighbours(value, derivative, Axis::Y);
    bottom - top
}

/// The value in the two lanes that a derivative is taken between.
pub fn neighbours(value: Val<'_>, derivative: Derivative, axis: Axis) -> [Val<'_>; 2] {
    let cleared = match derivative {
        Derivative::Coarse => 3,
        Derivative::Fine => axis as u32,
    };
    [0, axis as u32]
        .map(|bit| value.shuffle(value.builder().per_lane(|lane| lane & !cleared | bit)))
}
