//! "Weight Infill": a texel's weights, from the four nearest points of the weight grid.

use super::MAX_WEIGHTS;
use super::header::Header;

/// Four points of the grid, each with its distance from the first and its share in sixteenths.
type Taps = [(u32, u32); 4];

/// The weight in each plane of the texel `at`, in a block of this `extent`.
pub(super) fn weights_at(
    header: &Header,
    weights: &[u32; MAX_WEIGHTS],
    at: [u32; 3],
    extent: [u32; 3],
) -> [u32; 2] {
    let position = [0, 1, 2].map(|axis| {
        let step = (1024 + extent[axis] / 2) / (extent[axis] - 1).max(1);
        (step * at[axis] * (header.grid[axis] - 1) + 32) >> 6
    });
    let (strides, fractions) =
        ([1, header.grid[0], header.grid[0] * header.grid[1]], position.map(|it| it & 15));
    let first: u32 = (0..3).map(|axis| (position[axis] >> 4) * strides[axis]).sum();
    let taps =
        if extent[2] == 1 { bilinear(fractions, strides) } else { simplex(fractions, strides) };
    [0, 1].map(|plane| {
        // A tap past the grid has no share, so any weight will do for it.
        let weight =
            |step| weights[((first + step) * header.planes() + plane) as usize % MAX_WEIGHTS];
        (taps.iter().map(|&(step, share)| weight(step) * share).sum::<u32>() + 8) >> 4
    })
}

fn bilinear([right, down, _]: [u32; 3], [_, row, _]: [u32; 3]) -> Taps {
    let both = (right * down + 8) >> 4;
    [(0, 16 + both - right - down), (1, right - both), (row, down - both), (row + 1, both)]
}

/// Walks to the far corner of the cell, along the axis with the largest fraction first. Where two
/// fractions tie, the point between their steps has no share.
fn simplex(fractions: [u32; 3], strides: [u32; 3]) -> Taps {
    let mut axes = [0, 1, 2].map(|axis| (fractions[axis], strides[axis]));
    axes.sort_unstable();
    let [(least, last), (middle, second), (most, first)] = axes;
    [
        (0, 16 - most),
        (first, most - middle),
        (first + second, middle - least),
        (first + second + last, least),
    ]
}
