//! How a blit maps one axis of its target to its source.

use ash::vk;

use crate::texel_box::TexelBox;

/// One axis of a blit. Generated code reads it.
///
/// The centre of the target box's texel i is at `start + (i + ½) · scale` in the source.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub start: f32,
    pub scale: f32,
    /// The source level's last texel, to which coordinates are clamped.
    pub last: u32,
    /// The first texel of the part of the target box that one call writes.
    pub first: u32,
    /// The number of texels in that part.
    pub count: u32,
    pub source_pitch: u32,
    /// The entries of the source's page table from one sparse block to the next.
    pub source_entry_pitch: u32,
    pub target_pitch: u32,
}

/// Which texels of the source make target texel i, along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Taps {
    /// Texel `start + i`.
    Same,
    /// The mean of texels `start + 2i` and `start + 2i + 1`, as in making a mip chain.
    Pair,
    /// The nearest one.
    Nearest,
    /// The two nearest, weighted.
    Linear,
    /// The four nearest, with the weights of Catmull and Rom.
    Cubic,
}

impl Axis {
    /// Axis 0, 1 or 2 of a blit between boxes that are not empty, given their two ends.
    pub fn new(
        index: usize,
        from: &TexelBox,
        mut from_ends: [i64; 2],
        to: &TexelBox,
        to_ends: [i64; 2],
    ) -> Self {
        if to_ends[0] > to_ends[1] {
            from_ends.reverse();
        }
        Self {
            start: from_ends[0] as f32,
            scale: (from_ends[1] - from_ends[0]) as f32 / to.extent[index] as f32,
            last: from.level.extent()[index] - 1,
            first: 0,
            count: to.extent[index],
            source_pitch: pitch(from, index),
            source_entry_pitch: [1, from.level.sparse.row_pitch, from.level.sparse.slice_pitch]
                [index],
            target_pitch: pitch(to, index),
        }
    }

    /// The cheapest taps that give the filter's result.
    pub fn taps(&self, filter: vk::Filter) -> Taps {
        match (self.scale, filter) {
            (1.0, _) => Taps::Same,
            (-1.0, _) | (_, vk::Filter::NEAREST) => Taps::Nearest,
            (_, vk::Filter::CUBIC_EXT) => Taps::Cubic,
            (2.0, _) => Taps::Pair,
            _ => Taps::Linear,
        }
    }
}

fn pitch(area: &TexelBox, axis: usize) -> u32 {
    [area.format.block_size, area.level.row_pitch, area.level.slice_pitch][axis]
}
