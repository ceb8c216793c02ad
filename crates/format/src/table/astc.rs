//! The ASTC formats: each footprint in each operation mode.

use ash::vk::Format as F;

use super::compressed::block;
use crate::Numeric::{Sfloat, Srgb, Unorm};
use crate::{Format, Numeric, Scheme};

/// `VK_FORMAT_ASTC_3x3x3_UNORM_BLOCK_EXT`, which is newer than `ash`.
const ASTC_3X3X3_UNORM_BLOCK: F = F::from_raw(1_000_288_000);

#[rustfmt::skip]
const FOOTPRINTS_2D: &[[u32; 3]] = &[
    [4, 4, 1], [5, 4, 1], [5, 5, 1], [6, 5, 1], [6, 6, 1], [8, 5, 1], [8, 6, 1], [8, 8, 1],
    [10, 5, 1], [10, 6, 1], [10, 8, 1], [10, 10, 1], [12, 10, 1], [12, 12, 1],
];

#[rustfmt::skip]
const FOOTPRINTS_3D: &[[u32; 3]] = &[
    [3, 3, 3], [4, 3, 3], [4, 4, 3], [4, 4, 4], [5, 4, 4],
    [5, 5, 4], [5, 5, 5], [6, 5, 5], [6, 6, 5], [6, 6, 6],
];

pub(super) static LDR: [Format; 28] = run(F::ASTC_4X4_UNORM_BLOCK, FOOTPRINTS_2D, &[Unorm, Srgb]);
pub(super) static HDR: [Format; 14] = run(F::ASTC_4X4_SFLOAT_BLOCK, FOOTPRINTS_2D, &[Sfloat]);
pub(super) static VOLUMES: [Format; 30] =
    run(ASTC_3X3X3_UNORM_BLOCK, FOOTPRINTS_3D, &[Unorm, Srgb, Sfloat]);

/// Formats with consecutive values: each footprint in turn, with each numeric format.
const fn run<const N: usize>(
    first: F,
    footprints: &[[u32; 3]],
    numerics: &[Numeric],
) -> [Format; N] {
    assert!(N == footprints.len() * numerics.len());
    let mut formats = [const { block(F::UNDEFINED, Unorm, Scheme::Astc, 16) }; N];
    let mut index = 0;
    while index < N {
        formats[index].id = F::from_raw(first.as_raw() + index as i32);
        formats[index].block_extent = footprints[index / numerics.len()];
        formats[index].numeric = numerics[index % numerics.len()];
        index += 1;
    }
    formats
}

#[cfg(test)]
mod tests {
    use super::{HDR, LDR};

    #[test]
    fn the_names_of_2d_formats_spell_their_rows() {
        for format in LDR.iter().chain(&HDR) {
            let ([width, height, _], numeric) = (format.block_extent, format.numeric);
            let name = format!("ASTC_{width}X{height}_{numeric:?}_BLOCK").to_uppercase();
            assert_eq!(format!("{:?}", format.id), name);
        }
    }
}
