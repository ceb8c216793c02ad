//! The IR of a blit. Lanes run along x, so the other two axes cost only scalar work for each row.

use std::mem::offset_of;

use tuff_ir::{Address, Builder, Function, Type, Val, Words};
use tuff_texture::codec;

use super::{Axis, BlitKey, Job, Taps};

/// A source texel along one axis: a byte offset, and its share of the index in a compressed block.
type Tap<'b> = [Val<'b>; 2];

/// The one or two source texels along an axis.
#[derive(Clone, Copy)]
struct Footprint<'b> {
    first: Tap<'b>,
    /// The second texel and its weight.
    second: Option<(Tap<'b>, Val<'b>)>,
}

/// A source texel.
#[derive(Clone, Copy)]
struct Source<'b> {
    block: Address<'b>,
    index: Val<'b>,
}

impl<'b> Source<'b> {
    fn plus(self, [offset, index]: Tap<'b>) -> Self {
        Self { block: self.block.plus(offset), index: self.index + index }
    }

    /// Its words, after any decompression.
    fn load(self, b: &'b Builder, key: BlitKey) -> Words<'b> {
        let words = codec::load(b, key.source, self.block);
        if key.source.is_compressed() {
            codec::blocks::texel(key.source, &words, self.index)
        } else {
            words
        }
    }
}

/// The arguments are a [`Job`] and a range of target rows, counted through all slices.
pub(super) fn build(key: BlitKey, lanes: u32) -> Function {
    let b = &Builder::new(format!("blit {:?} to {:?}", key.source, key.target), lanes);
    let source = b.field(Type::I64, b.argument(0), offset_of!(Job, source));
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
            let origin =
                Source { block: Address::new(source, 0).when(x.lt(width)), index: b.u32(0) };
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

/// The source texels for the target box's texel `index` along an axis.
fn footprint(key: BlitKey, axis: usize, index: Val<'_>) -> Footprint<'_> {
    let b = index.builder();
    let start = field(b, Type::F32, axis, offset_of!(Axis, start));
    let scale = field(b, Type::F32, axis, offset_of!(Axis, scale));
    let last = field(b, Type::I32, axis, offset_of!(Axis, last));
    let pitch = match axis {
        0 => b.u32(key.source.block_size),
        _ => field(b, Type::I32, axis, offset_of!(Axis, source_pitch)),
    };
    let centre = (index.signed_to_float(Type::F32) + 0.5).mul_add(scale, start);
    let (start, below) = (start.float_to_signed(Type::I32), (centre - 0.5).floor());
    let tap = |at| match key.source.is_compressed() {
        true => codec::blocks::split(key.source, axis, at, pitch),
        false => [at * pitch, b.u32(0)],
    };
    let clamped = |at| tap(Val::float_to_signed(at, Type::I32).clamp_signed(0, last));
    let (first, second) = match key.taps[axis] {
        Taps::Same => (tap(start + index), None),
        Taps::Pair if key.source.is_compressed() => {
            (tap(start + index * 2), Some((tap(start + index * 2 + 1), b.f32(0.5))))
        }
        Taps::Pair => {
            let [first, none] = tap(start + index * 2);
            ([first, none], Some(([first + pitch, none], b.f32(0.5))))
        }
        Taps::Nearest => (clamped(centre), None),
        Taps::Linear => (clamped(below), Some((clamped(below + 1.0), centre - 0.5 - below))),
    };
    Footprint { first, second }
}

/// The words of a target texel. They pass through untouched if there is nothing to compute.
fn convert<'b>(
    b: &'b Builder,
    key: BlitKey,
    origin: Source<'b>,
    footprints: &[Footprint<'b>],
) -> Words<'b> {
    if key.source.decoded() == key.target && footprints.iter().all(|it| it.second.is_none()) {
        let texel = footprints.iter().fold(origin, |at, footprint| at.plus(footprint.first));
        return texel.load(b, key);
    }
    codec::encode(b, key.target, filter(b, key, origin, footprints))
}

/// Interpolates along each footprint in turn, starting with the last.
fn filter<'b>(
    b: &'b Builder,
    key: BlitKey,
    at: Source<'b>,
    footprints: &[Footprint<'b>],
) -> [Val<'b>; 4] {
    let Some((footprint, rest)) = footprints.split_first() else {
        return codec::decode(b, key.source.decoded(), &at.load(b, key));
    };
    let first = filter(b, key, at.plus(footprint.first), rest);
    let Some((tap, weight)) = footprint.second else { return first };
    let second = filter(b, key, at.plus(tap), rest);
    std::array::from_fn(|index| second[index].mul_add(weight, first[index] * (1.0 - weight)))
}
