//! Loading the texels that a filter reads on one level.

use smallvec::{SmallVec, smallvec};
use tuff_format::Numeric;
use tuff_ir::{Address, Memory, Val, Words};

use super::axis::{Filtering, Position, Taps};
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
    /// For each of them, where the position is clamped to the last texel, and only that counts. It
    /// is the first along x, with anything after it, and the second along the other axes.
    pub is_last: SmallVec<[Val<'b>; 3]>,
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
        let along = |axis| self.position(lookup, axis, level.extent[axis], filtering);
        let positions: SmallVec<[Position<'b>; 3]> = (0..self.axes()).map(along).collect();
        if filtering.is_nearest() {
            let texels = self.load_wrapped(&level, lookup, &positions, 1);
            return Footprint { texels, weights: SmallVec::new(), is_last: SmallVec::new() };
        }
        let wrapped = || self.load_wrapped(&level, lookup, &positions, 2);
        let texels = match self.texture.addressing {
            Some(_) => wrapped(),
            None => {
                let block = || self.load_block(&level, lookup.plane(), &positions);
                either(self.reaches_an_edge(&positions), wrapped, block)
            }
        };
        let is_last = |position: &Position<'b>| match position.is_clamped {
            true => position.first.eq(position.last),
            false => b.bool(false),
        };
        Footprint {
            texels,
            weights: positions.iter().map(|position| position.weight).collect(),
            is_last: positions.iter().map(is_last).collect(),
        }
    }

    /// Whether its texels may be infinite or NaN.
    pub(super) fn has_floats(&self) -> bool {
        matches!(self.texture.format.numeric, Numeric::Sfloat | Numeric::Ufloat)
    }

    /// The first index of a block. Inactive lanes load too, so they get one that is in the level.
    fn block_start(&self, position: &Position<'b>) -> Val<'b> {
        match position.is_clamped {
            true => position.first,
            false => self.texture.b.active().select(position.first, 0),
        }
    }

    /// Whether the block of some lane, active or not, would leave the level where that matters.
    fn reaches_an_edge(&self, positions: &[Position<'b>]) -> Val<'b> {
        let reaches = |position: &Position<'b>| self.block_start(position).ge(position.last);
        let edges = positions.iter().filter(|position| !position.is_clamped);
        edges.fold(self.texture.b.bool(false), |any, it| any | reaches(it)).any_at_all()
    }

    /// Loads a footprint that does not wrap. All its texels are then at the same distances from
    /// the first, so that one offset for each lane serves them all.
    fn load_block(
        &self,
        level: &LevelValues<'b>,
        layer: Val<'b>,
        positions: &[Position<'b>],
    ) -> Corners<Words<'b>> {
        let start = texel_address(level, layer_offset(level, layer));
        let (mut offset, mut rows): (_, Corners<_>) = (start.offset, smallvec![start.base]);
        for (position, &pitch) in positions.iter().zip(&level.pitches).skip(1).rev() {
            let (first, last) = (self.block_start(position), position.last);
            // A block in the last row or slice starts early, since no padding follows those.
            let (first, step) = match position.is_clamped {
                true => (first.min(last.max(1) - 1), last.min(1) * pitch),
                false => (first, pitch),
            };
            rows = spread(&rows, &[pitch.like(0), step].map(Val::zero_extend), |row, by| row + by);
            offset = offset + first * pitch;
        }
        // Only the pair at the end of a row reaches past it, at worst into the padding of its plane.
        offset = offset + self.block_start(&positions[0]) * level.pitches[0];
        rows.iter().flat_map(|&row| self.load_pair(Address::new(row, offset))).collect()
    }

    /// Loads whole words, which is quicker. The padding of every plane lets them reach past a texel.
    fn load(&self, address: Address<'b>) -> Words<'b> {
        self.texture.b.load_words(Memory::Clamped, address, self.texture.format.word_count() as u32)
    }

    /// Loads a texel and the next, at once if they are small.
    fn load_pair(&self, left: Address<'b>) -> [Words<'b>; 2] {
        let size = self.texture.format.block_size;
        if !matches!(size, 1 | 2 | 4 | 8) {
            return [left, Address { base: left.base + size, ..left }].map(|it| self.load(it));
        }
        let words = self.texture.b.load_words(Memory::Clamped, left, size.div_ceil(2));
        match words[..] {
            [both] => [smallvec![both], smallvec![both >> (8 * size)]],
            _ => [words[..words.len() / 2].into(), words[words.len() / 2..].into()],
        }
    }

    /// Finds each of the `count` texels along each axis by itself. Those past a cube's edge come
    /// from the neighbouring face.
    fn load_wrapped(
        &self,
        level: &LevelValues<'b>,
        lookup: &Lookup<'b>,
        positions: &[Position<'b>],
        count: usize,
    ) -> Corners<Words<'b>> {
        let b = self.texture.b;
        let taps: SmallVec<[Taps<'b>; 3]> =
            positions.iter().enumerate().map(|(axis, &it)| self.taps(lookup, axis, it)).collect();
        let texel = |corner: usize| {
            let step = |axis: usize| corner >> axis & 1;
            let index = |axis: usize| taps.get(axis).map_or(b.u32(0), |it| it.indices[step(axis)]);
            let [x, y, z] = match lookup.face {
                Some(face) if count == 2 && !self.state.non_seamless => {
                    let last = positions[0].last.min(positions[1].last);
                    let unwrapped = [0, 1].map(|axis| positions[axis].first + step(axis));
                    cube::across_edge(face, unwrapped, last, lookup.reach())
                }
                face => [index(0), index(1), face.unwrap_or_else(|| index(2))],
            };
            let z = (lookup.layer + z).min(level.extent[2] - 1);
            let words = match self.texture.addressing {
                Some(addressing) => self.load_from_blocks(addressing, level, [x, y, z]),
                None => {
                    let [across, down, deep] = level.pitches;
                    self.load(texel_address(level, z * deep + y * down + x * across))
                }
            };
            let inside = taps.iter().enumerate().map(|(axis, taps)| taps.inside[step(axis)]);
            self.or_border(words, inside.fold(b.bool(true), |all, inside| all & inside))
        };
        (0..count.pow(taps.len() as u32)).map(texel).collect()
    }

    /// Loads a texel from compressed or sparse blocks.
    fn load_from_blocks(
        &self,
        addressing: Addressing,
        level: &LevelValues<'b>,
        coordinates: [Val<'b>; 3],
    ) -> Words<'b> {
        let (b, place) = (self.texture.b, level.place(addressing, coordinates));
        let address = addressing.address(level.base, place, b.bool(true));
        if self.reads_residency {
            return smallvec![address.enabled.select(b.u32(0), 1.0_f32.to_bits())];
        }
        let memory = if addressing.sparse.is_some() { Memory::Mutable } else { Memory::Clamped };
        addressing
            .texel(b.load_words(memory, address, addressing.format.word_count() as u32), place)
    }

    /// The border colour goes through the format, which clamps it and drops missing components.
    fn or_border(&self, words: Words<'b>, is_inside: Val<'b>) -> Words<'b> {
        if is_inside.constant().is_some() {
            return words;
        }
        let format = self.texture.format;
        let border =
            codec::encode(self.texture.b, format, self.border(codec::component_type(format)));
        words.iter().zip(border).map(|(&word, border)| is_inside.select(word, border)).collect()
    }
}

/// The texels from one of two ways to load them.
fn either<'b>(
    condition: Val<'b>,
    then: impl FnOnce() -> Corners<Words<'b>>,
    otherwise: impl FnOnce() -> Corners<Words<'b>>,
) -> Corners<Words<'b>> {
    let b = condition.builder();
    if condition.constant() == Some(0) {
        return otherwise();
    }
    let (first_arm, end) = (b.label(), b.label());
    b.jump_if(condition, first_arm);
    let declare = |words: &Words<'b>| words.iter().map(|&word| b.var(word)).collect();
    let texels: Corners<SmallVec<[_; 4]>> = otherwise().iter().map(declare).collect();
    b.jump(end);
    b.place(first_arm);
    for (&variable, word) in texels.iter().flatten().zip(then().into_iter().flatten()) {
        b.set(variable, word);
    }
    b.place(end);
    texels.iter().map(|words| words.iter().map(|&word| b.get(word)).collect()).collect()
}

impl<'b> Lookup<'b> {
    /// The layer of the image, which for a cube is one face.
    fn plane(&self) -> Val<'b> {
        self.face.map_or(self.layer, |face| self.layer + face)
    }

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
