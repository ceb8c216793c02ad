//! Loading the texels that a filter reads on one level.

use smallvec::{SmallVec, smallvec};
use tuff_ir::{Address, Memory, Val, Words};

use super::axis::{Filtering, Taps};
use super::{Lookup, Sampling, cube};
use crate::texture::LevelValues;
use crate::{Addressing, codec};

/// One value for each of up to eight texels. x varies fastest, then y, then z.
type Corners<T> = SmallVec<[T; 8]>;

/// The texels under a filter, with borders already in place.
pub(super) struct Footprint<'b> {
    pub texels: Corners<Words<'b>>,
    /// For each filtered axis, a number whose low byte is the weight of the second texel.
    pub weights: SmallVec<[Val<'b>; 3]>,
}

/// Extends each of `corners` by each step along one more axis.
fn spread<'b>(
    corners: &[Val<'b>],
    steps: &[Val<'b>],
    join: impl Fn(Val<'b>, Val<'b>) -> Val<'b> + Copy,
) -> Corners<Val<'b>> {
    corners.iter().flat_map(|&corner| steps.iter().map(move |&step| join(corner, step))).collect()
}

impl<'b> Sampling<'b> {
    pub(super) fn footprint(
        &self,
        lookup: &Lookup<'b>,
        filtering: Filtering<'b>,
        level: Val<'b>,
    ) -> Footprint<'b> {
        let (b, level) = (self.texture.b, self.texture.level(level));
        let taps_along = |axis| self.taps(lookup, axis, level.extent[axis], filtering);
        let taps: SmallVec<[Taps<'b>; 3]> = (0..self.axes()).map(taps_along).collect();
        let count = if filtering.is_nearest() { 1 } else { 2 };
        let layer = lookup.face.map_or(lookup.layer, |face| lookup.layer + face);
        let mut offsets: Corners<_> = smallvec![layer_offset(&level, layer)];
        let mut inside: Corners<_> = smallvec![b.bool(true)];
        for (taps, pitch) in taps.iter().zip(level.pitches).rev() {
            let steps: Corners<_> = taps.indices[..count].iter().map(|&it| it * pitch).collect();
            offsets = spread(&offsets, &steps, |corner, step| corner + step);
            inside = spread(&inside, &taps.inside[..count], |corner, step| corner & step);
        }
        let mut texels = match lookup.face {
            _ if let Some(addressing) = self.texture.addressing => {
                self.load_singly(addressing, &level, lookup, &taps, count)
            }
            _ if filtering.is_nearest() => smallvec![self.load(&level, offsets[0])],
            Some(face) if !self.state.non_seamless => {
                self.load_seamless(&level, lookup, face, &taps, &offsets)
            }
            _ => {
                let [left, right] = taps[0].indices;
                self.load_pairs(&level, &offsets, right.ne(left + 1).any())
            }
        };
        if inside[0].constant().is_none() {
            self.replace_borders(&mut texels, &inside);
        }
        let weights = taps.iter().filter(|_| count == 2).map(|taps| taps.weight).collect();
        Footprint { texels, weights }
    }

    /// Loads whole words, which is quicker. The padding of every plane lets them reach past a texel.
    fn load(&self, level: &LevelValues<'b>, offset: Val<'b>) -> Words<'b> {
        let count = self.texture.format.word_count() as u32;
        self.texture.b.load_words(Memory::Clamped, texel_address(level, offset), count)
    }

    /// Loads texels two at a time where they are small, since the second of each pair nearly always
    /// follows the first. `apart` is uniform, and tells whether in some lane it does not.
    fn load_pairs(
        &self,
        level: &LevelValues<'b>,
        offsets: &[Val<'b>],
        apart: Val<'b>,
    ) -> Corners<Words<'b>> {
        let (b, size) = (self.texture.b, self.texture.format.block_size);
        if !matches!(size, 1 | 2 | 4 | 8) {
            return offsets.iter().map(|&offset| self.load(level, offset)).collect();
        }
        // The pair at the end of the last row reaches into the padding that every plane has.
        let load_pair = |&[left, _]: &[Val<'b>; 2]| -> [Words<'b>; 2] {
            let words = b.load_words(Memory::Clamped, texel_address(level, left), size.div_ceil(2));
            match words[..] {
                [both] => [smallvec![both], smallvec![both >> (8 * size)]],
                _ => [words[..words.len() / 2].into(), words[words.len() / 2..].into()],
            }
        };
        let pairs = offsets.as_chunks().0;
        let mut texels: Corners<_> = pairs.iter().flat_map(load_pair).collect();
        let seconds = texels.iter().skip(1).step_by(2).flatten();
        let seconds: Corners<_> = seconds.map(|&word| b.var(word)).collect();
        b.when(apart, || {
            let words = pairs.iter().flat_map(|&[_, right]| self.load(level, right));
            seconds.iter().zip(words).for_each(|(&second, word)| b.set(second, word));
        });
        for (word, &second) in texels.iter_mut().skip(1).step_by(2).flatten().zip(&seconds) {
            *word = b.get(second);
        }
        texels
    }

    /// Loads a square of a cube, whose texels past an edge come from the neighbouring face.
    fn load_seamless(
        &self,
        level: &LevelValues<'b>,
        lookup: &Lookup<'b>,
        face: Val<'b>,
        taps: &[Taps<'b>],
        offsets: &[Val<'b>],
    ) -> Corners<Words<'b>> {
        let last = level.extent[0].min(level.extent[1]) - 1;
        let (i, j) = (taps[0].unwrapped, taps[1].unwrapped);
        let at_edge = i.max(j).ge(last).any();
        let across_edges = || {
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, down)| {
                let [x, y, face] =
                    cube::across_edge(face, [i + right, j + down], last, lookup.reach());
                layer_offset(level, lookup.layer + face)
                    + y * level.pitches[1]
                    + x * level.pitches[0]
            })
        };
        let within_face = || std::array::from_fn(|corner| offsets[corner]);
        self.load_pairs(level, &self.texture.b.choose(at_edge, across_edges, within_face), at_edge)
    }

    /// Finds each of the `count` texels along each axis by itself, in compressed or sparse blocks.
    fn load_singly(
        &self,
        addressing: Addressing,
        level: &LevelValues<'b>,
        lookup: &Lookup<'b>,
        taps: &[Taps<'b>],
        count: usize,
    ) -> Corners<Words<'b>> {
        let b = self.texture.b;
        let position = |corner: usize| {
            let step = |axis: usize| corner >> axis & 1;
            let index = |axis: usize| taps.get(axis).map_or(b.u32(0), |it| it.indices[step(axis)]);
            match lookup.face {
                Some(face) if count == 2 && !self.state.non_seamless => {
                    let last = level.extent[0].min(level.extent[1]) - 1;
                    cube::across_edge(
                        face,
                        [0, 1].map(|axis| taps[axis].unwrapped + step(axis)),
                        last,
                        lookup.reach(),
                    )
                }
                face => [index(0), index(1), face.unwrap_or_else(|| index(2))],
            }
        };
        let memory = if addressing.sparse.is_some() { Memory::Mutable } else { Memory::Clamped };
        let load = |[x, y, z]: [Val<'b>; 3]| {
            let place =
                level.place(addressing, [x, y, (lookup.layer + z).min(level.extent[2] - 1)]);
            let address = addressing.address(level.base, place, b.bool(true));
            if self.reads_residency {
                return smallvec![address.enabled.select(b.u32(0), 1.0_f32.to_bits())];
            }
            addressing
                .texel(b.load_words(memory, address, addressing.format.word_count() as u32), place)
        };
        (0..count.pow(taps.len() as u32)).map(position).map(load).collect()
    }

    /// The border colour goes through the format, which clamps it and drops missing components.
    fn replace_borders(&self, texels: &mut [Words<'b>], inside: &[Val<'b>]) {
        let format = self.texture.format;
        let border =
            codec::encode(self.texture.b, format, self.border(codec::component_type(format)));
        for (words, inside) in texels.iter_mut().zip(inside) {
            for (word, &border) in words.iter_mut().zip(&border) {
                *word = inside.select(*word, border);
            }
        }
    }
}

impl Lookup<'_> {
    /// How many texels its footprint may lie off a cube's face. Only a cubic filter has an offset.
    fn reach(&self) -> u32 {
        if self.offset.is_some() { 2 } else { 1 }
    }
}

fn layer_offset<'b>(level: &LevelValues<'b>, layer: Val<'b>) -> Val<'b> {
    layer.min(level.extent[2] - 1) * level.pitches[2]
}

fn texel_address<'b>(level: &LevelValues<'b>, offset: Val<'b>) -> Address<'b> {
    Address::new(level.base + level.offset.zero_extend(), offset)
}
