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

/// The derivative of a float along x.
pub fn dpdx(value: Val<'_>, derivative: Derivative) -> Val<'_> {
    difference(value, derivative, 1)
}

/// The derivative of a float along y.
pub fn dpdy(value: Val<'_>, derivative: Derivative) -> Val<'_> {
    difference(value, derivative, 2)
}

fn difference(value: Val<'_>, derivative: Derivative, axis_bit: u32) -> Val<'_> {
    let cleared = match derivative {
        Derivative::Coarse => 3,
        Derivative::Fine => axis_bit,
    };
    let at = |bit| value.shuffle(value.builder().per_lane(|lane| lane & !cleared | bit));
    at(axis_bit) - at(0)
}
