//! The IR of a resolve.

use std::mem::offset_of;

use ash::vk::ResolveModeFlags as Mode;
use tuff_format::{Format, Numeric};
use tuff_ir::{Address, Builder, Function, Type, Val, Words};
use tuff_texture::codec;

use super::{Rectangle, ResolveKey};

pub(super) fn build(key: ResolveKey, lanes: u32) -> Function {
    let b = &Builder::new(format!("resolve {:?} {}x", key.format, key.samples), lanes);
    let word = |offset| b.field(Type::I32, b.argument(0), offset);
    let source = b.field(Type::I64, b.argument(0), offset_of!(Rectangle, source));
    let target = b.field(Type::I64, b.argument(0), offset_of!(Rectangle, target));
    let (width, height) = (word(offset_of!(Rectangle, width)), word(offset_of!(Rectangle, height)));

    b.for_range(b.u32(0), height, 1, |y| {
        let source_row = y * word(offset_of!(Rectangle, source_row_pitch));
        let target_row = y * word(offset_of!(Rectangle, target_row_pitch));
        b.for_range(b.u32(0), width, lanes, |first| {
            let x = first + b.lane();
            let texel =
                |base, row| Address::new(base, x * key.format.block_size + row).when(x.lt(width));
            let sample = |index| {
                let row = source_row + word(offset_of!(Rectangle, source_sample_pitch)) * index;
                codec::load(b, key.format, texel(source, row))
            };
            let samples: Vec<_> = (0..key.samples).map(sample).collect();
            codec::store(b, key.format, texel(target, target_row), &combine(b, key, &samples));
        });
    });
    b.finish()
}

fn combine<'b>(b: &'b Builder, key: ResolveKey, samples: &[Words<'b>]) -> Words<'b> {
    let format = key.format;
    match key.mode {
        Mode::MIN => by_component(b, format, samples, |values| reduce(values, Val::min)),
        Mode::MAX => by_component(b, format, samples, |values| reduce(values, Val::max)),
        Mode::AVERAGE if is_bytes(format) => Words::from_elem(average_bytes(samples), 1),
        Mode::AVERAGE if !format.is_integer() => average(b, format, samples),
        _ => samples[0].clone(),
    }
}

/// Whether each byte of a one-word texel is a linear fraction.
fn is_bytes(format: &Format) -> bool {
    let mut channels = format.channels().into_iter().flatten();
    format.numeric == Numeric::Unorm && channels.all(|channel| channel.bits == 8)
}

/// Averages two bytes at a time, each in its own half of a word.
fn average_bytes<'b>(samples: &[Words<'b>]) -> Val<'b> {
    const EVEN_BYTES: u32 = 0x00ff_00ff;
    let count = samples.len() as u32;
    let [even, odd] = [0, 8].map(|shift| {
        let bytes: Vec<_> = samples.iter().map(|words| words[0] >> shift & EVEN_BYTES).collect();
        (reduce(&bytes, |a, b| a + b) + count / 2 * 0x0001_0001) >> count.ilog2() & EVEN_BYTES
    });
    even | odd << 8
}

/// Most texels lie inside a triangle, where all samples are equal and nothing need be decoded.
fn average<'b>(b: &'b Builder, format: &Format, samples: &[Words<'b>]) -> Words<'b> {
    let results: Vec<_> = samples[0].iter().map(|&word| b.var(word)).collect();
    let pairs = samples.iter().flat_map(|sample| sample.iter().zip(&samples[0]));
    let difference = pairs.fold(b.u32(0), |all, (&word, &first)| all | (word ^ first));
    b.when(difference.ne(0), || {
        let share = 1.0 / samples.len() as f32;
        let words = by_component(b, format, samples, |values| reduce(values, |a, b| a + b) * share);
        results.iter().zip(words).for_each(|(&result, word)| b.set(result, word));
    });
    results.into_iter().map(|result| b.get(result)).collect()
}

fn by_component<'b>(
    b: &'b Builder,
    format: &Format,
    samples: &[Words<'b>],
    combine: impl Fn(&[Val<'b>]) -> Val<'b>,
) -> Words<'b> {
    let texels: Vec<_> = samples.iter().map(|words| codec::decode(b, format, words)).collect();
    let component =
        |index| combine(&texels.iter().map(|texel: &[_; 4]| texel[index]).collect::<Vec<_>>());
    codec::encode(b, format, std::array::from_fn(component))
}

/// Combines values in pairs.
fn reduce<'b>(values: &[Val<'b>], combine: fn(Val<'b>, Val<'b>) -> Val<'b>) -> Val<'b> {
    match values.split_at(values.len() / 2) {
        ([], only) => only[0],
        (left, right) => combine(reduce(left, combine), reduce(right, combine)),
    }
}
