//! The specification's filters, written plainly.

use ash::vk::{Filter, SamplerAddressMode as Mode};

use super::Vec4;

/// The texels of one level, and a sampler with a transparent black border.
pub struct Model<'a> {
    pub texels: &'a [Vec4],
    /// One size for each axis that is filtered.
    pub extent: &'a [i32],
    pub filter: Filter,
    pub mode: Mode,
    pub offset: [i32; 3],
}

/// The wrapped index, or `None` for the border.
fn wrap(mode: Mode, index: i32, size: i32) -> Option<i32> {
    let mirror = |n: i32| if n >= 0 { n } else { -(1 + n) };
    match mode {
        Mode::REPEAT => Some(index.rem_euclid(size)),
        Mode::MIRRORED_REPEAT => Some(size - 1 - mirror(index.rem_euclid(2 * size) - size)),
        Mode::CLAMP_TO_EDGE => Some(index.clamp(0, size - 1)),
        Mode::MIRROR_CLAMP_TO_EDGE => Some(mirror(index).min(size - 1)),
        _ => (0..size).contains(&index).then_some(index),
    }
}

/// The matrix of "Texel Cubic Filtering", times the powers of a fraction.
fn catmull_rom(fraction: f32) -> Vec4 {
    let matrix = [
        [0.0, 2.0, 0.0, 0.0],
        [-1.0, 0.0, 1.0, 0.0],
        [2.0, -5.0, 4.0, -1.0],
        [-1.0, 3.0, -3.0, 1.0],
    ];
    [0, 1, 2, 3]
        .map(|texel| matrix.iter().rfold(0.0, |sum, row: &Vec4| sum * fraction + row[texel]) / 2.0)
}

impl Model<'_> {
    pub fn sample(&self, point: Vec4) -> Vec4 {
        let mut taps = vec![(Some(0), 1.0)];
        for (axis, &size) in self.extent.iter().enumerate().rev() {
            let u = point[axis] * size as f32 + self.offset[axis] as f32;
            let (first, weight) = match self.filter {
                Filter::NEAREST => (u.floor(), 0.0),
                _ => ((u - 0.5).floor(), (u - 0.5).rem_euclid(1.0)),
            };
            let weights = match self.filter {
                Filter::CUBIC_EXT => catmull_rom(weight),
                _ => [0.0, 1.0 - weight, weight, 0.0],
            };
            let extend = |(start, share): (Option<i32>, f32)| {
                (-1..).zip(weights).map(move |(step, weight)| {
                    let index = wrap(self.mode, first as i32 + step, size);
                    (start.zip(index).map(|(start, index)| start * size + index), share * weight)
                })
            };
            taps = taps.into_iter().flat_map(extend).collect();
        }
        std::array::from_fn(|component| {
            let texel = |index: i32| self.texels[index as usize][component];
            taps.iter().map(|&(index, share)| index.map_or(0.0, texel) * share).sum()
        })
    }
}
