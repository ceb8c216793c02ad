//! The IR of a blit. Lanes run along x, so the other two axes cost only scalar work for each row.

use std::mem::offset_of;

use tuff_ir::{Address, Builder, Function, Type, Val, Words};
use tuff_texture::{Addressing, Place, catmull_rom, codec};

use super::{Axis, BlitKey, Job, Taps};

/// The source texels along an axis, each with its weight.
type Footprint<'b> = Vec<(Place<'b>, Val<'b>)>;

/// A source texel.
#[derive(Clone, Copy)]
struct Source<'b> {
    addressing: Addressing,
    base: Val<'b>,
    place: Place<'b>,
    is_wanted: Val<'b>,
}

impl<'b> Source<'b> {
    fn plus(self, share: Place<'b>) -> Self {
        Self { place: self.place + share, ..self }
    }

    /// Its words, after any decompression.
    fn load(self) -> Words<'b> {
        let Self { addressing, base, place, is_wanted } = self;
        let address = addressing.address(base, place, is_wanted);
        addressing.texel(codec::load(base.builder(), addressing.format, address), place)
    }
}

/// The arguments are a [`Job`] and a range of target rows, counted through all slices.
pub(super) fn build(key: BlitKey, lanes: u32) -> Function {
    let b = &Builder::new(format!("blit {:?} to {:?}", key.source.format, key.target), lanes);
    let base = b.field(Type::I64, b.argument(0), offset_of!(Job, source));
    let [entry, offset] =
        [0, 4].map(|at| b.field(Type::I32, b.argument(0), offset_of!(Job, source_start) + at));
    let target = b.field(Type::I64, b.argument(0), offset_of!(Job, target));
    let [width, height] = [0, 1].map(|axis| field(b, Type::I32, axis, offset_of!(Axis, count)));
    let target_pitch = |axis| field(b, Type::I32, axis, offset_of!(Axis, target_pitch));

    b.for_range(b.argument(1).low(), b.argument(2).low(), 1, |row| {
        let (y, z) = (row % height, row / height);
        let target_row = z * target_pitch(2) + y * target_pitch(1);
        let (down, deep) = (footprint(key, 1, y), footprint(key, 2, z));
        b.for_range(b.u32(0), width, lanes, |first| {
            let x = first + b.lane();
            let footprints = [deep, down, footprint(key, 0, x)];
            let place = Place::new(entry, offset);
            let origin = Source { addressing: key.source, base, place, is_wanted: x.lt(width) };
            let words = convert(b, key, origin, &footprints);
            let texel = Address::new(target, target_row + x * key.target.block_size);
            codec::store(b, key.target, texel.when(x.lt(width)), &words);
        });
    });
    b.finish()
}

fn field(b: &Builder, ty: Type, axis: usize, offset: usize) -> Val<'_> {
    b.field(ty, b.argument(0), offset_of!(Job, axes) + axis * size_of::<Axis>() + offset)
}

/// The source texels for the texel `index` of the target's part, along an axis.
fn footprint<'b>(key: BlitKey, axis: usize, index: Val<'b>) -> Footprint<'b> {
    let b = index.builder();
    let word = |offset| field(b, Type::I32, axis, offset);
    let start = field(b, Type::F32, axis, offset_of!(Axis, start));
    let scale = field(b, Type::F32, axis, offset_of!(Axis, scale));
    let (index, last) = (index + word(offset_of!(Axis, first)), word(offset_of!(Axis, last)));
    let pitch = match axis {
        0 => Place::new(b.u32(1), b.u32(key.source.format.block_size)),
        _ => Place::new(
            word(offset_of!(Axis, source_entry_pitch)),
            word(offset_of!(Axis, source_pitch)),
        ),
    };
    let centre = (index.signed_to_float(Type::F32) + 0.5).mul_add(scale, start);
    let (start, below) = (start.float_to_signed(Type::I32), (centre - 0.5).floor());
    let (fraction, whole) = (centre - 0.5 - below, b.f32(1.0));
    let tap = |at| key.source.along(axis, at, pitch);
    let clamped = |at: Val<'b>| tap(at.float_to_signed(Type::I32).clamp_signed(0, last));
    match key.taps[axis] {
        Taps::Same => vec![(tap(start + index), whole)],
        Taps::Pair => {
            let first = tap(start + index * 2);
            // The compiler can then see that the two loads are neighbours.
            let second =
                if key.source.is_plain() { first + pitch } else { tap(start + index * 2 + 1) };
            vec![(first, b.f32(0.5)), (second, b.f32(0.5))]
        }
        Taps::Nearest => vec![(clamped(centre), whole)],
        Taps::Linear => vec![(clamped(below), 1.0 - fraction), (clamped(below + 1.0), fraction)],
        Taps::Cubic => {
            let taps = [-1.0, 0.0, 1.0, 2.0].map(|step: f32| clamped(below + step));
            taps.into_iter().zip(catmull_rom(fraction)).collect()
        }
    }
}

/// The words of a target texel. They pass through untouched if there is nothing to compute.
fn convert<'b>(
    b: &'b Builder,
    key: BlitKey,
    origin: Source<'b>,
    footprints: &[Footprint<'b>],
) -> Words<'b> {
    if key.source.format.decoded() == key.target && footprints.iter().all(|it| it.len() == 1) {
        return footprints.iter().fold(origin, |at, footprint| at.plus(footprint[0].0)).load();
    }
    codec::encode(b, key.target, filter(b, origin, footprints))
}

/// Interpolates along each footprint in turn, starting with the last.
fn filter<'b>(b: &'b Builder, at: Source<'b>, footprints: &[Footprint<'b>]) -> [Val<'b>; 4] {
    let Some((footprint, rest)) = footprints.split_first() else {
        return codec::decode(b, at.addressing.format.decoded(), &at.load());
    };
    let (place, weight) = footprint[0];
    let first = filter(b, at.plus(place), rest);
    if footprint.len() == 1 {
        return first;
    }
    footprint[1..].iter().fold(first.map(|value| value * weight), |sum, &(place, weight)| {
        let next = filter(b, at.plus(place), rest);
        std::array::from_fn(|index| next[index].mul_add(weight, sum[index]))
    })
}
